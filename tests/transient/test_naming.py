"""A motion is a backward whirl only if it turns backward, in time and in harmonic balance alike."""

import numpy as np
import pytest
from machines import SEAL, SPRUNG, machine
from support import HZ, case

import whirlmap
from hbm.measure import state_of
from hbm.point import Guess, unknowns_of
from hbm.problem import Problem
from hbm.seeds import from_circle, settle_regimes
from rotormodel.elements.protocol import PARTIAL, SLIDING
from rotormodel.modelfile.model import assemble
from rotormodel.motion import snapshot_of
from transient.integrate import integrate
from transient.signals.measure import measure
from transient.signals.spectrum import line_along
from transient.starts import at_rest, kicked
from whirl.circular import circular_whirls


@whirlmap.force_law()
def cubic_damper(position, velocity, speed, angle):
    return -3000 * abs(velocity) ** 2 * velocity


def ending(model, hz, kick=0.0, duration=3.0):
    """The state, and the times in a second that the rotor goes round the centre of its first element."""
    system = assemble(model)
    start = kicked(system, at_rest(system, hz * HZ), complex(kick))
    record = integrate(system, start, hz * HZ, duration).last(1 / 3)
    angle = np.unwrap(np.angle(record.gaps[:, 0]))
    return measure(system, record), (angle[-1] - angle[0]) / np.ptp(record.time) / HZ


@pytest.mark.parametrize("friction", [0.0, 0.3])
@pytest.mark.parametrize("hz", [125, 140, 160])
def test_a_bounce_at_half_speed_is_no_whirl(friction, hz):
    state, _ = ending(case("half-speed-bounce", {"rub.0.friction": friction}), hz, kick=0.05)
    assert (state.kind, state.is_whirl, state.is_backward) == ("bouncing", False, False)
    assert state.whirl_frequency == pytest.approx(hz * HZ / 2, rel=1e-4)


def test_the_rows_of_a_half_speed_bounce_say_what_it_is():
    model = case("half-speed-bounce")
    run = whirlmap.simulate(model, "125 Hz", 3)
    assert "bounces at 62.5 Hz, a forced subharmonic and no whirl" in str(run)
    mapped = [row for row in whirlmap.whirl_map(model, "125 Hz").data["states"] if row["stable"]]
    for row in (*run.data["states"], *mapped):
        assert (row["whirl_role"], row["whirl_hz"]) == ("forced", pytest.approx(62.5, rel=1e-4))
        assert row["whirl_amplitude_m"] == pytest.approx(55.2e-6, rel=5e-3)
        assert "not a whirl" in row["note"]


def test_harmonic_balance_names_the_half_speed_bounce_alike():
    system, speed, regimes = assemble(case("half-speed-bounce")), 125 * HZ, ((PARTIAL, SLIDING),)
    record, problem = integrate(system, at_rest(system, speed), speed, 3).last(1 / 3), Problem(system)
    lines = problem.lines(problem.families[False].doubled(), regimes, (3, 12))
    gap = record.gaps[:, 0] - system.elements[0].offset
    force = 4e6 * np.maximum(abs(gap) - 2e-3, 0) * gap / abs(gap)
    forces = np.array([[line_along(force, np.exp(1j * order * record.angle))] for order in lines.rates[:, 1]])
    state = state_of(problem, settle_regimes(problem, Guess(lines, regimes, unknowns_of(forces, 0.0, speed))))
    assert (state.kind, state.is_whirl, state.is_backward) == ("bouncing", False, False)
    assert (state.whirl_frequency, state.whirl_amplitude) == pytest.approx((speed / 2, 55.2e-6), rel=5e-3)


@pytest.mark.parametrize("gravity", [0.0, 9.81])
def test_a_heavily_unbalanced_seal_goes_forward_with_a_backward_sideband(gravity):
    state, turns = ending(machine(SPRUNG, seal=SEAL, unbalance={"eccentricity": 3e-4}, gravity=gravity), 100)
    assert turns == pytest.approx(100, abs=1) and state.whirl_frequency < 0
    assert (state.kind, state.role, state.is_whirl, state.is_backward) == ("forward", "sideband", True, False)


def test_a_bouncing_whirl_on_a_larger_forward_orbit_keeps_its_name():
    state, turns = ending(case("planar", {"rub.0.friction": 0.2}), 20 / HZ, kick=0.5, duration=60)
    assert turns > 0 and state.synchronous_amplitude > state.whirl_amplitude
    assert (state.kind, state.is_backward) == ("bouncing", True)


def test_an_unstable_backward_mode_on_a_larger_forward_orbit_is_a_backward_whirl():
    parts = {"bearing": {"kxx": 0, "kyy": 0, "kxy": -1.5e5, "kyx": 1.5e5}, "force": {"law": "cubic_damper"}}
    state, _ = ending(machine(SPRUNG, unbalance={"eccentricity": 2e-4}, **parts), 150, 0.1, duration=20)
    assert state.speed * state.synchronous_amplitude**2 > -state.whirl_frequency * state.whirl_amplitude**2
    assert (state.kind, state.is_backward) == ("whip", True)
    assert state.whirl_frequency == pytest.approx(-((2e6 / 50) ** 0.5), rel=0.02)


def test_rolling_in_which_the_rotor_hardly_moves_is_a_backward_whirl():
    changes = {"rub.0.stator.damping": 50, "unbalance.0.eccentricity": "0.2 mm"}
    system, speed = assemble(case("two-whirls", changes)), 30 * HZ
    (circle,) = (state for state in circular_whirls(system, speed) if state.kind == "rolling")
    problem = Problem(system)
    balanced = state_of(problem, settle_regimes(problem, from_circle(problem, circle)))
    simulated = measure(system, integrate(system, snapshot_of(system, circle), speed, 0.5).last(1 / 3))
    for state in (balanced, simulated):
        assert state.whirl_amplitude < state.synchronous_amplitude
        assert (state.kind, state.is_backward) == ("rolling", True)
        assert state.whirl_frequency == pytest.approx(circle.whirl_frequency, rel=1e-3)
