"""All the branches of orbits found so far, each followed once."""

from collections.abc import Sequence
from dataclasses import replace

from hbm.shooting.branch import ONE_ORBIT, OrbitBranch, Segment, is_nearby, is_same
from hbm.shooting.continuation import Course, Known, trace
from hbm.shooting.newton import Orbit
from hbm.shooting.problem import Shooting
from hbm.shooting.seeds import doubled, parent_of
from rotormodel.stops import Stop

MOST_BRANCHES = 60
MOST_DOUBLINGS = 2
"""In a row. The rest of a cascade takes about a twentieth of the speeds that its first doubling takes."""
DOUBLED_UNSTABLE_STEPS = 3
"""Enough for a doubled orbit that is born unstable to turn round at a fold."""


class OrbitAtlas:
    """A branch also ends where it comes onto one that `elsewhere` knows.

    `failures` holds the branch and the speed of each solve that failed between two orbits of a branch.
    """

    def __init__(self, problem: Shooting, course: Course, elsewhere: Known = lambda *_: None) -> None:
        self.problem, self.course, self._elsewhere = problem, course, elsewhere
        self.branches: list[OrbitBranch] = []
        self.failures: set[tuple[int, float]] = set()
        self._solved: dict[float, tuple[int, list[tuple[int, Orbit]]]] = {}

    @property
    def is_full(self) -> bool:
        return len(self.branches) >= MOST_BRANCHES

    def add(self, seed: Orbit | None) -> None:
        """Follow the branch through an orbit, the one from which it doubled, and those born on it."""
        if seed is None or self.is_full or self._known(seed, seed) is not None:
            return
        self._keep(branch := trace(self.problem, seed, self.course, self._known), MOST_DOUBLINGS)
        for side in (0, 1):
            if branch.stops[side] is Stop.JOINS:
                self.add(parent_of(self.problem, branch.steps[-side][0]))

    def at(self, speed: float) -> list[tuple[int, Orbit]]:
        """Every distinct orbit at this speed, with the number of its branch."""
        done, found = self._solved.get(speed, (0, []))
        for number, branch in enumerate(self.branches[done:], done):
            for start, end in branch.crossings(speed):
                if (orbit := Segment(self.problem, start, end).at_speed(speed)) is None:
                    self.failures.add((number, speed))
                elif not any(is_same(orbit.state, other.state, ONE_ORBIT) for _, other in found):
                    found = [*found, (number, orbit)]
        self._solved[speed] = len(self.branches), found
        return found

    def solved(self, speed: float) -> list[tuple[int, Orbit]]:
        """As much of `at` as is at hand."""
        return self._solved.get(speed, (0, []))[1]

    def forget(self, speeds: Sequence[float]) -> None:
        for speed in speeds:
            self._solved.pop(speed, None)

    def _keep(self, branch: OrbitBranch, doublings: int) -> None:
        self.branches.append(branch)
        course = self.course
        if not course.exhaustive:
            course = replace(course, unstable_steps=min(course.unstable_steps, DOUBLED_UNSTABLE_STEPS))
        for place, (orbit, event) in enumerate(branch.steps if doublings else ()):
            is_wanted = event == "period-doubling" and (
                course.exhaustive or branch.stable_span(place) > course.narrowest
            )
            if is_wanted and not (self.is_full or self._arrives(orbit)):
                first = doubled(self.problem, orbit)
                if first is not None and self._known(first, first) is None:
                    self._keep(trace(self.problem, first, course, self._known, False), doublings - 1)

    def _arrives(self, doubling: Orbit) -> bool:
        """Whether a known branch already ends at this doubling."""
        ends = (
            each.steps[-side][0]
            for each in self.branches
            for side in (0, 1)
            if each.stops[side] is Stop.JOINS
        )
        return any(
            abs(end.speed - doubling.speed) < 1e-3 * self.problem.span
            and is_nearby(end, 2 * doubling.period, doubling.state.peak_amplitude or 0.0)
            for end in ends
        )

    def _known(self, start: Orbit, end: Orbit) -> float | None:
        branch = next((branch for branch in self.branches if branch.holds(end)), None)
        return self._elsewhere(start, end) if branch is None else branch.entered_at(start, end)
