"""A whole branch: its points in order, its events, and its solution at any speed."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise

from hbm.continuation.arclength import Course, Step, follow
from hbm.continuation.segment import Segment
from hbm.measure import is_valid, peak_amplitude
from hbm.newton import refine, sharpen
from hbm.point import Point, Stability
from hbm.problem import Problem
from hbm.stability.growth import stability
from rotormodel.arrays import Reals
from rotormodel.matching import SETTLED
from rotormodel.state import EventKind
from rotormodel.stops import Stop
from rotormodel.threads import shared

Known = Callable[[Point], bool]
SAME_FOLD = 1e-4
"""Of the span. Events of one kind that are nearer than this on a branch are one."""


@dataclass(eq=False)
class Branch:
    """`stops` says why it ends before its first step and after its last."""

    problem: Problem
    course: Course
    steps: list[Step]
    stops: tuple[Stop, Stop]

    @cached_property
    def _stretches(self) -> list[tuple[float, float, Point, Point]]:
        """Neighbouring points of one regime, after their least and greatest speed. It has no fold between."""
        return [
            (min(start.speed, end.speed), max(start.speed, end.speed), start, end)
            for (start, _), (end, _) in pairwise(self.steps)
            if start.regimes == end.regimes and start.speed != end.speed
        ]

    def at_speeds(self, speeds: Reals) -> tuple[list[Point], list[float]]:
        """The solutions at these sorted speeds, in the branch's order, and the speeds that failed."""
        crossings = list(self._crossings(speeds.tolist()))
        # The work of a solve grows with its lines, of which rolling bearings need many.
        points = shared(self._solve, crossings, self.problem.passes)
        found: list[Point] = []
        failed: list[float] = []
        for (segment, speed), point in zip(crossings, points, strict=True):
            if point is None:
                failed.append(speed)
            elif point is segment.start:
                if not found or found[-1].speed != speed:
                    found.append(point)
            elif point is segment.end or is_valid(self.problem, point):
                found.append(point)
        if self.stops[1] is Stop.CLOSED and len(found) > 1 and found[-1] is self.steps[-1][0]:
            found.pop()
        return found, failed

    def _crossings(self, speeds: list[float]) -> Iterator[tuple[Segment, float]]:
        for low, high, start, end in self._stretches if speeds else ():
            if high < speeds[0] or low > speeds[-1]:
                continue
            if inside := speeds[bisect_left(speeds, low) : bisect_right(speeds, high)]:
                segment = Segment(self.problem, start, end, self.course.span)
                yield from ((segment, speed) for speed in inside[:: 1 if start.speed < end.speed else -1])

    def _solve(self, crossing: tuple[Segment, float]) -> Point | None:
        segment, speed = crossing
        if speed in (segment.start.speed, segment.end.speed):
            return segment.start if speed == segment.start.speed else segment.end
        if (point := segment.at_speed(speed)) is None or (point := refine(self.problem, point)) is None:
            return None
        sharper = sharpen(self.problem, point)
        return sharper if sharper is point or is_valid(self.problem, sharper) else point

    def summit(self) -> Point | None:
        """The point of the largest amplitude, unless that is at an end or a corner."""
        points = [point for point, _ in self.steps]
        top = max(range(len(points)), key=lambda place: peak_amplitude(points[place]))
        around = points[max(top - 1, 0) : top + 2]
        if len(around) < 3 or len({point.regimes for point in around}) > 1:
            return None
        best = points[top]
        for start, end in pairwise(around):
            best = max(
                best, _highest(Segment(self.problem, start, end, self.course.span)), key=peak_amplitude
            )
        return best


def _highest(segment: Segment) -> Point:
    """By successive parabolas."""
    known = {0.0: segment.start, 1.0: segment.end}
    place = 0.5
    for _ in range(5):
        if place in known or (point := segment.at(place)) is None:
            break
        known[place] = point
        places = sorted(known, key=lambda at: peak_amplitude(known[at]))[-3:]
        first, second, third = places
        low, middle, high = (peak_amplitude(known[at]) for at in places)
        slope = (middle - low) / (second - first)
        curvature = ((high - middle) / (third - second) - slope) / (third - first)
        if curvature >= 0:
            break
        place = round(min(max((first + second - slope / curvature) / 2, 0.0), 1.0), 4)
    return max(known.values(), key=peak_amplitude)


def trace(
    problem: Problem, seed: Point, course: Course, both_ways: bool = True, is_known: Known | None = None
) -> Branch:
    """The branch through a solution; from it along its tangent only, if it has just branched off."""
    onward, last = _run(problem, seed, course, is_known)
    back: list[Step] = []
    first: Stop = last if last is Stop.CLOSED else Stop.JOINS
    if both_ways and last is not Stop.CLOSED:
        back, first = _run(problem, replace(seed, tangent=-seed.tangent), course, is_known)
    back = [(replace(point, tangent=-point.tangent), event) for point, event in reversed(back)]
    return Branch(
        problem, course, _with_changes(problem, [*back, (seed, None), *onward], course), (first, last)
    )


def _run(problem: Problem, start: Point, course: Course, is_known: Known | None) -> tuple[list[Step], Stop]:
    steps, walk = [], follow(problem, start, course)
    while True:
        try:
            steps.append(next(walk))
        except StopIteration as stop:
            return steps, stop.value
        if is_known is not None and is_known(steps[-1][0]):
            return steps, Stop.MERGES


def _with_changes(problem: Problem, steps: list[Step], course: Course) -> list[Step]:
    """Insert a point wherever stability changes between two."""
    shared(partial(stability, problem), [point for point, _ in steps], problem.is_costly)  # points keep it
    marked = steps[:1]
    for (start, before), (end, after) in pairwise(steps):
        is_plain = not (before or after)
        if is_plain and (stability(problem, start).growth > 0) == (stability(problem, end).growth > 0):
            marked.append((end, after))
            continue
        segment = Segment(problem, start, end, course.span) if start.regimes == end.regimes else None
        if segment is not None and not is_plain:
            # At a fold or a corner an exponent is zero or undefined, so look just beside it.
            inner = (segment.at(0.02) if before else start), (segment.at(0.98) if after else end)
            segment = Segment(problem, inner[0], inner[1], course.span) if inner[0] and inner[1] else None
            if segment is not None and before and marked[-1][0] is start:
                marked.append((segment.start, None))
        if segment is not None:
            judged = [stability(problem, point) for point in (segment.start, segment.end)]
            if (judged[0].growth > 0) != (judged[1].growth > 0):
                change = segment.locate(lambda point: stability(problem, point).growth or -1e-12, 1e-5)
                is_fold = _is_at_a_fold(change, steps, course)
                kind = "fold" if is_fold else _bifurcation(problem, stability(problem, change))
                marked.append((replace(change), kind))
            if after:
                marked.append((segment.end, None))
        marked.append((end, after))
    return marked


def _is_at_a_fold(change: Point, steps: list[Step], course: Course) -> bool:
    """With two free angles exponents are approximate. At a fold two meet at zero, and may part as a pair."""
    return all(change.lines.family.spans) and any(
        event == "fold"
        and abs(point.speed - change.speed) < SAME_FOLD * course.span
        and math.isclose(point.whirl, change.whirl, rel_tol=SETTLED.frequency)
        for point, event in steps
    )


def _bifurcation(problem: Problem, judged: Stability) -> EventKind:
    frequency = abs(judged.exponent.imag)
    if judged.repeat and math.isclose(frequency, judged.repeat / 2, rel_tol=1e-6):
        return "period-doubling"
    return "fold" if frequency < 1e-6 * problem.frequency else "neimark-sacker"
