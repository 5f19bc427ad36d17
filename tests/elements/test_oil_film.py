"""The short film against its pressure summed round the bush, and against the textbook's closed forms."""

import math
import re

import numpy as np
import pytest
from films import DAMPER, JOURNAL, eccentricity_under, friswell, static_load
from machines import carried, force, machine, speeds

import whirlmap
from rotormodel.modelfile.model import assemble
from transient.starts import at_rest

RIGID = {"mass": 50.0, "stiffness": 0.0}
KINDS = {
    "journal": ("journal_bearing", JOURNAL, 0.5, True),
    "cavitated damper": ("squeeze_film", DAMPER, 0.0, True),
    "full damper": ("squeeze_film", DAMPER | {"cavitated": False}, 0.0, False),
}
GAUSS = np.polynomial.legendre.leggauss(200)
TABLE = [f"k{axes}_n_per_m" for axes in ("xx", "xy", "yx", "yy")]
TABLE += [f"c{axes}_n_s_per_m" for axes in ("xx", "xy", "yx", "yy")]


def whole_force(system, place, velocity, speed):
    """The law's, with the damper that the linear matrices hold."""
    return force(system, place, velocity, speed) + system.damping[0, 0] * velocity


def summed_pressure(keys, place, squeeze, is_cavitated):
    """By Gauss's rule on each half of the turn, over which the pressure is smooth."""
    nodes, weights = GAUSS
    around = np.exp(1j * (np.angle(squeeze) + np.pi / 2 * np.append(nodes, nodes + 2)))
    thickness = keys["clearance"] - (place * around.conj()).real
    pressure = keys["viscosity"] * keys["length"] ** 3 * (squeeze * around.conj()).real / thickness**3
    pressure = np.maximum(pressure, 0.0) if is_cavitated else pressure
    return keys["diameter"] / 2 * np.pi / 2 * np.tile(weights, 2) @ (pressure * around)


@pytest.mark.parametrize("name", KINDS)
def test_the_force_is_the_sum_of_the_pressure(name):
    kind, keys, swirl, is_cavitated = KINDS[name]
    system, random = carried(kind, keys), np.random.default_rng(0)
    for ratio in [0.0, 1e-9, *random.uniform(0, 0.95, 200)]:
        place = ratio * keys["clearance"] * np.exp(2j * np.pi * random.random())
        velocity, speed = 0.02 * complex(*random.standard_normal(2)), random.uniform(0, 1000)
        expected = summed_pressure(keys, place, velocity - 1j * swirl * speed * place, is_cavitated)
        assert whole_force(system, place, velocity, speed) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("ratio", [1e-6, 0.1, 0.5, 0.8, 0.949])
def test_the_static_load_and_its_direction(ratio):
    place = ratio * JOURNAL["clearance"] * np.exp(0.7j)
    load = force(carried("journal_bearing", JOURNAL), place, 0j, 300.0)
    assert abs(load) == pytest.approx(static_load(ratio, 300.0), rel=1e-9)
    attitude = math.atan2(math.pi * math.sqrt(1 - ratio**2), 4 * ratio)
    assert np.angle(place / load) == pytest.approx(attitude, rel=1e-9)


def textbook_coefficients(e, load, speed):
    """Those of a short bearing under a load along −y, as in Friswell et al., section 5.5.1."""
    pi2, rest = math.pi**2, 1 - e**2
    h0, root = (pi2 * rest + 16 * e**2) ** -1.5, e * math.sqrt(rest)
    stiffness = [
        4 * (pi2 * (2 - e**2) + 16 * e**2),
        math.pi * (pi2 * rest**2 - 16 * e**4) / root,
        -math.pi * (pi2 * rest * (1 + 2 * e**2) + 32 * e**2 * (1 + e**2)) / root,
        4 * (pi2 * (1 + 2 * e**2) + 32 * e**2 * (1 + e**2) / rest),
    ]
    cross = -8 * (pi2 * (1 + 2 * e**2) - 16 * e**2)
    damping = [
        2 * math.pi * rest * (pi2 * (1 + 2 * e**2) - 16 * e**2) / root,
        cross,
        cross,
        2 * math.pi * (pi2 * rest**2 + 48 * e**2) / root,
    ]
    return h0 * load / JOURNAL["clearance"] * np.append(stiffness, np.divide(damping, speed))


@pytest.mark.filterwarnings("ignore:.*turbulent")
@pytest.mark.parametrize("hertz", [0.1, 1.0, 30.0, 3000.0])
def test_bearings_gives_the_seat_and_the_eight_coefficients(hertz):
    model = machine(RIGID, gravity=9.81, journal_bearing=JOURNAL)
    (row,), speed = whirlmap.bearing_data(model, f"{hertz} Hz").data["films"], 2 * math.pi * hertz
    ratio = eccentricity_under(490.5, speed)
    assert row["eccentricity_ratio"] == pytest.approx(ratio, rel=1e-6)
    assert row["least_film_m"] == pytest.approx((1 - ratio) * 1e-4, rel=1e-6)
    attitude = math.degrees(math.atan2(math.pi * math.sqrt(1 - ratio**2), 4 * ratio))
    assert row["attitude_angle_deg"] == pytest.approx(attitude, rel=1e-6)
    assert row["sommerfeld_number"] == pytest.approx(0.1 * hertz * 0.1 * 0.03 / 490.5 * 500**2, rel=1e-6)
    assert [row[key] for key in TABLE] == pytest.approx(textbook_coefficients(ratio, 490.5, speed), rel=1e-5)


def test_three_bearings_share_the_load_as_their_seats_bend_the_shaft():
    """A uniform beam on three supports, whose middle one is off the line of the others."""
    steel = {"density": 7810.0, "youngs_modulus": 211e9, "shear_modulus": 1e15}
    shaft = {"material": steel, "shaft": [{"length": 2.0, "diameter": 0.1, "elements": 8}]}
    model = machine(shaft, gravity=9.81, journal_bearing=[JOURNAL | {"at": at} for at in (0.0, 1.0, 2.0)])
    weight, rigidity = 7810 * 9.81 * math.pi * 0.05**2 * 2, 211e9 * math.pi * 0.1**4 / 64
    speed = 20 * math.pi

    def seat(load):
        ratio = eccentricity_under(abs(load), speed)
        return (
            1e-4
            * ratio
            * np.exp(1j * (np.angle(load) + math.atan2(math.pi * (1 - ratio**2) ** 0.5, 4 * ratio)))
        )

    middle = -0.5j * weight
    for _ in range(200):
        bent = seat(middle) - seat((-1j * weight - middle) / 2)
        middle += 0.2 * (-5j / 8 * weight - 6 * rigidity * bent - middle)
    assert abs(abs(middle) / weight - 5 / 8) > 0.02
    rows = whirlmap.bearing_data(model, "10 Hz").data["films"]
    outer = abs(-1j * weight - middle) / 2
    assert [row["load_n"] for row in rows] == pytest.approx([outer, abs(middle), outer], rel=1e-3)
    system = assemble(model)
    place = complex(*system.elements[1].rows @ at_rest(system, speed).position)
    assert place == pytest.approx(seat(middle), rel=1e-3)


def test_friswells_rotor_loses_stability_at_2075_rpm():
    threshold = whirlmap.modes(friswell()).data["threshold"]
    assert 60 * threshold["speed_hz"] == pytest.approx(2075, rel=1e-3)


def test_the_response_is_that_of_the_coefficients():
    model = machine(RIGID, gravity=9.81, journal_bearing=JOURNAL, unbalance={"eccentricity": 1e-5})
    data, speed = whirlmap.response(model, "30 Hz").data, 60 * math.pi
    stiffness, damping = textbook_coefficients(eccentricity_under(490.5, speed), 490.5, speed).reshape(
        2, 2, 2
    )
    film = stiffness + 1j * speed * damping
    orbit = np.linalg.solve(film - 50 * speed**2 * np.eye(2), 50e-5 * speed**2 * np.array([1, -1j]))
    row = data["response"][0]
    assert [row["x_amplitude_m"], row["y_amplitude_m"]] == pytest.approx(np.abs(orbit), rel=1e-5)
    x, y = film @ orbit
    assert data["bearing_forces"][0]["force_n"] == pytest.approx(
        (abs(x + 1j * y) + abs(x - 1j * y)) / 2, rel=1e-5
    )


def test_at_standstill_a_journal_has_no_film_and_no_coefficients():
    result = whirlmap.bearing_data(machine(RIGID, gravity=9.81, journal_bearing=JOURNAL), "0 Hz")
    (row,) = result.data["films"]
    assert (row["in_range"], row["kyy_n_per_m"], row["least_film_m"]) == (False, None, None)
    assert "cannot carry its load" in result.summary()[0]


def test_a_damper_round_a_housing_adds_its_damping_there():
    keys = {"housing": {"name": "cage", "mass": 2.0, "stiffness": 1e6}, "unbalance": {"eccentricity": 1e-6}}
    keys["bearing"] = [{"on": "cage", "stiffness": 1e8}]
    damped = machine(RIGID, **keys, squeeze_film=DAMPER | {"carries": "cage", "cavitated": False})
    keys["bearing"].append({"carries": "cage", "damping": math.pi * 0.02 * 0.05 * (0.012 / 1.5e-4) ** 3})
    ours, linear = (
        whirlmap.response(each, "22 Hz").data["response"][0] for each in (damped, machine(RIGID, **keys))
    )
    assert ours["amplitude_m"] == pytest.approx(linear["amplitude_m"], rel=1e-9)


@pytest.mark.parametrize(
    ("kind", "keys", "doubt"),
    [
        ("journal_bearing", JOURNAL | {"length": 0.08}, "0.8 of the diameter"),
        ("journal_bearing", JOURNAL | {"viscosity": 1e-3}, "turbulent above 68.2 Hz"),
        ("journal_bearing", JOURNAL | {"viscosity": 32.0}, "32 Pa.s is unusual"),
        ("squeeze_film", DAMPER | {"viscosity": 1e-3}, "above 82.25 Hz the oil's inertia"),
        (
            "squeeze_film",
            DAMPER | {"viscosity": 1e-3, "clearance": 1e-4},
            "above 74.03 Hz a large orbit is turbulent",
        ),
    ],
)
def test_a_film_beyond_the_theory_is_warned_of(kind, keys, doubt):
    with pytest.warns(whirlmap.ModelWarning) as caught:
        assemble(whirlmap.Model(rotor=RIGID, speeds=speeds(10, 100, 5), **{kind: [keys]}))
    assert any(re.search(doubt, str(each.message)) for each in caught)


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"film_limit": 2e-4}, "film_limit is the thinnest"),
        ({"clearance": 0.1}, "no thin film"),
        ({"viscosity": "32 cSt"}, "dynamic viscosity"),
        ({"carries": "ground"}, "name the housing inside"),
    ],
)
def test_an_impossible_film_is_refused(keys, fault):
    with pytest.raises(whirlmap.InputError, match=fault):
        assemble(whirlmap.Model(rotor=RIGID, squeeze_film=[DAMPER | keys]))
