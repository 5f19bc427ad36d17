"""The check must pass a right map, and fail each kind of wrong one."""

from dataclasses import replace
from functools import cache

import pytest
from support import CASES, HZ, case

import whirlmap
from rotormodel.threads import no_progress
from validation.checks import check_state
from validation.sampling import kick_at
from whirlmap.analyses.map.run import mapped
from whirlmap.analyses.validate import run as validation
from whirlmap.mapping.settings import MapOptions


@cache
def made():
    return mapped(case("two-whirls"), "57 Hz", MapOptions(simulate=False), no_progress)


def whip(frequency):
    return min(made().found.states, key=lambda state: abs((state.whirl_frequency or 0) - HZ * frequency))


def test_a_stable_whirl_holds_and_an_unstable_one_is_left():
    assert check_state(made().system, whip(-76.7)).outcome == "holds"
    assert check_state(made().system, whip(-72.8)).outcome == "left"


@pytest.mark.parametrize(
    ("key", "factor", "word"),
    [
        ("whirl_frequency", 1.005, "frequency"),
        ("whirl_amplitude", 1.02, "whirl amplitude"),
        ("synchronous_amplitude", 1.1, "synchronous amplitude"),
        ("normal_force", 0.98, "mean force"),
    ],
)
def test_a_wrong_value_is_a_miss(key, factor, word):
    state = whip(-76.7)
    check = check_state(made().system, replace(state, **{key: factor * getattr(state, key)}))
    assert check.outcome == "miss"
    assert word in check.remark


@pytest.mark.parametrize("frequency", [-76.7, -72.8])
def test_a_wrong_stability_is_a_miss(frequency):
    state = whip(frequency)
    wrong = replace(state, stable=not state.stable, growth_rate=-state.growth_rate)
    assert check_state(made().system, wrong).outcome == "miss"


def test_an_unstable_state_that_does_not_exist_is_a_miss():
    state = whip(-72.8)
    motion = replace(state.motion, forces=1.3 * state.motion.forces, amplitudes=1.3 * state.motion.amplitudes)
    assert check_state(made().system, replace(state, motion=motion)).outcome == "miss"


def test_a_simulated_row_can_be_wrong_too():
    system, _, found, _, _ = mapped(case("bouncing"), "42.5 Hz", MapOptions(), no_progress)
    (row,) = (state for state in found.states if state.kind == "bouncing")
    assert check_state(system, row, found.states).outcome == "holds"
    smaller = replace(row, whirl_amplitude=0.8 * row.whirl_amplitude, peak_amplitude=0.8 * row.peak_amplitude)
    assert check_state(system, smaller).outcome == "miss"
    elsewhere = replace(row, whirl_frequency=1.2 * row.whirl_frequency)
    assert check_state(system, elsewhere, [elsewhere]).outcome == "miss"
    assert check_state(system, elsewhere, found.states).outcome == "inconclusive"


def test_a_kick_finds_a_whirl_that_the_map_lacks():
    system, _, found, _, _ = mapped(case("two-whirls"), "30 Hz", MapOptions(simulate=False), no_progress)
    assert {check.outcome for check in kick_at(system, HZ * 30, found.states, 0)} == {"holds"}
    blind = [state for state in found.states if not state.is_backward]
    assert {check.outcome for check in kick_at(system, HZ * 30, blind, 0)} == {"miss"}


def test_a_miss_exits_1(cli, monkeypatch):
    states = [replace(state, normal_force=1.1 * state.normal_force) for state in made().found.states]
    wrong = made()._replace(found=replace(made().found, states=states))
    monkeypatch.setattr(validation, "mapped", lambda *arguments: wrong)
    run = cli("validate", CASES / "two-whirls.toml", "--speed", "57 Hz", "--json")
    assert (run.status, run.json["passed"]) == (1, False)


def test_the_whole_map_passes_and_the_ramp_leaves_the_slower_whip(tmp_path):
    result = whirlmap.validate(case("two-whirls"), samples=1)
    assert result.ok
    checked = {row["branch"] for row in result.data["checks"]}
    assert checked >= {row["branch"] for row in result.data["stretches"] if row["stable"]}
    stays = result.data["ramps"][-1]["stays"]
    slower = [stay for stay in stays if stay["kind"] == "whip" and stay["whirl_hz"] > -65]
    # It cannot leave before it is unstable, which is at 63.54 Hz without unbalance.
    assert 63 < slower[-1]["to_hz"] < 90
    result.save(tmp_path)
    assert (tmp_path / "validate.html").exists()


def test_the_published_benchmarks_are_met(cli):
    run = cli("validate", "--published", "--json")
    assert (run.status, run.json["passed"]) == (0, True)
