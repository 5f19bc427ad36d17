"""What starts a whirl, where it rubs, and what is left alone because no machine would survive it."""

import cmath
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from support import CASES, HZ, PLANAR, case, system_of

import whirlmap
from rotormodel.modelfile.model import assemble
from transient.integrate import integrate
from transient.settle import settle
from transient.signals.measure import measure
from transient.starts import at_rest, kicked

BEAMS = json.loads((CASES / "beams" / "expected.json").read_text())
NARROW = {"speeds.start": "20 Hz", "speeds.stop": "50 Hz", "speeds.points": 7}
FIXED_RING = PLANAR | {"rub.0.stator": None, "rub.0.stiffness": "2 MN/m", "unbalance": None}


@cache
def turbine():
    return whirlmap.whirl_map(whirlmap.changed(whirlmap.example("turbine"), {"speeds.start": "5000 rpm"}))


def verdict_of(changes, speed=None, **options):
    return whirlmap.whirl_map(case("two-whirls", NARROW | changes), speed, **options).data["verdict"]


def whirls_when_kicked(system, speed, size, element=0):
    kicks = (cmath.rect(size, turn * np.pi / 4) for turn in range(8))
    rest = at_rest(system, speed)
    return any(settle(system, kicked(system, rest, kick, element), speed).state.is_backward for kick in kicks)


def test_the_trigger_is_a_kick_that_starts_the_whirl_and_not_much_more():
    balanced = {"unbalance": None}
    verdict = verdict_of(balanced, "30 Hz")
    assert (verdict["exposure"], verdict["destructive"]) == ("triggered", False)
    system = system_of("two-whirls", balanced)
    assert verdict["hardest_kick_m_per_s"] == pytest.approx(40 * 0.4e-3 * system.scales.lowest_frequency)
    assert whirls_when_kicked(system, HZ * 30, 1.02 * verdict["trigger_m_per_s"])
    assert not whirls_when_kicked(system, HZ * 30, 0.9 * verdict["trigger_m_per_s"])


def test_a_whirl_beyond_the_hardest_kick_is_remote_but_still_lasts():
    result = whirlmap.whirl_map(case("two-whirls", {"unbalance": None}), "30 Hz", hardest_kick="0.05 m/s")
    verdict = result.data["verdict"]
    assert (verdict["exposure"], verdict["whirl_can_last"]) == ("remote", True)
    assert result.summary()[0].startswith("No credible start upset the rotor")
    # A half sine of 11 ms changes the velocity by 2aT/π.
    assert "a shock of 0.73 g" in result.summary()[0]


@pytest.mark.parametrize("speed", [None, "48 Hz", "22 Hz"])
def test_a_whirl_that_a_run_up_falls_into_is_spontaneous_at_every_speed(speed):
    offset = {"rub.0.offset_x": "0.3 mm"}
    system = system_of("two-whirls", offset)
    ramp = integrate(system, at_rest(system, HZ * 20), HZ * 20, 30.0, to=HZ * 50)
    assert measure(system, ramp.last(0.01)).is_backward
    verdict = verdict_of(offset, speed)
    assert verdict["exposure"] == "spontaneous"
    assert 30 < verdict["motions"][0]["onset"]["speed_hz"] < 50


def test_a_rub_that_a_run_up_passes_through_is_no_spontaneous_whirl():
    system = system_of("two-whirls")
    ramp = integrate(system, at_rest(system, HZ * 20), HZ * 20, 30.0, to=HZ * 50)
    assert ramp.peak_force.any()
    assert measure(system, ramp.last(0.01)).kind == "clear"
    assert [verdict_of({}, speed)["exposure"] for speed in (None, "48 Hz")] == ["triggered"] * 2


def test_no_whirl_is_none_and_no_search_is_null():
    assert verdict_of({"rub.0.friction": 0.01})["exposure"] == "none"
    unsearched = verdict_of({}, simulate=False)
    assert (unsearched["exposure"], unsearched["whirl_can_last"]) == (None, True)
    assert {motion["exposure"] for motion in unsearched["motions"] if motion["whirl_hz"]} == {None}


@pytest.mark.parametrize("limit", [0.4e-3, 0.1e-3])
def test_rolling_is_followed_up_to_the_limit_of_its_law(limit):
    """In a fixed ring N = kδ = (mΨ² − k₀)(s + δ), and the rotor rolls at Ψ = −ΩR/(s + δ)."""
    frequency = np.sqrt((2e6 * limit / (4e-4 + limit) + 3.2e5) / 5)
    last = frequency * (4e-4 + limit) / 0.02 / HZ
    model = case(
        "two-whirls", FIXED_RING | {"rub.0.limit": limit, "speeds.stop": "5 Hz", "speeds.points": 11}
    )
    data = whirlmap.whirl_map(model).data
    (solved,) = (
        row for row in data["stretches"] if row["kind"] == "rolling" and row["method"] == "harmonic-balance"
    )
    assert solved["to_hz"] == pytest.approx(last, rel=2e-3)
    beyond = [row for row in data["states"] if row["stable"] and row["whirl_hz"] and row["speed_hz"] > last]
    assert {(row["destructive"], row["in_range"], row["method"]) for row in beyond} == {
        (True, False, "polynomial")
    }
    refined = whirlmap.whirl_map(model, exhaustive=True, simulate=False).data["states"]
    assert {row["method"] for row in refined if row["destructive"] and row["stable"]} == {"harmonic-balance"}


def test_one_deep_impact_is_not_destruction():
    system = system_of("two-whirls", FIXED_RING | {"rub.0.limit": "0.1 mm", "rub.0.friction": 0.005})
    record = integrate(system, kicked(system, at_rest(system, HZ * 30), 2.0 + 0j), HZ * 30, 1.0)
    assert not record.last(0.1).peak_force.any()
    state = measure(system, record)
    assert (state.in_range, state.destructive) == (False, False)


@pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")
def test_a_forced_motion_in_a_soft_ring_is_still_followed():
    rows = whirlmap.whirl_map(case("snubber"), "30 Hz").data["states"]
    (rub,) = (row for row in rows if row["kind"] == "synchronous" and row["stable"])
    assert rub["peak_amplitude_m"] == pytest.approx(3.9105e-3, rel=3e-3)
    assert (rub["method"], rub["in_range"], rub["destructive"]) == ("harmonic-balance", False, False)


def test_the_turbine_is_wrecked_by_a_light_kick_at_a_named_ring():
    worst, system = turbine().data["verdict"]["motions"][0], assemble(whirlmap.example("turbine"))
    assert (worst["exposure"], worst["destructive"], worst["peak_force_n"]) == ("triggered", True, None)
    ring = [element.name for element in system.elements].index(worst["trigger"]["contact"])
    assert whirls_when_kicked(system, HZ * worst["trigger"]["speed_hz"], 1.1 * worst["trigger_m_per_s"], ring)
    assert all(word in turbine().summary()[0] for word in ("destructive", '"diaphragm 3"', " g "))


def test_no_sentence_table_or_axis_gives_the_size_of_a_destructive_whirl(tmp_path):
    result = turbine()
    forces = [row["peak_force_n"] for row in result.data["states"] if row["destructive"] and row["stable"]]
    result.save(tmp_path)
    for text in map(Path.read_text, (tmp_path / "map.html", tmp_path / "map-states.csv")):
        assert not any(str(int(force)) in text for force in forces if force > 1e6)
    assert max(forces) > 1e6
    assert result.plot()["amplitude"].axes[0].get_ylim()[1] < 1000


@pytest.mark.parametrize("name", ["03", "09", "10", "12", "18"])
def test_the_whirls_of_beam_rotors_are_found_and_never_remote(name):
    data = whirlmap.whirl_map(case(f"beams/{name}"), f"{BEAMS[name]['speed_hz']} Hz").data
    assert data["verdict"]["exposure"] in ("spontaneous", "triggered")
    for want in BEAMS[name]["whirls"]:
        rows = [row for row in data["states"] if row["stable"] and row["destructive"] != want["in_range"]]
        row = min(rows, key=lambda row: abs((row["whirl_hz"] or 0) - want["whirl_hz"]))
        assert row["whirl_hz"] == pytest.approx(want["whirl_hz"], rel=0.02)
        if want["in_range"]:
            assert sum(ring["contact_fraction"] > 0 for ring in row["contacts"]) == want["touching"]
            assert row["peak_force_n"] == pytest.approx(want["peak_force_n"], rel=0.05)


def test_the_coverage_is_what_the_binomial_gives():
    coverage = turbine().data["coverage"]
    assert (1 - coverage["least_share"]) ** coverage["designed_starts_per_speed"] == pytest.approx(0.05)
    assert coverage["starts"] >= coverage["speeds"] * coverage["designed_starts_per_speed"] > 1000


def test_progress_only_rises_and_a_provisional_verdict_comes_early():
    steps, early = [], []
    whirlmap.whirl_map(
        case("two-whirls", NARROW),
        progress=lambda stage, done, total: steps.append(done / total),
        provisional=lambda sentence: early.append((sentence, max(steps, default=0))),
    )
    assert steps == sorted(steps)
    assert steps[-1] == 1
    ((sentence, done),) = early
    assert "starts a backward whirl" in sentence
    assert done < 0.1


@pytest.mark.parametrize("friction", [0.01, 0.28])
def test_a_map_out_of_time_is_saved_and_never_safe(cli, friction):
    run = cli(
        "map",
        CASES / "two-whirls.toml",
        f"--set=rub.0.friction={friction}",
        "--time-limit=1 ms",
        "--json",
        "--out=out",
    )
    verdict = run.json["verdict"]
    assert (run.status, run.json["complete"], verdict["exposure"]) == (1, False, None)
    assert verdict["whirl_can_last"] is not False
    assert all(motion["exposure"] != "remote" for motion in verdict["motions"])
    assert whirlmap.load_result("out").summary()[0].startswith("INCOMPLETE")


def test_ctrl_c_keeps_what_was_found(cli, monkeypatch):
    from whirlmap.mapping.search import Search

    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Search, "identify", interrupted)
    run = cli("map", CASES / "two-whirls.toml", "--out=out")
    assert run.status == 130
    data = whirlmap.load_result("out").data
    assert (data["complete"], data["verdict"]["whirl_can_last"], data["verdict"]["exposure"]) == (
        False,
        True,
        None,
    )
    assert "interrupted" in data["problems"][0]
