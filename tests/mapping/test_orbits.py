"""Partial rubs, subharmonics and self-excited whirls as solved branches of the map."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from machines import SEAL, SPRUNG, machine, speeds
from support import HZ, case

import whirlmap
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, State
from rotormodel.threads import no_progress
from transient.integrate import Run
from transient.signals.measure import measure
from transient.starts import at_rest
from validation.checks import check_state
from whirlmap.analyses.map.run import mapped
from whirlmap.mapping.settings import MapOptions
from whirlmap.mapping.stretches import Stretch
from whirlmap.mapping.tracking import Track
from whirlmap.mapping.windows import unsolved

pytestmark = pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")

# AUTO-07p on Zilli's rotor, from the repository messeli/auto_works: speeds in Hz, and radii in mm.
FULL_RUB = {20: 1.4902, 25: 2.1234, 30: 3.9105}
SINGLE_LOOP = {50: 1.3418, 60: 1.4880, 70: 1.7348, 80: 2.2000}
DOUBLE_LOOP = {45: 2.0484, 50: 2.4463, 55: 3.0655, 60: 4.1495}


@cache
def made(name):
    return mapped(case(name), None, MapOptions(), no_progress)


def row_near(name, hz, radius):
    rows = (row for row in made(name).found.states if row.speed == pytest.approx(HZ * hz) and row.stable)
    return min(rows, key=lambda row: abs(row.peak_amplitude - radius))


def events_on(branch, kind):
    return [
        each.speed / HZ for each in made("snubber").found.events if (each.branch, each.kind) == (branch, kind)
    ]


def test_the_snubbers_radii_are_autos():
    for radii, method in (
        (FULL_RUB, "harmonic-balance"),
        (SINGLE_LOOP, "shooting"),
        (DOUBLE_LOOP, "shooting"),
    ):
        rows = [row_near("snubber", hz, 1e-3 * radius) for hz, radius in radii.items()]
        assert [1e3 * row.peak_amplitude for row in rows] == pytest.approx(list(radii.values()), rel=3e-3)
        assert {(row.method, row.branch) for row in rows} == {(method, rows[0].branch)}


def test_the_snubbers_bifurcations_are_autos():
    single, double = row_near("snubber", 50, 1.3418e-3).branch, row_near("snubber", 50, 2.4463e-3).branch
    # The lower two bound a stable window that no start falls into.
    assert events_on(single, "fold") == pytest.approx([33.53], rel=0.01)
    assert events_on(single, "period-doubling") == pytest.approx([34.18, 48.62], rel=0.01)
    assert events_on(double, "fold") == pytest.approx([27.44, 61.66], rel=0.01)
    assert events_on(double, "period-doubling")[-1] == pytest.approx(42.69, rel=0.01)
    lasting = [each for each in made("snubber").found.stretches if each.lasts and each.states[0].period]
    for parent, end in (
        (row_near("snubber", 50, 1.3418e-3), 45.96),
        (row_near("snubber", 45, 2.0484e-3), 41.93),
    ):
        lowest = [
            each.states[0].speed / HZ
            for each in lasting
            if 3.5 < each.states[0].period / parent.period < 5 and abs(each.states[0].speed / HZ - end) < 1
        ]
        assert lowest == pytest.approx([end], rel=0.01)


def test_an_isola_is_closed_once():
    found, branch = made("snubber").found, row_near("snubber", 50, 2.4463e-3).branch
    assert [stop.name for stop in found.stops[branch]] == ["CLOSED", "CLOSED"]
    rows = [row for row in found.states if row.branch == branch and row.speed == pytest.approx(HZ * 50)]
    assert sorted(row.stable for row in rows) == [False, True]


def test_no_branch_goes_over_its_own_ground_again():
    lasting = [each for each in made("snubber").found.stretches if each.lasts and each.states[0].period]
    tops = [
        (each.branch, round(each.states[-1].speed / HZ, 1), round(each.states[-1].period, 3))
        for each in lasting
    ]
    assert len(set(tops)) == len(tops) > 20


def test_validation_holds_an_orbit_and_catches_a_wrong_one():
    system, stable = made("snubber").system, row_near("snubber", 50, 2.4463e-3)
    rows = made("snubber").found.states
    (unstable,) = (
        row for row in rows if (row.branch, row.speed, row.stable) == (stable.branch, stable.speed, False)
    )
    assert [check_state(system, row).outcome for row in (stable, unstable)] == ["holds", "left"]
    larger = Snapshot(1.02 * unstable.motion.position, unstable.motion.velocity, unstable.motion.angle)
    wrong = [
        replace(stable, stable=False, growth_rate=-stable.growth_rate),
        replace(stable, period=1.01 * stable.period),
        replace(stable, whirl_amplitude=1.02 * stable.whirl_amplitude),
        replace(unstable, stable=True, growth_rate=-unstable.growth_rate),
        replace(unstable, motion=larger),
    ]
    assert {check_state(system, row).outcome for row in wrong} == {"miss"}


def test_the_half_speed_bounce_is_one_branch_that_simulation_confirms():
    system, branches = made("half-speed-bounce").system, set()
    for speed in HZ * np.array([120.0, 130, 140, 150, 160]):
        run = Run(system, at_rest(system, speed), speed, tolerance=1e-8)
        run.advance(4.0, sample_rate=10)
        seen = measure(system, run.advance(1.0, sample_rate=20_000))
        row = row_near("half-speed-bounce", speed / HZ, seen.peak_amplitude)
        assert (row.method, row.role, row.period) == ("shooting", "forced", pytest.approx(2 * HZ / speed))
        for name in ("whirl_frequency", "whirl_amplitude", "peak_amplitude", "normal_force", "peak_force"):
            assert getattr(row, name) == pytest.approx(getattr(seen, name), rel=5e-3)
        branches.add(row.branch)
    assert len(branches) == 1
    assert made("half-speed-bounce").data["verdict"]["whirl_can_last"] is False


def test_two_rubs_with_the_same_lines_and_force_are_both_listed():
    """Random starts in the reference integrator end in either. The larger has three times the period."""
    rub = {
        "clearance": 8.4322e-4,
        "radius": 0.05897,
        "friction": 0.00696,
        "stiffness": 7.2583e7,
        "damping": 471.5,
    }
    model = machine(
        {"mass": 31.395, "stiffness": 4.4355e6, "damping": 206.06},
        rub=rub,
        unbalance={"eccentricity": 5.1858e-4},
    )
    rows = whirlmap.whirl_map(model, "2349.2 rad/s").data["states"]
    radii = sorted(row["peak_amplitude_m"] for row in rows if row["method"] == "shooting" and row["stable"])
    assert radii[:2] == pytest.approx([1307e-6, 1651e-6], rel=2e-3)


def sealed(start, stop, points, eccentricity):
    """Its whirl passes a third of the spin near 118 Hz."""
    loads = {"gravity": 9.81, "unbalance": {"eccentricity": eccentricity}} if eccentricity else {}
    return mapped(
        machine(SPRUNG, seal=SEAL, speeds=speeds(start, stop, points), **loads),
        None,
        MapOptions(),
        no_progress,
    )


@pytest.mark.parametrize("eccentricity", [0.0, 1e-5])
def test_a_seal_whirl_is_solved_when_the_range_begins_above_its_onset(eccentricity):
    result = sealed(125, 135, 3, eccentricity)
    whirls = [row for row in result.found.states if row.lasts]
    assert [(row.kind, row.method) for row in whirls] == [("forward", "harmonic-balance")] * 3
    assert check_state(result.system, whirls[1]).outcome == "holds"


def simulated_ratio(system, row, hz):
    run = Run(system, snapshot_of(system, row), HZ * hz, tolerance=1e-8)
    run.advance(30.0, sample_rate=1)
    return measure(system, run.advance(10.0, sample_rate=1000)).whirl_frequency / (HZ * hz)


def test_a_locked_whirl_is_solved_and_the_tori_beside_it_are_labelled():
    result = sealed(110, 130, 11, 1e-5)
    (row,) = (row for row in result.found.states if row.lasts and row.speed == pytest.approx(HZ * 118))
    assert (row.method, row.note) == ("shooting", "locked to the spin at 1:3")
    low, high = sorted(each.speed / HZ for each in result.found.events if each.branch == row.branch)
    ratios = [
        simulated_ratio(result.system, row, hz) for hz in (low - 0.05, low + 0.05, high - 0.05, high + 0.05)
    ]
    assert [abs(3 * ratio - 1) < 1e-5 for ratio in ratios] == [False, True, True, False]
    tori = [each for each in result.data["stretches"] if each["method"] == "simulation"]
    solved = {each["branch"] for each in result.data["stretches"] if each["method"] != "simulation"}
    assert {each["label"] for each in tori} == {"quasi-periodic"}
    assert {each["comes_from"]["branch"] for each in tori} <= solved


def test_a_whirl_beside_its_tongue_is_known_not_to_lock():
    result = sealed(117.7, 118.0, 2, 1e-7)
    rows = [row for row in result.found.states if row.lasts]
    assert [row.note for row in rows] == ["near a small ratio to the spin, but not locked to it"] * 2
    assert abs(3 * simulated_ratio(result.system, rows[1], 118.0) - 1) > 1e-4


def bouncing(speed, size=1.0, **keys):
    figures = {"whirl_frequency": -1.0, "whirl_amplitude": size, "peak_amplitude": size, "normal_force": size}
    return State(speed=speed, kind="bouncing", stable=True, **{"method": "simulation", **figures, **keys})


@pytest.mark.parametrize(
    ("keys", "left"),
    [({}, [(0.0, 24.5), (65.5, 100.0)]), ({"size": 2.0}, None), ({"role": "sideband"}, None)],
)
def test_only_its_like_takes_the_place_of_a_simulated_motion(keys, left):
    track = Track({speed: bouncing(speed) for speed in np.linspace(0.0, 100, 11).tolist()})
    window = Stretch(
        0, [bouncing(speed, method="shooting", **keys) for speed in (25.0, 65.0)], True, ("", "")
    )
    assert unsolved(track, Track({}), [window], 1.0) == left
