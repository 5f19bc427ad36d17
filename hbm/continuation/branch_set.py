"""All the branches found so far, each followed once."""

import math
from collections.abc import Sequence

import numpy as np

from hbm.continuation.arclength import Course, is_same
from hbm.continuation.branch import Branch, trace
from hbm.continuation.switching import branch_off
from hbm.measure import is_valid, overrun
from hbm.point import Point
from hbm.problem import Problem

MOST_BRANCHES = 80


class BranchSet:
    """The branches of one problem. Whirls, and the branches born on others, take the `whirl_course`.

    `failures` holds the branch and the speed of each solve that failed between two points of a branch.
    """

    def __init__(self, problem: Problem, course: Course, whirl_course: Course | None = None) -> None:
        self.problem, self.course, self.whirl_course = problem, course, whirl_course or course
        self.branches: list[Branch] = []
        self.failures: set[tuple[int, float]] = set()
        self._solved: dict[float, tuple[int, list[tuple[int, Point]]]] = {}

    @property
    def is_full(self) -> bool:
        return len(self.branches) >= MOST_BRANCHES

    def add(self, seed: Point | None) -> bool:
        """Follow the branch through a solution, and those that begin on it. False if nothing was new."""
        if seed is None or self.is_full or not is_valid(self.problem, seed) or self.knows(seed):
            return False
        course, born = self.whirl_course if seed.lines.family.whirls else self.course, self.whirl_course
        if not course.exhaustive and overrun(self.problem, seed) > 0:
            return False
        # With ball passage a branch often stops for want of lines, and a seed just beyond would retrace it.
        is_known = self.knows if seed.lines.family.passage else None
        pending = [trace(self.problem, seed, course, is_known=is_known)]
        while pending and not self.is_full:
            self.branches.append(branch := pending.pop())
            for point, event in branch.steps:
                if event in ("neimark-sacker", "period-doubling") and born.low <= point.speed <= born.high:
                    first = branch_off(self.problem, point, event)
                    if (
                        first is not None
                        and is_valid(self.problem, first)
                        and not self._arrives(first, pending)
                    ):
                        pending.append(trace(self.problem, first, born, both_ways=False))
        return True

    def knows(self, point: Point) -> bool:
        return any(is_same(self.problem, point, known) for _, known in self.at(point.speed))

    def at(self, speed: float) -> list[tuple[int, Point]]:
        """Every distinct solution at this speed, with the number of its branch."""
        if self._solved.get(speed, (-1,))[0] != len(self.branches):
            self.solve_at([speed])
        return self._solved[speed][1]

    def solve_at(self, speeds: Sequence[float]) -> None:
        """Prepare `at` for many sorted speeds at once, which is quicker."""
        done = {speed: self._solved.setdefault(speed, (0, []))[0] for speed in speeds}
        for number in range(min(done.values(), default=len(self.branches)), len(self.branches)):
            wanted = np.array([speed for speed in speeds if done[speed] <= number])
            points, failed = self.branches[number].at_speeds(wanted)
            self.failures.update((number, speed) for speed in failed)
            for point in points:
                known = self._solved[point.speed][1]
                # Two branches overlap where one stalled and the other got through.
                twins = [(owner, other) for owner, other in known if is_same(self.problem, point, other)]
                # On one branch, near twins are the two sides of a fold.
                if all(owner == number and not _coincide(point, other) for owner, other in twins):
                    known.append((number, point))
        for speed in speeds:
            self._solved[speed] = len(self.branches), self._solved[speed][1]

    def forget(self, speeds: Sequence[float]) -> None:
        for speed in speeds:
            self._solved.pop(speed, None)

    def _arrives(self, first: Point, pending: list[Branch]) -> bool:
        """Whether a known branch already ends where this one would begin."""
        for branch in (*self.branches, *pending):
            for end in (branch.steps[0][0], branch.steps[-1][0]):
                alike = end.lines.family == first.lines.family and end.regimes == first.regimes
                gaps = np.abs(end.unknowns[-2:] - first.unknowns[-2:])
                if alike and (gaps < (0.02 * abs(first.whirl) + 1e-12, 0.005 * self.course.span)).all():
                    return True
        return False


def _coincide(first: Point, second: Point) -> bool:
    sizes = [float(np.linalg.norm(point.motion)) for point in (first, second)]
    return math.isclose(*sizes, rel_tol=1e-6) and math.isclose(first.whirl, second.whirl, rel_tol=1e-6)
