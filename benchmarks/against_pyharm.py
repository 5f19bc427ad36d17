"""Harmonic balance against pyHarm on planar.toml without friction: 5 harmonics, 128 samples."""

import json
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.peers import peer_python, run_script
from benchmarks.ross_side import timed
from benchmarks.timing import CASES, Rows
from hbm.continuation.arclength import Course
from hbm.continuation.branch import trace
from hbm.measure import state_of
from hbm.problem import Accuracy, Problem
from hbm.seeds import clear_motion
from rotormodel.modelfile.model import assemble
from rotormodel.modelfile.reading import load_model
from rotormodel.state import State
from rotormodel.system import System

COURSE = Course(2.5, 75.0, 72.5)
ROUNDS = 4
# A trace of gravity breaks the symmetry. Four orders beyond the spin are then the lines −5 to 5.
PATHS = (("general path", 1e-9, "10×"), ("path for a symmetric machine", 0.0, ""))


def sweep(system: System, accuracy: Accuracy, speeds: np.ndarray) -> list[State]:
    """The whole branch with its events, then every solution at the speeds, each with its stability."""
    problem = Problem(system, accuracy)
    start = clear_motion(problem, COURSE.low)
    assert start is not None
    return [state_of(problem, point) for point in trace(problem, start, COURSE).at_speeds(speeds)[0]]


def _check(states: list[State], speeds: np.ndarray, amplitudes: np.ndarray) -> None:
    for speed, amplitude in zip(speeds, amplitudes, strict=True):
        ours = np.array([state.synchronous_amplitude or 0.0 for state in states if state.speed == speed])
        # Its tolerance lets it overshoot the corner where contact ends.
        if not (abs(amplitude / 0.105 - 1) <= 1e-3 or np.abs(ours / amplitude - 1).min() <= 1e-3):
            raise AssertionError(f"pyHarm has {amplitude:.6g} m at {speed:.6g} rad/s, and we have {ours}")


def _own_times(curve: list[list[float]]) -> list[float]:
    """The time of one point on each of the paths, at the speeds that pyHarm chose."""
    speeds, amplitudes = np.array([point for point in curve if 2.5 <= point[0] <= 75]).T
    if speeds.max() < 74:
        raise AssertionError("pyHarm did not reach the end of the branch")
    times = []
    for _, gravity, _ in PATHS:
        with warnings.catch_warnings(action="ignore"):
            system = assemble(load_model(CASES / "planar.toml", {"rub.0.friction": 0, "gravity": gravity}))
        work = partial(sweep, system, Accuracy(harmonics=4, samples=128), np.unique(speeds))
        elapsed, states = timed(work, 8)
        _check(states, speeds, amplitudes)
        times.append(elapsed / len(states))
    return times


def _round() -> list[float]:
    """pyHarm's time and ours. Each side has a fresh process, one thread and the CPU's clock."""
    peer = run_script(peer_python("pyharm", "pyharm-os==1.2.2"), Path(__file__).with_name("pyharm_side.py"))
    return [peer["each"], *run_script(sys.executable, "-m", __name__, json.dumps(peer["curve"]))]


def measure() -> Rows:
    # In turns, since one slow second of the machine would otherwise cover all of our runs.
    peer, *ours = np.min([_round() for _ in range(ROUNDS)], axis=0)
    return [
        (
            f"A point of planar.toml with stability, {path}, against pyHarm without",
            f"{peer / each:.1f}× ({1e3 * each:.2f} ms against {1e3 * peer:.1f} ms)",
            target,
        )
        for (path, _, target), each in zip(PATHS, ours, strict=True)
    ]


if __name__ == "__main__":
    print(json.dumps(_own_times(json.loads(sys.argv[1]))))
