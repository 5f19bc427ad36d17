"""Newton's method for an orbit, and what is known of one once it is solved."""

import math
from dataclasses import dataclass

import numpy as np

from hbm.shooting.flow import sampled
from hbm.shooting.measure import measured
from hbm.shooting.problem import PERIOD, SPEED, Guess, Shooting, Shot, turned
from rotormodel.arrays import Reals
from rotormodel.state import State

CONVERGED = 2e-6
"""The scaled correction at which an orbit counts as solved. The error of the run is about as large."""
ITERATIONS = 12
_SLOW = 0.4
"""If a correction is more than this share of the one before, Broyden's updates give way to a new Jacobian."""
_ROUNDING = 1e-6
"""A multiplier that is this near to the unit circle lies on it."""


@dataclass(eq=False)
class Orbit(Guess):
    """A solution, with the largest of its Floquet multipliers but for those of its `free` directions.

    `tangent` is the direction of its branch, in the sense for which the bordered Jacobian has a determinant
    of the sign `orientation`. `overrun` is positive where it is destructive.
    `newborn` is what sets it apart from a simpler motion, and passes through zero where it joins one: the
    departure from half of its period, and its velocity in its own frame.
    """

    jacobian: Reals
    free: list[Reals]
    tangent: Reals
    orientation: float
    multiplier: complex
    newborn: list[Reals]
    overrun: float
    state: State

    @property
    def growth(self) -> float:
        return self.state.growth_rate or 0.0


def correct(
    problem: Shooting,
    guess: Guess,
    normal: Reals | None = None,
    near: Orbit | None = None,
    reach: float = 0.5,
) -> Orbit | None:
    """The orbit in the plane through the guess with this `normal`, or else at the guess's speed.

    An orbit that is `near` lends its Jacobian. None if there is no solution within the scaled `reach`.
    """
    scales, size = problem.scales(guess), len(guess.start)
    plane = np.eye(size + 3)[SPEED] / problem.span if normal is None else normal
    if (shot := problem.shoot(guess)) is None:
        return None
    free, is_fresh = problem.free_directions(shot), near is None
    jacobian = problem.jacobian(shot) if near is None else near.jacobian.copy()
    before = math.inf
    for _ in range(ITERATIONS):
        now, miss = shot.guess, shot.miss
        values, rows = problem.conditions(now, guess, free)
        residual = np.concatenate([miss, values, [plane @ (now.unknowns - guess.unknowns)]])
        change = -_solved(np.vstack([jacobian, rows, plane]), residual, scales)
        length = _length(change * scales)
        if length < CONVERGED and _length(miss * scales[:size]) < 10 * CONVERGED:
            return _orbit(problem, shot, plane, length)
        if not length < min(_SLOW * before, reach) and not is_fresh:
            jacobian, is_fresh = problem.jacobian(shot), True
            continue
        unknowns = now.unknowns + change
        if normal is None:
            unknowns[SPEED] = guess.speed
        is_astray = not (length < 1.5 * before and _length((unknowns - guess.unknowns) * scales) < reach)
        if is_astray or (shot := problem.shoot(guess.moved(unknowns))) is None:
            return None
        jacobian += np.outer(shot.miss - miss - jacobian @ change, change * (scales / length) ** 2)
        before, is_fresh = length, False
    return None


def _length(vector: Reals) -> float:
    return math.sqrt(vector.dot(vector))


def _solved(matrix: Reals, side: Reals, scales: Reals) -> Reals:
    """Not a number if the matrix is singular."""
    balance = np.append(scales[:PERIOD], (1.0, 1.0, 1.0))
    try:
        return np.asarray(np.linalg.solve(balance[:, None] * matrix / scales, balance * side) / scales)
    except np.linalg.LinAlgError:
        return np.full(len(side), np.nan)


def monodromy(problem: Shooting, jacobian: Reals) -> Reals:
    """The map of a disturbance over the period, in the orbit's frame and in weighted coordinates."""
    weights = problem.weights
    return np.asarray(weights[:, None] * jacobian[:, :PERIOD] / weights + np.eye(len(weights)))


def _leading_multiplier(problem: Shooting, jacobian: Reals, free: list[Reals]) -> complex:
    """The free directions are mapped onto themselves, so projecting them out turns their ones into zeros."""
    matrix = monodromy(problem, jacobian)
    for direction in _orthonormal([each * problem.weights for each in free]):
        matrix -= np.outer(direction, direction @ matrix)
        matrix -= np.outer(matrix @ direction, direction)
    values = np.linalg.eigvals(matrix)
    return complex(values[np.abs(values).argmax()])


def _orthonormal(vectors: list[Reals]) -> list[Reals]:
    found: list[Reals] = []
    for vector in vectors:
        rest = vector - sum(other * (other @ vector) for other in found)
        found.append(rest / _length(rest))
    return found


def _orbit(problem: Shooting, shot: Shot, plane: Reals, error: float) -> Orbit | None:
    guess, jacobian, free = shot.guess, problem.jacobian(shot), problem.free_directions(shot)
    scales = problem.scales(guess)
    bordered = np.vstack([jacobian, problem.conditions(guess, guess, free)[1], plane])
    tangent = _solved(bordered, np.eye(len(scales))[-1], scales)
    if not np.isfinite(tangent).all():
        return None
    multiplier = _leading_multiplier(problem, jacobian, free)
    gain = math.log(abs(multiplier) + 1e-300)
    state, overrun = measured(problem, shot, 0.0 if abs(gain) < _ROUNDING else gain / guess.period, error)
    return Orbit(
        guess.unknowns,
        guess.phase,
        guess.revolutions,
        jacobian,
        free,
        tangent / _length(tangent * scales),
        float(np.linalg.slogdet(bordered)[0]),
        multiplier,
        _newborn(problem, shot, free),
        overrun,
        state,
    )


def _newborn(problem: Shooting, shot: Shot, free: list[Reals]) -> list[Reals]:
    guess = shot.guess
    scales = problem.weights / problem.size(guess.start)
    found = [(part - guess.start) * scales for part in returns(problem, shot, 2)[1]]
    if free:
        onward = free[0] * scales * guess.period / (2 * np.pi)
        found.append(onward - sum(each * (each @ onward) for each in _orthonormal([e * scales for e in free[1:]])))
    return found


def returns(problem: Shooting, shot: Shot, parts: int) -> tuple[list[float], list[Reals]]:
    """The angles by which an orbit could have turned after this part of its period, and its state in each."""
    guess = shot.guess
    if problem.is_strobed and guess.revolutions % parts:
        return [], []
    (state,) = sampled(shot.mesh, np.array([guess.period / parts]))
    is_free = problem.may_turn and not problem.is_driven
    angles = [(guess.angle + 2 * np.pi * more) / parts for more in range(parts if is_free else 1)]
    return angles, [turned(state, -angle) for angle in angles]
