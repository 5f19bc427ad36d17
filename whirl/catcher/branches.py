"""The branches of circular whirl on the catcher bearings: seeded at a few speeds, and continued."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.state import EventKind
from rotormodel.stops import Stop
from rotormodel.system import System
from rotormodel.threads import shared, stop_if_abandoned
from whirl.catcher.balance import CircleBalance
from whirl.catcher.continuation import Curve, Point
from whirl.catcher.search import Trials, circles
from whirl.catcher.states import Circle, Loading, circle_of
from whirl.circular import Roots

SEARCHES, STEPS_BETWEEN = 5, 4
"""These whirls change little with speed, so a few even searches find them, with a few steps between."""
SLOW_SHARES = np.array([0.002, 0.01])
"""Of the range. Rolling on a race at rest lives at speeds low by the ratio of clearance to radius."""
SAME = 1e-4
"""The relative difference in frequency and in every force within which two solutions are one."""
FAILURES = (Stop.STALLED, Stop.STEPS)


class Failure(NamedTuple):
    """A solve that failed between two points of a branch. `is_lifted` if neither of those is a motion."""

    speed: float
    is_lifted: bool


@dataclass(eq=False)
class Branch:
    """`stops` says why it ends before its first point and after its last."""

    curve: Curve
    points: list[Point]
    stops: tuple[Stop, Stop]

    def at(self, speed: float) -> list[Circle | Failure]:
        """Each time that it passes this speed."""
        found: list[Circle | Failure] = [point.circle for point in self.points if point.speed == speed]
        return found + [
            self.curve.at_speed(first, second, speed) or Failure(speed, _is_lifted(first, second))
            for first, second in pairwise(self.points)
            if (first.speed - speed) * (second.speed - speed) < 0
        ]

    @cached_property
    def events(self) -> list[list[EventKind]]:
        """What happens between each point and the next."""
        return [list(_events(*pair)) for pair in pairwise(self.points)]


class CircleBranches:
    """`found` grows with each `search`. The `speeds` to search are even ones, slow ones, and `also` these."""

    def __init__(self, system: System, low: float, high: float, also: Sequence[float] = ()) -> None:
        self._balance = CircleBalance(system, low)
        lattice = np.linspace(low, high, (SEARCHES - 1) * STEPS_BETWEEN + 1)
        slow = low + (high - low) * SLOW_SHARES if low < 2 * SLOW_SHARES[-1] * high else ()
        self.speeds: list[float] = np.unique([*lattice[::STEPS_BETWEEN], *slow, *also]).tolist()
        self._lattice: list[float] = np.union1d(lattice, self.speeds).tolist()
        self._searched: set[float] = set()
        self.found: list[Branch] = []
        self._failures: set[Failure] = set()

    def search(self, speeds: Sequence[float], report: Callable[[float], None] = lambda _: None) -> None:
        """Follow every new circle at some of the `speeds`."""
        new = [speed for speed in speeds if speed not in self._searched]
        seeds = [seed for some in shared(self._seeds, new, is_costly=True) for seed in some]
        self._searched.update(new)
        # The stable ones come first and are never broken off, so that a map which is cut short has them.
        for done, (trial, circle) in enumerate(sorted(seeds, key=lambda seed: not seed[1].state.stable)):
            report(done / len(seeds))
            if not self._knows(circle):
                self.found.append(self._traced(trial, circle))

    def at(self, speed: float) -> list[Circle]:
        """The distinct circles at one speed, each with the number of its branch."""
        found: list[Circle] = []
        for number, branch in enumerate(self.found):
            for circle in branch.at(speed):
                if isinstance(circle, Failure):
                    self._failures.add(circle)
                elif not any(_is_same(circle, other) for other in found):
                    found.append(circle._replace(state=replace(circle.state, branch=number)))
        return sorted(found, key=lambda circle: circle.state.whirl_frequency or 0.0)

    def problems(self) -> Iterator[str]:
        """Where Newton's method failed, so that a whirl may be missing."""
        for point, stop in self._failed_ends():
            if not _is_lifted(point):
                frequency = (point.circle.state.whirl_frequency or 0.0) / TURN
                yield (
                    f"The circular whirl at {frequency:.4g} Hz could not be followed past a speed of "
                    f"{point.speed / TURN:.5g} Hz: {stop.value}. "
                    "A whirl may be missing there; try single speeds nearby, with --speed."
                )
        if speeds := sorted(speed for speed, is_lifted in self._failures if not is_lifted):
            yield (
                f"Newton's method did not converge on a circular whirl at {_listed(speeds)} Hz, "
                "so its rows are missing. Try those speeds with --speed."
            )

    def remarks(self) -> Iterator[str]:
        """The failures on circles that are no motion. Their forces are so slight that rounding may decide."""
        speeds = {point.speed for point, _ in self._failed_ends() if _is_lifted(point)}
        if speeds := speeds | {speed for speed, is_lifted in self._failures if is_lifted}:
            yield (
                f"At {_listed(sorted(speeds))} Hz Newton's method failed on a circle that unbalance or "
                "gravity would lift the rotor off. Whatever its branch leads to may be missing."
            )

    def _failed_ends(self) -> Iterator[tuple[Point, Stop]]:
        for branch in self.found:
            yield from (
                (branch.points[-side], stop) for side, stop in enumerate(branch.stops) if stop in FAILURES
            )

    def _seeds(self, speed: float) -> list[tuple[Trials, Circle]]:
        stop_if_abandoned()
        trials = circles(balance := self._balance.at(speed))
        each = [trials.some([at]) for at in range(len(trials.reach))]
        return [(trial, circle) for trial in each if isinstance(circle := circle_of(balance, trial), Circle)]

    def _knows(self, circle: Circle) -> bool:
        known = (each for branch in self.found for each in branch.at(circle.state.speed))
        return any(isinstance(each, Circle) and _is_same(circle, each) for each in known)

    def _traced(self, trial: Trials, circle: Circle) -> Branch:
        curve = Curve(self._balance, trial.reach, self._lattice)
        seed = curve.start(trial.unknowns[0], circle.state.speed, circle)
        onward, last = self._walked(curve, seed)
        back, first = ([], last) if last is Stop.CLOSED else self._walked(curve, _reversed(seed))
        return Branch(curve, [*map(_reversed, back[::-1]), seed, *onward], (first, last))

    def _walked(self, curve: Curve, seed: Point) -> tuple[list[Point], Stop]:
        points, walk = [], curve.walk(seed)
        while True:
            if not seed.circle.state.stable:
                stop_if_abandoned()
            try:
                points.append(point := next(walk))
            except StopIteration as stop:
                return points, stop.value
            if point.speed == seed.speed and len(points) > 2 and _is_same(point.circle, seed.circle):
                return points, Stop.CLOSED if point.rises == seed.rises else Stop.STALLED
            if point.speed in self._lattice and self._knows(point.circle):
                return points, Stop.MERGES


def find_circles(system: System, speeds: Reals) -> tuple[list[Roots], list[str], list[str]]:
    """The circular whirls at these rising speeds, with the problems and the remarks of following them."""
    branches = CircleBranches(system, float(speeds[0]), float(speeds[-1]))
    with np.errstate(all="ignore"):
        branches.search(branches.speeds)
        found = [Roots(speed, [each.state for each in branches.at(speed)]) for speed in speeds.tolist()]
    return found, list(branches.problems()), list(branches.remarks())


def _events(first: Point, second: Point) -> Iterator[EventKind]:
    before, after = first.circle, second.circle
    if before.pressed != after.pressed:
        yield "contact"
    elif before.rolling != after.rolling:
        yield "slip"
    elif first.rises == second.rises and before.state.stable != after.state.stable:
        yield "neimark-sacker" if (after if before.state.stable else before).exponent.imag else "divergence"
    if first.rises != second.rises:
        yield "fold"


def _is_lifted(*points: Point) -> bool:
    return all(point.circle.loading is Loading.LIFTING for point in points)


def _listed(speeds: Sequence[float], most: int = 8) -> str:
    return ", ".join(f"{speed / TURN:.5g}" for speed in speeds[:most]) + ", …" * (len(speeds) > most)


def _reversed(point: Point) -> Point:
    return point._replace(tangent=-point.tangent, rises=not point.rises)


def _is_same(first: Circle, second: Circle) -> bool:
    states = first.state, second.state
    frequencies = [state.whirl_frequency or 0.0 for state in states]
    forces = np.array([[each.normal_force for each in state.contacts] for state in states])
    is_in_tune = abs(frequencies[0] - frequencies[1]) <= SAME * abs(frequencies[0])
    return is_in_tune and bool(np.ptp(forces, axis=0).max() <= SAME * forces.max())
