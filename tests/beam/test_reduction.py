"""Reduced models against the whole mesh and against transfer matrices."""

import math

import numpy as np
import pytest
from shafts import (
    BERNOULLI,
    LENGTH,
    LINE_MASS,
    MID_STIFFNESS,
    STEEL,
    exponents,
    forward_frequencies,
    mass_at_mid_span,
    rotor,
    speeds,
)
from support import HZ, case

import whirlmap
from rotormodel.modelfile.model import assemble

RING = {"at": 0.5, "clearance": 1e-4, "friction": 0.1, "stiffness": 1e8}


def receptance(system, speed, frequency):
    mass, damping, stiffness = system.matrices(speed)
    dynamic = stiffness + 1j * frequency * damping - frequency**2 * mass
    return system.rows @ np.linalg.solve(dynamic, system.rows.T)


def overhung(**reduction):
    return assemble(case("overhung", {"rotor.shaft.0.elements": 24, "reduction": reduction}))


@pytest.fixture(scope="module")
def whole():
    return overhung(method="none")


def test_guyans_method_gives_rayleighs_estimate_and_says_that_it_is_rough():
    with pytest.warns(whirlmap.ModelWarning, match="from the full model's"):
        system = assemble(rotor(BERNOULLI, rub=[RING], reduction={"method": "guyan"}))
    assert system.size == 2
    assert system.scales.lowest_frequency == pytest.approx(
        math.sqrt(MID_STIFFNESS / (17 / 35 * LINE_MASS * LENGTH))
    )
    assert system.reduced.error > 0.1


@pytest.mark.parametrize("method", ["auto", "craig-bampton"])
@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_the_error_is_within_the_tolerance_also_where_it_was_not_checked(method, tolerance, whole):
    system = overhung(method=method, tolerance=tolerance, frequency="600 Hz")
    assert system.size < whole.size / 2
    assert system.reduced.error <= tolerance
    for frequency in HZ * np.array([7.0, 71.0, 233.0, 417.0, 561.0]) * (1 - 0.1j):
        exact = receptance(whole, 333.0, frequency)
        assert np.abs(receptance(system, 333.0, frequency) - exact).max() < tolerance * np.abs(exact).max()


def test_a_wider_range_takes_more_modes():
    sizes = [overhung(frequency=f"{hertz} Hz").size for hertz in (150, 600, 3000)]
    assert sizes[0] < sizes[1] < sizes[2]


@pytest.mark.filterwarnings("ignore::whirlmap.ModelWarning")
@pytest.mark.parametrize("reduction", [{"method": "guyan"}, {"method": "craig-bampton", "modes": 1}, {}])
def test_the_flexibility_at_the_contact_is_exact_however_few_modes_are_kept(reduction, whole):
    assert receptance(overhung(**reduction), 0, 0) == pytest.approx(
        receptance(whole, 0, 0), rel=1e-9, abs=1e-18
    )


def test_contacts_and_bearings_stay_physical_coordinates():
    system = overhung(method="craig-bampton")
    for rows in (system.probe, *(link.rows for link in system.links if link.name)):
        assert np.count_nonzero(rows) == 2
        assert rows.max() == 1


def test_a_range_short_of_the_top_speed_is_warned_of_or_refused():
    model = case("overhung", {"rotor.shaft.0.elements": 24, "reduction.frequency": "60 Hz"})
    with pytest.warns(whirlmap.ModelWarning, match="below the top speed"):
        assemble(model)
    for analysis in (whirlmap.modes, whirlmap.response):
        with (
            pytest.warns(whirlmap.ModelWarning),
            pytest.raises(whirlmap.InputError, match=r"reduction\.frequency"),
        ):
            analysis(model)


def test_a_fine_mesh_reduces_to_the_size_of_a_coarse_one():
    coarse, fine = (assemble(case("overhung", {"rotor.shaft.0.elements": count})) for count in (60, 1200))
    assert fine.size <= coarse.size + 2 <= 24
    assert fine.scales.lowest_frequency == pytest.approx(90.14, rel=1e-3)


def test_very_stiff_bearings_are_pins():
    bearings = [{"at": at, "stiffness": 1e16} for at in (0.0, LENGTH)]
    found = forward_frequencies(rotor({"pinned": []}, 100, bearing=bearings))
    assert found[:4] == pytest.approx(forward_frequencies(rotor(None, 100))[:4], rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "none"])
def test_a_nearly_massless_shaft_on_nearly_rigid_bearings_keeps_its_slow_modes(method):
    keys = {"pinned": [], "material": STEEL | {"density": 1e-6}}
    bearings = [{"at": at, "stiffness": 1e14} for at in (0.0, LENGTH)]
    model = mass_at_mid_span(200.0, keys, bearing=bearings, reduction={"method": method})
    assert forward_frequencies(model)[0] == pytest.approx(math.sqrt(MID_STIFFNESS / 200.0), rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_reduced_modes_and_response_of_random_machines_are_those_of_the_whole_mesh(seed):
    random = np.random.default_rng(seed)
    size = 10 ** random.uniform(-1, 0.7)
    shaft = [
        {"length": size / 4, "diameter": size * random.uniform(0.03, 0.08), "elements": 5} for _ in range(4)
    ]
    stiffness = size * 10 ** random.uniform(6.5, 8.5)
    damping = random.uniform(0.02, 0.6) * math.sqrt(stiffness * 20 * size**3)
    bearing = {
        "kxx": stiffness,
        "kyy": stiffness * random.uniform(0.4, 2),
        "kxy": 0.05 * stiffness,
        "damping": damping,
    }
    model = rotor(
        {"shaft": shaft, "pinned": []},
        disk=[
            {"at": size * at, "diameter": 0.25 * size, "width": 0.04 * size} for at in random.uniform(0, 1, 2)
        ],
        housing=[{"name": "h", "mass": 15 * size**3, "stiffness": 3 * stiffness, "damping": damping / 5}],
        bearing=[bearing | {"at": 0.1 * size, "on": "h"}, bearing | {"at": 0.75 * size}],
        unbalance=[{"at": size * random.uniform(), "amount": 1e-4}],
        speeds=speeds(900 / size, 2),
    )
    unreduced = whirlmap.changed(model, {"reduction.method": "none"})
    data = whirlmap.modes(model).data
    assert data["reduction"]["coordinates"] < data["reduction"]["full_coordinates"]
    found = [HZ * row["frequency_hz"] for row in data["modes"] if row["speed_hz"]]
    assert found[:6] == pytest.approx(exponents(unreduced, 900 / size).imag[:6], rel=1e-3)
    ours, exact = (
        whirlmap.response(each, f"{700 / size} rad/s").data["response"] for each in (model, unreduced)
    )
    assert [row["amplitude_m"] for row in ours] == pytest.approx(
        [row["amplitude_m"] for row in exact], rel=1e-3
    )
