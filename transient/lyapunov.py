"""The largest Lyapunov exponent, and the kind of motion that it tells.

A twin of the motion runs beside it, and is drawn back to a small distance again and again (Benettin's
method). The exponent is the mean rate at which the two part. This needs no derivative of any law, so it
holds across impacts.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.errors import SolveError
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.integrate import Run, natural_sample_rate
from transient.poincare import crossings, drive_ratios, passage_ratios, period_of, strobed, swing
from transient.record import Record, joined
from transient.starts import perturbed

Label = Literal["stationary", "periodic", "quasi-periodic", "chaotic"]
Runner = Callable[..., Run]

DISTANCE = 1e-4
"""Between the twins, as a share of the orbit's swing."""
TOLERANCE = 1e-8
FEWEST_PERIODS, USUAL_PERIODS = 24, 200
CLEAR_GROWTH = 6.0
"""Twins on a torus drift apart or together too, but never by as many powers of e."""
MOST_SAMPLES = 200_000


class Character(NamedTuple):
    exponent: float
    label: Label


class Divergence(NamedTuple):
    """`growth` is the logarithm of how far the twins would have parted by each `time`."""

    exponent: float
    uncertainty: float
    label: Label
    period: int | None
    """For a periodic motion, the number of points in its Poincaré section, if that could be told."""
    time: Reals
    growth: Reals


def character(system: System, start: Snapshot, speed: float) -> Character:
    """The exponent in 1/s and the label of a settled motion. It stops as soon as the label is certain."""
    found = divergence(system, start, speed, hasty=True)
    return Character(found.exponent, found.label)


def divergence(
    system: System,
    start: Snapshot,
    speed: float,
    *,
    periods: float = USUAL_PERIODS,
    hasty: bool = False,
    runner: Runner = Run,
    tolerance: float = TOLERANCE,
) -> Divergence:
    """Follow the twins for this many periods of the forcing, and up to four times as long if in doubt."""
    length, lowest, _ = system.scales
    forcing = speed * max([float(system.is_driven), *passage_ratios(system)])
    period = TURN / (min(forcing, lowest) or lowest)
    rate = min(natural_sample_rate(system, speed), MOST_SAMPLES / (periods * period))
    run = runner(system, start, speed, tolerance=tolerance)
    first = _advanced(run, 2 * period, rate)
    size = max(swing(first.probe), 1e-2 * float(np.abs(first.probe).max()), 1e-3 * length)
    quickness = max(lowest, swing(first.probe_velocity) / size)
    twin = runner(system, perturbed(system, run.now, 1e-3), speed, tolerance=tolerance, time=run.time)

    def draw_back() -> float:
        position, velocity = twin.now.position - run.now.position, twin.now.velocity - run.now.velocity
        apart = math.hypot(np.linalg.norm(position), np.linalg.norm(velocity) / quickness) / (DISTANCE * size)
        if apart < 1e-9:
            twin.now = perturbed(system, run.now, 1e-3)
            draw_back()
        else:
            twin.now = Snapshot(
                run.now.position + position / apart, run.now.velocity + velocity / apart, run.now.angle
            )
        return math.log(max(apart, 1e-9))

    draw_back()
    records, times, growths, span = [], [0.0], [0.0], period / 4
    while True:
        records.append(_advanced(run, span, rate))
        _advanced(twin, span, rate)
        gain = draw_back()
        times.append(times[-1] + span)
        growths.append(growths[-1] + gain)
        # Each stretch must keep the twins well above the integrator's error, and still close together.
        span = (
            max(span / 2, period / 64)
            if abs(gain) > 2.5
            else min(1.5 * span, 2 * period)
            if abs(gain) < 1
            else span
        )
        elapsed = times[-1] / period
        if elapsed >= (FEWEST_PERIODS if hasty else periods):
            gains = _gains(times, growths)
            total, steady = gains.sum(), abs(np.sign(gains.reshape(2, -1).sum(axis=1)).sum()) == 2
            certain = steady and abs(total) > 3 * CLEAR_GROWTH
            if certain or elapsed >= periods * (4 if 0.3 * CLEAR_GROWTH < total < 2 * CLEAR_GROWTH else 1):
                break
    block = 0.8 * times[-1] / len(gains)
    label, repeats = _label(system, speed, joined(records).last(0.5), float(total), bool(steady))
    uncertainty = float(gains.std(ddof=1) / math.sqrt(len(gains)) / block)
    return Divergence(
        float(gains.mean() / block), uncertainty, label, repeats, np.array(times), np.array(growths)
    )


def _advanced(run: Run, span: float, rate: float) -> Record:
    record = run.advance(span, sample_rate=rate)
    if record.status != "done":
        reason = record.problem or "the motion grows without bound"
        raise SolveError(f"no Lyapunov exponent at {run.speed / TURN:.5g} Hz: {reason}")
    return record


def _gains(times: list[float], growths: list[float]) -> Reals:
    """The growth in eight equal blocks. In the first fifth the twin is still finding its direction."""
    return np.diff(np.interp(np.linspace(0.2, 1.0, 9) * times[-1], times, growths))


def _label(
    system: System, speed: float, record: Record, growth: float, steady: bool
) -> tuple[Label, int | None]:
    drives = drive_ratios(system, speed)
    if swing(record.probe) <= 1e-7 * max(float(np.abs(record.probe).max()), 1e-3 * system.scales.length):
        return "stationary", None
    repeats = period_of(strobed(record, drives[0]) if drives else crossings(record), record)
    if steady and growth < -CLEAR_GROWTH:
        # A motion that forgets its start has no frequency of its own, only those that force it.
        return ("stationary", None) if not drives else ("periodic", repeats) if len(drives) == 1 else _TORUS
    if steady and growth > CLEAR_GROWTH:
        return "chaotic", None
    return ("periodic", repeats) if repeats and len(drives) < 2 else _TORUS


_TORUS: tuple[Label, None] = ("quasi-periodic", None)
