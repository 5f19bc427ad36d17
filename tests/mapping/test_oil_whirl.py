"""Oil whirl, oil whip and a damper's jump in the map, against a separate solver and closed forms."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from films import DAMPER, JOURNAL, friswell, static_load
from machines import machine, speeds
from scipy.optimize import brentq

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.state import State
from transient.clear import ClearMotion
from transient.integrate import integrate
from transient.runs import new_run
from transient.starts import at_rest, kicked
from whirlmap.mapping.reference import Reference

CASES = Path(__file__).parent.parent / "cases"
EXPECTED = json.loads((CASES / "oil-whirl.expected.json").read_text(encoding="utf-8"))
FIGURES = ("whirl_hz", "whirl_amplitude_m", "synchronous_amplitude_m", "peak_amplitude_m")


def rigid(**changes):
    return whirlmap.changed(whirlmap.load_model(CASES / "oil-whirl.toml"), changes)


def lasting(data):
    return [row for row in data["states"] if row["stable"]]


def test_the_onset_and_the_hysteresis_of_a_rigid_rotor():
    result, wanted = whirlmap.whirl_map(rigid()), EXPECTED["onset"]
    (onset,) = (event for event in result.data["events"] if event["kind"] == "neimark-sacker")
    threshold = whirlmap.modes(rigid()).data["threshold"]
    assert (threshold["speed_hz"], threshold["frequency_hz"]) == pytest.approx(
        tuple(wanted.values()), rel=1e-6
    )
    # The unbalance, which that figure leaves out, lowers the onset by nearly all that is allowed here.
    assert (onset["speed_hz"], onset["whirl_hz"]) == pytest.approx(tuple(wanted.values()), rel=1e-3)
    verdict = result.data["verdict"]
    assert (verdict["exposure"], verdict["destructive"]) == ("spontaneous", False)
    assert result.summary()[0].startswith("Oil whirl can last")
    small, large = (row for row in lasting(result.data) if row["speed_hz"] == pytest.approx(141.175))
    assert abs(small["whirl_amplitude_m"] - large["whirl_amplitude_m"]) > 2e-5


@pytest.mark.parametrize("start", ["20 Hz", "145 Hz"])
def test_the_whirl_is_solved_whether_or_not_the_speeds_hold_its_onset(start):
    (wanted,) = EXPECTED["steady"]
    (row,) = lasting(whirlmap.whirl_map(rigid(**{"speeds.start": start}), "146 Hz", simulate=False).data)
    assert (row["method"], row["kind"], row["oil"]) == ("harmonic-balance", "forward", "oil whirl")
    assert [row[key] for key in FIGURES] == pytest.approx([wanted[key] for key in FIGURES], rel=5e-3)


def test_a_simulation_from_rest_finds_that_whirl():
    (wanted,), result = EXPECTED["steady"], whirlmap.simulate(rigid(), "146 Hz", "12 s")
    assert [result.data["states"][0][key] for key in FIGURES] == pytest.approx(
        [wanted[key] for key in FIGURES], rel=5e-3
    )
    assert "in oil whirl" in result.summary()[1]


def test_a_whirl_below_its_onset_is_solved_and_takes_a_kick():
    model = rigid(**{"speeds.start": "137.4 Hz", "speeds.stop": "137.5 Hz", "speeds.points": 2})
    verdict = whirlmap.whirl_map(model, "137.5 Hz").data["verdict"]
    assert (verdict["exposure"], verdict["unstable_clear_speeds_hz"]) == ("triggered", [])
    assert whirlmap.whirl_map(model, simulate=False).data["verdict"]["whirl_can_last"]


def test_screening_fails_the_design_whose_onset_is_within_its_speeds():
    model = rigid(**{"speeds.start": "120 Hz"})
    designs = whirlmap.screen(model, {"speeds.stop": "130 Hz:140 Hz:2"}, workers=1).data["designs"]
    assert [(row["verdict"], row["exposure"]) for row in designs] == [
        ("pass", "none"),
        ("fail", "spontaneous"),
    ]


def test_a_whirl_that_thins_the_film_past_its_limit_is_destructive():
    """The separate solver's whirl leaves a film of 11.1 µm at 146 Hz."""
    for limit, is_wiped in (("10.5 um", False), ("12 um", True)):
        result = whirlmap.whirl_map(rigid(**{"journal_bearing.0.film_limit": limit}), "146 Hz")
        assert result.data["verdict"]["destructive"] is is_wiped
        assert ('thins the film of "journal bearing 0"' in result.summary()[0]) is is_wiped


def test_lifting_off_from_standstill_is_not_destructive_but_running_below_it_is():
    keys = JOURNAL | {"film_limit": 4e-5}
    lift_off = 490.5 / static_load(0.6, 2 * math.pi)
    for start, is_destructive in ((0.0, False), (0.5 * lift_off, True)):
        rotor = {"mass": 50.0, "stiffness": 0.0}
        model = machine(rotor, gravity=9.81, journal_bearing=keys, speeds=speeds(start, 10, 5))
        verdict = whirlmap.whirl_map(model).data["verdict"]
        assert verdict["destructive"] is is_destructive
        assert verdict["out_of_range"][0]["speeds_hz"] == [pytest.approx([start, lift_off], rel=0.1)]


def test_oil_whirl_locks_onto_the_first_mode_and_goes_on_into_a_ring():
    ring = {"at": 0.3, "clearance": 6e-4, "radius": 0.06, "friction": 0.05, "stiffness": 5e6, "damping": 1e3}
    data = whirlmap.whirl_map(
        whirlmap.changed(whirlmap.example("oil-whip"), {"rub": [ring]}), simulate=False
    ).data
    rows = [row for row in lasting(data) if row["oil"]]
    whirls, whips = ([row for row in rows if row["oil"] == name] for name in ("oil whirl", "oil whip"))
    # The disk on a pinned shaft, with 17/35 of the shaft's mass.
    mass = 12 + 17 / 35 * 7810 * math.pi * 0.0175**2 * 0.6
    pinned = math.sqrt(48 * 211e9 * math.pi * 0.035**4 / 64 / 0.6**3 / mass) / (2 * math.pi)
    assert [row["whirl_hz"] / row["speed_hz"] for row in whirls[:8]] == pytest.approx([0.5] * 8, rel=0.05)
    # The films give a little, so the whip stays below that mode while the speed rises by over a third.
    locked = [row["whirl_hz"] for row in whips if row["speed_hz"] > 170]
    assert 0.85 * pinned < min(locked) < max(locked) < min(pinned, 1.1 * min(locked))
    assert whirls[-1]["speed_hz"] < whips[0]["speed_hz"] == pytest.approx(2 * pinned, rel=0.06)
    assert whips[0]["peak_force_n"] == 0 < whips[-1]["peak_force_n"]
    events = {event["kind"]: event["speed_hz"] for event in data["events"]}
    assert events["fold"] < 0.9 * events["neimark-sacker"] < events["contact"]


def test_the_two_integrators_agree_on_a_stiff_film():
    system, speed = assemble(whirlmap.example("oil-whip")), 2 * math.pi * 200
    start = kicked(system, at_rest(system, speed), 0.2)
    implicit = new_run(system, start, speed, tolerance=1e-7).advance(0.1, sample_rate=1e4)
    explicit = integrate(system, start, speed, 0.1, sample_rate=1e4)
    assert implicit.probe == pytest.approx(explicit.probe, abs=1e-3 * np.abs(explicit.probe).max())


def test_the_oil_whip_of_an_undamped_rotor_has_no_size():
    system, speed = assemble(friswell()), 2 * math.pi * 45
    end = Reference(ClearMotion(system, speed), [], 250, []).follow(
        kicked(system, at_rest(system, speed), 0.1)
    )
    assert (end.destructive, end.peak_amplitude) == (True, None)


def test_the_ringing_of_a_shaft_on_thin_films_is_no_whirl():
    system = assemble(friswell())
    rest = State(speed=1.0, kind="clear", method="harmonic-balance", stable=True, peak_amplitude=8.9e-4)
    reference = Reference(ClearMotion(system, 1.0), [rest], 60, [])
    assert reference.follow(kicked(system, at_rest(system, 1.0), 0.3j)) is rest


def test_a_cavitated_damper_jumps_between_two_centred_circles():
    rotor, scale = {"mass": 30.0, "stiffness": 1.2e6}, 0.02 * 0.05 * (0.012 / 1.5e-4) ** 3

    def excess(ratio, speed):
        film = scale * speed * complex(2 * ratio / (1 - ratio**2) ** 2, math.pi / 2 / (1 - ratio**2) ** 1.5)
        return abs(1.2e6 - 30 * speed**2 + film) * ratio * 1.5e-4 - 30 * 45e-6 * speed**2

    def circles(hertz):
        trials, speed = np.linspace(0, 0.99, 2000), 2 * math.pi * hertz
        crossings = np.flatnonzero(np.diff(np.sign([excess(ratio, speed) for ratio in trials])))
        return [1.5e-4 * brentq(excess, *trials[at : at + 2], (speed,), xtol=1e-14) for at in crossings]

    model = machine(rotor, unbalance={"eccentricity": 45e-6}, squeeze_film=DAMPER, speeds=speeds(40, 70, 7))
    data = whirlmap.whirl_map(model).data
    for hertz in range(40, 71, 5):
        rows = [row for row in data["states"] if row["speed_hz"] == hertz]
        assert [row["peak_amplitude_m"] for row in rows] == pytest.approx(circles(hertz), rel=1e-6)
        assert [row["stable"] for row in rows] == ([True, False, True] if hertz in (55, 60) else [True])
    low, high = (event["speed_hz"] for event in data["events"] if event["kind"] == "fold")
    assert [len(circles(at + step)) for at in (low, high) for step in (-0.01, 0.01)] == [1, 3, 3, 1]
