"""The compiled integrator against scipy's DOP853, settling a whip of two-whirls.toml for four seconds."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.timing import CASES, Rows, in_turns
from rotormodel.modelfile.model import assemble
from rotormodel.modelfile.reading import load_model
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.integrate import TOLERANCE, integrate
from whirl.circular import circular_whirls

SPEED, DURATION = 2 * math.pi * 42.5, 4.0
RUNS = 40
"""These many runs of our integrator last long enough to meet the same load as their rivals."""


def two_whirls(now: float, state: np.ndarray) -> list[float]:
    """The same machine in plain Python floats, which is the quickest way to write it for scipy."""
    x, y, a, b, p, q, dx, dy, da, db, dp, dq = state.tolist()
    distance, fx, fy = math.hypot(x - p, y - q), 0.0, 0.0
    if distance > 4e-4:
        nx, ny = (x - p) / distance, (y - q) / distance
        normal = max(1e8 * (distance - 4e-4) + 500 * (nx * (dx - dp) + ny * (dy - dq)), 0.0)
        friction = math.copysign(0.28 * normal, 0.02 * SPEED + nx * (dy - dq) - ny * (dx - dp))
        fx, fy = normal * nx - friction * ny, normal * ny + friction * nx
    unbalance = 5 * 2e-5 * SPEED**2
    return [
        *(dx, dy, da, db, dp, dq),
        (unbalance * math.cos(SPEED * now) - 18 * dx - 3.2e5 * x - 2.1e4 * a - fx) / 5,
        (unbalance * math.sin(SPEED * now) - 18 * dy - 3.2e5 * y - 2.1e4 * b - fy) / 5,
        (-0.063 * SPEED * db - 1.5 * da - 1.5e4 * a - 2.1e4 * x) / 0.034,
        (0.063 * SPEED * da - 1.5 * db - 1.5e4 * b - 2.1e4 * y) / 0.034,
        (fx - 680 * dp - 1.5e6 * p) / 0.14,
        (fy - 680 * dq - 1.5e6 * q) / 0.14,
    ]


def whip_start(system: System) -> Snapshot:
    whip = min(circular_whirls(system, SPEED), key=lambda state: state.whirl_frequency or 0.0)
    return snapshot_of(system, whip)


def scipy_run(start: Snapshot) -> Any:
    scales = np.tile([1, 1, *[math.sqrt(5 / 0.034)] * 2, 1, 1], 2)
    unscaled = scales * np.append(start.position, start.velocity)
    # The absolute tolerance is the relative one of the whirl's size, so that scipy does no needless work.
    sizes = np.repeat([np.abs(unscaled[:6]).max(), np.abs(unscaled[6:]).max()], 6)
    return solve_ivp(two_whirls, (0, DURATION), unscaled, "DOP853", rtol=1e-6, atol=1e-6 * sizes)


def own_runs(system: System, start: Snapshot, tolerance: float = TOLERANCE) -> None:
    for _ in range(RUNS):
        integrate(system, start, SPEED, DURATION, tolerance=tolerance)


def measure() -> Rows:
    system = assemble(load_model(CASES / "two-whirls.toml"))
    start = whip_start(system)
    exact = integrate(system, start, SPEED, DURATION, tolerance=1e-13)
    peer = scipy_run(start)
    peer_error = abs(complex(*peer.y[:2, -1]) / exact.probe[-1] - 1)
    if not peer_error <= 1e-4:
        raise AssertionError(f"scipy ends {peer_error:.1e} away from our most accurate run")

    def error_at(tolerance: float) -> float:
        return abs(
            integrate(system, start, SPEED, DURATION, tolerance=tolerance).probe[-1] / exact.probe[-1] - 1
        )

    if not error_at(TOLERANCE) <= 1e-4:
        raise AssertionError("the default tolerance misses the end of the run by more than 1e-4")
    matching = next(
        tolerance for tolerance in 10.0 ** -np.arange(6, 14, 0.25) if error_at(tolerance) <= peer_error
    )
    cases, rows = (("at the same tolerance", TOLERANCE), ("at scipy's final error", matching)), []
    ours = [partial(own_runs, system, start, tolerance) for _, tolerance in cases]
    peer_time, *times = in_turns([partial(scipy_run, start), *ours], 3)
    for (label, tolerance), elapsed in zip(cases, times, strict=True):
        own_time = elapsed / RUNS
        figure = (
            f"{peer_time / own_time:.0f}× ({1e3 * own_time:.0f} ms against {peer_time:.1f} s; "
            f"errors {error_at(tolerance):.0e} and {peer_error:.0e})"
        )
        rows.append((f"Integrator on two-whirls against scipy DOP853, {label}", figure, "100×"))
    return rows
