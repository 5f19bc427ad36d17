import math

import numpy as np
import pytest
from machines import BALLS, FREE, SEAL, SPRUNG, machine

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.state import Snapshot
from transient.lyapunov import divergence

UNBALANCE = {"eccentricity": 3e-5}


@whirlmap.force_law()
def duffing(position, velocity, speed, angle, drive):
    """x'' + 0.05 x' + x³ = drive · cos t on a unit mass, with a damped spring along y."""
    return complex(drive * math.cos(angle) - position.real**3, -position.imag - velocity.imag)


def tangent_exponent(drive, periods=400, steps=100):
    """Duffing's equation and its variational equation, by the classical Runge-Kutta method."""

    def rates(time, x, v, dx, dv):
        return v, drive * math.cos(time) - 0.05 * v - x**3, dv, -0.05 * dv - 3 * x * x * dx

    def ahead(state, slopes, share):
        return [value + share * step * slope for value, slope in zip(state, slopes, strict=True)]

    state, step, growth = [3.0, 0.0, 1.0, 0.0], 2 * math.pi / steps, 0.0
    for _ in range(periods):
        for time in (step * count for count in range(steps)):
            a = rates(time, *state)
            b = rates(time + step / 2, *ahead(state, a, 0.5))
            c = rates(time + step / 2, *ahead(state, b, 0.5))
            d = rates(time + step, *ahead(state, c, 1.0))
            state = ahead(ahead(ahead(ahead(state, a, 1 / 6), b, 1 / 3), c, 1 / 3), d, 1 / 6)
        size = math.hypot(*state[2:])
        state, growth = [*state[:2], state[2] / size, state[3] / size], growth + math.log(size)
    return growth / (2 * math.pi * periods)


def test_duffings_chaos_has_the_exponent_of_its_variational_equation():
    force = {"law": "duffing", "parameters": {"drive": 7.5}, "typical_stiffness": 1.0}
    system = assemble(machine({"mass": 1.0, "stiffness": 0.0, "damping": 0.05}, force=force))
    found = divergence(system, Snapshot(np.array([3.0, 0.0]), np.zeros(2)), 1.0)
    assert found.label == "chaotic"
    # Either estimate scatters by about a tenth over so few periods.
    assert found.exponent == pytest.approx(tangent_exponent(7.5), rel=0.3)


@pytest.mark.parametrize("integrator", ["explicit", "implicit"])
def test_a_linear_rotor_forgets_at_the_rate_of_its_damping(integrator):
    model = machine(SPRUNG, unbalance=UNBALANCE)
    data = whirlmap.simulate(model, "50 Hz", 3, lyapunov=True, integrator=integrator).data
    assert (data["label"], data["period"]) == ("periodic", 1)
    assert data["lyapunov_exponent_per_s"] == pytest.approx(-500 / (2 * 50), rel=0.02)


@pytest.mark.parametrize(
    ("parts", "label"), [({}, "periodic"), ({"unbalance": UNBALANCE}, "quasi-periodic")], ids=str
)
def test_a_self_excited_whirl_has_a_free_phase_and_so_an_exponent_of_zero(parts, label):
    result = whirlmap.simulate(machine(SPRUNG, seal=SEAL, **parts), "130 Hz", 5, lyapunov=True)
    assert result.data["label"] == result.data["states"][0]["label"] == label
    assert abs(result.data["lyapunov_exponent_per_s"]) < 0.05


def test_a_rotor_that_comes_to_rest_is_stationary():
    data = whirlmap.simulate(machine(SPRUNG, seal=SEAL, gravity=9.81), "30 Hz", 2, lyapunov=True).data
    assert data["label"] == "stationary"


def test_spin_and_ball_passage_together_are_quasi_periodic_though_the_exponent_is_negative():
    bearing = {**BALLS, "clearance": 5e-6, "damping": 2e3}
    model = machine(FREE, ball_bearing=bearing, gravity=9.81, unbalance={"eccentricity": 2e-6})
    data = whirlmap.simulate(model, "80 Hz", 0.2, lyapunov=True).data
    assert data["label"] == "quasi-periodic"
    assert data["lyapunov_exponent_per_s"] < -100


def test_a_vibration_that_is_tiny_beside_the_sag_still_has_its_true_exponent():
    bearing = {**BALLS, "clearance": 2e-5, "damping": 200, "contact_damping": 0}
    model = machine(FREE, ball_bearing=bearing, gravity=9.81)
    data = whirlmap.simulate(model, "195 Hz", 1.5, lyapunov=True).data
    # With a damper alike in all directions, every oscillating disturbance dies at c / 2m.
    assert data["label"] == "periodic"
    assert data["lyapunov_exponent_per_s"] == pytest.approx(-200 / (2 * 3), rel=0.05)


def test_a_ramp_has_no_exponent(cli):
    run = cli("simulate", "wide-gap", "--speed", "9 Hz", "--to", "12 Hz", "--duration", "1 s", "--lyapunov")
    assert run.status == 2
    assert "steady speed" in run.err
