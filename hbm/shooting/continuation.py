"""Pseudo-arclength continuation of an orbit in speed: through folds, grazing and losses of stability."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from hbm.shooting.iteration import PERIOD, SPEED
from hbm.shooting.newton import Orbit, correct, tangent_at
from hbm.shooting.problem import Guess, Shooting
from rotormodel.state import EventKind, State
from rotormodel.stops import Stop
from rotormodel.threads import stop_if_abandoned

MOST_STEPS = 300
LONGEST_STEP, FIRST_STEP = 0.4, 0.04
CORNER_STEP = 1e-3
"""A branch that still turns sharply within a step this short has a corner there, as grazing gives it."""
CRAWL_STEPS, CRAWL = 15, 0.06
"""A branch ends if so many steps cover less than this, as where impacts multiply without end."""
WILDEST = 1e3
"""Beyond this multiplier one run over the period magnifies its own error too much."""
_BEND = 0.6
"""In radians: the most that the tangent may turn in a step."""
_LOCATED = 1e-3
"""The scaled distance to which an event is located."""
_ALL_BUT_JOINED = 0.03

Step = tuple[Orbit, EventKind | None]
Known = Callable[[Orbit, Orbit], float | None]
"""If a step ends on a branch that is known, the speed at which it came onto that branch."""


@dataclass(frozen=True)
class Course:
    """The speeds between which orbits are followed, and the longest step as a share of the problem's span.

    A branch ends once its unstable orbits in a row have taken `unstable_work`, as `Shooting.work` counts it,
    or number `unstable_steps`. Unless `exhaustive`, it ends where it becomes destructive, and no doubling is
    followed from a stable part that spans less than `narrowest` in speed.
    """

    low: float
    high: float
    step: float
    exhaustive: bool = False
    unstable_work: float = math.inf
    unstable_steps: int = MOST_STEPS
    narrowest: float = 0.0


class Segment:
    """The cubic through two orbits and along their tangents, in a parameter from 0 to 1."""

    def __init__(self, problem: Shooting, start: Orbit, end: Orbit) -> None:
        self.problem, self.start, self.end = problem, start, end
        chord, scales = end.unknowns - start.unknowns, problem.scales(start)
        self.length = float(np.linalg.norm(chord * scales)) or 1e-300
        self._normal = chord * scales**2 / self.length
        alongs = [(each.tangent, float(each.tangent @ self._normal)) for each in (start, end)]
        # Across a corner the tangents say nothing of the way between.
        leaving, arriving = (
            tangent * self.length / along if along > 0.7 else chord for tangent, along in alongs
        )
        self._cubic = np.array(
            [start.unknowns, leaving, 3 * chord - 2 * leaving - arriving, leaving + arriving - 2 * chord]
        )

    def guess(self, place: float) -> Guess:
        return self.start.moved(np.dot((1.0, place, place**2, place**3), self._cubic))

    def at(self, place: float) -> Orbit | None:
        near = self.start if place < 0.5 else self.end
        return correct(self.problem, self.guess(place), self._normal, near, self.length + CORNER_STEP)

    def locate(self, function: Callable[[Orbit], float], precision: float = _LOCATED) -> "Segment":
        """The short part of the segment across which a function turns positive, or ceases to be."""
        part, weights, moved = self, [1.0, 1.0], -1
        for _ in range(16):
            if part.length < precision:
                break
            first, last = weights[0] * function(part.start), weights[1] * function(part.end)
            # Aim a little beyond the zero, so that both ends close in on it.
            margin = min(0.4 * precision / part.length, 0.5)
            place = min(max(first / ((first - last) or 1.0), margin), 1 - margin)
            if (inner := part.at(place) or part.at(0.5)) is None:
                break
            side = int((function(inner) > 0) == (function(part.end) > 0))
            weights[side], weights[1 - side] = 1.0, weights[1 - side] * (0.3 if side == moved else 1.0)
            part, moved = Segment(self.problem, *((part.start, inner) if side else (inner, part.end))), side
        return part

    def at_speed(self, speed: float) -> Orbit | None:
        """The orbit at a speed between those of the ends."""
        for end in (self.start, self.end):
            if end.speed == speed:
                return end
        return self._pinned(speed) or self.locate(
            lambda orbit: orbit.speed - speed, 0.02 * self.length
        )._pinned(speed)

    def _pinned(self, speed: float) -> Orbit | None:
        places = np.linspace(0.0, 1.0, 33)
        sense = math.copysign(1.0, self.end.speed - self.start.speed)
        speeds = np.maximum.accumulate(sense * np.polyval(self._cubic[::-1, SPEED], places))
        guess = self.guess(place := float(np.interp(sense * speed, speeds, places)))
        guess.unknowns[SPEED] = speed
        near = self.start if place < 0.5 else self.end
        if (orbit := correct(self.problem, guess, None, near, self.length + CORNER_STEP)) is None:
            return None
        # Beside a fold, Newton's method at a fixed speed can slip over to the other side.
        along = (orbit.unknowns - self.start.unknowns) @ self._normal
        return _heading(orbit, sense) if -_LOCATED < along < self.length + _LOCATED else None


@dataclass(eq=False)
class OrbitBranch:
    """`stops` says why it ends before its first step and after its last.

    Stability and the sense of the speed change only at a step that has an event.
    """

    problem: Shooting
    steps: list[Step]
    stops: tuple[Stop, Stop]

    @cached_property
    def _speeds(self) -> list[float]:
        return [orbit.speed for orbit, _ in self.steps]

    def stable_span(self, place: int) -> float:
        """The range of speed of the stable orbits that adjoin this step."""
        sides = (takewhile(lambda step: step[0].state.stable, self.steps[place::way]) for way in (1, -1))
        speeds = [orbit.speed for side in sides for orbit, _ in side]
        return max(speeds, default=0.0) - min(speeds, default=0.0)

    def crossings(self, speed: float) -> Iterator[tuple[Orbit, Orbit]]:
        """The neighbouring orbits between which this speed lies. An orbit at that very speed comes once."""
        speeds = self._speeds
        for place in range(len(speeds) - 1) if min(speeds) <= speed <= max(speeds) else ():
            is_met = speeds[place] == speed and (place > 0 or self.stops[1] is Stop.CLOSED)
            if (speeds[place] - speed) * (speeds[place + 1] - speed) <= 0 and not is_met:
                yield self.steps[place][0], self.steps[place + 1][0]
        if len(self.steps) == 1 and self.steps[0][0].speed == speed:
            yield self.steps[0][0], self.steps[0][0]


def trace(
    problem: Shooting, seed: Orbit, course: Course, known: Known, both_ways: bool = True
) -> OrbitBranch:
    """The branch through an orbit; from it along its tangent only, if it has just branched off."""
    onward, last = _follow(problem, seed, course, known)
    back: list[Step] = []
    first: Stop = last if last is Stop.CLOSED else Stop.JOINS
    if both_ways and last is not Stop.CLOSED:
        back, first = _follow(problem, _heading(seed, -1.0), course, known)
    back = [(_heading(orbit, -1.0), event) for orbit, event in reversed(back)]
    return OrbitBranch(problem, [*back, (seed, None), *onward], (first, last))


def _heading(orbit: Orbit, sense: float) -> Orbit:
    return replace(orbit, tangent=sense * orbit.tangent, orientation=sense * orbit.orientation)


def _follow(problem: Shooting, seed: Orbit, course: Course, known: Known) -> tuple[list[Step], Stop]:
    steps: list[Step] = []
    behind, orbit, length, unstable = seed, seed, FIRST_STEP, 0
    lengths: list[float] = []
    for count in range(MOST_STEPS):
        stop_if_abandoned()
        heading = orbit.tangent[SPEED]
        if (orbit.speed >= course.high and heading > 0) or (orbit.speed <= course.low and heading < 0):
            return steps, Stop.RANGE
        stepped = _step(problem, behind, orbit, length, course)
        if stepped is None or _has_joined(orbit, stepped[0]):
            is_joined = (
                stepped is not None or min(map(np.linalg.norm, orbit.newborn), default=1) < _ALL_BUT_JOINED
            )
            return steps, Stop.JOINS if is_joined else Stop.STALLED
        ahead, length = stepped
        for step, event in _with_events(problem, orbit, ahead):
            before = steps[-1][0] if steps else seed
            if ending := _ending(problem, before, step, seed if count > 2 else None, course, known):
                return steps + [(end, None) for end in ending[:1] if end and end is not before], ending[1]
            if step is before and steps:
                steps[-1] = step, event or steps[-1][1]
            else:
                steps.append((step, event))
        unstable = 0 if ahead.state.stable else unstable + 1
        is_spent = (
            unstable >= course.unstable_steps or unstable * problem.work(ahead.steps) > course.unstable_work
        )
        if is_spent or abs(ahead.multiplier) > WILDEST:
            return steps, Stop.UNSTABLE
        lengths.append(length)
        if len(lengths) >= CRAWL_STEPS and sum(lengths[-CRAWL_STEPS:]) < CRAWL:
            return steps, Stop.STALLED
        behind, orbit = orbit, ahead
    return steps, Stop.STEPS


def _step(
    problem: Shooting, behind: Orbit, orbit: Orbit, length: float, course: Course
) -> tuple[Orbit, float] | None:
    """The next orbit, and the length to try after it."""
    scales = problem.scales(orbit)
    normal = orbit.tangent * scales**2
    length = min(length, LONGEST_STEP, course.step * problem.span / (abs(orbit.tangent[SPEED]) or 1e-300))
    # So that the step which passes through a simpler motion is a short one.
    for before, now in zip(behind.newborn, orbit.newborn, strict=True):
        if (size := float(np.linalg.norm(now))) < np.linalg.norm(before):
            length = min(length, max(0.4 * size, 4 * CORNER_STEP))
    chord = behind.unknowns - orbit.unknowns
    # A shift of phase is no part of the branch's curve, and would grow if it were extrapolated.
    chord[:PERIOD] -= orbit.free.dot(chord[:PERIOD] * scales[:PERIOD]).dot(orbit.free) / scales[:PERIOD]
    along = float(chord @ normal)
    is_smooth = along < -0.8 * np.linalg.norm(chord * scales)
    curvature = (chord - along * orbit.tangent) / along**2 if is_smooth else 0.0
    while length > CORNER_STEP:
        straight = orbit.unknowns + length * orbit.tangent
        ahead = correct(problem, orbit.moved(straight + length**2 * curvature), normal, orbit, 0.5 * length)
        if ahead is not None:
            drift = np.linalg.norm((ahead.unknowns - straight) * scales) / length
            turn = math.acos(min(1.0, float(ahead.tangent @ normal / np.linalg.norm(ahead.tangent * scales))))
            if (bend := float(max(2 * drift, turn)) / _BEND) < 1 or length < 8 * CORNER_STEP:
                return ahead, max(length * min(2.5, max(0.7, 0.6 / max(bend, 1e-3))), 2 * CORNER_STEP)
        length, curvature = length / 4, 0.0
    ahead = _round_corner(problem, orbit)
    return None if ahead is None else (ahead, 3 * CORNER_STEP)


def _round_corner(problem: Shooting, orbit: Orbit) -> Orbit | None:
    """The first orbit beyond a corner, where the tangent may turn by any angle.

    The Jacobian beyond the corner gives the new tangent but for its sense. That is the one which keeps the
    sign of the bordered determinant.
    """
    scales = problem.scales(orbit)
    for length in CORNER_STEP * np.array([1.0, 4.0, 16.0]):
        beyond = orbit.moved(orbit.unknowns + length * orbit.tangent)
        if (found := tangent_at(problem, beyond, orbit.tangent * scales**2)) is None:
            continue
        tangent = found[0] * (found[1] * orbit.orientation)
        guess = beyond.moved(beyond.unknowns + 2 * length * tangent)
        ahead = correct(problem, guess, tangent * scales**2, reach=10 * length)
        if ahead is not None and ahead.orientation == orbit.orientation:
            return ahead
    return None


def _has_joined(orbit: Orbit, ahead: Orbit) -> bool:
    """Whether the step went through a simpler motion, or the rotor has left the ring."""
    sizes = [
        (before @ after, np.linalg.norm(before))
        for before, after in zip(orbit.newborn, ahead.newborn, strict=True)
    ]
    return any(product < 0.1 * size**2 and size < _ALL_BUT_JOINED for product, size in sizes)


def _with_events(problem: Shooting, orbit: Orbit, ahead: Orbit) -> list[Step]:
    """The step, after the orbits at which it turns back or changes its stability.

    Of the two orbits that enclose a change of stability, the stable one is kept.
    """
    segment, turns = Segment(problem, orbit, ahead), orbit.tangent[SPEED] * ahead.tangent[SPEED] < 0
    if turns:
        segment = segment.locate(lambda trial: trial.tangent[SPEED], max(_LOCATED, 0.02 * segment.length))
        sides = [(orbit, segment.start), (segment.end, ahead)]
        ends = segment.start, segment.end
        fold = max(ends, key=lambda end: (end.state.stable, end.speed * orbit.tangent[SPEED]))
        before, after = (_with_change(problem, *side) for side in sides)
        steps = [*before, (fold, "fold"), *after]
    else:
        steps = _with_change(problem, orbit, ahead)
    return steps if steps and steps[-1][0] is ahead else [*steps, (ahead, None)]


def _with_change(problem: Shooting, start: Orbit, end: Orbit) -> list[Step]:
    if start.state.stable == end.state.stable:
        if start.state.stable or start.multiplier.real * end.multiplier.real >= 0:
            return []
        # From beyond 1 to beyond −1, the multiplier may have crossed the unit circle twice.
        segment = Segment(problem, start, end)
        part = segment.locate(lambda trial: trial.multiplier.real, max(_LOCATED, 0.05 * segment.length))
        if not (inner := min(part.start, part.end, key=lambda each: each.growth)).state.stable:
            return []
        return [*_with_change(problem, start, inner), (inner, None), *_with_change(problem, inner, end)]
    part = Segment(problem, start, end).locate(lambda trial: trial.growth)
    stable, unstable = sorted((part.start, part.end), key=lambda each: each.growth)
    return [(stable, _bifurcation(unstable.multiplier))]


def _bifurcation(multiplier: complex) -> EventKind:
    if multiplier.imag:
        return "neimark-sacker"
    return "period-doubling" if multiplier.real < 0 else "divergence"


def _ending(
    problem: Shooting, start: Orbit, end: Orbit, seed: Orbit | None, course: Course, known: Known
) -> tuple[Orbit | None, Stop] | None:
    """If the branch ends within the segment: its last orbit, if that can be solved, and why."""
    segment = Segment(problem, start, end)
    if not course.exhaustive and end.overrun > 0:
        end = segment.locate(lambda trial: trial.overrun).start
        if course.low <= end.speed <= course.high:
            return end, Stop.DESTRUCTIVE
    if (bound := min(max(end.speed, course.low), course.high)) != end.speed:
        last = segment.at_speed(bound)
        return last, Stop.STALLED if last is None else Stop.RANGE
    if seed is not None and (start.speed - seed.speed) * (end.speed - seed.speed) <= 0:
        is_onward = (end.speed - start.speed) * seed.tangent[SPEED] > 0
        if is_onward and (again := segment.at_speed(seed.speed)) and is_same(again.state, seed.state):
            return again, Stop.CLOSED
    if (speed := known(start, end)) is not None:
        return segment.at_speed(speed) or end, Stop.MERGES
    return None


def is_same(first: State, second: State, within: float = 1e-3) -> bool:
    """Whether two solutions at one speed are one orbit, whatever their phase."""
    pairs = [(first.period, second.period), (first.peak_amplitude, second.peak_amplitude)]
    is_alike = all(math.isclose(one or 0.0, other or 0.0, rel_tol=within) for one, other in pairs)
    floor = within * (first.peak_force or 0.0)
    return (
        is_alike
        and first.stable == second.stable
        and math.isclose(
            first.normal_force or 0.0, second.normal_force or 0.0, rel_tol=3 * within, abs_tol=floor
        )
    )
