"""A user's law as a contact, against the built-in part that it repeats; and the length of any law."""

import math

import pytest
from machines import DAMPER, SPRUNG, carried, machine, speeds
from scipy.optimize import brentq
from support import HZ

import whirlmap
from rotormodel.modelfile.model import assemble
from whirlmap.screening.clearance import clear_running

ROTOR = {"mass": 5.0, "stiffness": 3.2e5, "damping": 100.0}
RUB = {"clearance": 4e-4, "stiffness": 5e6, "damping": 500.0, "friction": 0.1}
undeclared = pytest.mark.filterwarnings("ignore:.*add contact = true")


@whirlmap.force_law(clearance="m", stiffness="N/m", damping="N*s/m")
def own_ring(position, velocity, speed, angle, clearance, stiffness, damping, friction):
    distance = abs(position)
    if distance <= clearance:
        return 0j
    outward = position / distance
    normal = max(stiffness * (distance - clearance) + damping * (velocity / outward).real, 0.0)
    return -normal * complex(1.0, friction) * outward


@whirlmap.force_law()
def polynomial(position, velocity, speed, angle, linear=0.0, cubic=0.0, viscous=0.0, preload=0.0):
    return preload - (linear + cubic * abs(position) ** 2) * position - viscous * velocity


@whirlmap.force_law()
def wall(position, velocity, speed, angle):
    return -1e7 * max(position.real - 2e-3, 0.0) + 0j


def both(eccentricity=5e-6, contact=True, rotor=ROTOR, ring=RUB, **tables):
    """The machine with the law, and with the rub."""
    tables["unbalance"] = {"eccentricity": eccentricity}
    law = {"name": "mine", "law": "own_ring", "parameters": ring, "contact": contact}
    return machine(rotor, force=law, **tables), machine(rotor, rub=ring, **tables)


@pytest.mark.parametrize("integrator", ["explicit", "implicit"])
@pytest.mark.parametrize("hz, eccentricity, gravity", [(45, 2e-4, 0), (40, 4e-5, 9.81), (10, 5e-6, 0)])
def test_a_declared_contact_runs_as_the_rub_does(integrator, hz, eccentricity, gravity):
    models = both(eccentricity, ring=RUB | {"friction": 0.02}, gravity=gravity)
    own, built_in = (
        whirlmap.simulate(m, f"{hz} Hz", 2, integrator=integrator).data["states"][0] for m in models
    )
    assert own["kind"] == built_in["kind"]
    for key in ("peak_amplitude_m", "normal_force_n", "peak_force_n"):
        assert own[key] == pytest.approx(built_in[key], rel=1e-3), key
    assert own["contact_fraction"] == pytest.approx(built_in["contact_fraction"], abs=0.03)
    assert own["contacts"][0]["name"] == "mine"


@undeclared
@pytest.mark.parametrize("contact", [True, False])
@pytest.mark.parametrize("stiffness", [5e6, 5e8])
def test_a_runaway_whip_has_the_frequency_of_the_rotor_on_the_ring(contact, stiffness):
    """Far beyond the gap the machine is linear. The stiff ring gives 40 times the natural frequency."""
    ring = RUB | {"stiffness": stiffness, "friction": 0.3, "damping": 0.0}
    (row,) = whirlmap.simulate(both(contact=contact, ring=ring)[0], "2 Hz", 1, kick=3).data["states"]
    assert (row["kind"], row["destructive"]) == ("whip", True)
    assert row["whirl_hz"] == pytest.approx(
        -(((3.2e5 + stiffness * (1 + 0.3j)) / 5) ** 0.5).real / HZ, rel=0.03
    )


@whirlmap.force_law()
def rolling_ring(position, velocity, speed, angle):
    distance = abs(position)
    if distance <= 4e-4:
        return 0j
    local = velocity / position * distance
    normal = max(5e6 * (distance - 4e-4) + 500 * local.real, 0.0)
    return -normal * complex(1.0, 0.28 * math.tanh((0.02 * speed + local.imag) / 0.02)) * position / distance


@undeclared
@pytest.mark.parametrize("contact", [True, False])
def test_a_whirl_in_a_ring_of_ones_own_is_never_clear(contact):
    """The circle has (mΨ² − k) r = N = kc (r − s), and friction that makes up the damper's c Ψ r."""

    def radius(rate):
        return 5e6 * 4e-4 / (5e6 + 3.2e5 - 5 * rate**2)

    def surplus(rate):
        return 0.28 * math.tanh((0.04 * HZ - rate * radius(rate)) / 0.02) * (5 * rate**2 - 3.2e5) - 100 * rate

    rate = brentq(surplus, 400, 600)
    run = whirlmap.simulate(
        machine(ROTOR, force={"law": "rolling_ring", "contact": contact}), "2 Hz", 2, kick=1
    )
    (row,) = run.data["states"]
    assert (row["kind"], row["whirl_hz"]) == ("whip", pytest.approx(-rate / HZ, rel=1e-4))
    if contact:
        assert row["normal_force_n"] == pytest.approx(5e6 * (radius(rate) - 4e-4), rel=1e-3)
        assert (row["contact_fraction"], row["friction_torque_n_m"]) == (1, None)


def test_the_map_of_a_declared_contact_is_that_of_the_rub():
    models = both(1e-4, ring=RUB | {"friction": 0.0}, speeds=speeds(20, 80, 7))
    own, built_in = (
        [row for row in whirlmap.whirl_map(model, simulate=False).data["states"] if row["stable"]]
        for model in models
    )
    assert [row["kind"] for row in own] == [row["kind"] for row in built_in]
    assert {row["kind"] for row in own} == {"clear", "synchronous"}
    for key in ("peak_amplitude_m", "normal_force_n"):
        assert [row[key] for row in own] == pytest.approx([row[key] for row in built_in], rel=1e-5)


def test_linear_analysis_sees_the_clearance():
    own, built_in = both(1e-4, speeds=speeds(20, 80, 61))
    first, second = (whirlmap.response(model).data["contacts"][0]["speed_hz"] for model in (own, built_in))
    assert first == second
    assert clear_running(assemble(own), 0, 80 * HZ) == pytest.approx(
        clear_running(assemble(built_in), 0, 80 * HZ)
    )


def test_trials_find_the_clearance_and_the_friction():
    (ring,), (smooth,) = (assemble(both(ring=RUB | {"friction": mu})[0]).elements for mu in (0.1, 0.0))
    assert (ring.is_contact, ring.clearance, ring.reach, ring.deepest) == (True, 4e-4, 4e-4, 4e-4)
    assert (ring.drives_whirl, smooth.drives_whirl) == (True, False)
    (limited,) = assemble(whirlmap.changed(both()[0], {"mine.limit": "0.5 mm"})).elements
    assert limited.deepest == pytest.approx(1e-4)


def test_a_ring_that_is_not_declared_is_warned_of():
    with pytest.warns(whirlmap.ModelWarning, match=r"no force within 0.4 mm.*add contact = true"):
        (ring,) = assemble(both(contact=False)[0]).elements
    assert (ring.is_contact, ring.reach, ring.is_searchable, ring.drives_whirl) == (False, 4e-4, False, True)


@pytest.mark.parametrize("law", [{"law": "wall"}, {"law": "polynomial", "parameters": {"cubic": 1e12}}])
def test_a_law_without_a_circular_gap_is_no_contact(law):
    with pytest.raises(whirlmap.InputError, match=r"force.0: contact: .* no force inside a circle"):
        carried("force", law | {"contact": True}, SPRUNG)


@pytest.mark.parametrize(
    "keys, length",
    [
        ({"law": "wall"}, 2e-3),
        ({"law": "polynomial", "parameters": {"linear": 1e6, "cubic": 1e12, "preload": 1e3}}, 1e-3),
        ({"law": "polynomial", "parameters": {"cubic": 1e12}, "limit": "3 mm"}, 3e-3),
        ({"law": "full_film", "parameters": DAMPER, "limit": "0.148 mm"}, 1e-4),
    ],
)
def test_the_reach_is_the_laws_own_length_within_a_factor_of_two(keys, length):
    (element,) = carried("force", keys, SPRUNG).elements
    assert length / 2 < element.reach < 2 * length
    assert (element.is_searchable, element.drives_whirl) == (True, False)


@pytest.mark.parametrize(
    "parameters, searchable", [({"viscous": 8e3}, True), ({}, True), ({"cubic": 1e12}, False)]
)
def test_of_the_laws_without_a_length_only_a_linear_one_can_be_searched(parameters, searchable):
    (element,) = carried("force", {"law": "polynomial", "parameters": parameters}, SPRUNG).elements
    assert (element.is_searchable, element.reach > 0) == (searchable, True)


def damped(**tables):
    ring = {"clearance": 3e-4, "friction": 0.0, "radius": 0.05, "stiffness": 1e8, "damping": 2e3}
    rotor = {"mass": 50.0, "stiffness": 2e6, "damping": 100.0}
    return machine(rotor, rub=ring, unbalance={"eccentricity": 3e-5}, speeds=speeds(10, 60, 21), **tables)


def test_screening_feels_a_damper_that_is_a_law():
    model, ratio = damped(force={"law": "polynomial", "parameters": {"viscous": 8e3}}), 8100 / 2e4
    clear = clear_running(assemble(model), 10 * HZ, 60 * HZ)
    assert clear.first_contact is None
    assert clear.amplitude == pytest.approx(3e-5 / (2 * ratio * math.sqrt(1 - ratio**2)), rel=1e-4)
    vary, limits = {"force.0.parameters.viscous": "0:8000:2"}, {"min_contact_speed": "60 Hz"}
    rows = whirlmap.screen(model, vary, limits=limits, workers=1).data["designs"]
    assert [row["verdict"] for row in rows] == ["fail", "pass"]


def test_screening_feels_a_law_that_carries_the_weight():
    """Without the law's spring the sag of 245 µm and the unbalance would close the gap."""
    spring = {"law": "polynomial", "parameters": {"linear": 6e6, "viscous": 8e3}}
    own = clear_running(assemble(damped(force=spring, gravity=9.81)), 0, 90 * HZ)
    linear = clear_running(
        assemble(damped(bearing={"stiffness": 6e6, "damping": 8e3}, gravity=9.81)), 0, 90 * HZ
    )
    assert own.first_contact is None
    assert own.amplitude == pytest.approx(linear.amplitude, rel=1e-6)
