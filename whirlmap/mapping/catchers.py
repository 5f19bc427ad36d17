"""The source of branches for a rotor that has dropped: its circular whirls on the catcher bearings.

A circle that the loads hardly change is the motion itself. Any other stable one is left to simulation.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import numpy as np

from rotormodel.arrays import is_isotropic
from rotormodel.elements.catcher.element import chains
from rotormodel.state import Event, Snapshot, State
from rotormodel.stops import Stop
from rotormodel.system import System
from transient.drop import released
from whirl.catcher.branches import Branch, CircleBranches
from whirl.catcher.states import Circle, Loading
from whirl.circular import Roots
from whirlmap.mapping.settings import CATCHER_ONE_SPEED, CATCHER_SWEEP, Effort, MapOptions
from whirlmap.mapping.source import BranchSource
from whirlmap.mapping.stretches import BACK_IN_RANGE, REASONS, Stretch

MOST_UNSTABLE_STARTS = 3
"""Locked races have unstable circles by the dozen. A lasting motion lies near the least unstable ones."""
_LIFTED = "unbalance or gravity takes the rotor off the circle"
_SHAKEN = "unbalance or gravity changes it so much that simulation takes over"


class CatcherBranches(BranchSource):
    """Seeded by Newton's method from the coupled rotor-stator modes."""

    sweep, one_speed = CATCHER_SWEEP, CATCHER_ONE_SPEED

    def __init__(
        self,
        system: System,
        traced: tuple[float, float],
        asked: Sequence[float],
        options: MapOptions,
        effort: Effort,
    ) -> None:
        super().__init__(system, traced, asked, options, effort)
        self._branches = CircleBranches(system, *traced, asked if len(asked) == 1 else ())
        self._solved: dict[float, tuple[int, list[Circle]]] = {}

    def find_roots(self, speeds: Sequence[float]) -> None:
        """One search, at the one speed or else at the highest. `follow` makes the others."""
        self._branches.search([self.asked[0] if len(self.asked) == 1 else self.window[1]])

    def roots(self, speed: float) -> Roots:
        return Roots(speed, [each.state for each in self._at(speed) if each.loading is not Loading.LIFTING])

    def follow(self, report: Callable[[float], None]) -> None:
        self._branches.search(self._branches.speeds, report)

    def states_at(self, speeds: Sequence[float]) -> list[list[State]]:
        return [[each.state for each in self._at(speed) if self._is_listed(each)] for speed in speeds]

    def solved(self, speed: float) -> list[State]:
        is_at_hand = speed in self._solved or len(self.asked) == 1
        return self.states_at([speed])[0] if is_at_hand else []

    def forget(self, speeds: Sequence[float]) -> None:
        for speed in speeds:
            self._solved.pop(speed, None)

    def known(self, speed: float) -> list[State]:
        here = sorted(self._at(speed), key=lambda each: each.exponent.real)
        here = here[: MOST_UNSTABLE_STARTS + sum(bool(each.state.stable) for each in here)]
        return [each.state if self._is_listed(each) else replace(each.state, stable=False) for each in here]

    def unrefined(self, speeds: Sequence[float]) -> list[list[State]]:
        for speed in speeds:
            doubted = (each for each in self._at(speed) if not self._is_listed(each))
            self.circles[speed] = [each.state for each in doubted if each.loading is not Loading.LIFTING]
        return [self.circles[speed] for speed in speeds]

    def note_on(self, root: State) -> str:
        return "a circle that the loads or the supports change too much, from which a simulation may start"

    def unvisited(self) -> list[State]:
        runs = [
            [branch.points[at].circle.state for at in run]
            for branch in self._branches.found
            for run in self._runs(branch)
            if (first := branch.points[run[0]].circle).state.stable and not self._is_listed(first)
        ]
        grid = np.array(self.grid)
        return [
            run[len(run) // 2]
            for run in runs
            if not ((grid - run[0].speed) * (grid - run[-1].speed) <= 0).any()
        ]

    def release(self, speed: float) -> Snapshot:
        return released(self.system, speed)

    def stretches(self) -> list[Stretch]:
        found = []
        for number, branch in enumerate(self._branches.found):
            for run in self._runs(branch):
                if self._is_listed((first := branch.points[run[0]]).circle):
                    order = 1 if first.rises else -1
                    states = [replace(branch.points[at].circle.state, branch=number) for at in run[::order]]
                    low, high = (_reason(branch, run[0], -1), _reason(branch, run[-1], 1))[::order]
                    found.append(Stretch(number, states, states[0].lasts, (low, high)))
        return found

    def stops(self) -> dict[int, tuple[Stop, Stop]]:
        return {number: branch.stops for number, branch in enumerate(self._branches.found)}

    def events(self) -> Iterator[Event]:
        for number, branch in enumerate(self._branches.found):
            for point, kinds in zip(branch.points, branch.events, strict=False):
                if point.circle.loading is not Loading.LIFTING:
                    yield from (
                        Event(kind, point.speed, point.circle.state.whirl_frequency, number) for kind in kinds
                    )

    def unchecked(self) -> Iterator[str]:
        if self.system.runs_on.size:
            yield "While the races spin up a whirl may be harder or go the other way; see `whirlmap drop`."
        if sum(part.is_contact for part in self.system.elements) > len(chains(self.system)):
            yield "Motions that touch a rub as well as the catcher bearings were found by simulation only."
        yield from self._branches.remarks()

    def problems(self) -> Iterator[str]:
        return self._branches.problems()

    @cached_property
    def _is_exact(self) -> bool:
        """Whether the balance holds all of the machine: it averages supports, and takes seals as linear."""
        system, lateral = self.system, np.ix_(self.system.is_lateral, self.system.is_lateral)
        own = {at for chain in chains(system) for at in (*chain.radial, chain.face)}
        is_linear = all(part.is_contact or at in own for at, part in enumerate(system.elements))
        matrices = (matrix[lateral] for speed in self.window for matrix in system.matrices(speed))
        return is_linear and all(map(is_isotropic, matrices))

    def _at(self, speed: float) -> list[Circle]:
        count = len(self._branches.found)
        if self._solved.get(speed, (-1,))[0] != count:
            self._solved[speed] = count, self._branches.at(speed)
        return self._solved[speed][1]

    def _is_listed(self, circle: Circle) -> bool:
        """Whether it is a solution of the map. Nothing can be simulated from one that wrecks the bearings."""
        if circle.loading is Loading.LIFTING:
            return False
        is_sure = circle.state.destructive or (circle.loading is Loading.SLIGHT and self._is_exact)
        return is_sure or not (circle.state.stable and self.is_simulated)

    def _runs(self, branch: Branch) -> Iterator[list[int]]:
        """The places of the points of each stretch."""

        def nature(at: int) -> tuple[object, ...]:
            point, state = branch.points[at], branch.points[at].circle.state
            return point.rises, state.kind, state.stable, state.destructive, self._is_listed(point.circle)

        return (list(run) for _, run in groupby(range(len(branch.points)), key=nature))


def _reason(branch: Branch, last: int, sense: int) -> str:
    """Why a stretch does not go on from its `last` point to the next in this sense."""
    if not 0 <= last + sense < len(branch.points):
        return branch.stops[sense > 0].value
    own, beyond = (branch.points[at].circle for at in (last, last + sense))
    if kinds := branch.events[min(last, last + sense)]:
        return REASONS[kinds[-1]]
    if own.state.destructive != beyond.state.destructive:
        return BACK_IN_RANGE if own.state.destructive else Stop.DESTRUCTIVE.value
    return _LIFTED if beyond.loading is Loading.LIFTING else _SHAKEN
