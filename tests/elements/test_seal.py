import math

import numpy as np
import pytest
from machines import SEAL, SPRUNG, WATER, carried, force, law, machine, speeds
from scipy.optimize import brentq
from support import HZ

import whirlmap
from rotormodel.elements.protocol import NORMAL_FORCE
from rotormodel.elements.seal.childs import short_seal


def paper_force(place, velocity, speed, stiffness, damping, mass, swirl, clearance):
    """Rajasekhar's equations 14 and 15 without the inertia, for n1 = 2 and n2 = 0.5."""
    eccentricity = abs(place) / clearance
    k, d = np.array([stiffness, damping]) / (1 - eccentricity**2) ** 2
    rate = swirl * math.sqrt(1 - eccentricity) * speed
    springs = np.array([[k - mass * rate**2, rate * d], [-rate * d, k - mass * rate**2]])
    dampers = np.array([[d, 2 * rate * mass], [-2 * rate * mass, d]])
    return springs @ [place.real, place.imag] + dampers @ [velocity.real, velocity.imag]


@pytest.mark.parametrize("speed", [0.0, 200.0, 3000.0])
@pytest.mark.parametrize("from_flow", [False, True])
def test_the_linear_part_and_the_law_add_up_to_the_papers_force(from_flow, speed):
    keys = {"clearance": 5e-4, "childs": WATER, "swirl_ratio": 0.45} if from_flow else SEAL
    film = (
        short_seal(speed, 0.1, 0.04, 5e-4, 0.98e6, 995.5, 7.888e-4, 0.1)[:3] if from_flow else (5e5, 3e3, 2)
    )
    system, place, velocity = carried("seal", keys), 3e-4 - 2e-4j, 0.02 + 0.05j
    mass, damping, stiffness = system.matrices(speed)
    added = force(system, place, velocity, speed)
    total = stiffness @ [3e-4, -2e-4] + damping @ [0.02, 0.05] + [added.real, added.imag]
    assert total == pytest.approx(paper_force(place, velocity, speed, *film, 0.45, 5e-4))
    reported = law(system, place, velocity, speed).slots[0, NORMAL_FORCE]
    assert reported == pytest.approx(np.hypot(*total))
    assert mass == pytest.approx((3 + film[2]) * np.eye(2))


@pytest.mark.parametrize("speed", [1.0, 209.4, 2e4])
def test_childs_formulas_as_they_are_quoted(speed):
    radius, length, gap, drop, density, viscosity, loss = 0.1, 0.04, 5e-4, 0.98e6, 995.5, 7.888e-4, 0.6
    v = 10.0
    for _ in range(300):
        b = v / (radius * speed)
        friction = 0.079 * (v * gap * density / viscosity) ** -0.25 * (1 + 1 / (4 * b * b)) ** 0.375
        sigma = friction * length / gap
        n = 1 + loss + 2 * sigma
        v = math.sqrt(2 * drop / (density * n))
    big_b, t, p = 1 + 0.75 * 4 * b * b / (1 + 4 * b * b), length / v, math.pi * radius * drop / friction
    e = (1 + loss) / (2 * (1 + loss + big_b * sigma))
    damping = 2 * p * t * sigma**2 * (e / sigma + big_b * (1 / 6 + e) / 2) / n
    expected = 2 * p * sigma**2 * e * 1.25 / n, damping, p * t * t * sigma * (1 / 6 + e) / n, v
    assert short_seal(speed, radius, length, gap, drop, density, viscosity, loss) == pytest.approx(expected)


def test_the_short_water_seal_through_the_interface():
    model = machine(SPRUNG, seal={"clearance": "0.5 mm", "childs": {**WATER, "inlet_loss": 0.6}})
    result = whirlmap.bearing_data(model, "2000 rpm")
    (row,) = result.data["seals"]
    assert row["direct_stiffness_n_per_m"] == pytest.approx(3.95e6, abs=0.005e6)
    assert row["damping_n_s_per_m"] == pytest.approx(14.5e3, abs=50)
    assert "understate" in result.summary()[0]


def limit_cycle(speed):
    """Radius and frequency of the circle on which the seal's push and the damping cancel."""

    def balance(eccentricity):
        film, swirl = (1 - eccentricity**2) ** -2, 0.45 * math.sqrt(1 - eccentricity) * speed
        whirl = swirl * 3e3 * film / (500 + 3e3 * film)
        return 2e6 + 5e5 * film - 50 * whirl**2 - 2 * (whirl - swirl) ** 2, whirl

    eccentricity = brentq(lambda value: balance(value)[0], 1e-9, 0.99)
    return 5e-4 * eccentricity, balance(eccentricity)[1]


def test_a_balanced_rotor_leaves_the_centre_for_the_forward_circle():
    (row,) = whirlmap.simulate(machine(SPRUNG, seal=SEAL), "700 rad/s", 6).data["states"]
    radius, whirl = limit_cycle(700.0)
    assert row["kind"] == "forward"
    assert row["whirl_amplitude_m"] == pytest.approx(radius, rel=1e-3)
    assert row["whirl_hz"] == pytest.approx(whirl / (2 * math.pi), rel=1e-4)


def test_the_map_has_the_onset_of_the_closed_form_and_the_circle_beyond_it():
    result = whirlmap.whirl_map(machine(SPRUNG, seal=SEAL, speeds=speeds(10, 150, 15)))
    share = 0.45 * 3e3 / 3.5e3
    onset = math.sqrt(2.5e6 / (50 * share**2 + 2 * (share - 0.45) ** 2)) / HZ
    (event,) = result.data["events"]
    assert event["kind"] == "neimark-sacker"
    assert (event["speed_hz"], event["whirl_hz"]) == pytest.approx((onset, share * onset), rel=1e-4)
    lasting = [row for row in result.data["states"] if row["stable"]]
    assert [row["kind"] for row in lasting] == ["clear"] * 9 + ["forward"] * 6
    for row in lasting[9:]:
        assert row["method"] == "harmonic-balance"
        found = row["whirl_amplitude_m"], HZ * row["whirl_hz"]
        assert found == pytest.approx(limit_cycle(HZ * row["speed_hz"]), rel=1e-5)


def test_the_map_says_where_a_seal_closes_and_a_ring_then_takes_the_load():
    weak = {**SEAL, "film_exponent": 0.5, "stiffness": 1e3, "damping": 20.0}
    parts = {"seal": weak, "unbalance": {"eccentricity": 6e-5}, "speeds": speeds(25, 40, 7)}
    bare = whirlmap.whirl_map(machine(SPRUNG, **parts), simulate=False)
    (closed,) = bare.data["verdict"]["out_of_range"]
    assert any(low < 195 / HZ < high for low, high in closed["speeds_hz"])
    assert all(low > 27.5 and high < 35 for low, high in closed["speeds_hz"])
    assert "reaches the clearance of seal 0" in str(bare)
    ring = {"clearance": 4.5e-4, "friction": 0.0, "stiffness": 1e9, "damping": 2e4}
    rubbing = whirlmap.whirl_map(machine(SPRUNG, rub=ring, **parts), simulate=False).data["verdict"]
    assert rubbing["out_of_range"] == []
    assert [motion["motion"] for motion in rubbing["motions"]] == ["rub"]


@pytest.mark.parametrize("integrator", ["explicit", "implicit"])
def test_reaching_the_clearance_is_a_message_or_a_rub(cli, tmp_path, integrator):
    weak = {**SEAL, "film_exponent": 0.5, "stiffness": 1e3, "damping": 20.0}
    ring = {"clearance": 4.5e-4, "friction": 0.0, "stiffness": 1e9, "damping": 2e4}
    arguments = "--speed", "195 rad/s", "--duration", "1 s", "--integrator", integrator, "--json"
    for name, rubs in (("bare", []), ("ring", [ring])):
        model = machine(SPRUNG, seal=weak, rub=rubs, unbalance={"eccentricity": 6e-5})
        whirlmap.save_model(model, tmp_path / f"{name}.toml")
    bare, rubbing = cli("simulate", "bare.toml", *arguments), cli("simulate", "ring.toml", *arguments)
    assert bare.json["states"][0]["in_range"] is False
    assert "reaches the clearance of seal 0" in bare.err
    assert rubbing.json["out_of_range"] == []
    assert rubbing.json["states"][0]["normal_force_n"] > 0


def test_laminar_flow_is_warned_of():
    with pytest.warns(whirlmap.ModelWarning, match="Reynolds"):
        whirlmap.Model(rotor=SPRUNG, seal=[{"clearance": 1e-4, "childs": {**WATER, "viscosity": 0.1}}])
