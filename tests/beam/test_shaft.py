"""The shaft and its disks against closed forms, publications and transfer matrices."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from shafts import (
    BERNOULLI,
    DENSITY,
    DIAMETER,
    LENGTH,
    LINE_MASS,
    MASSLESS,
    MID_STIFFNESS,
    POISSON,
    RIGIDITY,
    SHEAR,
    YOUNG,
    exponent_near,
    exponents,
    forward_frequencies,
    mass_at_mid_span,
    point,
    rotor,
    span,
    speeds,
    tube,
)
from support import HZ

import whirlmap
from rotormodel.beam import timoshenko
from validation.published.linear import comparisons

ORDERS = np.arange(1, 4)
BERNOULLI_FREQUENCIES = (ORDERS * math.pi / LENGTH) ** 2 * math.sqrt(RIGIDITY / LINE_MASS)


def pinned_whirls(order, section, speed=0.0):
    """The backward and the forward bending frequency of a spinning Timoshenko shaft on pins."""
    (mass, inertia, bending, shearing), wave = section, order * math.pi / LENGTH
    lateral, tilt = (
        [-mass, 0, shearing * wave**2],
        [-inertia, 2 * inertia * speed, bending * wave**2 + shearing],
    )
    roots = np.sort(np.roots(np.polysub(np.polymul(lateral, tilt), [(shearing * wave) ** 2])).real)
    return roots[1:3]


def test_the_published_frequencies_of_friswell_and_rajasekhar():
    rows = comparisons()
    assert len(rows) == 25
    for row in rows:
        assert row.computed == pytest.approx(row.published, rel=1e-3), row


def test_the_bare_shaft_converges_to_timoshenkos_values_with_the_square_of_the_element_length():
    material = {"density": 7810, "youngs_modulus": 197e9, "shear_modulus": 80e9}
    keys, exact = {"material": material, "shear_factor": 0.65}, np.array([98.252, 388.78, 859.70])
    found = [forward_frequencies(rotor(keys, count))[:3] / HZ for count in (32, 64, 512)]
    assert (found[0] - exact)[2] / (found[1] - exact)[2] == pytest.approx(4, rel=0.1)
    assert found[2] == pytest.approx(exact, rel=1.5e-5)


def test_a_spinning_tube_whirls_as_timoshenkos_equations_say():
    model = rotor({"shaft": [{"length": LENGTH, "diameter": 0.12, "bore": 0.09, "elements": 160}]})
    exact = np.concatenate([pinned_whirls(order, tube(0.12, 0.09), 3000.0) for order in ORDERS])
    assert exact[1] + exact[0] > 0.03 * exact[1]
    assert exponents(model, 3000.0).imag[:6] == pytest.approx(exact, rel=2e-4)


@pytest.mark.parametrize("where", ["rotor", "section"])
def test_without_shear_and_rotary_inertia_it_is_bernoullis_beam_at_any_speed(where):
    section = {"length": LENGTH, "diameter": DIAMETER, "elements": 24}
    keys = {"shaft": [section | BERNOULLI]} if where == "section" else BERNOULLI
    assert forward_frequencies(rotor(keys), 900.0)[:3] == pytest.approx(BERNOULLI_FREQUENCIES, rel=5e-5)


def test_with_rotary_inertia_alone_it_is_rayleighs_beam():
    exact = BERNOULLI_FREQUENCIES / np.sqrt(1 + (ORDERS * math.pi * DIAMETER / 4 / LENGTH) ** 2)
    found = forward_frequencies(rotor({"shear": False, "gyroscopic": False}), 900.0)
    assert found[:3] == pytest.approx(exact, rel=5e-5)


@pytest.mark.parametrize(
    ("factor", "value"),
    [
        (0.5, 0.5),
        ("cowper", 6 * (1 + POISSON) / (7 + 6 * POISSON)),
        ("hutchinson", 6 * (1 + POISSON) ** 2 / (7 + 12 * POISSON + 4 * POISSON**2)),
    ],
)
def test_the_chosen_shear_factor_sets_the_shear_deflection(factor, value):
    shearing = value * SHEAR * math.pi / 4 * DIAMETER**2
    model = mass_at_mid_span(20.0, {"shear": True, "shear_factor": factor})
    compliance = 1 / MID_STIFFNESS + LENGTH / (4 * shearing)
    assert forward_frequencies(model) == pytest.approx([(20.0 * compliance) ** -0.5], rel=1e-9)


def test_the_shear_factors_of_a_thin_tube():
    assert timoshenko.cowper(np.ones(1), 0.3) == pytest.approx(2 * 1.3 / 4.9)
    assert timoshenko.hutchinson(np.ones(1), 0.3) == pytest.approx(1.3 / 2.3)


@pytest.mark.parametrize("share", [-0.8, 2.0])
def test_axial_load_moves_the_frequencies_as_eulers_load_says(share):
    model = rotor(BERNOULLI | {"axial_force": share * math.pi**2 * RIGIDITY / LENGTH**2})
    exact = BERNOULLI_FREQUENCIES * np.sqrt(1 + share / ORDERS**2)
    assert forward_frequencies(model)[:3] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("elements", [10, 300])
@pytest.mark.parametrize("share", [1.02, 40.0])
def test_a_shaft_beyond_eulers_load_is_refused(elements, share):
    model = rotor(BERNOULLI | {"axial_force": -share * math.pi**2 * RIGIDITY / LENGTH**2}, elements)
    with pytest.raises(whirlmap.InputError, match="buckles"):
        whirlmap.modes(model)


def test_a_taper_is_as_stiff_as_castigliano_says():
    shaft = [
        {
            "length": LENGTH,
            "diameter": 0.07,
            "diameter_end": 0.03,
            "bore": 0.02,
            "bore_end": 0.0,
            "elements": 24,
        }
    ]
    model = mass_at_mid_span(20.0, {"shaft": shaft})

    def bending(at):
        return min(at, LENGTH - at) ** 2 / 4 / tube(0.07 - 0.04 * at, 0.02 * (1 - at))[2]

    compliance = quad(bending, 0, LENGTH, points=[LENGTH / 2])[0]
    assert forward_frequencies(model) == pytest.approx([(20.0 * compliance) ** -0.5], rel=2e-5)


def test_a_rotor_with_every_kind_of_section_agrees_with_transfer_matrices():
    bronze = {"density": 8800.0, "youngs_modulus": 105e9, "poisson_ratio": 0.34}
    sleeve = {"bore": 0.06, "diameter": 0.09, "material": "bronze"}
    shaft = [
        {"length": 0.2, "diameter": 0.04, "diameter_end": 0.06, "elements": 30},
        {"length": 0.3, "diameter": 0.06, "layers": [sleeve], "elements": 40, "axial_force": 1e5},
        {"length": 0.4, "diameter": 0.07, "bore": 0.05, "bore_end": 0.03, "elements": 50},
    ]
    model = rotor(
        {"shaft": shaft, "materials": {"bronze": bronze}, "pinned": []},
        disk=[
            {"at": 0.2, "mass": 6.0},
            {"at": 0.9, "mass": 9.0, "diametral_inertia": 0.05, "polar_inertia": 0.09},
        ],
        bearing=[{"at": at, "stiffness": 3e7, "damping": 2e3} for at in (0.0, 0.5)],
    )
    parts = [
        point(3e7, 2e3),
        span(0.2, lambda share: tube(0.04 + 0.02 * share)),
        point(mass=6.0),
        span(
            0.3,
            lambda share: tube(0.06 + 0 * share) + tube(0.09 + 0 * share, 0.06, 8800, 105e9, 105e9 / 2.68),
            1e5,
            1,
        ),
        point(3e7, 2e3),
        span(0.4, lambda share: tube(0.07, 0.05 - 0.02 * share)),
        point(mass=9.0, diametral=0.05, polar=0.09),
    ]
    for found in exponents(model, 800.0)[:6]:
        exact = exponent_near(found, parts, 800.0)
        assert (found.real, found.imag) == pytest.approx((exact.real, exact.imag), rel=3e-4)


def test_an_overhung_disk_by_geometry_has_the_four_whirls_of_the_textbook():
    mass = 2700 * math.pi / 4 * (0.4**2 - 0.1**2) * 0.06
    polar = mass * (0.2**2 + 0.05**2) / 2
    diametral = mass * (3 * (0.2**2 + 0.05**2) + 0.06**2) / 12
    model = rotor(
        MASSLESS | {"pinned": [0.0]},
        4,
        disk=[{"at": LENGTH, "diameter": 0.4, "bore": 0.1, "width": 0.06, "density": 2700}],
        bearing=[{"at": 0.0, "tilt_stiffness": 1e13}],
    )
    lateral, tilt = [-mass, 0, 12 * RIGIDITY], [-diametral, polar * 400.0, 4 * RIGIDITY]
    exact = np.roots(np.polysub(np.polymul(lateral, tilt), [(6 * RIGIDITY) ** 2]))
    assert np.sort(exponents(model, 400.0).imag) == pytest.approx(np.sort(exact), rel=1e-6)


def test_a_part_between_nodes_gains_a_node_of_its_own():
    model = rotor(MASSLESS, 3, disk=[{"at": 0.123, "mass": 20.0}])
    stiffness = 3 * RIGIDITY * LENGTH / (0.123 * (LENGTH - 0.123)) ** 2
    assert forward_frequencies(model) == pytest.approx([math.sqrt(stiffness / 20.0)], rel=1e-9)


def test_a_free_shaft_has_the_free_free_modes():
    exact = np.array([4.730041, 7.853205]) ** 2 * math.sqrt(RIGIDITY / LINE_MASS)
    for elements in (20, 200):
        found = forward_frequencies(rotor(BERNOULLI | {"pinned": []}, elements))
        assert found[:2] == pytest.approx(exact, rel=5e-5)


def test_proportional_damping_gives_rayleighs_ratios():
    found = exponents(rotor(BERNOULLI | {"mass_damping": 8.0, "stiffness_damping": 1e-5}))[1:6:2]
    assert -found.real == pytest.approx(4.0 + 0.5e-5 * BERNOULLI_FREQUENCIES**2, rel=2e-4)


def test_modal_damping_gives_every_mode_its_ratio():
    bearings = [{"at": at, "kxx": 2e6, "kyy": 5e6} for at in (0.1, 0.8)]
    found = exponents(rotor({"pinned": [], "damping_ratio": 0.03}, 80, bearing=bearings))
    assert len(found) >= 8
    assert -found.real / np.abs(found) == pytest.approx(0.03, rel=1e-6)


def test_internal_damping_drives_a_forward_whirl_above_smiths_threshold():
    natural, internal = math.sqrt(MID_STIFFNESS / 20.0), 1e-4
    model = mass_at_mid_span(
        20.0,
        {"internal_damping": internal},
        bearing=[{"at": 0.5, "damping": 400.0}],
        speeds=speeds(4 * natural),
    )
    lost = whirlmap.modes(model).data["threshold"]
    assert HZ * lost["speed_hz"] == pytest.approx(
        natural * (1 + 400.0 / (internal * MID_STIFFNESS)), rel=1e-5
    )
    assert HZ * lost["frequency_hz"] == pytest.approx(natural, rel=1e-5)


def test_the_mass_is_that_of_the_parts():
    shaft = [{"length": LENGTH, "diameter": 0.08, "diameter_end": 0.04, "elements": 3}]
    data = whirlmap.modes(rotor({"shaft": shaft}, disk=[{"at": 0.3, "mass": 7.0}])).data
    cone = DENSITY * math.pi / 12 * (0.08**2 + 0.08 * 0.04 + 0.04**2)
    assert data["reduction"]["rotor_mass_kg"] == pytest.approx(7.0 + cone)


@pytest.mark.parametrize(
    ("keys", "tables", "words"),
    [
        ({"pinned": [0.0, 1.2]}, {}, "pinned.1: 1.2 m is off the shaft"),
        ({}, {"disk": [{"at": -0.1, "mass": 1}]}, "disk.0.at: -0.1 m is off the shaft"),
        ({}, {"disk": [{"at": 0.1, "mass": 1, "diameter": 0.2, "width": 0.1}]}, "not both"),
        ({}, {"bearing": [{"stiffness": 1e6}]}, "bearing.0.at: is missing"),
        ({"shaft": [{"length": 1, "diameter": 0.05, "bore_end": 0.05}]}, {}, "bore must be smaller"),
        ({"shaft": [{"length": 1, "diameter": 0.05, "material": "gold"}]}, {}, "no material 'gold'"),
        ({"material": {"density": 1, "youngs_modulus": YOUNG}}, {}, "exactly one of shear_modulus"),
        (MASSLESS, {}, "has no mass"),
        (BERNOULLI, {"probe": [{"at": 0.31}, {"at": 0.310003}]}, "from 0.31 to 0.310003 m is too short"),
        ({}, {"rub": [{"at": 0, "clearance": 1e-4, "friction": 0.1}]}, "pinned there"),
    ],
)
def test_a_rotor_that_cannot_be_built_is_refused_by_its_key(keys, tables, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.modes(rotor(keys, **tables))
