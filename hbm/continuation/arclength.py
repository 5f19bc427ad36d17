"""Pseudo-arclength continuation in speed, through folds and across the corners between regimes."""

import math
from collections.abc import Generator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hbm.continuation.segment import Segment
from hbm.measure import Limit, is_valid, margins, may_lock, overrun
from hbm.newton import coarsen, correct, refine, weights
from hbm.point import Guess, Point, Regimes, carried
from hbm.problem import Problem
from hbm.stability.growth import stability
from rotormodel.arrays import Reals
from rotormodel.elements.protocol import CLOSED, OPEN, PARTIAL, ROLLING
from rotormodel.state import EventKind
from rotormodel.stops import Stop
from rotormodel.threads import stop_if_abandoned

MOST_STEPS = 1500
MOST_ROUGH_STEPS = 150
UNSTABLE_STEPS = 3
"""Enough to pass a brief loss of stability, as at a small ratio of whirl to spin."""
_SHORTEST_STEP = 1e-7
_NEAR_ENOUGH = 1e-3
"""Of the span. A branch creeps no nearer to where its lines run out, for these are its dearest steps."""
_ON_LIMIT, _SHORTEST_RETRY = 1e-3, 1e-4
"""A corner must be located to within this margin, or else is sought again, down to steps of this length."""
_QUICKEST_CONTACT = 12
"""A contact that opens and closes is balanced only if it rings at most this much faster than the motion."""


class Course(NamedTuple):
    """The speeds between which branches are followed, and the longest step as a share of `span`.

    Unless `exhaustive`, a branch ends where it becomes destructive. Unless it `follows_unstable`, it ends
    soon after it has lost its stability.
    """

    low: float
    high: float
    span: float
    step: float = 0.04
    exhaustive: bool = True
    follows_unstable: bool = True


Step = tuple[Point, EventKind | None]


def can_balance(problem: Problem, regimes: Regimes, frequency: float) -> bool:
    """Whether a series of bearable length could hold these regimes, in a motion of this frequency."""
    for index, ring in problem.system.rings.items():
        touch, grip = regimes[index]
        if touch == PARTIAL:
            if ring.is_rigid or grip == ROLLING:
                return False
            stiffness = ring.stiffness * (0.1 * ring.clearance) ** (ring.exponent - 1)
            ringing = math.sqrt(stiffness / problem.system.driving_points[index].mass)
            if ringing > _QUICKEST_CONTACT * (abs(frequency) + problem.frequency):
                return False
    return True


def follow(problem: Problem, start: Point, course: Course) -> Generator[Step, None, Stop]:
    """The points after `start` in the sense of its tangent, each with the event that it marks, if any.

    At a corner the same motion comes twice, once in each regime.
    """
    behind, point, length, rough, unstable = start, start, course.step / 4, 0, 0
    corners: list[Reals] = []
    folds: list[Reals] = []
    for count in range(MOST_STEPS):
        stop_if_abandoned()
        heading = point.tangent[-1]
        if (point.speed >= course.high and heading > 0) or (point.speed <= course.low and heading < 0):
            return Stop.RANGE
        stepped = _step(problem, behind, point, length, course)
        if isinstance(stepped, Stop):
            if (landed := _hop(problem, point, course)) is None:
                return stepped
            yield landed, None
            behind, point, length = landed, landed, course.step / 4
            continue
        ahead, length = stepped
        ahead, limit = _cut_short(problem, point, ahead, course)
        if limit is not None and length > _SHORTEST_RETRY and abs(_margin(problem, limit, ahead)) > _ON_LIMIT:
            length /= 8  # the step went so far past the limit that no solve on the way there converged
            continue
        if limit is None and _passes_through_parent(point, ahead):
            return Stop.JOINS
        if not course.exhaustive and overrun(problem, ahead) > 0:
            # Just past the limit, so that every seed within it lies on the branch.
            segment = Segment(problem, point, ahead, course.span)
            yield replace(segment.locate(lambda trial: overrun(problem, trial) - 1e-3, 1e-4)), None
            return Stop.DESTRUCTIVE
        if count > 3 and _passes(problem, start, point, ahead, course):
            yield replace(start), None
            return Stop.CLOSED
        if point.tangent[-1] * ahead.tangent[-1] < 0:
            segment = Segment(problem, point, ahead, course.span)
            fold = segment.locate(lambda trial: _unit(problem, trial, course)[-1], 1e-5)
            if not course.low <= fold.speed <= course.high:
                yield _cut_short(problem, point, fold, course)[0], None
                return Stop.RANGE
            if problem.is_smooth(fold.regimes) and _is_revisited(problem, fold, folds, course):
                return Stop.STALLED
            yield replace(fold), "fold"
        if limit is not None and _is_revisited(problem, ahead, corners, course):
            return Stop.STALLED
        yield ahead, None if limit is None else limit.event
        if limit is not None:
            crossed = _cross(problem, ahead, limit, course)
            if crossed is Stop.STALLED and limit.regime[0] == PARTIAL:
                # An orbit that is all but round meets the ring, or leaves it, everywhere at once.
                beyond = (CLOSED if limit.event == "contact" else OPEN, limit.regime[1])
                crossed = _cross(problem, ahead, limit._replace(regime=beyond), course)
            if isinstance(crossed, Stop):
                return crossed
            ahead, length = crossed, course.step / 16
            yield ahead, None
        if np.abs(ahead.unknowns[:-2]).max(initial=0.0) > 1e6 * problem.force:
            return Stop.ENDLESS
        if (rough := rough + any(touch == PARTIAL for touch, _ in ahead.regimes)) > MOST_ROUGH_STEPS:
            break
        # On films alone the unstable whirl is cheap, and it leads from a subcritical onset to the stable one.
        is_wanted = course.follows_unstable or (bool(problem.system.films) and ahead.regimes == problem.clear)
        unstable = 0 if is_wanted or stability(problem, ahead).growth <= 0 else unstable + 1
        if unstable >= UNSTABLE_STEPS:
            return Stop.UNSTABLE
        behind, point = point, ahead
    return Stop.STEPS


def _unit(problem: Problem, point: Point, course: Course) -> Reals:
    """The tangent at unit length in the scaled unknowns."""
    return point.tangent / _length(point.tangent * weights(problem, point, course.span))


def _length(vector: Reals) -> float:
    return math.sqrt(vector.dot(vector))


def _step(
    problem: Problem, behind: Point, point: Point, length: float, course: Course
) -> tuple[Point, float] | Stop:
    """The next point, and the length to try after it."""
    scale = weights(problem, point, course.span)
    tangent = point.tangent / _length(point.tangent * scale)
    smooth = problem.is_smooth(point.regimes)
    # Forces change much along a branch while the speed hardly does, so they may take longer steps.
    length = min(length, 5 * course.step, course.step * course.span / (abs(tangent[-1]) or 1e-300))
    if problem.is_linear_when_clear and point.regimes == problem.clear:
        # With no force the unknowns do not show a resonance, and a step could pass over its contact.
        detuning = max(stability(problem, point).detuning, 1e-4 * problem.frequency)
        length = min(length, 0.4 * detuning / course.span)
    reason, across = Stop.STALLED, tangent * scale**2
    curvature = _curvature(behind, point, tangent, across)
    while length > (_SHORTEST_STEP if smooth else 1e3 * _SHORTEST_STEP):
        straight = point.unknowns + length * tangent
        guess = Guess(point.lines, point.regimes, straight + length**2 * curvature)
        if (ahead := correct(problem, guess, across, iterations=7)) is not None:
            drift = _length((ahead.unknowns - straight) * scale) / length
            turn = math.acos(min(1.0, 1 / _length(ahead.tangent * scale)))
            bend = max(2 * drift, turn) / (0.3 if smooth else 0.6)
            if bend < 1 or (length < 1e-3 and not smooth and drift < 1):
                if (finer := refine(problem, ahead, on_branch=True)) is not None:
                    chosen = coarsen(problem, finer) if finer is ahead else finer
                    return chosen, length * min(2.0, max(0.7, 0.6 / max(bend, 1e-3)))
                if reason is Stop.LINES or abs(ahead.speed - point.speed) < _NEAR_ENOUGH * course.span:
                    return Stop.LINES
                reason = Stop.LINES
        length /= 3
    return reason


def _curvature(behind: Point, point: Point, tangent: Reals, across: Reals) -> Reals | float:
    """The second-order term of the parabola along the tangent that also meets the point behind."""
    if behind.regimes != point.regimes or behind.lines is not point.lines:
        return 0.0
    chord = behind.unknowns - point.unknowns
    along = float(chord.dot(across))
    return (chord - along * tangent) / along**2 if along < 0 else 0.0


def _hop(problem: Problem, point: Point, course: Course) -> Point | None:
    """Past a small ratio of whirl to spin, where lines of nearly one frequency defeat the series."""
    if not may_lock(point, 0.03):
        return None
    lines, sense = problem.lines(point.lines.family, point.regimes), math.copysign(1, point.tangent[-1])
    for gap in (0.002, 0.006, 0.015):
        unknowns = carried(point.unknowns, point.lines, lines).copy()
        unknowns[-1] += sense * gap * course.span
        landed = correct(problem, Guess(lines, point.regimes, unknowns), iterations=15)
        landed = landed and refine(problem, landed)
        if landed is not None and course.low < landed.speed < course.high and is_valid(problem, landed):
            return replace(landed, tangent=sense * landed.tangent)
    return None


def _cut_short(problem: Problem, point: Point, ahead: Point, course: Course) -> tuple[Point, Limit | None]:
    """The step ended where it first leaves the regime or the range of speeds."""
    bound, reached = min(max(ahead.speed, course.low), course.high), None
    if bound != ahead.speed:
        ahead = Segment(problem, point, ahead, course.span).at_speed(bound) or ahead
    for limit, margin in margins(problem, ahead).items():
        if (margin if reached is None else _margin(problem, limit, ahead)) < -1e-9:
            segment = Segment(problem, point, ahead, course.span)
            ahead, reached = replace(segment.locate(partial(_margin, problem, limit))), limit
    return ahead, reached


def _margin(problem: Problem, limit: Limit, point: Point) -> float:
    return margins(problem, point)[limit]


def _cross(problem: Problem, corner: Point, limit: Limit, course: Course) -> Point | Stop:
    """The same motion in the next regime, heading into it. The tangent may turn by any angle here."""
    regimes = limit.entered(corner.regimes)
    if not can_balance(problem, regimes, corner.speed - corner.whirl):
        return Stop.STICK_SLIP if limit.event == "slip" else Stop.IMPACTS
    if limit.event == "slip" and any(corner.lines.family.spans):
        return Stop.STICK_SLIP
    if corner.lines.family.whirls and regimes == problem.clear and problem.is_linear_when_clear:
        return Stop.JOINS
    lines = problem.lines(corner.lines.family, regimes, corner.lines.orders)
    point = correct(problem, Guess(lines, regimes, carried(corner.unknowns, corner.lines, lines)))
    if point is None:
        return Stop.STALLED
    tangent = _unit(problem, point, course)
    squares = weights(problem, point, course.span) ** 2
    for length in (1e-5, 1e-4, 1e-3, 1e-2):
        trials = []
        for sense in (tangent, -tangent):
            trial = correct(problem, Guess(lines, regimes, point.unknowns + length * sense), sense * squares)
            if trial is not None:
                trials.append((min(margins(problem, trial).values()), sense, trial))
        if trials:
            margin, point.tangent, trial = max(trials, key=lambda entry: entry[0])
            if margin > max(0.0, min(margins(problem, point).values())):
                return point if is_valid(problem, point) else trial
    return Stop.STALLED


def _passes_through_parent(point: Point, ahead: Point) -> bool:
    """Whether the lines that were born at a bifurcation went through zero."""
    lines = point.lines.newborn
    if not lines.size or len(lines) == len(point.lines):
        return False
    before, after = point.forces[lines], ahead.lines.carried(ahead.forces, point.lines)[lines]
    return bool(np.vdot(before, after).real <= 0 or np.abs(after).max() < 1e-7 * np.abs(ahead.forces).max())


def _is_revisited(problem: Problem, point: Point, visited: list[Reals], course: Course) -> bool:
    """Whether the branch has turned here before, and so is retracing itself. Notes the visit."""
    force = float(np.linalg.norm(point.forces))
    place = np.array(
        [
            point.speed / course.span,
            math.asinh(point.whirl / problem.frequency),
            0.1 * math.asinh(force / problem.force),
        ]
    )
    visited.append(place)
    return any(np.abs(place - earlier).max() < 2e-5 for earlier in visited[:-1])


def _passes(problem: Problem, start: Point, point: Point, ahead: Point, course: Course) -> bool:
    """Whether the step goes through the start again."""
    if start.regimes != ahead.regimes or (start.speed - point.speed) * (start.speed - ahead.speed) > 0:
        return False
    if start.tangent[-1] * (ahead.speed - point.speed) <= 0:
        return False
    again = Segment(problem, point, ahead, course.span).at_speed(start.speed)
    return again is not None and is_same(problem, start, again)


def is_same(problem: Problem, first: Point, second: Point) -> bool:
    """Whether two solutions at one speed are one motion, whatever their phase and their set of lines."""
    if first.regimes != second.regimes or bool(first.lines.asynchronous.size) != bool(
        second.lines.asynchronous.size
    ):
        return False
    close = 2e-3 if problem.is_smooth(first.regimes) else 2e-2
    strongest = np.abs(first.motion).max(axis=1).argmax()
    gaps = np.abs(second.frequencies - first.frequencies[strongest])
    if gaps.min() > close * (abs(first.frequencies[strongest]) + 0.1 * problem.frequency):
        return False
    sizes = [np.sqrt((np.abs(point.motion) ** 2).sum(axis=0)) for point in (first, second)]
    loads = [np.sqrt((np.abs(point.forces) ** 2).sum()) for point in (first, second)]
    alike = np.abs(sizes[0] - sizes[1]).max() <= close * (sizes[0].max() + 1e-6 * problem.length)
    return bool(alike and abs(loads[0] - loads[1]) <= 3 * close * (loads[0] + 1e-3 * problem.force))
