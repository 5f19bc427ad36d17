"""The chance of a whirl: against an independent count, and the same however it is run."""

import json
import math
import shlex
from pathlib import Path

import numpy as np
import pytest
from machines import SEAL, machine
from scipy.stats import binomtest
from support import CASES, case

import whirlmap
from rotormodel.errors import SolveError
from whirlmap.risks import campaign, trials
from whirlmap.risks.tally import upper_bound

KNOCK = {"name": "knock", "kind": "kick", "velocity": "0.6 m/s"}
SHOCK = {"name": "shock", "kind": "shock", "acceleration": "22 g", "duration": "11 ms"}
BLADE = {"name": "blade", "kind": "unbalance", "amount": "1.5 kg*mm"}
FRICTION = {"rub.0.friction": "0.1:0.3"}


def two_whirls(*events, **changes):
    return case("two-whirls", {"event": list(events), "speeds.points": 4} | changes)


def given(result):
    (row,) = (row for row in result.data["risks"] if row["scale"] == 1)
    return row


# The chances are those of 400 trials each, through an independent integrator.
@pytest.mark.parametrize(
    ("event", "speed", "friction", "chance"),
    [(KNOCK, "100 Hz", "0.1:0.3", 0.495), (BLADE, "150 Hz", "0.2:0.5", 0.355)],
)
def test_the_chances_of_the_reference_case(event, speed, friction, chance):
    result = whirlmap.risk(two_whirls(event), speed, vary={"rub.0.friction": friction}, scales=[1])
    assert result.ok
    assert given(result)["probability"] == pytest.approx(chance, abs=0.04)


def test_the_bounds_are_those_of_clopper_and_pearson():
    for hits, count in ((0, 368), (3, 40), (40, 40)):
        assert upper_bound(np.array(hits), count) == pytest.approx(
            binomtest(hits, count).proportion_ci().high
        )


def test_trials_go_where_the_outcome_is_in_doubt_and_none_is_never_zero():
    model = two_whirls(KNOCK, **{"rub.0.friction": 0.28})
    result = whirlmap.risk(model, "100 Hz", vary={"rub.0.friction": "0.27:0.29"}, samples=1000)
    rows = {row["scale"]: row for row in result.data["risks"]}
    assert (rows[0.125]["trials"], rows[1]["trials"], rows[4]["trials"]) == (368, 1000, 62)
    assert (rows[0.125]["whirls"], rows[0.125]["high"]) == (0, pytest.approx(1 - 0.025 ** (1 / 368)))
    (event,), (threshold,) = result.data["events"], result.data["thresholds"]
    assert all((row["whirls"] == 0) == (scale <= event["safe_scale"]) for scale, row in rows.items())
    # The energy of the unstable whirl is the least that can do.
    assert 0.4 * 0.6 > threshold["scale"] * 0.6 > 4e-4 * math.sqrt(3.2e5 / 5) * 0.9
    assert threshold["scale"] < event["safe_scale"]


def test_the_verdict_names_the_value_that_matters():
    vary = {"rub.0.clearance": "0.39 mm:0.41 mm"} | FRICTION
    text = str(whirlmap.risk(two_whirls(KNOCK), "100 Hz", vary=vary, samples=128, scales=[0.1]))
    assert "rub.0.friction matters most" in text and "more of it is worse" in text
    assert "takes --samples 368 or more" in text


@pytest.mark.parametrize(
    ("event", "speed", "vary"),
    [
        (SHOCK, "100 Hz", FRICTION | {"rub.0.clearance": "0.3 mm:0.5 mm"}),
        (BLADE, "150 Hz", {"rub.0.friction": "0.2:0.5"}),
        (KNOCK, "100 Hz", {"event.0.velocity": "0.2:1", "rotor.damping": "10:40"}),
        (KNOCK, "40 Hz", {"rub.0.clearance": "0.05 mm:0.2 mm", "rub.0.friction": "0.02:0.3"}),
    ],
    ids=["shock", "unbalance", "a machine for each sample", "rubbing before the event"],
)
def test_the_lanes_end_as_the_reference_integrator_does(event, speed, vary):
    quick, slow = (
        given(whirlmap.risk(two_whirls(event), speed, vary=vary, samples=32, scales=[1], reference=way))
        for way in (False, True)
    )
    assert 0 < slow["whirls"] < 32
    assert quick["whirls"] == pytest.approx(slow["whirls"], abs=1)


def test_an_event_that_crushes_the_ring_by_itself_is_told_of():
    # Against a fixed ring, 0.6 m/s goes 0.13 mm deep, and half of that speed 0.06 mm.
    model = two_whirls(KNOCK, **{"rub.0.stator": None, "rub.0.limit": "0.09 mm", "rub.0.friction": 0.0})
    (told, _) = whirlmap.risk(model, "100 Hz", samples=1, scales=[0.5, 2]).data["unchecked"]
    assert 'from 1 times "knock"' in told


def test_the_check_tells_of_lanes_that_miss_whirls(monkeypatch):
    monkeypatch.setattr(
        trials.LaneTrials,
        "ends",
        lambda self, upset, phases, samples, *_: [trials.Ending.CLEAR] * len(samples),
    )
    result = whirlmap.risk(two_whirls(KNOCK), "100 Hz", samples=8, scales=[1])
    assert not result.ok
    assert "where no trial in the lanes did" in result.data["problems"][0]


def test_a_trial_that_fails_widens_the_bounds(monkeypatch):
    def stalls(*_):
        raise SolveError("it stalled")

    monkeypatch.setattr(trials, "calm_at", stalls)
    result = whirlmap.risk(two_whirls(KNOCK), "100 Hz", samples=4, scales=[1], reference=True)
    row = given(result)
    assert (result.ok, row["failed"], row["probability"], row["low"], row["high"]) == (False, 4, None, 0, 1)
    assert "not known" in str(result) and result.plot()


def test_a_seal_is_tried_one_by_one_and_whirls_above_its_onset():
    tap = KNOCK | {"velocity": 0.01}
    speeds = {"start": "20 Hz", "stop": "100 Hz", "points": 2}
    model = machine({"mass": 50.0, "stiffness": 2e6, "damping": 500.0}, seal=SEAL, event=tap, speeds=speeds)
    result = whirlmap.risk(model, samples=2, scales=[1])
    assert [row["whirls"] for row in result.data["risks"]] == [0, 2]


def test_any_number_of_workers_and_a_stop_give_the_same_result(tmp_path, monkeypatch):
    def study(**options):
        return whirlmap.risk(two_whirls(KNOCK), vary=FRICTION, samples=100, scales=[0.5], **options).data

    whole, file = study(workers=1), tmp_path / "progress.jsonl"
    assert study(workers=2) == whole != study(seed=1)
    run, calls = campaign._Job.__call__, []

    def stopping(job, block):
        calls.append(block)
        return {} if len(calls) == 3 else run(job, block)

    monkeypatch.setattr(campaign._Job, "__call__", stopping)
    cut = study(workers=1, checkpoint=file)
    assert cut["cut_short"] and cut["problems"] and {row["trials"] for row in cut["risks"]} == {64}
    with pytest.raises(whirlmap.InputError, match="unfinished risk study, but the trials changed"):
        study(seed=1, checkpoint=file)
    assert study(workers=1, checkpoint=file) == whole
    assert len(calls) == 5


def test_a_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    model, options = two_whirls(KNOCK), {"vary": FRICTION, "samples": 40, "scales": [1]}
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        dashboard_address=None,
        host="127.0.0.1",
    ) as cluster:
        remote = whirlmap.risk(model, scheduler=cluster.scheduler_address, **options)
    assert remote.data == whirlmap.risk(model, **options).data


def test_the_listed_commands_repeat_their_trials_and_the_result_opens_again(cli):
    whirlmap.save_model(two_whirls(KNOCK | {"name": "it's $HOME <b>"}), "my rotor.toml")
    options = "--vary=rub.0.friction=0.1:0.3", "--samples=16", "--scale=2", "--set=rotor.damping=20"
    run = cli("risk", "my rotor.toml", *options, "--out=out")
    commands = [line.partition(": ") for line in run.out.splitlines() if line.startswith("This trial")]
    assert run.status == 0 and len(commands) == 3
    for claim, _, command in commands:
        data = cli(*shlex.split(command)[1:], "--json").json
        assert data["model"]["rotor"]["damping"] == 20
        assert (data["states"][0]["whirl_hz"] is not None) == ("whirl" in claim)
    assert "<b>" not in Path("out/risk.html").read_text(encoding="utf-8")
    assert not Path("out", campaign.JOURNAL_NAME).exists()
    assert whirlmap.load_result("out").data == json.loads(Path("out/risk.json").read_text())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {"rub.0.friction": "0.1:0.3:5"}}, "takes no COUNT"),
        ({"vary": {"rub.0.friction": "-0.1:0.3"}}, "friction"),
        ({"vary": {"speeds.stop": "10 Hz:20 Hz"}}, "not uncertain"),
        ({"samples": 10**7}, "samples"),
        ({"scales": [0]}, "scales"),
        ({"event": "quake"}, "choose from knock"),
    ],
)
def test_a_faulty_study_is_refused(options, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.risk(two_whirls(KNOCK), "100 Hz", **options)


def test_a_model_without_events_or_on_catchers_is_refused(cli):
    assert "add an [[event]]" in cli("risk", CASES / "two-whirls.toml").err
    dropped = whirlmap.changed(whirlmap.example("horizontal-drop"), {"event": [SHOCK]})
    with pytest.raises(whirlmap.InputError, match="whirlmap drop"):
        whirlmap.risk(dropped, "100 Hz")


NARROW = {"speeds.start": "100 Hz", "speeds.stop": "100 Hz", "speeds.points": 1}


def test_screen_judges_by_the_upper_bound():
    # A kick of 0.05 m/s swings the rotor by half its clearance, and one of 0.6 m/s whirls it half the time.
    model, vary = two_whirls(KNOCK, **NARROW), {"event.0.velocity": {"values": [0.05, 0.6]}}
    soft, hard = whirlmap.screen(
        model, vary, limits={"max_risk": "5 %", "uncertain": FRICTION}, workers=1
    ).data["designs"]
    assert (soft["verdict"], soft["exposure"], hard["reason"]) == ("pass", "triggered", "risk too high")
    assert 0.01 < soft["risk"] < 0.05 and hard["risk"] > 0.5


def test_a_whirl_that_starts_by_itself_fails_whatever_the_risk():
    model = two_whirls(KNOCK, **{"unbalance.0.eccentricity": "0.3 mm", "rub.0.friction": 0.5})
    vary = {"event.0.velocity": {"values": [1e-3]}}
    (row,) = whirlmap.screen(model, vary, limits={"max_risk": 0.9}, workers=1).data["designs"]
    assert (row["verdict"], row["exposure"]) == ("fail", "spontaneous")


def test_margin_finds_the_hardest_kick_within_the_risk():
    model = two_whirls(KNOCK, **NARROW)
    below = whirlmap.margin(model, "event.0.velocity", "0.3:0.6:2", limits={"max_risk": 0.2}).data["below"]
    for factor, whirls in ((0.97, False), (1.1, True)):
        rows = whirlmap.risk(model, samples=8, scales=[factor * below / 0.6], reference=True).data["risks"]
        assert any(row["whirls"] for row in rows if row["scale"] != 1) == whirls


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"max_risk": 1}, "a chance from"),
        ({"uncertain": FRICTION}, "give max_risk too"),
        ({"max_risk": 0.01, "uncertain": FRICTION}, "and so does rub.0.friction"),
    ],
)
def test_a_faulty_limit_on_the_risk_is_refused(limits, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.margin(two_whirls(KNOCK), "rub.0.friction", limits=limits)
