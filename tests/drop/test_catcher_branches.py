"""Branches on the catcher bearings: their events and ends, `roots`, and a map that is cut short."""

import math
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from catchers import BALLS, CLEARANCE, MASS, RADIUS, catcher, closed_form, point_mass
from support import HZ

import whirl
import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.stops import Stop
from rotormodel.threads import stop_if_abandoned
from whirl.catcher.branches import FAILURES, CircleBranches
from whirl.catcher.continuation import Curve
from whirlmap.mapping import pipeline
from whirlmap.mapping.search import Search

LUMPED_HZ = math.sqrt(3e6 / (0.15 * 40)) / HZ
RING = {"clearance": CLEARANCE, "radius": RADIUS, "friction": 0.2, "stiffness": 1e10, "damping": 0.3}


def lumped():
    return whirlmap.changed(closed_form(), {"speeds": {"start": "100 Hz", "stop": "300 Hz", "points": 5}})


def test_roots_gives_the_closed_form_at_every_speed():
    result = whirlmap.roots(lumped())
    assert result.ok
    assert result.data["stable_speeds_hz"] == [[100, 300]]
    assert [row["whirl_hz"] for row in result.data["states"]] == pytest.approx([LUMPED_HZ] * 5, rel=1e-8)
    (state,) = whirl.circular_whirls(whirl.build_system(lumped()), "200 Hz")
    assert state.whirl_frequency / HZ == pytest.approx(LUMPED_HZ, rel=1e-8)


def test_a_bushings_branch_turns_back_where_harmonic_balance_has_the_same_rub_slip():
    tables = {"rotor": {"mass": MASS, "stiffness": 1e6, "damping": 4e3}}
    tables["speeds"] = {"start": "0 Hz", "stop": "6 Hz", "points": 4}
    rub, bushing = (
        whirlmap.whirl_map(whirlmap.Model(**tables, **part), simulate=False).data
        for part in ({"rub": [RING | {"law": "hertz"}]}, {"catcher": [RING]})
    )
    (slip,) = rub["events"]
    assert sorted(row["kind"] for row in bushing["events"]) == ["fold", "slip"]
    assert [row["speed_hz"] for row in bushing["events"]] == pytest.approx([slip["speed_hz"]] * 2, rel=3e-4)
    assert [row["stops"] for row in bushing["branches"]] == [[Stop.RANGE.value] * 2]


@pytest.fixture
def failing_steps(monkeypatch):
    corrected = Curve._corrected

    def failing(self, guess, *others, **named):
        return None if 160 < guess[-1] / HZ < 190 else corrected(self, guess, *others, **named)

    monkeypatch.setattr(Curve, "_corrected", failing)


def test_a_failed_step_is_a_problem_and_no_fold(failing_steps):
    result = whirlmap.whirl_map(lumped(), simulate=False)
    assert not result.ok
    assert result.data["events"] == []
    assert sorted(stop for row in result.data["branches"] for stop in row["stops"]) == sorted(
        [Stop.RANGE.value, Stop.STALLED.value] * 2
    )
    assert all("could not be followed" in problem for problem in result.data["problems"])
    assert not whirlmap.roots(lumped()).ok


def test_a_failed_step_on_a_circle_that_is_no_motion_is_only_remarked_on(failing_steps):
    heavy = whirlmap.changed(lumped(), {"gravity": "100 g"})
    data = whirlmap.whirl_map(heavy, simulate=False).data
    assert (data["states"], data["problems"]) == ([], [])
    assert any("Newton's method failed" in sentence for sentence in data["unchecked"])


@pytest.mark.parametrize(("exponent", "kind"), [(2 + 300j, "neimark-sacker"), (2 + 0j, "divergence")])
def test_a_change_of_stability_is_named_by_the_exponent_that_grows(exponent, kind):
    branches = CircleBranches(assemble(closed_form()), 100 * HZ, 300 * HZ)
    branches.search(branches.speeds[:1])
    (branch,) = branches.found
    stable, other = branch.points[:2]
    circle = other.circle._replace(state=replace(other.circle.state, stable=False), exponent=exponent)
    points = [stable, other._replace(circle=circle), stable]
    assert replace(branch, points=points).events == [[kind], [kind]]


def test_a_branch_rounds_the_corners_where_two_locked_races_start_to_roll():
    """They lie closer together than the shortest step, and turn the branch almost straight back."""
    seized = {"friction": 0.5, "bearing.locked": True}
    changes = {f"catcher.{n}.{key}": value for n in (0, 1) for key, value in seized.items()}
    system = whirl.build_system(whirlmap.changed(whirlmap.example("horizontal-drop"), changes))
    branches = CircleBranches(system, 0.0, 200 * HZ)
    with np.errstate(all="ignore"):
        branches.search(branches.speeds[1:2])
    assert any(all(point.circle.rolling) for branch in branches.found for point in branch.points)
    assert not {stop for branch in branches.found for stop in branch.stops} & set(FAILURES)


@pytest.fixture
def late(monkeypatch):
    """The time is up as soon as the search in time begins."""
    clock = SimpleNamespace(monotonic=lambda: 0.0)

    def explore(*_):
        clock.monotonic = lambda: math.inf
        while True:
            stop_if_abandoned()
            time.sleep(0.01)

    monkeypatch.setattr(pipeline, "time", clock)
    monkeypatch.setattr(Search, "explore", explore)


@pytest.mark.parametrize("speed", [None, "300 Hz"])
def test_a_map_that_is_cut_short_keeps_its_whirls(late, speed):
    # So much unbalance leaves the circle to simulation, which never comes.
    shaken = whirlmap.changed(lumped(), {"unbalance": [{"eccentricity": "30 um"}]})
    data = whirlmap.whirl_map(shaken, speed, time_limit="1 s").data
    assert (data["cut_short"], data["complete"], data["verdict"]["whirl_can_last"]) == (True, False, True)
    (last,) = (row for row in data["states"] if row["speed_hz"] == 300)
    assert (last["whirl_hz"], last["stable"]) == (pytest.approx(LUMPED_HZ, rel=1e-8), True)


def test_a_map_that_is_cut_short_is_never_safe(late):
    resting = point_mass(catcher(bearing=BALLS), gravity="1 g")
    data = whirlmap.whirl_map(resting, "200 Hz", time_limit="1 s").data
    assert data["cut_short"]
    assert (data["verdict"]["whirl_can_last"], data["verdict"]["exposure"]) == (None, None)
