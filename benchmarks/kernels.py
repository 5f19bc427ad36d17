"""How far the two hottest kernels are from the arithmetic that one core can do."""

from functools import partial

import numpy as np

from benchmarks.integrator import SPEED, whip_start
from benchmarks.timing import CASES, Rows, quickest
from hbm.newton import correct
from hbm.problem import Accuracy, Problem
from hbm.seeds import from_circle, settle_regimes
from rotormodel.modelfile.model import assemble
from rotormodel.modelfile.reading import load_model
from rotormodel.system import System
from transient.integrate import integrate
from whirl.circular import circular_whirls

_LAW = 150
"""Roughly the operations in one call of the rub law."""


def _stepper(system: System) -> tuple[float, float]:
    """Seconds and operations for one of a step's six stages."""
    run = partial(integrate, system, whip_start(system), SPEED, 20.0, sample_rate=10.0)
    elapsed, record = quickest(run, 5)
    n = system.size
    return elapsed / (6 * record.steps), 4 * n * n + 12 * n + 16 * n + _LAW


def _newton(system: System) -> tuple[float, float]:
    """The same for one iteration on a whirl with five harmonics."""
    problem = Problem(system, Accuracy(harmonics=5))
    point = settle_regimes(problem, from_circle(problem, circular_whirls(system, SPEED)[0]))
    assert point is not None
    elapsed, _ = quickest(lambda: [correct(problem, point) for _ in range(1000)], 5)
    lines, samples, n = len(point.lines), point.lines.samples[0], system.size // 2
    transforms = 8 * samples * (4 * lines + 8 * (2 * lines - 1))
    receptances = 8 * lines * (n**3 / 3 + 10 * n * n)
    solve = 2 / 3 * len(point.unknowns) ** 3
    return elapsed / 1000, transforms + receptances + samples * _LAW + 120 * lines**2 + solve


def measure() -> Rows:
    matrix, system = np.ones((1000, 1000)), assemble(load_model(CASES / "two-whirls.toml"))
    limit = 2e9 / quickest(lambda: matrix @ matrix, 5)[0]
    rows = [("A large matrix product on one core", f"{limit / 1e9:.0f} GFLOP/s", "")]
    for name, kernel in (
        ("A stage of the integrator", _stepper),
        ("An iteration of Newton's method", _newton),
    ):
        elapsed, operations = kernel(system)
        rate = operations / elapsed
        figure = f"{1e6 * elapsed:.3g} µs, about {rate / 1e9:.1f} GFLOP/s, {100 * rate / limit:.0f} % of that"
        rows.append((name, figure, ""))
    return rows
