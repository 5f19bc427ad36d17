"""The rings that seed the whirls of a user's contact, and what a map says where there are none."""

import math

import pytest
from machines import machine, speeds
from scipy.optimize import brentq
from support import HZ

import whirlmap
from rotormodel.modelfile.model import assemble

MASS, SPRING, DAMPER, GAP, RADIUS = 5.0, 3.2e5, 100.0, 4e-4, 0.02
ROTOR = {"mass": MASS, "stiffness": SPRING, "damping": DAMPER}


@whirlmap.force_law()
def lining(position, velocity, speed, angle, power=1.0, kinetic=0.2, stiction=0.0, creep=0.0, crush=0.0):
    """2 kN one clearance deep. `creep` is a speed of slip without friction, and `crush` weakens it."""
    depth = abs(position) / GAP - 1
    if depth <= 0:
        return 0j
    outward = position / abs(position)
    slip = speed * RADIUS + (velocity / outward).imag - creep
    grip = (kinetic + stiction * math.exp(-abs(slip) / 0.5)) * math.tanh(slip / 0.002)
    return -2e3 * depth**power / (1 + crush * depth**2) * complex(1.0, grip) * outward


def lined(parameters, rotor=ROTOR, **keys):
    law = {"name": "mine", "law": "lining", "parameters": parameters, "contact": True} | keys
    return machine(rotor, force=law, speeds=speeds(1, 3, 3))


def test_trials_find_the_radius_and_both_frictions():
    (element,) = assemble(lined({"stiction": 0.1})).elements
    assert [ring.friction for ring in element.rings] == pytest.approx([0.2, 0.3], rel=0.02)
    assert [ring.radius for ring in element.rings] == pytest.approx([RADIUS] * 2)
    assert element.is_searchable
    assert not element.has_exact_roots


@pytest.mark.parametrize("limit", [{}, {"limit": "0.42 mm"}])
@pytest.mark.parametrize("power", [1.0, 2.0])
def test_the_rolling_seed_has_the_laws_own_normal_force(power, limit):
    """Rolling at Ψ = ΩR/r, the lining carries (mΨ² − k) r."""

    def surplus(distance):
        return 2e3 * (distance / GAP - 1) ** power - (MASS * rate(distance) ** 2 - SPRING) * distance

    def rate(distance):
        return 2 * HZ * RADIUS / distance

    found = whirlmap.roots(lined({"power": power}, **limit), "2 Hz")
    (row,) = (row for row in found.data["states"] if row["kind"] == "rolling")
    assert row["whirl_hz"] == pytest.approx(-rate(brentq(surplus, GAP, 2 * GAP)) / HZ, rel=1e-6)
    assert "only a seed" in row["note"]
    assert "only seeds" in str(found)


@pytest.mark.parametrize("power", [1.0, 2.0])
def test_the_sliding_seed_has_it_too(power):
    """Friction makes up the damper's force where μ (mΨ² − k) = cΨ."""
    rate = brentq(lambda rate: 0.2 * (MASS * rate**2 - SPRING) - DAMPER * rate, 100, 1000)
    pull = MASS * rate**2 - SPRING
    depth = brentq(lambda depth: 2e3 * depth**power - pull * GAP * (1 + depth), 0, 1)
    rows = whirlmap.roots(lined({"power": power}), "20 Hz").data["states"]
    (row,) = (row for row in rows if row["kind"] == "whip")
    assert (row["whirl_hz"], row["normal_force_n"]) == pytest.approx((-rate / HZ, 2e3 * depth**power))


def test_what_needs_a_true_rub_is_refused_by_name():
    with pytest.raises(whirlmap.InputError, match="check: mine is a law of your own"):
        whirlmap.roots(lined({}), check=True)
    with pytest.raises(whirlmap.InputError, match="two-term: mine"):
        whirlmap.whirl_map(lined({}), two_term=True)
    with pytest.raises(whirlmap.InputError, match="not of the law of mine"):
        whirlmap.roots(lined({"crush": 1.0}))


def test_the_balance_solves_the_law_from_a_rolling_seed():
    """The law creeps by less than 2 mm/s of its 250."""
    model = lined({"power": 2.0})
    (seed,) = (row for row in whirlmap.roots(model, "2 Hz").data["states"] if row["kind"] == "rolling")
    rows = whirlmap.whirl_map(model, "2 Hz", simulate=False).data["states"]
    (row,) = (row for row in rows if row["stable"] and row["whirl_hz"])
    assert (row["kind"], row["method"]) == ("whip", "harmonic-balance")
    assert row["whirl_hz"] == pytest.approx(seed["whirl_hz"], rel=0.008)


@pytest.mark.filterwarnings("ignore:.*add contact = true")
@pytest.mark.parametrize(
    "parameters, keys, verdict, words",
    [
        ({}, {}, False, "The search in time ran"),
        ({}, {"contact": False}, None, "add contact = true"),
        ({"crush": 1.0}, {}, None, "No root seeds a dry whirl at mine"),
        ({"creep": 0.3}, {}, None, "No root seeds a dry whirl at mine"),
    ],
)
def test_friction_without_a_seed_is_never_called_safe(parameters, keys, verdict, words):
    model = lined(parameters | {"kinetic": 0.01}, ROTOR | {"damping": 1e3}, **keys)
    found = whirlmap.whirl_map(model, "3 Hz")
    assert found.data["verdict"]["whirl_can_last"] is verdict
    assert any(words in sentence for sentence in found.data["unchecked"])


def test_a_whirl_that_the_limit_hides_is_never_called_safe():
    """Rolling needs 1 kN, but the law is cut off at 5 N."""
    found = whirlmap.whirl_map(lined({}, limit="0.401 mm"), "3 Hz")
    assert found.data["verdict"]["whirl_can_last"] is None
    assert any("A rub like mine would have a destructive whirl" in each for each in found.data["unchecked"])
