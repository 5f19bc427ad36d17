import math

import numpy as np
import pytest
from support import HZ, case

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.motion import snapshot_of
from rotormodel.state import State
from validation.published.sizing import comparisons
from whirl.circular import circular_whirls
from whirlmap.loads import state_loads

G = 9.80665
PAPER = ("--power=20 metric hp", "--speed=850 rpm", "--load=4500 kgf", "--arm=15 cm")
ALLOWED = ("--allowable-shear=650 kgf/cm^2", "--allowable-bending=500 kgf/cm^2")
STEEL = {"density": 1e-3, "youngs_modulus": 210e9, "poisson_ratio": 0.3}


def life(**arguments):
    return whirlmap.bearing_life(**{"type": "ball", "rating": "32.5 kN", "speed": "650 rpm"} | arguments).data


def test_published_figures():
    assert len(comparisons()) == 14
    assert [row.quantity for row in comparisons() if not row.passed] == []


def test_shaft_command_gives_the_papers_diameters(cli):
    data = cli("shaft", *PAPER, *ALLOWED, "--json").json
    found = {row["criterion"]: round(1e3 * row["diameter_m"], 1) for row in data["criteria"]}
    assert found.items() >= {"torsion": 23.6, "bending": 111.2, "fluctuating shear": 101.9}.items()
    assert data["diameter_m"] == max(row["diameter_m"] for row in data["criteria"])
    assert "100.0 mm is too thin for bending" in cli("shaft", *PAPER, *ALLOWED, "--diameter=100mm").out


def test_safety_factor_of_a_tube():
    data = whirlmap.size_shaft(
        moment=300, torque=400, diameter=0.04, bore_ratio=0.5, yield_strength=280e6
    ).data
    second_moment = math.pi * (0.04**4 - 0.02**4) / 64
    bending, shear = 300 * 0.02 / second_moment, 400 * 0.02 / (2 * second_moment)
    assert data["safety_factor"] == pytest.approx(280e6 / math.sqrt(bending**2 + 3 * shear**2))
    assert data["shock_safety_factor"] == pytest.approx(data["safety_factor"] / 2)


@pytest.mark.parametrize("bore", [0.0, 0.6])
def test_stress_and_sag_agree_with_the_beam_model(bore):
    sized = whirlmap.size_shaft(load="4500 kgf", arm=0.15, span=2.3, diameter=0.1, bore_ratio=bore).data
    shaft = [{"length": 2.3, "diameter": 0.1, "bore": 0.1 * bore, "elements": 8}]
    model = whirlmap.Model(
        gravity=G,
        rotor={"kind": "beam", "material": STEEL, "shaft": shaft, "pinned": [0, 2.3], "shear": False},
        disk=[{"at": at, "mass": 4500} for at in (0.15, 2.15)],
        probe=[{"at": 1.15}],
        rating=[{"at": 0, "type": "roller", "dynamic_load": "490 kN"}],
    )
    (state,) = whirlmap.running_loads(model, "850 rpm").data["states"]
    assert state["peak_amplitude_m"] == pytest.approx(sized["deflection_m"], rel=1e-3)
    assert state["stress_pa"] == pytest.approx(sized["bending_stress_pa"], rel=1e-3)
    assert state["life_h"] == pytest.approx((490e3 / (4500 * G)) ** (10 / 3) * 1e6 / (60 * 850), rel=1e-3)


def test_life_command(cli):
    arguments = ("life", "--type=ball", "--rating=32.5 kN", "--load=3.2 kN", "--speed=650 rpm", "--json")
    assert cli(*arguments).json["life_h"] == pytest.approx(26862, abs=0.5)
    for typed in ("99", "99 %", "0.99"):
        assert cli(*arguments, "--reliability", typed).json["life_h"] == pytest.approx(0.25 * 26862, rel=0.01)


def test_candidates_and_the_rating_needed(cli):
    candidates = ("--candidate=deep groove=ball:163 kN", "--candidate=spherical=roller:490 kN")
    arguments = ("life", "--load=44145", "--speed=850rpm", "--required-life=20000 h", *candidates)
    assert "spherical is best: it lasts 59815 h" in cli(*arguments).out
    ball, roller = cli(*arguments, "--json").json["candidates"]
    assert (ball["adequate"], roller["adequate"]) == (False, True)
    assert ball["required_rating_n"] == pytest.approx(44145 * (20000 * 60 * 850 / 1e6) ** (1 / 3))


@pytest.mark.parametrize(
    ("bearing", "axial", "expected"),
    [
        ({"static_rating": 14000 / 1.38}, 1000, 0.56 * 3000 + 1.45 * 1000),
        ({"static_rating": 14000 / 1.38}, 500, 3000),
        ({"contact_angle": "40 deg"}, 4000, 0.35 * 3000 + 0.57 * 4000),
        ({"type": "roller", "contact_angle": math.atan(0.25)}, 2000, 0.4 * 3000 + 1.6 * 2000),
        ({"type": "roller", "contact_angle": math.atan(0.25), "rows": 2}, 1000, 3000 + 1.8 * 1000),
    ],
)
def test_equivalent_load(bearing, axial, expected):
    assert life(load=3000, axial_load=axial, **bearing)["equivalent_load_n"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"load": 0}, "load above zero"),
        ({"load": 1, "speed": "0 rpm"}, "speed: must be above 0"),
        ({"load": 1, "rating": "-1 kN"}, "life: rating: must be above 0"),
        ({"load": 1, "reliability": 50}, "90 to 99.95"),
        ({"load": 1, "required_life": "20000"}, "20000 h"),
        ({"load": 1, "axial_load": 1}, "static_rating"),
        ({"load": 1, "axial_load": 1, "type": "roller"}, "contact_angle"),
    ],
)
def test_life_refusals(arguments, words):
    with pytest.raises(whirlmap.InputError, match=words):
        life(**arguments)


def test_shaft_refusals(cli):
    run = cli("shaft", "--power=1kW", "--load=1kN")
    assert (run.status, "needs the speed" in run.err, "goes with arm" in run.err) == (2, True, True)


def test_life_under_weight_and_unbalance_follows_the_closed_form():
    mass, stiffness, amount, speed = 50.0, 2e8, 2e-3, 50 * HZ
    model = whirlmap.Model(
        gravity=G,
        rotor={"mass": mass, "stiffness": 0},
        bearing=[{"stiffness": stiffness, "damping": 10}],
        unbalance=[{"amount": amount}],
        rating=[{"type": "ball", "dynamic_load": "10 kN"}],
    )
    turning = amount * speed**2 * stiffness / (stiffness - mass * speed**2)
    loads = np.abs(mass * G + turning * np.exp(2j * np.pi * np.arange(1000) / 1000))
    (state,) = whirlmap.running_loads(model, "50 Hz").data["states"]
    assert state["life_h"] == pytest.approx(1e4**3 / np.mean(loads**3) * 1e6 / (50 * 3600), rel=2e-3)
    assert state["bearings"][0]["peak_load_n"] == pytest.approx(loads.max(), rel=1e-4)


def test_loads_of_a_whirl_are_the_same_from_its_lines_and_from_simulation():
    rating = [{"at": at, "type": "ball", "dynamic_load": "20 kN"} for at in (0, 1)]
    model = case("overhung", {"unbalance": [], "rating": rating})
    system = assemble(model)
    whip = next(state for state in circular_whirls(system, 50 * HZ) if state.stable and state.kind == "whip")
    same = {"speed": whip.speed, "kind": "whip", "whirl_frequency": whip.whirl_frequency}
    simulated = state_loads(
        model, system, State(**same, method="simulation", motion=snapshot_of(system, whip))
    )
    lines = state_loads(model, system, whip)
    assert (simulated.stress, *simulated.lives) == pytest.approx((lines.stress, *lines.lives), rel=2e-3)
    # Statics: the moment at the inner bearing is the outer one's force times the span, less a little inertia.
    assert lines.stress_at == 1.0
    assert lines.stress == pytest.approx(lines.equivalent[0] / (math.pi * 0.05**3 / 32), rel=0.2)


def test_a_rating_must_name_one_bearing(cli):
    run = cli("loads", "vibrating-screen", "--set=rating.0.at=1 m")
    assert run.status == 2
    assert run.err.startswith("vibrating-screen: rating.0: give the position")
