"""The part of a map that the frequency domain gives.

Branches are sought at speeds that depend on the range alone, so the result does not depend on which speeds
were asked for. Those are solved afterwards, on the branches.
"""

from dataclasses import replace

import numpy as np

from hbm.atlas import Atlas
from hbm.continuation import Course, Stop
from hbm.measure import state_of
from hbm.problem import Problem
from hbm.seeds import at_standstill
from rotormodel.arrays import Reals
from rotormodel.state import Event, State
from rotormodel.system import System
from rotormodel.threads import Progress, shared
from whirl.circular import Roots, find_roots
from whirlmap.mapping.seeding import critical_speeds, is_known, seed_synchronous, seed_whirls
from whirlmap.mapping.stretches import events_of, runaway_stretches, stretches_of
from whirlmap.mapping.sweep import LATTICE, STRIDE
from whirlmap.mapping.system_map import MapOptions, SystemMap

_BATCH = 100


class Balanced:
    """`unrefined` holds, for each speed, the roots near which harmonic balance found nothing."""

    def __init__(
        self, found: SystemMap, system: System, speeds: Reals, options: MapOptions, progress: Progress
    ) -> None:
        self.map, self.system, self.speeds, self.progress = found, system, speeds, progress
        self.lattice = np.linspace(*found.traced, LATTICE + 1)
        self.atlas = Atlas(
            Problem(system, options.accuracy),
            Course(*found.traced, found.traced[1] - found.traced[0], options.step),
        )
        self.roots: dict[float, Roots] = {}
        self._surveyed: dict[float, Roots] = {}
        self.unrefined: dict[float, list[State]] = {}
        self.is_single = len(speeds) == 1

    def fill(self) -> None:
        self._find_branches()
        found, atlas = self.map, self.atlas
        for first in range(0, len(self.speeds), _BATCH):
            self.progress("Harmonic balance", first, len(self.speeds))
            atlas.solve_at(batch := self.speeds[first : first + _BATCH].tolist())
            for states in shared(self.at, batch, atlas.problem.is_costly):
                found.states += states
            if len(self.speeds) > 2000:
                atlas.forget(batch)
        for number, branch in enumerate(atlas.branches):
            found.stretches += stretches_of(branch, number)
            found.events += (self._with_onset(event) for event in events_of(branch, number))
            found.stops[number] = branch.stops
            if not self.is_single and (top := branch.summit()) is not None:
                peak = state_of(atlas.problem, top, number)
                if self.speeds[0] <= peak.speed <= self.speeds[-1]:
                    found.states.append(replace(peak, note="the largest amplitude on its branch"))
        self._add_runaways()

    def at(self, speed: float) -> list[State]:
        problem, points = self.atlas.problem, self.atlas.at(speed)
        if speed == 0 and problem.passes and points:
            still = at_standstill(problem)
            return [] if still is None else [state_of(problem, still, points[0][0])]
        return [state_of(problem, point, number) for number, point in points]

    def known(self, speed: float) -> list[State]:
        """The frequency domain's states. A root that could not be refined is only a place to start from."""
        roots = self.roots_alone(speed)
        doubtful = [replace(root, stable=False) for root in roots.states if not is_known(self.atlas, root)]
        return [*self.at(speed), *doubtful, *roots.unbounded]

    def known_at(self, speeds: list[float]) -> list[list[State]]:
        self.atlas.solve_at(sorted(speeds))
        return shared(self.known, speeds, self.atlas.problem.is_costly)

    def roots_alone(self, speed: float) -> Roots:
        """Found among other speeds they differ by rounding, which a chaotic run would magnify."""
        if speed not in self._surveyed:
            self._surveyed[speed] = find_roots(self.system, np.array([speed]))[0]
        return self._surveyed[speed]

    def lost(self) -> list[tuple[float, State]]:
        """Speeds at which the solve failed on a stable stretch, each with the nearest state of it."""
        asked, rows = set(self.speeds.tolist()), {(state.branch, state.speed) for state in self.map.states}
        return [
            (speed, min(stretch.states, key=lambda state: abs(state.speed - speed)))
            for number, speed in sorted(self.atlas.failures - rows)
            for stretch in self.map.stretches
            if speed in asked and stretch.branch == number and stretch.lasts
            if stretch.states[0].speed <= speed <= stretch.states[-1].speed
        ]

    def _find_branches(self) -> None:
        coarse, span = self.lattice[::STRIDE], self.atlas.course.span
        # Rolling lives at speeds that are low by the ratio of clearance to radius.
        slow = self.lattice[0] + span * np.geomspace(1e-3, 0.02, 5)
        survey = np.unique(np.concatenate([coarse, slow, critical_speeds(self.system, coarse)]))
        self._surveyed = {roots.speed: roots for roots in find_roots(self.system, survey)}
        asked = np.setdiff1d(self.speeds, survey)
        self.roots = self._surveyed | {roots.speed: roots for roots in find_roots(self.system, asked)}
        for done, speed in enumerate(survey.tolist()):
            self.progress("Following branches", done, 2 * len(survey))
            self.atlas.solve_at(survey.tolist())  # together is quicker than one by one
            seed_synchronous(self.atlas, speed)
        for done, speed in enumerate(survey.tolist()):
            self.progress("Following branches", len(survey) + done, 2 * len(survey))
            self.atlas.solve_at(survey.tolist())
            self.unrefined[speed] = seed_whirls(self.atlas, self.roots[speed], thorough=True)
        for speed in self._beside_slips():
            seed_whirls(self.atlas, self.roots_alone(speed), thorough=True)
        if self.is_single:
            seed_synchronous(self.atlas, float(self.speeds[0]))
        self.atlas.solve_at(self.speeds[:2000].tolist())
        for speed in self.speeds.tolist():
            if speed not in self.unrefined:
                self.unrefined[speed] = seed_whirls(self.atlas, self.roots[speed], self.is_single)

    def _beside_slips(self) -> list[float]:
        """Where a whip ends by sticking, rolling takes over, though it may be over very few speeds."""
        ends = [
            branch.steps[-side][0].speed
            for branch in self.atlas.branches
            for side in (0, 1)
            if branch.stops[side] is Stop.STICK_SLIP
        ]
        beside = {factor * speed for speed in ends for factor in (0.95, 1.05)}
        return sorted(speed for speed in beside if self.lattice[0] < speed < self.lattice[-1])

    def _with_onset(self, event: Event) -> Event:
        """Where a rotor that touches nothing loses stability, the frequency of the whirl that is born."""
        problem, near = self.atlas.problem, 0.002 * self.atlas.course.span
        if event.kind == "neimark-sacker" and event.whirl_frequency is None:
            for branch in self.atlas.branches:
                first = branch.steps[0][0]
                is_born = branch.stops[0] is Stop.JOINS and abs(first.speed - event.speed) < near
                if is_born and first.regimes == problem.clear:
                    return replace(event, whirl_frequency=state_of(problem, first).whirl_frequency)
        return event

    def _add_runaways(self) -> None:
        number, course = self.map.next_branch(), self.atlas.course
        found = [self.roots[speed].unbounded for speed in sorted(self.roots)]
        self.map.stretches += runaway_stretches(found, number, course.low, course.high)
        for speed in self.speeds.tolist():
            self.map.states += [replace(state, branch=number) for state in self.roots[speed].unbounded]
