"""Friction that falls with the speed of slip: the law, and every solver against a whirl worked out here."""

import math

import numpy as np
import pytest
from machines import force, law, machine, speeds
from scipy.optimize import brentq
from support import HZ

import hbm
import transient
import whirl
import whirlmap
from rotormodel.elements.protocol import INTEGRATE
from rotormodel.modelfile.fields import doubts
from rotormodel.modelfile.model import assemble

KINETIC, STATIC, DECAY = 0.05, 0.4, 2.0
GAP, RADIUS, CONTACT = 2e-4, 0.02, 2e7
ROTOR = {"mass": 5.0, "stiffness": 3e5, "damping": 60.0}
RING = {"mass": 0.5, "stiffness": 2e6, "damping": 900.0}
RUB = {"clearance": GAP, "radius": RADIUS, "stiffness": CONTACT, "stator": RING}
FALLING = {"friction": KINETIC, "static_friction": STATIC, "decay_speed": DECAY}


def model(friction=FALLING, **tables):
    return machine(ROTOR, rub=RUB | friction, **tables)


def coefficient(slip):
    return KINETIC + (STATIC - KINETIC) * math.exp(-abs(slip) / DECAY)


def exact_whips(spin):
    """Frequency and normal force of each circle within the law's range with −(1 + iμ) α N = s + N/k."""

    def circle(rate):
        alpha = sum(
            1 / (part["stiffness"] - part["mass"] * rate**2 + 1j * part["damping"] * rate)
            for part in (ROTOR, RING)
        )
        spring = -1 / alpha  # (N + iT) / (s + δ)
        distance = GAP / (1 - spring.real / CONTACT)
        slip = spin * RADIUS + rate * distance
        return spring.imag - coefficient(slip) * spring.real, spring.real * distance, slip

    grid = -np.geomspace(spin * RADIUS / GAP, 1, 6000)
    changes = np.flatnonzero(np.diff(np.sign([circle(rate)[0] for rate in grid])))
    rates = [brentq(lambda rate: circle(rate)[0], grid[at], grid[at + 1]) for at in changes]
    whips = [(rate, circle(rate)[1]) for rate in rates if circle(rate)[2] > 0]
    return [(rate, normal) for rate, normal in whips if 0 < normal < CONTACT * GAP]


@pytest.mark.parametrize("slip", [0.3, 2.0, 40.0, -0.3, -2.0])
def test_the_force_in_time_opposes_the_slip_with_the_decayed_coefficient(slip):
    depth = 1e-7  # so light a touch that friction cannot stop the slip
    on_ring = force(assemble(model()), GAP + depth, 1j * (slip - 100 * RADIUS), 100.0, purpose=INTEGRATE)
    assert on_ring == pytest.approx(CONTACT * depth * complex(1, math.copysign(coefficient(slip), slip)))


@pytest.mark.parametrize("spin", [100.0, 1.0])
def test_the_derivative_by_velocity_matches_differences(spin):
    system, motion = assemble(model()), np.array([[1.5e-4, 2e-4], [0.3, -0.2]])
    exact = law(system, *motion, speed=spin, hint=[600.0, 800.0]).by_velocity[0]
    ahead, behind = (
        [
            law(system, motion[0], motion[1] + side, speed=spin, hint=[600.0, 800.0]).force[0]
            for side in nudges
        ]
        for nudges in (1e-6 * np.eye(2), -1e-6 * np.eye(2))
    )
    assert np.abs(exact).min() > 10
    assert exact == pytest.approx(np.subtract(ahead, behind).T / 2e-6, rel=1e-5)


def stable_whip(system, spin):
    seed = max(whirl.circular_whirls(system, spin), key=lambda root: (root.kind == "whip", root.stable))
    return seed, hbm.solve(system, spin, near=seed)


def test_the_polynomial_seeds_a_whip_that_the_balance_solves_and_simulation_keeps():
    system, spin = assemble(model()), 20 * HZ
    (rate, normal), _ = exact_whips(spin)  # the slower one is its threshold
    seed, solution = stable_whip(system, spin)
    run = transient.simulate(system, spin, "3 s", start=solution.state, kick="5 mm/s")
    assert "only a seed" in seed.note
    assert seed.normal_force != pytest.approx(normal, rel=0.05)
    for state, tolerance in ((solution.state, 1e-6), (run.state, 2e-3)):
        assert state.stable
        assert (state.whirl_frequency, state.normal_force) == pytest.approx((rate, normal), rel=tolerance)


def test_the_whip_ends_where_the_slip_has_worn_the_friction_down():
    system = assemble(model())
    branch = hbm.follow(stable_whip(system, 20 * HZ)[1], "15 Hz", "100 Hz")
    (fold,) = (event.speed for event in branch.events if event.kind == "fold")
    assert (len(exact_whips(0.998 * fold)), len(exact_whips(1.002 * fold))) == (2, 0)


def test_rolling_is_held_by_the_static_friction():
    system, spin = assemble(model()), 0.8 * HZ
    (seed,) = (root for root in whirl.circular_whirls(system, spin) if root.kind == "rolling")
    state = hbm.solve(system, spin, near=seed).state
    run = transient.simulate(system, spin, "2 s", start=state, kick="0.1 mm/s")
    assert KINETIC < state.friction_torque / (RADIUS * state.normal_force) < STATIC
    assert run.state.kind == "rolling"
    assert run.state.whirl_frequency == pytest.approx(-spin * RADIUS / (GAP + state.normal_force / CONTACT))


@pytest.mark.parametrize(("hertz", "count"), [(20, 2), (90, 0)])
def test_a_map_lists_the_true_whips_and_not_their_seeds(hertz, count):
    found = whirlmap.whirl_map(model(), f"{hertz} Hz").data
    rates = sorted(
        HZ * row["whirl_hz"] for row in found["states"] if row["kind"] == "whip" and row["in_range"]
    )
    exact = [rate for rate, _ in exact_whips(hertz * HZ)]
    assert len(exact) == count
    assert rates == pytest.approx(exact, rel=1e-6)


def test_screening_fails_a_design_that_its_kinetic_friction_alone_would_pass():
    def verdict(friction):
        design = model(friction, speeds=speeds(15, 25, 3))
        (row,) = whirlmap.screen(design, {"rotor.damping": "[60]"}, workers=1).data["designs"]
        return row["verdict"]

    assert (verdict({"friction": KINETIC}), verdict(FALLING)) == ("pass", "fail")


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("decay_speed", None, "needs a decay_speed"),
        ("static_friction", None, "needs a static_friction"),
        ("radius", None, "needs the rotor's radius"),
        ("decay_speed", "50 Hz", "a velocity"),
    ],
)
def test_bad_input_is_refused_with_the_remedy(path, value, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.changed(model(), {f"rub.0.{path}": value})


def test_swapped_coefficients_get_a_warning():
    swapped = model(FALLING | {"friction": STATIC, "static_friction": KINETIC})
    assert "friction rises with slip" in " ".join(doubts(swapped))
    assert not doubts(model())
