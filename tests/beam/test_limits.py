"""Nearly massless shafts, nearly rigid bearings, growth rates that are only rounding, and repeated modes."""

import math

import numpy as np
import pytest
from shafts import LENGTH, MID_STIFFNESS, STEEL, exponents, forward_frequencies, mass_at_mid_span, rotor
from support import HZ, case

import whirlmap

SPRING = 48 * 211e9 * math.pi / 64 * 0.02**4


def light_shaft(density, damping, method="auto"):
    """The model, and the root of (ms² + k)(2cs + 2kb + k) = k² that vibrates."""
    changes = {"rotor.material.density": density, "reduction.method": method}
    model = case("faults/light-shaft", changes | {f"bearing.{n}.damping": damping for n in (0, 1)})
    roots = np.roots(np.polysub(np.polymul([10, 0, SPRING], [2 * damping, 2e6 + SPRING]), [SPRING**2]))
    return model, roots[roots.imag.argmax()]


@pytest.mark.parametrize("method", ["auto", "none"])
@pytest.mark.parametrize("damping", [100.0, 5000.0])
@pytest.mark.parametrize("density", [1e-3, 1e-6, 1e-12, 0.0])
def test_a_light_shaft_on_damped_bearings_has_the_modes_of_a_massless_one(density, damping, method):
    model, root = light_shaft(density, damping, method)
    _, found = exponents(model, 100.0)
    assert (found.real, found.imag) == pytest.approx((root.real, root.imag), rel=1e-6)
    assert whirlmap.response(model).data["unstable_at_hz"] is None


@pytest.mark.parametrize("density", [1e-6, 1e-9])
def test_the_map_of_a_light_shaft_decays_as_its_modes_do(density):
    model, root = light_shaft(density, 5000.0)
    (state,) = whirlmap.whirl_map(model, "1000 rpm", simulate=False).data["states"]
    assert state["growth_rate_per_s"] == pytest.approx(root.real, rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "none"])
@pytest.mark.parametrize("stiffness", [1e14, 1e17, 1e20])
def test_rigid_bearings_keep_the_modal_damping_of_a_light_shaft(stiffness, method):
    keys = {"pinned": [], "material": STEEL | {"density": 1e-6}, "damping_ratio": 0.02}
    bearings = [{"at": at, "kxx": stiffness, "kyy": 3 * stiffness} for at in (0.0, LENGTH)]
    found = exponents(mass_at_mid_span(20.0, keys, bearing=bearings, reduction={"method": method}))
    assert np.abs(found) == pytest.approx([math.sqrt(MID_STIFFNESS / 20)] * 2, rel=1e-6)
    assert -found.real / np.abs(found) == pytest.approx([0.02] * 2, rel=1e-6)


@pytest.mark.parametrize("stiffness", [1e14, 1e20])
def test_a_rigid_bearing_makes_one_mass_of_a_rotor_and_its_housing(stiffness):
    model = whirlmap.Model(
        rotor={"mass": 10.0, "stiffness": 0.0},
        housing=[{"name": "h", "mass": 30.0, "stiffness": 1.234567e5, "damping": 40.0}],
        bearing=[{"on": "h", "stiffness": stiffness}],
        gravity=10.0,
    )
    root = np.roots([40.0, 40.0, 1.234567e5])[0]
    assert exponents(model)[:2] == pytest.approx([root.conjugate(), root], rel=1e-5)
    loads = whirlmap.modes(model).data["static"]["loads"]
    assert [row["y_n"] for row in loads] == pytest.approx([-400, -100], rel=1e-5)


def test_bearings_of_1e20_are_pins():
    bearings = [{"at": at, "stiffness": 1e20, "damping": 1e3} for at in (0.0, LENGTH)]
    found = forward_frequencies(rotor({"pinned": []}, 20, bearing=bearings), 500.0)
    assert found[:4] == pytest.approx(forward_frequencies(rotor(None, 20), 500.0)[:4], rel=1e-5)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rotor.shaft.0.elements": 200},
        {"rotor.shaft.0.elements": 300, "rotor.shear": False},
        {"rotor.shaft.0.elements": 1234, "rotor.shear": False, "rotor.shaft.0.length": 1.0},
        {"rotor.shaft.0.length": 3.0, "speeds.stop": "300 rpm"},
        {"rotor.pinned": [0.1]},
        {"bearing": [{"at": 0.0, "kxx": 1e20, "kyy": 0.0}]},
        {"rotor.damping_ratio": 0.01},
    ],
)
def test_a_free_shaft_stays_stable(changes):
    data = whirlmap.modes(case("faults/free-shaft", changes)).data
    assert data["threshold"] is None
    assert min(row["log_dec"] for row in data["modes"]) >= 0


def test_a_faint_but_real_growth_is_still_an_instability():
    model = whirlmap.Model(rotor={"mass": 1.0, "stiffness": 1e6}, bearing=[{"kxy": 1.0, "kyx": -1.0}])
    assert exponents(model).real == pytest.approx([-5e-4, 5e-4], rel=1e-6)
    assert whirlmap.modes(model).data["threshold"]["frequency_hz"] == pytest.approx(1000 / HZ)


def test_a_divergence_counts_however_fast_it_is():
    model = rotor(None, 20, bearing=[{"at": 0.5, "kxx": 0.0, "kyy": 0.0, "cxx": -1e6, "cyy": -1e6}])
    assert whirlmap.modes(model).data["threshold"] is not None


@pytest.mark.parametrize("rings", [2, 3])
def test_like_rings_keep_their_numbers(rings):
    ring = {"clearance": 1e-3, "friction": 0.1, "stator": {"mass": 6.0, "stiffness": 8e6, "damping": 2e3}}
    model = case("faults/mode-numbers", {"rub": [ring | {"at": 0.2 * n + 0.3} for n in range(rings)]})
    rows = whirlmap.modes(model).data["modes"]
    lines = {}
    for row in rows:
        lines.setdefault(row["mode"], []).append(row)
    assert sorted(lines) == list(range(1, len(lines) + 1))
    assert {len(line) for line in lines.values()} == {11}
    own = math.sqrt(8e6 / 6 - (2e3 / 12) ** 2) / HZ
    signed = [[row["frequency_hz"] for row in lines[number]] for number in range(3, 3 + 2 * rings)]
    assert np.array(signed) == pytest.approx(np.repeat([-own, own], 11 * rings).reshape(-1, 11))
