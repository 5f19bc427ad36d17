import math
import time

import numpy as np
import pytest
from support import HZ, case, expected, system_of

import whirlmap
from rotormodel.modelfile.model import assemble
from transient.settle import settle
from transient.starts import at_rest, kicked
from whirlmap.mapping.system_map import SystemMap
from whirlmap.screening import judge
from whirlmap.screening.clearance import clear_running
from whirlmap.screening.limits import Limits
from whirlmap.verdict.rows import design_row

QUIET = {"rub.0.friction": 0.05, "rotor.damping": 200}


def row_of(*arguments):
    return design_row(judge.judge(*arguments))


def judged(name, changes=None, **limits):
    return row_of(case(name, changes), Limits(**limits))


def test_no_design_passed_whirls_when_kicked():
    model = case("two-whirls")
    vary = {"rub.0.friction": "0.1:0.2:3", "rotor.damping": "70:110:2"}
    whirled = {}
    for row in whirlmap.screen(model, vary, workers=1).data["designs"]:
        system = assemble(whirlmap.changed(model, {path: row[path] for path in vary}))
        runs = [(speed, kick) for speed in HZ * np.array([11, 33, 140]) for kick in (0.5, 2j)]
        ends = (
            settle(system, kicked(system, at_rest(system, speed), kick), speed).state for speed, kick in runs
        )
        whirled.setdefault(row["verdict"], []).append(any(state.is_backward for state in ends))
    assert not any(whirled["pass"])
    assert all(whirled["fail"])


def test_no_stable_root_is_not_a_pass():
    row = judged("bouncing", {"speeds.start": "42.5 Hz", "speeds.stop": "42.5 Hz"})
    assert (row["verdict"], row["decided_by"], row["whirl_ranges_hz"]) == ("fail", "map", [[42.5, 42.5]])
    assert row["peak_amplitude_m"] > expected("bouncing")["steady"][0]["whirl_amplitude_m"]


def test_a_range_ends_where_the_full_map_has_it():
    model = case("two-whirls", {"rub.0.friction": 0.1, "speeds.stop": "73 Hz", "unbalance": []})
    row, whole = (row_of(model, Limits(), judge.Depth(thorough)) for thorough in (False, True))
    assert (row["decided_by"], whole["decided_by"]) == ("roots", "map")
    assert row["whirl_ranges_hz"][0] == pytest.approx(whole["whirl_ranges_hz"][0], abs=0.7)


def test_what_the_map_cannot_finish_is_never_passed(monkeypatch):
    monkeypatch.setattr(judge, "map_system", lambda *_: SystemMap((0, 1), problems=["It stalled."]))
    row = judged("two-whirls", {"rub.0.friction": 0.02})
    assert (row["verdict"], row["reason"], row["whirl_free"]) == ("undecided", "It stalled.", None)


def test_a_map_that_searched_nothing_is_not_passed_for_want_of_words(monkeypatch):
    monkeypatch.setattr(judge, "map_system", lambda *_: SystemMap((0, 1)))
    row = judged("two-whirls", {"rub.0.friction": 0.02})
    assert (row["verdict"], row["whirl_free"], row["exposure"]) == ("undecided", None, None)


def test_a_rotor_that_is_unstable_while_clear_fails():
    row = judged("two-whirls", QUIET | {"bearing": [{"kxy": 1e5, "kyx": -1e5}], "speeds.stop": "10 Hz"})
    assert (row["verdict"], row["whirl_free"]) == ("fail", False)


@pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")
def test_first_contact_and_resonant_peak_follow_the_closed_forms():
    assert clear_running(system_of("planar"), 2.5, 75).first_contact == pytest.approx(0.15361 * 50, rel=1e-4)
    ratio = 1e-4
    sharp = clear_running(system_of("planar", {"rotor.damping": 20 * ratio, "rub.0.clearance": 490}), 2.5, 75)
    assert sharp.amplitude == pytest.approx(0.1 / (2 * ratio), rel=1e-3)
    assert sharp.first_contact == pytest.approx(10, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "limits", "reason"),
    [
        (QUIET, {"max_amplitude": "0.2 mm", "max_force": 0, "min_contact_speed": "150 Hz"}, None),
        (QUIET, {"max_amplitude": "0.1 mm"}, "amplitude too large"),
        ({}, {"allow_whirl": True, "max_force": "100 N"}, "force too large"),
        ({}, {"min_contact_speed": "50 Hz"}, "contact too early"),
    ],
)
def test_limits(changes, limits, reason):
    row = judged("two-whirls", changes, **limits)
    assert row["verdict"] == ("fail" if reason else "pass")
    assert reason is None or reason in row["reason"]


def test_stress_and_life_as_limits(cli):
    vary = "--vary=rotor.shaft.0.diameter=100 mm:130 mm:2"
    limits = ("--max-stress=60 MPa", "--min-life=20000 h")
    thin, thick = cli("screen", "vibrating-screen", vary, *limits, "--workers=1", "--json").json["designs"]
    assert (thin["reason"], thick["verdict"]) == ("stress too high", "pass")
    # A rigid shaft would carry the counterweight's force on its 150 mm arm, and flexing only adds to that.
    rigid = 4 * (1000 * math.pi / 30) ** 2 * 0.15 / (math.pi * 0.13**3 / 32)
    assert rigid < thick["stress_pa"] < 60e6 < thin["stress_pa"]
    assert cli("screen", "wide-gap", "--vary=rub.0.friction=0:1:2", *limits).status == 2


@pytest.mark.parametrize(("path", "side"), [("rub.0.friction", "below"), ("rotor.damping", "above")])
def test_margin_meets_the_closed_form(path, side):
    """In a fixed rigid ring a whirl needs Im α = μ |Re α|. Rolling at Ψ = ΩR/s then asks for
    bΨ ≤ μ (mΨ² − k), which the top speed meets first."""
    model = whirlmap.Model(
        rotor={"mass": 1, "stiffness": 1e4, "damping": 40},
        rub=[{"clearance": 1e-3, "radius": 1e-2, "friction": 0.3}],
        speeds={"stop": "30 rad/s"},
    )
    boundary = {"below": 40 * 300 / (300**2 - 1e4), "above": 0.3 * (300**2 - 1e4) / 300}[side]
    within = {"below": "0.1:0.3:3", "above": "40:120:3"}[side]
    data = whirlmap.margin(model, path, within).data
    assert data["verdict"] == "fail"
    # The search stops within 0.5 %, and never on the side that whirls.
    assert data[side] == pytest.approx(boundary, rel=0.006)
    assert data[side] <= boundary if side == "below" else data[side] >= boundary


SLIGHT = {"speeds.start": "20 Hz", "speeds.stop": "30 Hz"}


@pytest.mark.parametrize(
    ("changes", "exposure"),
    [
        (SLIGHT, "triggered"),
        ({"rub.0.offset_x": "0.3 mm", "speeds.stop": "50 Hz"}, "spontaneous"),
        (QUIET, "none"),
    ],
)
def test_a_design_has_the_exposure_of_its_whole_map(changes, exposure):
    model = case("two-whirls", changes)
    row, whole = (row_of(model, Limits(), judge.Depth(thorough)) for thorough in (False, True))
    assert (row["exposure"], whole["exposure"]) == (exposure, exposure)
    assert row["decided_by"] != "map"


def test_only_a_remote_whirl_is_allowed_as_remote():
    soft = {"hardest_kick": "0.05 m/s"}
    rows = [
        judged("two-whirls", SLIGHT, **limits)
        for limits in (soft, soft | {"allow_remote": True}, {"allow_remote": True})
    ]
    assert [(row["verdict"], row["exposure"], row["whirl_free"]) for row in rows] == [
        ("fail", "remote", False),
        ("pass", "remote", False),
        ("fail", "triggered", False),
    ]


def test_a_destructive_design_has_no_size_and_fails_even_where_whirl_is_allowed():
    row = judged("two-whirls", SLIGHT | {"rub.0.limit": "1 um"}, allow_whirl=True)
    assert (row["verdict"], row["destructive"], row["peak_force_n"]) == ("fail", True, None)


def test_designs_that_time_did_not_reach_are_undecided_and_resume(cli):
    arguments = (
        "screen",
        "wide-gap",
        "--vary=rub.*.friction=0.2:0.3:2",
        "--workers=1",
        "--json",
        "--out=out",
    )
    late = cli(*arguments, "--time-limit=1 ms")
    assert (late.status, {row["verdict"] for row in late.json["designs"]}) == (1, {"undecided"})
    assert "resumes" in late.err
    assert {row["verdict"] for row in cli(*arguments).json["designs"]} == {"fail"}


def test_a_margin_out_of_time_gives_no_margin():
    result = whirlmap.margin(case("two-whirls"), "rub.0.friction", time_limit="1 ms")
    assert (result.ok, result.data["below"], result.data["verdict"]) == (False, None, "undecided")
    assert "incomplete" in result.summary()[0]


def test_the_time_limit_stops_a_design_that_needs_no_map(monkeypatch):
    """The same roots, over and over, stand for those of a large unreduced rotor, which take minutes."""
    rounds, roots_over = [], judge.roots_over

    def slowly(*arguments):
        for number in range(1000):
            rounds.append(number)
            time.sleep(0.01)
            roots = roots_over(*arguments)
        return roots

    monkeypatch.setattr(judge, "roots_over", slowly)
    row = row_of(case("two-whirls", QUIET), Limits(), judge.Depth(deadline=time.time() + 0.5))
    assert (row["verdict"], row["reason"]) == ("undecided", "the time limit was reached first")
    assert len(rounds) < 1000
