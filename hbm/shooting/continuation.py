"""Pseudo-arclength continuation of an orbit in speed: through folds, grazing and losses of stability."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hbm.shooting.branch import CORNER_STEP, LOCATED, ONE_ORBIT, OrbitBranch, Segment, Step, headed, is_same
from hbm.shooting.iteration import PERIOD, SPEED
from hbm.shooting.newton import Orbit, correct, tangent_at
from hbm.shooting.problem import Shooting
from rotormodel.state import EventKind
from rotormodel.stops import Stop
from rotormodel.threads import stop_if_abandoned

MOST_STEPS = 300
LONGEST_STEP, FIRST_STEP = 0.4, 0.04
CRAWL_STEPS, CRAWL = 15, 0.06
"""A branch ends if so many steps cover less than this, as where impacts multiply without end."""
WILDEST = 1e3
"""Beyond this multiplier one run over the period magnifies its own error too much."""
_BEND = 0.6
"""In radians: the most that the tangent may turn in a step."""
_ALL_BUT_JOINED = 0.03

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


def trace(
    problem: Shooting, seed: Orbit, course: Course, known: Known, both_ways: bool = True
) -> OrbitBranch:
    """The branch through an orbit; from it along its tangent only, if it has just branched off."""
    onward, last = _follow(problem, seed, course, known)
    back: list[Step] = []
    first: Stop = last if last is Stop.CLOSED else Stop.JOINS
    if both_ways and last is not Stop.CLOSED:
        # The way back may come round an isola to the part on which the way onward gave up.
        ahead = OrbitBranch(problem, [(seed, None), *onward], (first, last))

        def is_own(orbit: Orbit) -> bool:
            return bool(onward) and orbit.speed != seed.speed and ahead.holds(orbit, ONE_ORBIT)

        def met(start: Orbit, end: Orbit) -> float | None:
            return ahead.entered_at(start, end) if is_own(end) else known(start, end)

        back, first = _follow(problem, headed(seed, -1.0), course, met)
        if first is Stop.MERGES and back and is_own(back[-1][0]):
            first = last = Stop.CLOSED
    back = [(headed(orbit, -1.0), event) for orbit, event in reversed(back)]
    return OrbitBranch(problem, [*back, (seed, None), *onward], (first, last))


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
            if steps and steps[-1][1] == "fold" and _retraces(problem, [(seed, None), *steps], step):
                return [*steps[:-1], (before, None)], Stop.STALLED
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


def _retraces(problem: Shooting, steps: list[Step], ahead: Orbit) -> bool:
    """Whether a branch that has turned round goes back the way it came, as it may at a corner."""
    so_far = OrbitBranch(problem, steps, (Stop.STEPS, Stop.STEPS))
    return ahead is not steps[-1][0] and so_far.holds(ahead, ONE_ORBIT)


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
        segment = segment.locate(lambda trial: trial.tangent[SPEED], max(LOCATED, 0.02 * segment.length))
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
        part = segment.locate(lambda trial: trial.multiplier.real, max(LOCATED, 0.05 * segment.length))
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
