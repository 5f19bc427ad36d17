"""Stepping from a bifurcation onto the branch that begins there."""

from dataclasses import replace

import numpy as np

from hbm.harmonics import Family
from hbm.newton import correct, refine, weights
from hbm.point import Guess, Point, carried, force_lines
from hbm.problem import Problem
from hbm.stability.growth import stability
from rotormodel.arrays import Integers, Reals
from rotormodel.state import EventKind


def branch_off(problem: Problem, point: Point, event: EventKind) -> Point | None:
    """The first point of the new branch, heading away. None if that would need a third frequency."""
    family = point.lines.family
    if event == "period-doubling" and sum(family.spans) == 1 and max(family.periods) < 4:
        return _step_off(problem, _on_family(problem, point, family.doubled(), point.whirl))
    if event != "neimark-sacker" or family.whirls or family.passage or family.periods != (1, 1):
        return None
    if problem.is_linear_when_clear and point.regimes == problem.clear:
        return None  # the whirl of a linear machine grows until something touches
    judged, whirling = stability(problem, point), problem.families[True]
    # Several lines of the new motion are born at once. Number them from the strongest.
    first = _on_family(problem, point, whirling, judged.frame + judged.exponent.imag)
    if not problem.system.is_driven:
        # With no line at the spin to mirror it in, only one exponent of the pair is the whirl.
        other = _on_family(problem, point, whirling, judged.frame - judged.exponent.imag)
        first = min(first, other, key=lambda guess: np.linalg.svd(_new_block(problem, guess)[1])[1][-1])
    change = np.zeros_like(first.unknowns)
    change[:-2] = _null_vector(problem, first)
    moved = Guess(first.lines, first.regimes, first.unknowns + problem.force * change)
    sizes = np.abs(problem.respond(moved)[0] - problem.respond(first)[0]).max(axis=1)
    strongest = float(first.frequencies[sizes.argmax()])
    return _step_off(problem, _on_family(problem, point, whirling, strongest))


def _on_family(problem: Problem, point: Point, family: Family, whirl: float) -> Guess:
    orders = (
        (3, min(point.lines.orders[1], 5))
        if family.whirls != point.lines.family.whirls
        else point.lines.orders
    )
    lines = problem.lines(family, point.regimes, orders)
    unknowns = carried(point.unknowns, point.lines, lines).copy()
    unknowns[-2] = whirl
    return Guess(lines, point.regimes, unknowns)


def _new_block(problem: Problem, guess: Guess) -> tuple[Integers, Reals]:
    """The unknowns of the new lines, and the Jacobian among them."""
    is_new = np.zeros(len(guess.unknowns))
    force_lines(guess.lines, is_new)[guess.lines.newborn] = 1 + 1j
    chosen = np.flatnonzero(is_new)
    columns = problem.evaluate(guess.lines, guess.regimes, guess.unknowns).columns
    return chosen, columns[np.ix_(chosen, chosen)].T


def _null_vector(problem: Problem, guess: Guess) -> Reals:
    """The change of the new lines that the balance does not resist."""
    chosen, block = _new_block(problem, guess)
    vector = np.zeros(len(guess.unknowns) - 2)
    vector[chosen] = np.linalg.svd(block)[2][-1]
    return vector


def _step_off(problem: Problem, guess: Guess) -> Point | None:
    direction = np.append(_null_vector(problem, guess), (0.0, 0.0))
    moved = Guess(guess.lines, guess.regimes, guess.unknowns + problem.force * direction)
    travel = np.abs(problem.respond(moved)[0] - problem.respond(guess)[0]).max()
    largest = np.abs(guess.unknowns[:-2]).max() or problem.force
    # Small beside both the clearance and the force that is already there.
    size = min(problem.force * problem.length / travel, largest)
    squares = weights(problem, guess, 1.0) ** 2
    # A seal's swirl falls in proportion to the radius, so there even a small first step is long in speed.
    for share in (1e-4,) * (guess.regimes == problem.clear and len(guess.lines) == 1) + (0.003, 0.02, 0.1):
        start = replace(guess, unknowns=guess.unknowns + share * size * direction)
        if (point := correct(problem, start, direction * squares, iterations=15)) is not None:
            return refine(problem, point, on_branch=True)
    return None
