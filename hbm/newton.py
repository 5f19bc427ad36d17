"""Newton's method on the balance, and adding lines until the error estimate is met."""

import math
from dataclasses import replace

import numpy as np

from hbm.aft.iteration import iterate
from hbm.aft.sampling import PEAK_DEPTH
from hbm.harmonics import LineSet, next_order
from hbm.point import Guess, Point, carried, regime_numbers
from hbm.problem import Problem
from rotormodel.arrays import Complexes, Reals
from rotormodel.elements.protocol import PARTIAL
from rotormodel.native.compiled import kernel
from rotormodel.native.lapack import ROUTINES

MOST_LINES, MOST_BEARING_LINES, MOST_UNKNOWNS = 170, 210, 900
_LONG_SERIES = 150
_DEPTHS_FOR_AN_ORBIT = 10
_NOWHERE = np.zeros(0)


def weights(problem: Problem, guess: Guess, span: float) -> Reals:
    """One over the size against which a change of each unknown is judged; `span` is that of the speed."""
    unknowns = guess.unknowns
    scale = np.abs(unknowns)
    scale[:-2] = 1 / (problem.force + (scale.item(scale[:-2].argmax()) if len(scale) > 2 else 0.0))
    scale[-2], scale[-1] = 1 / (problem.frequency + scale.item(-2)), 1 / span
    return scale


def correct(
    problem: Problem, guess: Guess, across: Reals | None = None, load: float = 1.0, iterations: int = 10
) -> Point | None:
    """The solution at the guess's speed, or on the plane through it normal to `across`. None if not found."""
    lines, unknowns, plane = guess.lines, guess.unknowns.copy(), _NOWHERE if across is None else across
    # Tabulated coefficients are straight lines to the kernel, so it goes again from the speed reached.
    for _ in range(iterations):
        structure, origin = problem.structure_about(unknowns.item(-1), load)
        converged, motion, extremes, tangent = iterate(
            structure,
            lines.grid,
            problem.elements,
            regime_numbers(guess.regimes),
            problem.springs,
            problem.acting(guess.regimes).pairs,
            (problem.force, problem.frequency, origin),
            lines.family.whirls,
            unknowns,
            plane,
            iterations,
            ROUTINES,
        )
        if not converged:
            break
        if not problem.system.tables or unknowns[-1] == origin:
            return Point(lines, guess.regimes, unknowns, motion, extremes, tangent)
    return None


def error_estimates(point: Point) -> tuple[float, float]:
    """For each angle, the outermost lines against the largest: of displacement, or a hundredth for force."""
    if point.errors is None:
        lines, passes = point.lines, bool(point.lines.family.passage)
        point.errors = _outermost(point.motion, point.forces, lines.rims, lines.rates, passes)
    return point.errors


@kernel
def _outermost(
    motion: Complexes, forces: Complexes, rims: np.ndarray, rates: Reals, passes: bool
) -> tuple[float, float]:
    # Of displacement and of force: the largest on each angle's rim, of the moving lines, and of all.
    tops = np.zeros((2, 4))
    for line in range(len(motion)):
        counts = rims[0, line], rims[1, line], rates[line, 0] != 0 or rates[line, 1] != 0, line >= 0
        for kind, values in enumerate((motion[line], forces[line])):
            for value in values:
                for k in range(4):
                    tops[kind, k] = max(tops[kind, k], counts[k] * (value.real**2 + value.imag**2))
    size, force = math.sqrt(tops[0, 3]), 100 * math.sqrt(tops[1, 3]) + 1e-300
    if passes:
        # A bearing's sag is by far its largest line, but must not excuse a poor account of the vibration.
        size = min(size, 3 * math.sqrt(tops[0, 2]) + 3e-3 * size)
    return (
        max(math.sqrt(tops[0, 0]) / (size + 1e-300), math.sqrt(tops[1, 0]) / force),
        max(math.sqrt(tops[0, 1]) / (size + 1e-300), math.sqrt(tops[1, 1]) / force),
    )


def allowed_error(problem: Problem, point: Point) -> float:
    family = point.lines.family
    if family.passage and not family.spans[1]:
        return 3 * problem.accuracy.tolerance  # lines are cheap here, and a high one may be resonant
    # Oil whirl is so near half the spin that its sidebands fall off as slowly as the lines of a corner.
    is_rough = not problem.is_smooth(point.regimes) or _is_oil_torus(problem, point.lines)
    return problem.accuracy.tolerance * (10 if is_rough else 1)


def _is_oil_torus(problem: Problem, lines: LineSet) -> bool:
    return bool(problem.system.films) and lines.family.whirls and all(lines.family.spans)


def is_too_many(problem: Problem, lines: LineSet) -> bool:
    most = MOST_BEARING_LINES if lines.family.passage else MOST_LINES
    is_long = len(lines) > most and not _is_oil_torus(problem, lines)
    return is_long or 2 * len(lines) * len(problem.springs) > MOST_UNKNOWNS


def refine(problem: Problem, point: Point, on_branch: bool = False) -> Point | None:
    """The point on as many lines as the accuracy needs. None if that would be too many.

    `on_branch` lets the speed give way, as it must near a fold, and keeps the tangent's sense.
    """
    while problem.accuracy.harmonics is None:
        if max(error_estimates(point)) <= (allowed := allowed_error(problem, point)):
            break
        lines = _longer(problem, point, allowed)
        if point.lines.family.passage and is_too_many(problem, lines):
            # There may be room for more in the worse angle alone.
            lines = _longer(problem, point, max(allowed, min(error_estimates(point))))
        is_same = (lines.orders, lines.samples) == (point.lines.orders, point.lines.samples)
        if is_same or is_too_many(problem, lines):
            return point if _is_fair(problem, point) else None
        if (finer := on_lines(problem, point, lines, on_branch)) is None:
            return None
        point = finer
    return point


def _is_fair(problem: Problem, point: Point) -> bool:
    """As balls come into load they make lines that fall off slowly. Far out, those hardly change the rest."""
    family = point.lines.family
    allowed = (
        50 if all(family.spans) and len(point.lines) >= _LONG_SERIES else 10
    ) * problem.accuracy.tolerance
    return bool(family.passage) and max(error_estimates(point)) <= allowed


def sharpen(problem: Problem, point: Point) -> Point:
    """The point on more lines, as far as they go, if it touches so lightly that its force is in doubt.

    What is small beside the orbit need not be small beside the depth of the contact.
    """
    grazed = [index for index, (touch, _) in enumerate(point.regimes) if touch == PARTIAL]
    while grazed and problem.accuracy.harmonics is None:
        depth, size = point.extremes[grazed, PEAK_DEPTH].min(), np.abs(point.motion).max()
        allowed = _DEPTHS_FOR_AN_ORBIT * allowed_error(problem, point) * depth / size
        lines = _longer(problem, point, allowed)
        if len(lines) == len(point.lines) or is_too_many(problem, lines):
            break
        if (finer := on_lines(problem, point, lines, False)) is None:
            break
        point = finer
    return point


def _longer(problem: Problem, point: Point, allowed: float) -> LineSet:
    """The next set of lines in each angle whose error is more than this."""
    first, second = (
        next_order(order, int(error > allowed))
        for order, error in zip(point.lines.orders, error_estimates(point), strict=True)
    )
    return problem.lines(point.lines.family, point.regimes, (first, second))


def coarsen(problem: Problem, point: Point) -> Point:
    """The point on fewer lines, if those would do with room to spare."""
    orders = point.lines.orders
    for fewer in ((next_order(orders[0], -1), orders[1]), (orders[0], next_order(orders[1], -1))):
        lines = problem.lines(point.lines.family, point.regimes, fewer)
        if len(lines) < len(point.lines):
            unknowns = carried(point.unknowns, point.lines, lines)
            cut = replace(
                point, lines=lines, unknowns=unknowns, motion=point.lines.carried(point.motion, lines)
            )
            if max(error_estimates(cut)) < 0.3 * allowed_error(problem, point):
                return on_lines(problem, point, lines, on_branch=True) or point
    return point


def on_lines(problem: Problem, point: Point, lines: LineSet, on_branch: bool) -> Point | None:
    guess = Guess(lines, point.regimes, carried(point.unknowns, point.lines, lines))
    if not on_branch:
        return correct(problem, guess)
    scale = weights(problem, guess, problem.frequency + abs(point.speed))
    return correct(problem, guess, carried(point.tangent, point.lines, lines) * scale**2)


def solve(problem: Problem, guess: Guess, patient: bool = True) -> Point | None:
    """A solution on the guess's lines, from a start that may know nothing of unbalance or gravity."""
    return correct(problem, guess, iterations=12) or (_load_gradually(problem, guess) if patient else None)


def _load_gradually(problem: Problem, guess: Guess) -> Point | None:
    load, step, slope = 0.0, 0.25, np.zeros_like(guess.unknowns)
    for _ in range(16):
        step = min(step, 1 - load)
        point = correct(problem, replace(guess, unknowns=guess.unknowns + step * slope), load=load + step)
        if point is not None and load + step == 1:
            return point
        if point is not None:
            slope = (point.unknowns - guess.unknowns) / step
            guess, load, step = Guess(point.lines, point.regimes, point.unknowns), load + step, 2 * step
        elif (step := step / 4) < 0.01:
            break
    return None
