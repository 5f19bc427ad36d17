"""Modes followed over speed, their critical speeds, and the speed at which stability is lost."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, linear_sum_assignment

from rotormodel.arrays import Integers, Reals
from rotormodel.linear.machine import LinearMachine, in_batches
from rotormodel.threads import WORTH_SHARING, shared
from whirl.linear.modes import Modes, modes_at, repeated

_ALIKE, _UNLIKE = 0.8, 0.3
_HALVINGS = 4


class Tracked(NamedTuple):
    """The modes at one speed, with `numbers` that each mode keeps at every speed."""

    modes: Modes
    numbers: Integers


class Critical(NamedTuple):
    """A critical speed: that of `modes`, of which the one at `position` has that frequency."""

    number: int
    modes: Modes
    position: int


def track(machine: LinearMachine, speeds: Reals) -> Iterator[Tracked]:
    numbers, last = count(), None
    for batch, stacks in in_batches(machine, speeds):
        jobs = list(zip(batch.tolist(), stacks, strict=True))
        for modes in shared(lambda job: modes_at(machine, *job), jobs, machine.system.size >= WORTH_SHARING):
            known = np.full(len(modes.exponents), -1)
            if last is not None:
                origins = _origins(machine, last.modes, modes, _HALVINGS)
                known = np.append(last.numbers, -1)[origins]
            last = Tracked(modes, np.array([next(numbers) if n < 0 else n for n in known], dtype=np.int64))
            yield last


def _likeness(before: Modes, after: Modes) -> Reals:
    """The modal assurance criterion, weighted by mass, and lowered where the exponents are far apart."""
    old, new = before.exponents[:, None], after.exponents
    distance = np.abs(old - new) / (np.abs(old) + np.abs(new))
    return np.asarray(np.abs(before.shapes.conj() @ after.momenta.T) ** 2 * (1 - distance))


def _origins(machine: LinearMachine, before: Modes, after: Modes, halvings: int) -> Integers:
    """For each later mode, the index of the earlier one that it continues, or -1."""
    likeness = _likeness(before, after)
    old, new = linear_sum_assignment(likeness, maximize=True)
    # A repeated frequency has no shapes of its own, so a mode is judged against all that share it.
    spans = repeated(before.exponents) @ likeness, likeness @ repeated(after.exponents)
    matches = np.maximum(*spans)[old, new]
    # Where two modes veer they trade shapes, and only smaller steps show which curve is which.
    if halvings and np.any((matches < _ALIKE) & (matches > _UNLIKE)):
        middle = modes_at(machine, (before.speed + after.speed) / 2)
        first, second = (
            _origins(machine, *pair, halvings - 1) for pair in ((before, middle), (middle, after))
        )
        return np.append(first, -1)[second]
    origins = np.full(len(after.exponents), -1)
    origins[new[matches > _UNLIKE]] = old[matches > _UNLIKE]
    return origins


def critical_speeds(machine: LinearMachine, before: Tracked, after: Tracked) -> list[Critical]:
    """Where a damped frequency equals the spin, between two neighbouring speeds."""
    numbers, olds, news = np.intersect1d(before.numbers, after.numbers, return_indices=True)
    low, high = before.modes, after.modes
    crosses = (low.exponents.imag[olds] > low.speed) != (high.exponents.imag[news] > high.speed)
    return [
        Critical(int(number), *_crossing(machine, (low, int(old)), (high, int(new))))
        for number, old, new in zip(numbers[crosses], olds[crosses], news[crosses], strict=True)
    ]


def _crossing(machine: LinearMachine, *ends: tuple[Modes, int]) -> tuple[Modes, int]:
    known = {modes.speed: (modes, index) for modes, index in ends}

    def excess(speed: float) -> float:
        if speed not in known:
            near, index = known[min(known, key=lambda other: abs(other - speed))]
            modes = modes_at(machine, speed)
            known[speed] = modes, int(_likeness(near, modes)[index].argmax())
        modes, index = known[speed]
        return float(modes.exponents[index].imag - speed)

    excess(speed := brentq(excess, *known, rtol=1e-7))
    return known[speed]


def stability_threshold(machine: LinearMachine, before: Modes, after: Modes) -> Modes:
    """The modes just past the loss of stability, between a stable speed and an unstable one."""
    # Halving, since the growth rate of an undamped machine is zero all the way to the threshold.
    while after.speed - before.speed > 1e-7 * after.speed + 1e-9 * machine.system.scales.lowest_frequency:
        middle = modes_at(machine, (before.speed + after.speed) / 2)
        before, after = (middle, after) if middle.is_stable else (before, middle)
    return after


class Campbell(NamedTuple):
    """A Campbell diagram. `threshold` is the first unstable point."""

    points: list[Tracked]
    criticals: list[Critical]
    threshold: Modes | None


def campbell(machine: LinearMachine, speeds: Reals, fewest_steps: int = 40) -> Campbell:
    """A coarse list of speeds is filled in on the way, lest a crossing or an instability be skipped."""
    parts = -(-fewest_steps // (len(speeds) - 1)) if len(speeds) > 1 else 1
    path = np.interp(np.arange(parts * (len(speeds) - 1) + 1) / parts, np.arange(len(speeds)), speeds)
    points = _in_order(list(track(machine, path)))
    criticals = [found for pair in pairwise(points) for found in critical_speeds(machine, *pair)]
    unstable = next((index for index, point in enumerate(points) if not point.modes.is_stable), None)
    threshold = None if unstable is None else points[unstable].modes
    if unstable and threshold is not None:
        threshold = stability_threshold(machine, points[unstable - 1].modes, threshold)
    return Campbell(points[::parts], sorted(criticals, key=lambda found: found.modes.speed), threshold)


def _in_order(points: list[Tracked]) -> list[Tracked]:
    """Numbered by frequency: at the first speed, or at its last for a mode that begins to vibrate later."""
    frequencies = np.zeros(1 + max(point.numbers.max(initial=0) for point in points))
    for point in (*points, points[0]):
        frequencies[point.numbers] = point.modes.exponents.imag
    # Of two that are equal but for rounding, the first stays first.
    ranks = np.argsort(np.argsort(frequencies * (1 + 1e-7 * np.arange(len(frequencies)))))
    return [Tracked(point.modes, ranks[point.numbers]) for point in points]
