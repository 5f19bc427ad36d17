"""The largest Lyapunov exponent, and the kind of motion that it tells.

A twin of the motion runs beside it, and is drawn back to a small distance again and again (Benettin's
method). The exponent is the mean rate at which the two part. This needs no derivative of any law, so it
holds across impacts.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.errors import SolveError
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.implicit.newmark import sample_rate_of
from transient.integrate import Run
from transient.record import Record, joined
from transient.runs import runner_for
from transient.signals.poincare import crossings, drive_ratios, passage_ratios, period_of, strobed, swing
from transient.starts import perturbed

Label = Literal["stationary", "periodic", "quasi-periodic", "chaotic"]

DISTANCE = 1e-3
"""Between the twins, as a share of the orbit's swing."""
TOLERANCE = 1e-8
FEWEST_PERIODS, USUAL_PERIODS = 24, 200
CLEAR_GROWTH = 6.0
"""Twins on a torus drift apart or together too, but never by as many powers of e."""
MOST_SAMPLES = 200_000
TURNING_IN = 0.2
"""The share of the run in which the twin is still turning into the direction that grows fastest."""
MERGED = 1e-6
ATTEMPTS = 3
HASTY_STEPS = 40_000
"""In haste, twins that have not begun to part after these many steps are taken not to."""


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
    found = divergence(system, start, speed, hasty=True, runner=runner_for(system))
    return Character(found.exponent, found.label)


def divergence(
    system: System,
    start: Snapshot,
    speed: float,
    *,
    hasty: bool = False,
    runner: type[Run] = Run,
) -> Divergence:
    """Follow the twins for 200 periods of the forcing, and up to four times as long if in doubt."""
    twins = _Twins(system, start, speed, runner, TOLERANCE)
    found = _divergence(twins, hasty)
    if found.label != "chaotic":
        return found
    # The integrator's error parts twins as well, but unlike chaos it shrinks with the tolerance.
    return _divergence(_Twins(system, twins.run.now, speed, runner, TOLERANCE / 30), hasty)


def _divergence(twins: "_Twins", hasty: bool) -> Divergence:
    system, speed = twins.run.system, twins.run.speed
    for _ in range(ATTEMPTS):
        records, times, growths = twins.follow(hasty)
        record, gains = joined(records), _gains(times, growths)
        label, repeats = _label(system, speed, record.last(0.5), gains)
        # Twins part as well while the motion is only leaving an unstable state, so that is waited out.
        if label != "chaotic" or not _is_spreading(system, speed, record):
            break
    block = (1 - TURNING_IN) * times[-1] / len(gains)
    uncertainty = float(gains.std(ddof=1) / math.sqrt(len(gains)) / block)
    return Divergence(float(gains.mean() / block), uncertainty, label, repeats, times, growths)


class _Twins:
    def __init__(
        self, system: System, start: Snapshot, speed: float, runner: type[Run], tolerance: float
    ) -> None:
        length, lowest, _ = system.scales
        forcing = speed * max([float(system.is_driven), *passage_ratios(system)])
        self.period = TURN / (min(forcing, lowest) or lowest)
        # Where the forcing is slow, a few of its periods already hold many of the machine's own.
        self._fewest = min(max(USUAL_PERIODS * TURN / lowest / self.period, 10), FEWEST_PERIODS)
        self.run = runner(system, start, speed, tolerance=tolerance)
        self.rate = min(sample_rate_of(self.run, speed), MOST_SAMPLES / (USUAL_PERIODS * self.period))
        first = self._advance(self.run, 2 * self.period)
        # The integrator's error goes with the whole displacement, of which the swing may be a small part.
        extent = max(float(np.abs(first.probe).max()), 1e-3 * length)
        size = max(swing(first.probe), 0.1 * extent)
        tolerance *= size / extent
        self.run, self.twin = (runner(system, first.end, speed, tolerance=tolerance) for _ in range(2))
        self.distance, self.quickness = DISTANCE * size, max(lowest, swing(first.probe_velocity) / size)
        self._draw_back()

    def follow(self, hasty: bool) -> tuple[list[Record], Reals, Reals]:
        """The motion, and the growth by each time. If `hasty`, it ends once the sign is plain."""
        records, times, growths, span = [], [0.0], [0.0], self.period / 4
        while True:
            records.append(self._advance(self.run, span))
            self._advance(self.twin, span)
            gain = self._draw_back()
            times.append(times[-1] + span)
            growths.append(growths[-1] + gain)
            # Each stretch must keep the twins well above the integrator's error, and still close together.
            if abs(gain) > 2.5:
                span = max(span / 2, self.period / 64)
            elif abs(gain) < 1:
                span = min(1.5 * span, 2 * self.period)
            if times[-1] >= (self._fewest if hasty else USUAL_PERIODS) * self.period:
                gains = _gains(np.array(times), np.array(growths))
                in_doubt = 0.3 * CLEAR_GROWTH < gains.sum() < 2 * CLEAR_GROWTH
                certain = _is_steady(gains) and not -1.5 < gains.sum() / CLEAR_GROWTH < 3
                is_costly = hasty and self.run.steps > HASTY_STEPS and gains.sum() < 0.3 * CLEAR_GROWTH
                if certain or is_costly or times[-1] >= USUAL_PERIODS * self.period * (4 if in_doubt else 1):
                    return records, np.array(times), np.array(growths)

    def _advance(self, run: Run, span: float) -> Record:
        record = run.advance(span, sample_rate=self.rate)
        if record.status != "done":
            reason = record.problem or "the motion grows without bound"
            raise SolveError(f"no Lyapunov exponent at {run.speed / TURN:.5g} Hz: {reason}")
        return record

    def _draw_back(self) -> float:
        """Put the twin at its usual distance, and return the logarithm of how much further it was."""
        now, other = self.run.now, self.twin.now
        grown = self._apart(other)
        if grown < MERGED:
            other = perturbed(self.run.system, now, 1e-3)
        share = 1 / self._apart(other)
        position, velocity = other.position - now.position, other.velocity - now.velocity
        self.twin.now = Snapshot(now.position + share * position, now.velocity + share * velocity, now.angle)
        return math.log(max(grown, MERGED))

    def _apart(self, other: Snapshot) -> float:
        position = np.linalg.norm(np.delete(other.position - self.run.now.position, self.run.system.runs_on))
        velocity = np.linalg.norm(other.velocity - self.run.now.velocity)
        return math.hypot(position, velocity / self.quickness) / self.distance


def _gains(times: Reals, growths: Reals) -> Reals:
    """The growth in eight equal blocks."""
    edges: Reals = np.interp(np.linspace(TURNING_IN, 1.0, 9) * times[-1], times, growths)
    return np.diff(edges)


def _is_steady(gains: Reals) -> bool:
    """Whether both halves of the run have their share of the growth."""
    return bool((gains.reshape(2, -1).sum(axis=1) * np.sign(gains.sum()) > 0.15 * abs(gains.sum())).all())


def _is_spreading(system: System, speed: float, record: Record) -> bool:
    drives, count = drive_ratios(system, speed), len(record.time) // 4
    parts = [record.part(slice(count)), record.part(slice(-count, None))]
    early, late = (strobed(part, drives[0]).position if drives else part.probe for part in parts)
    return len(early) > 1 and len(late) > 1 and swing(late) > 5 * swing(early)


def _label(system: System, speed: float, record: Record, gains: Reals) -> tuple[Label, int | None]:
    drives = drive_ratios(system, speed)
    growth = float(gains.sum()) if _is_steady(gains) else 0.0
    still = swing(record.probe) <= 1e-7 * max(float(np.abs(record.probe).max()), 1e-3 * system.scales.length)
    # A motion that forgets its start has no frequency of its own, only those that force it.
    forgets = growth < -CLEAR_GROWTH
    if still or (forgets and not drives):
        return "stationary", None
    repeats = period_of(strobed(record, drives[0]) if drives else crossings(record), record)
    if growth > CLEAR_GROWTH and not repeats:
        return "chaotic", None
    return ("periodic", repeats) if len(drives) < 2 and (forgets or repeats) else ("quasi-periodic", None)
