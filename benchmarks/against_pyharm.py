"""Harmonic balance against pyHarm on planar.toml without friction: 5 harmonics, 128 samples."""

import warnings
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


def sweep(system: System, accuracy: Accuracy, speeds: np.ndarray) -> list[State]:
    """The whole branch with its events, then every solution at the speeds, each with its stability."""
    problem = Problem(system, accuracy)
    start = clear_motion(problem, COURSE.low)
    assert start is not None
    return [state_of(problem, point) for point in trace(problem, start, COURSE).at_speeds(speeds)[0]]


def measure() -> Rows:
    peer = run_script(peer_python("pyharm", "pyharm-os==1.2.2"), Path(__file__).with_name("pyharm_side.py"))
    speeds, amplitudes = np.array([point for point in peer["curve"] if 2.5 <= point[0] <= 75]).T
    if speeds.max() < 74:
        raise AssertionError("pyHarm did not reach the end of the branch")
    rows = []
    # A trace of gravity breaks the symmetry. Four orders beyond the spin are then the lines −5 to 5.
    for path, gravity in (("general path", 1e-9), ("path for a symmetric machine", 0.0)):
        with warnings.catch_warnings(action="ignore"):
            system = assemble(load_model(CASES / "planar.toml", {"rub.0.friction": 0, "gravity": gravity}))
        elapsed, states = quickest(
            lambda system=system: sweep(system, Accuracy(harmonics=4, samples=128), np.unique(speeds)), 8
        )
        for speed, amplitude in zip(speeds, amplitudes, strict=True):
            ours = [state.synchronous_amplitude or 0.0 for state in states if state.speed == speed]
            # Its tolerance lets it overshoot the corner where contact ends.
            if (
                not abs(amplitude / 0.105 - 1) <= 1e-3
                and not np.abs(np.array(ours) / amplitude - 1).min() <= 1e-3
            ):
                raise AssertionError(f"pyHarm has {amplitude:.6g} m at {speed:.6g} rad/s, and we have {ours}")
        each = elapsed / len(states)
        figure = f"{peer['each'] / each:.1f}× ({1e3 * each:.2f} ms against {1e3 * peer['each']:.1f} ms)"
        work = f"A point of planar.toml with stability, {path}, against pyHarm without"
        rows.append((work, figure, "10×" if gravity else ""))
    return rows
