"""The source of branches by harmonic balance: seeds, and the branches continued from them.

Branches are sought at speeds that depend on the range alone, so the result does not depend on which speeds
were asked for. Those are solved afterwards, on the branches.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from hbm.continuation.arclength import Course
from hbm.continuation.branch_set import BranchSet
from hbm.harmonics import passage_ratio
from hbm.measure import state_of
from hbm.problem import Problem
from hbm.seeds import at_standstill
from hbm.two_term import two_term
from rotormodel.idealised import idealised
from rotormodel.state import Event, State
from rotormodel.stops import Stop
from rotormodel.system import System
from rotormodel.threads import shared, stop_if_abandoned
from whirl.circular import Roots, find_roots
from whirlmap.mapping.balanced import seed_oil_whirls
from whirlmap.mapping.seeding import (
    balances_whirls,
    critical_speeds,
    is_known,
    is_worth_refining,
    seed_from_simulation,
    seed_on_several_rings,
    seed_synchronous,
    seed_whirls,
)
from whirlmap.mapping.settings import Effort, MapOptions
from whirlmap.mapping.source import BranchSource
from whirlmap.mapping.stretches import Stretch, circle_stretches, events_of, stretches_of

SLOW_SHARES = np.geomspace(1e-3, 0.02, 5)
"""Of the range. Rolling lives at speeds that are low by the ratio of clearance to radius."""
SEVERAL_RING_STRIDE = 10
"""Circles on several rings are costly to seek, and the search in time finds them too."""
_BESIDE_A_SLIP = (0.95, 1.05)


class HarmonicBranches(BranchSource):
    """Branches by harmonic balance, seeded by the roots of the polynomial and by the linear response."""

    def __init__(
        self,
        system: System,
        traced: tuple[float, float],
        asked: Sequence[float],
        options: MapOptions,
        effort: Effort,
    ) -> None:
        super().__init__(system, traced, asked, options, effort)
        (low, high), span = traced, self.span
        problem, course = (
            Problem(system, options.accuracy),
            Course(low, high, span, options.step, options.exhaustive),
        )
        reach = span * (1.0 if options.exhaustive else effort.window)
        self._near = max(low, asked[0] - reach), min(high, asked[-1] + reach)
        # Where a solve is cheap, every whirl is followed as far as it goes.
        is_frugal = problem.is_costly and not options.exhaustive
        self.window = self._near if is_frugal else traced
        whirls = course._replace(low=self.window[0], high=self.window[1], follows_unstable=not is_frugal)
        self.atlas = BranchSet(problem, course, whirls)
        self._surveyed: list[float] = []
        self._roots: dict[float, Roots] = {}
        self._states: dict[float, tuple[int, list[State]]] = {}
        self._stretches: list[list[Stretch]] = []

    def roots(self, speed: float) -> Roots:
        if speed not in self._roots:
            self.find_roots([speed])
        return self._roots[speed]

    def find_roots(self, speeds: Sequence[float]) -> None:
        """Many speeds together are quicker."""
        wanted = np.array([speed for speed in speeds if speed not in self._roots])
        self._roots |= {roots.speed: roots for roots in find_roots(self.system, wanted)}

    def follow(self, report: Callable[[float], None]) -> None:
        atlas, (low, high), grid = self.atlas, self._near, np.array(self.grid)
        slow = grid[0] + self.span * SLOW_SHARES
        survey = np.unique(np.concatenate([grid, slow, critical_speeds(self.system, grid)])).tolist()
        near = [speed for speed in survey if low <= speed <= high]
        self.find_roots(near)
        alone = list(self.asked) if len(self.asked) == 1 else []
        steps: list[Callable[[], object]] = [
            partial(seed_synchronous, atlas, speed) for speed in survey + alone
        ]
        steps += [partial(self._seed, speed, True) for speed in alone + near]
        ideal, stride = (
            Problem(idealised(self.system)),
            1 if self._options.exhaustive else SEVERAL_RING_STRIDE,
        )
        for speed in alone or near[stride // 2 :: stride]:
            steps.append(partial(seed_on_several_rings, atlas, ideal, self.roots(speed)))
        steps.append(partial(seed_oil_whirls, atlas, sorted({*alone, *near})))
        for done, step in enumerate(steps):
            stop_if_abandoned()
            report(done / len(steps))
            atlas.solve_at(survey)  # together is quicker than one by one
            step()
        for speed in list(self._beside_slips()):
            self._seed(speed, True)
        self._surveyed = sorted(self.circles)
        self._locate_circles()

    def states(self, speed: float) -> list[State]:
        """The solutions at one speed."""
        count = len(self.atlas.branches)
        if self._states.get(speed, (-1,))[0] != count:
            problem, points = self.atlas.problem, self.atlas.at(speed)
            if speed == 0 and problem.passes and points:
                still = at_standstill(problem)
                points = [] if still is None else [(points[0][0], still)]
            self._states[speed] = count, [state_of(problem, point, number) for number, point in points]
        return self._states[speed][1]

    def states_at(self, speeds: Sequence[float]) -> list[list[State]]:
        self.atlas.solve_at(sorted(speeds))
        return shared(self.states, speeds, self.atlas.problem.is_costly)

    def solved(self, speed: float) -> list[State]:
        return self._states.get(speed, (0, []))[1]

    def forget(self, speeds: Sequence[float]) -> None:
        self.atlas.forget(speeds)
        for speed in speeds:
            self._states.pop(speed, None)

    def known(self, speed: float) -> list[State]:
        roots = self.roots(speed)
        circles = self.circles.get(speed)
        if circles is None:
            circles = [root for root in roots.states if not is_known(self.atlas, root)]
        doubted = [root if self.stands_alone(root) else replace(root, stable=False) for root in circles]
        return [*self.states(speed), *doubted, *roots.unbounded]

    def stands_alone(self, root: State) -> bool:
        # A circle takes bearings and seals to be linear, so only with rings alone is it the motion itself.
        is_exact = self.atlas.problem.is_linear_when_clear and not self.system.seeded
        is_final = root.destructive and is_exact and not self._options.exhaustive
        # One near which the balance sought a solution, and found none, may not last under the loads.
        is_untried = not (self.is_simulated or is_worth_refining(self.atlas, root))
        return root.lasts and (root.unbounded or is_final or is_untried)

    def wrecking_seeds(self) -> dict[int, list[float]]:
        """A rub's would stand alone. A law is cut off at its limit, so losing one proves nothing."""
        found: dict[int, list[float]] = {}
        for speed, roots in self._roots.items():
            for root in (*roots.states, *roots.suspected) if self.asked[0] <= speed <= self.asked[-1] else ():
                if root.lasts and root.destructive and self.system.elements[root.contact or 0].is_users_own:
                    found.setdefault(root.contact or 0, []).append(speed)
        return found

    def unrefined(self, speeds: Sequence[float]) -> list[list[State]]:
        """The circles at these speeds that no solution stands for, after seeding from them."""
        self.find_roots(speeds)
        self.atlas.solve_at(speeds)
        return [self._seed(speed, False) for speed in speeds]

    def note_on(self, root: State) -> str:
        if root.note:
            return root.note
        if not balances_whirls(self.system):
            return "a circle of the machine with linear bearings, from which a simulation may start"
        if root.destructive and not self.atlas.whirl_course.exhaustive:
            return "not refined, since it is beyond the range of its force law"
        if not is_worth_refining(self.atlas, root):
            return "not refined, since it is unstable"
        return "harmonic balance found no motion in lasting contact near this circle"

    def seed_from(self, simulated: State) -> bool:
        return seed_from_simulation(self.atlas, simulated)

    def two_terms(self, speed: float) -> list[State]:
        return [two_term(self.atlas.problem, root) for root in self.roots(speed).states]

    def stretches(self) -> list[Stretch]:
        """Those of the balance, whose branches are numbered in their order, and then those of circles."""
        standing = [self.standing(speed) for speed in self._surveyed or sorted(self._roots)]
        return self.balanced_stretches() + circle_stretches(standing, len(self.stops()), self.window)

    def balanced_stretches(self) -> list[Stretch]:
        for number in range(len(self._stretches), len(self.atlas.branches)):
            self._stretches.append(stretches_of(self.atlas.branches[number], number))
        return [each for some in self._stretches for each in some]

    def failures(self) -> set[tuple[int, float]]:
        """The branch and the speed of each solve that failed between two points of a branch."""
        return self.atlas.failures

    def stops(self) -> dict[int, tuple[Stop, Stop]]:
        return {number: branch.stops for number, branch in enumerate(self.atlas.branches)}

    def unchecked(self) -> Iterator[str]:
        has_contacts = bool(self.atlas.problem.contacts)
        if has_contacts and not self.atlas.whirl_course.follows_unstable:
            given = "left out, or given" if self.system.seeded else "given"
            yield (
                f"Unstable whirls are {given} as circles, without unbalance or gravity. "
                "--exhaustive refines them."
            )
        if passage_ratio(self.system) is None:
            yield "The bearings' balls pass at different rates, so only simulation was used."
        elif not balances_whirls(self.system) and has_contacts:
            yield "With ball passage a whirl has three frequencies, so whirls were found by simulation only."

    def problems(self) -> Iterator[str]:
        if self.atlas.is_full:
            yield "There are more branches than can be followed. Map a narrower range of speeds."

    def events(self) -> Iterator[Event]:
        for number, branch in enumerate(self.atlas.branches):
            yield from map(self._with_onset, events_of(branch, number))

    def summits(self) -> Iterator[State]:
        for number, branch in enumerate(self.atlas.branches):
            if (top := branch.summit()) is not None and self.asked[0] <= top.speed <= self.asked[-1]:
                yield replace(
                    state_of(self.atlas.problem, top, number), note="the largest amplitude on its branch"
                )

    def lost(self, rows: Sequence[State]) -> list[tuple[float, State]]:
        asked, solved = set(self.asked), {(state.branch, state.speed) for state in rows if state.lasts}
        return [
            (speed, min(stretch.states, key=lambda state: abs(state.speed - speed)))
            for number, speed in sorted(self.failures() - solved)
            for stretch in self.stretches()
            if speed in asked and stretch.branch == number and stretch.lasts
            if stretch.states[0].speed <= speed <= stretch.states[-1].speed
        ]

    def _seed(self, speed: float, thorough: bool) -> list[State]:
        if speed not in self.circles:
            self.circles[speed] = seed_whirls(self.atlas, self.roots(speed), thorough)
        return self.circles[speed]

    def standing(self, speed: float) -> list[State]:
        roots = self._roots.get(speed, Roots(speed))
        return list(filter(self.stands_alone, [*self.circles.get(speed, roots.states), *roots.unbounded]))

    def _locate_circles(self) -> None:
        """Halve the gaps across which a lasting circle comes or goes."""
        gaps = list(pairwise(self._surveyed if len(self.asked) > 1 else []))
        while gaps := [
            (low, high)
            for low, high in gaps
            if high - low > self.resolution and len(self.standing(low)) != len(self.standing(high))
        ]:
            stop_if_abandoned()
            middles = [(low + high) / 2 for low, high in gaps]
            self.unrefined(middles)
            self._surveyed = sorted(self._surveyed + middles)
            gaps = [half for (a, b), at in zip(gaps, middles, strict=True) for half in ((a, at), (at, b))]

    def _beside_slips(self) -> Iterator[float]:
        """Where a whip ends by sticking, rolling takes over, though it may be over very few speeds."""
        for branch in self.atlas.branches:
            for side in (0, 1):
                if branch.stops[side] is Stop.STICK_SLIP:
                    beside = (factor * branch.steps[-side][0].speed for factor in _BESIDE_A_SLIP)
                    yield from (speed for speed in beside if self.window[0] < speed < self.window[1])

    def _with_onset(self, event: Event) -> Event:
        """Where a rotor that touches nothing loses stability, the frequency of the whirl that is born."""
        problem = self.atlas.problem
        if event.kind == "neimark-sacker" and event.whirl_frequency is None:
            for branch in self.atlas.branches:
                first = branch.steps[0][0]
                is_born = branch.stops[0] is Stop.JOINS and abs(first.speed - event.speed) < self.resolution
                if is_born and first.regimes == problem.clear:
                    return replace(event, whirl_frequency=state_of(problem, first).whirl_frequency)
        return event
