import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from norrick import receptance
from scipy.optimize import brentq, minimize_scalar
from support import CASES, HZ, PLANAR, case, expected, system_of

import whirlmap
from rotormodel.modelfile.model import assemble
from whirl.circular import circular_whirls, find_roots
from whirl.frequencies import coupled_frequencies, free_frequencies
from whirl.polynomial import polynomial_roots


@pytest.mark.parametrize("name", ["two-whirls", "bouncing"])
def test_the_roots_are_the_reference_set(cli, name):
    reference = expected(name)["roots"]
    for speed in {row["speed_hz"] for row in reference}:
        rows = cli("roots", CASES / f"{name}.toml", "--speed", f"{speed} Hz", "--json").json["states"]
        wanted = sorted((row for row in reference if row["speed_hz"] == speed), key=lambda r: r["whirl_hz"])
        assert [row["kind"] for row in rows] == [row["kind"] for row in wanted]
        for row, want in zip(rows, wanted, strict=True):
            for key in ("whirl_hz", "whirl_amplitude_m", "normal_force_n"):
                assert row[key] == pytest.approx(want[key], rel=1e-6)
            if "growth_rate_per_s" in want:
                assert row["growth_rate_per_s"] == pytest.approx(want["growth_rate_per_s"], rel=1e-3)
                assert row["stable"] == (want["growth_rate_per_s"] < 0)


def leaning(model, speed, whirl):
    return (complex(1, model.rub[0].friction) * sum(receptance(model, speed, whirl))).imag


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    machine=st.integers(1, 24),
    speed=st.floats(1, 1000),
    friction=st.floats(0.05, 0.6),
    law=st.sampled_from(["linear", "hertz", "rigid"]),
)
def test_every_root_satisfies_the_equations_of_motion_and_none_is_lost(machine, speed, friction, law):
    laws = {
        "linear": {},
        "hertz": {"rub.0.law": "hertz", "rub.0.stiffness": 3e10, "rub.0.damping": None},
        "rigid": {"rub.0.stiffness": None, "rub.0.damping": None},
    }
    model = case(f"random/{machine:02}", {"rub.0.friction": friction} | laws[law])
    rub, roots = model.rub[0], find_roots(assemble(model), np.array([speed]))[0]
    for state in roots.states:
        whirl, normal = state.whirl_frequency, state.normal_force
        depth = 0.0 if law == "rigid" else (normal / rub.stiffness) ** (2 / 3 if law == "hertz" else 1)
        rotor, ring = receptance(model, speed, whirl)
        force = -(rub.clearance + depth) / (rotor + ring)
        slip = speed * rub.radius + whirl * (rub.clearance + depth)
        assert normal > 0
        assert force.real == pytest.approx(normal, rel=1e-6)
        assert state.whirl_amplitude == pytest.approx(abs(force * rotor), rel=1e-6)
        if state.kind == "rolling":
            assert abs(slip) < 1e-6 * speed * rub.radius
            assert abs(force.imag) <= friction * normal
        else:
            assert slip > 0
            assert force.imag == pytest.approx(friction * normal, rel=1e-6)

    listed = [state.whirl_frequency for state in roots.states] + [root.frequency for root in roots.rejected]
    grid = -np.geomspace(10, 3e4, 300)
    signs = np.sign([leaning(model, speed, whirl) for whirl in grid])
    for place in np.flatnonzero(np.diff(signs)):
        root = brentq(lambda whirl: leaning(model, speed, whirl), grid[place], grid[place + 1])
        assert np.abs(np.array(listed) / root - 1).min() < 1e-7


def test_each_of_the_ten_roots_is_listed_or_rejected_with_its_reason():
    model, speed = case("two-whirls"), HZ * 42.5
    roots, rub = find_roots(assemble(model), np.array([speed]))[0], model.rub[0]
    assert len(roots.states) + len(roots.rejected) == 10
    assert {root.reason for root in roots.rejected} == {"complex", "tensile", "slip reversed"}
    for root in roots.rejected:
        assert (root.frequency.imag != 0) == (root.reason == "complex")
        if root.reason != "complex":
            whirl = root.frequency.real
            give = -(complex(1, rub.friction) * sum(receptance(model, speed, whirl))).real - 1 / rub.stiffness
            assert (give < 0) == (root.reason == "tensile")
            assert give < 0 or speed * rub.radius + whirl * rub.clearance < 0


@pytest.mark.parametrize(("side", "count"), [(-1, 0), (1, 2)])
def test_a_pair_is_told_apart_right_beside_its_fold(side, count):
    model = case("two-whirls")

    def summit(speed):
        sign = np.sign(leaning(model, HZ * 50, -HZ * 75))
        bounds = (-HZ * 77, -HZ * 73)
        options = {"xatol": 1e-11}
        return minimize_scalar(lambda w: sign * leaning(model, speed, w), bounds=bounds, options=options).fun

    fold = brentq(summit, HZ * 53, HZ * 57, xtol=1e-13)
    whirls = circular_whirls(assemble(model), fold * (1 + side * 1e-11))
    assert sum(abs(state.whirl_frequency / HZ + 75) < 2 for state in whirls) == count


def test_polynomials_with_known_roots():
    wanted = np.array([-3.0, -1.0, -1.001, 0.5, 2 + 1j, 2 - 1j, 40.0])
    rows = np.array([np.poly(wanted * stretch).real[::-1] for stretch in np.linspace(1, 2, 50)])
    for found, stretch in zip(polynomial_roots(rows), np.linspace(1, 2, 50), strict=True):
        assert np.abs(found[:, None] - wanted * stretch).min(axis=0).max() < 1e-9


def test_all_speeds_at_once_are_each_speed_alone():
    system, speeds = system_of("two-whirls"), HZ * np.linspace(0, 150, 61)
    for together in find_roots(system, speeds)[::7]:
        alone = [state.whirl_frequency for state in circular_whirls(system, together.speed)]
        assert [state.whirl_frequency for state in together.states] == pytest.approx(alone, rel=1e-8)


def test_fifty_digits_confirm_the_roots():
    assert whirlmap.roots(case("two-whirls"), "100 Hz", check=True).data["check"] < 1e-7


def test_a_large_unbalance_flags_a_root_and_keeps_it():
    light, heavy = (
        circular_whirls(system_of("two-whirls", {"unbalance.0.eccentricity": size}), HZ * 42.5)
        for size in (1e-8, 4e-4)
    )
    assert [state.whirl_frequency for state in heavy] == [state.whirl_frequency for state in light]
    assert [state.unbalance_small for state in light + heavy] == [True, True, False, False]


def test_natural_frequencies_free_and_coupled():
    system, speeds = system_of("two-whirls", PLANAR), np.array([300.0])
    free, coupled = math.sqrt(3.2e5 / 5), math.sqrt((3.2e5 + 1.5e6) / 5.14)
    assert free_frequencies(system, speeds)[0] == pytest.approx([-free, free])
    assert coupled_frequencies(system, speeds, 0)[0] == pytest.approx([-coupled, coupled])
    determinant = np.polysub(np.polymul([-5, 0, 3.2e5], [-0.034, 300 * 0.063, 1.5e4]), [2.1e4**2])
    assert free_frequencies(system_of("two-whirls"), speeds)[0] == pytest.approx(
        np.sort(np.roots(determinant))
    )


def test_a_whip_without_damping_is_unbounded():
    undamped = {"rotor.damping": 0, "rub.0.stator.damping": 0, "rub.0.stiffness": None, "rub.0.damping": None}
    result = whirlmap.roots(case("two-whirls", PLANAR | undamped), "57 Hz")
    (row,) = result.data["unbounded"]
    assert row["whirl_hz"] == pytest.approx(-math.sqrt((3.2e5 + 1.5e6) / 5.14) / HZ)
    assert row["whirl_amplitude_m"] is None
    assert "unbounded" in " ".join(result.summary())


def test_no_stable_root_is_not_called_safe(cli):
    run = cli("roots", CASES / "bouncing.toml", "--speed", "10 Hz", "--set", "rub.0.friction=0")
    assert "No circular whirl is stable" in run.out
    assert "bouncing" in run.out


def test_the_growth_rate_of_rolling_on_a_beam_is_not_lost_in_rounding():
    # The constraint is a damper some ten orders of magnitude quicker than the slowest mode.
    speeds = HZ * 60 * (1 + 1e-12 * np.arange(4))
    found = find_roots(system_of("two-contacts", {"rub.1.clearance": "5 mm"}), speeds)
    rates = [[root.growth_rate for root in roots.states if root.kind == "rolling"] for roots in found]
    assert rates[0] and rates[1:] == [pytest.approx(rates[0], rel=1e-4)] * 3
