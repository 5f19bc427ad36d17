"""The circles on the catcher bearings, followed over speed.

They change little with speed, so each is carried from one speed to the next by Newton's method. Where one
ends or changes its nature, halving the step finds the place.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.state import EventKind, State
from rotormodel.system import System
from rotormodel.threads import shared
from whirl.catcher.balance import CircleBalance
from whirl.catcher.search import Trials, circles, solved
from whirl.catcher.states import states_of

SEARCHES, STEPS_BETWEEN = 5, 4
_HALVINGS = 7


class Point(NamedTuple):
    trial: Trials
    state: State


@dataclass(eq=False)
class Branch:
    """`events` has the speeds of the points just past which something happens."""

    points: dict[float, Point]
    events: dict[float, EventKind] = field(default_factory=dict)

    def states(self) -> list[State]:
        return [self.points[speed].state for speed in sorted(self.points)]


class Branches:
    """All that the searches at a few speeds from `low` to `high`, and at those of `also`, lead to."""

    def __init__(self, system: System, low: float, high: float, also: Reals) -> None:
        self.system, self._balances = system, dict[float, CircleBalance]()
        lattice = np.linspace(low, high, (SEARCHES - 1) * STEPS_BETWEEN + 1)
        # Rolling on a race at rest lives at speeds that are low by the ratio of clearance to radius.
        slow = low + (high - low) * np.array([0.002, 0.01]) if low < 0.02 * high else []
        searched = np.unique([*lattice[::STEPS_BETWEEN], *slow, *also])
        self._lattice, self._finest = np.union1d(lattice, searched).tolist(), (high - low) / 16 / 2**_HALVINGS
        self.found: list[Branch] = []
        for seeds in shared(self._seeds, searched.tolist(), is_costly=True):
            for seed in seeds:
                if not any(_is_same(seed.state, own) for own in self.at(seed.state.speed).values()):
                    self._add(self._followed(seed))

    def at(self, speed: float) -> dict[int, State]:
        """The state of each branch that passes this speed, by the branch's number."""
        states = {}
        for number, branch in enumerate(self.found):
            if min(branch.points) <= speed <= max(branch.points):
                nearest = branch.points[min(branch.points, key=lambda known: abs(known - speed))]
                if point := nearest if nearest.state.speed == speed else self._carried(nearest, speed):
                    states[number] = point.state
        if speed not in self._lattice:
            self._balances.pop(speed, None)
        return states

    def _seeds(self, speed: float) -> list[Point]:
        trials = circles(self._balance(speed))
        states = states_of(self._balance(speed), trials)
        return [Point(trials.some([at]), state) for at, state in enumerate(states) if state is not None]

    def _add(self, branch: Branch) -> None:
        """A corner may stop Newton's method from one side only. Two pieces then overlap, and are joined."""
        for known in list(self.found):
            common = known.points.keys() & branch.points.keys()
            if any(_is_same(known.points[speed].state, branch.points[speed].state) for speed in common):
                self.found.remove(known)
                low, high = min(branch.points), max(branch.points)
                branch.points |= {at: point for at, point in known.points.items() if not low <= at <= high}
                branch.events |= {at: kind for at, kind in known.events.items() if not low <= at <= high}
        ends = min(branch.points), max(branch.points)
        branch.events = {at: kind for at, kind in branch.events.items() if kind != "fold" or at in ends}
        self.found.append(branch)

    def _balance(self, speed: float) -> CircleBalance:
        if speed not in self._balances:
            self._balances[speed] = CircleBalance(self.system, speed)
        return self._balances[speed]

    def _carried(self, point: Point, speed: float) -> Point | None:
        balance = self._balance(speed)
        trial, converged = solved(balance, point.trial, 12)
        state = states_of(balance, trial)[0] if converged[0] else None
        return Point(trial, state) if state is not None and _is_near(state, point.state) else None

    def _followed(self, seed: Point) -> Branch:
        branch, place = Branch({seed.state.speed: seed}), self._lattice.index(seed.state.speed)
        for targets in (self._lattice[place + 1 :], self._lattice[:place][::-1]):
            last = seed
            for target in targets:
                if (last := self._reach(branch, last, target)).state.speed != target:
                    branch.events[last.state.speed] = "fold"
                    break
        for low, high in pairwise(sorted(branch.points)):
            self._locate(branch, branch.points[low], branch.points[high])
        return branch

    def _reach(self, branch: Branch, point: Point, target: float) -> Point:
        """Go towards the target in shorter and shorter steps, and return the last point reached."""
        step = target - point.state.speed
        while point.state.speed != target and abs(step) > 0.5 * self._finest:
            speed = (
                target if abs(target - point.state.speed) <= 1.01 * abs(step) else point.state.speed + step
            )
            if ahead := self._carried(point, speed):
                point = branch.points[speed] = ahead
                step *= 1.3
            else:
                step /= 2
        return point

    def _locate(self, branch: Branch, low: Point, high: Point) -> None:
        if _nature(low) == _nature(high):
            return
        while high.state.speed - low.state.speed > self._finest:
            if (middle := self._carried(low, (low.state.speed + high.state.speed) / 2)) is None:
                break
            branch.points[middle.state.speed] = middle
            low, high = (middle, high) if _nature(middle) == _nature(low) else (low, middle)
        kind: EventKind = "neimark-sacker" if low.state.kind == high.state.kind else "slip"
        branch.events.setdefault(low.state.speed, kind)


def _nature(point: Point) -> tuple[object, ...]:
    return point.state.kind, point.state.stable


def _differences(first: State, second: State) -> tuple[float, float]:
    ratio = (first.whirl_frequency or 0.0) / (second.whirl_frequency or math.inf)
    force = (first.normal_force or 0.0) / (second.normal_force or math.inf)
    return (abs(math.log(ratio)), abs(math.log(force))) if ratio > 0 < force else (math.inf, math.inf)


def _is_near(first: State, second: State) -> bool:
    frequency, force = _differences(first, second)
    return frequency < 0.2 and force < 0.5


def _is_same(first: State, second: State) -> bool:
    return max(_differences(first, second)) < 1e-4
