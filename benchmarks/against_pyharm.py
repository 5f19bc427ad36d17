"""Harmonic balance against pyHarm on planar.toml without friction: 5 harmonics, 128 samples."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.peers import peer_python, run_script
from benchmarks.timing import CASES, Rows, quickest
from hbm.branch import trace
from hbm.continuation import Course
from hbm.measure import state_of
from hbm.problem import Accuracy, Problem
from hbm.seeds import clear_motion
from rotormodel.model import assemble
from rotormodel.reading import load_model
from rotormodel.state import State
from rotormodel.system import System

COURSE = Course(2.5, 75.0)
ROUNDS = 4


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


def _round(systems: list[System]) -> list[float]:
    """The time of one point: pyHarm's, then ours on each system."""
    peer = run_script(peer_python("pyharm", "pyharm-os==1.2.2"), Path(__file__).with_name("pyharm_side.py"))
    speeds, amplitudes = np.array([point for point in peer["curve"] if 2.5 <= point[0] <= 75]).T
    if speeds.max() < 74:
        raise AssertionError("pyHarm did not reach the end of the branch")
    times = [peer["each"]]
    for system in systems:
        work = partial(sweep, system, Accuracy(harmonics=4, samples=128), np.unique(speeds))
        elapsed, states = quickest(work, 8)
        _check(states, speeds, amplitudes)
        times.append(elapsed / len(states))
    return times


def measure() -> Rows:
    # A trace of gravity breaks the symmetry. Four orders beyond the spin are then the lines −5 to 5.
    paths = (("general path", 1e-9, "10×"), ("path for a symmetric machine", 0.0, ""))
    with warnings.catch_warnings(action="ignore"):
        systems = [
            assemble(load_model(CASES / "planar.toml", {"rub.0.friction": 0, "gravity": gravity}))
            for _, gravity, _ in paths
        ]
    # In turns, since one slow second of the machine would otherwise cover all of our runs.
    peer, *ours = np.min([_round(systems) for _ in range(ROUNDS)], axis=0)
    return [
        (
            f"A point of planar.toml with stability, {path}, against pyHarm without",
            f"{peer / each:.1f}× ({1e3 * each:.2f} ms against {1e3 * peer:.1f} ms)",
            target,
        )
        for (path, _, target), each in zip(paths, ours, strict=True)
    ]
