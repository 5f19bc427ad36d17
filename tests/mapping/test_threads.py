import threading

import numpy as np
import pytest
from support import case

import whirlmap
from whirlmap.arguments import no_progress
from whirlmap.threads import stop_if_abandoned, together


def test_the_number_of_threads_does_not_change_a_map_with_simulated_motions(monkeypatch):
    model = case("two-whirls", {"speeds.start": "52 Hz", "speeds.stop": "70 Hz", "speeds.points": 19})
    maps = []
    for count in "13":
        monkeypatch.setenv("WHIRLMAP_THREADS", count)
        maps.append(whirlmap.whirl_map(model).data["states"])
    assert any(row["method"] == "simulation" for row in maps[0])
    assert maps[0] == maps[1]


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


def test_a_job_has_its_callers_treatment_of_overflow():
    with np.errstate(over="raise"), pytest.raises(FloatingPointError):
        together([lambda: np.exp(np.array([1e4]))], "Overflowing", no_progress)
