import threading

import numpy as np
import pytest
from support import case, system_of

import whirlmap
from rotormodel.threads import no_progress, shared, stop_if_abandoned, together
from transient.integrate import Run
from transient.starts import at_rest


def test_the_number_of_threads_does_not_change_a_map_with_simulated_motions(monkeypatch):
    model = case("two-whirls", {"speeds.start": "52 Hz", "speeds.stop": "70 Hz", "speeds.points": 19})
    maps = []
    for count in "13":
        monkeypatch.setenv("WHIRLMAP_THREADS", count)
        maps.append(whirlmap.whirl_map(model).data["states"])
    assert any(row["method"] == "simulation" for row in maps[0])
    assert maps[0] == maps[1]


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [("overhung", 0, 6000), ("roller-bearing", 4000, 6000), ("vertical-drop", 1000, 3000)],
)
def test_the_number_of_threads_does_not_change_the_solves_of_a_large_machine(monkeypatch, name, first, last):
    speeds = {"start": f"{first} rpm", "stop": f"{last} rpm", "points": 41}
    model, maps = whirlmap.changed(whirlmap.example(name), {"speeds": speeds}), []
    for count in "13":
        monkeypatch.setenv("WHIRLMAP_THREADS", count)
        maps.append(whirlmap.whirl_map(model, simulate=False).data)
    assert len(maps[0]["states"]) >= 41
    assert maps[0] == maps[1]


@pytest.mark.parametrize("count", [0, 1, 7, 8, 29])
def test_shared_solves_come_back_in_order(monkeypatch, count):
    monkeypatch.setenv("WHIRLMAP_THREADS", "2")
    assert shared(str, range(count), is_costly=True) == [str(job) for job in range(count)]


def test_costly_solves_run_side_by_side(monkeypatch):
    monkeypatch.setenv("WHIRLMAP_THREADS", "2")
    meeting = threading.Barrier(2, timeout=60)
    assert sorted(shared(lambda _: meeting.wait(), range(2), is_costly=True)) == [0, 1]


def test_an_interrupt_does_not_wait_for_a_long_job(monkeypatch):
    monkeypatch.setenv("WHIRLMAP_THREADS", "2")
    started, finished = threading.Event(), []

    def long_job():
        started.set()
        for _ in range(3000):
            stop_if_abandoned()
            threading.Event().wait(0.01)
        finished.append(True)

    def interrupt(stage, done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        together([long_job, started.wait], "Waiting", interrupt)
    assert not finished


def test_an_interrupt_stops_a_simulation_in_a_thread():
    system, runs = system_of("two-whirls"), []

    def simulate():
        run = Run(system, at_rest(system, 100.0), 100.0)
        for _ in range(3000):
            runs.append(run.advance(0.01).status)
            threading.Event().wait(0.01)

    def interrupt(stage, done, total):
        if runs:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        together([simulate], "Simulating", interrupt)
    assert len(runs) < 3000


@pytest.mark.parametrize("analysis", [whirlmap.roots, whirlmap.modes])
def test_the_number_of_threads_does_not_change_the_algebra_of_an_unreduced_rotor(monkeypatch, analysis):
    model = whirlmap.changed(whirlmap.example("overhung"), {"reduction.method": "none", "speeds.points": 6})
    found = []
    for count in "12":
        monkeypatch.setenv("WHIRLMAP_THREADS", count)
        found.append(analysis(model).data)
    assert found[0] == found[1]


def test_a_job_has_its_callers_treatment_of_overflow():
    with np.errstate(over="raise"), pytest.raises(FloatingPointError):
        together([lambda: np.exp(np.array([1e4]))], "Overflowing", no_progress)


def test_an_interrupt_stops_a_simulation_within_one_long_record():
    system, times = system_of("two-whirls"), []

    def simulate():
        run = Run(system, at_rest(system, 100.0), 100.0, longest_step=1e-6)
        run.advance(30.0, sample_rate=10.0, progress=times.append)

    def interrupt(stage, done, total):
        if times:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        together([simulate], "Simulating", interrupt)
    assert times[-1] < 29
