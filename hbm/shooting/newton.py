"""Solving for an orbit, and what is known of one once it is solved."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hbm.shooting.flow import sampled
from hbm.shooting.iteration import PERIOD, SPEED, iterate
from hbm.shooting.measure import measured
from hbm.shooting.problem import Guess, Shooting, Shot, first_steps, turned
from rotormodel.arrays import TURN, Reals
from rotormodel.native.eigenvalues import eigenvalues_of
from rotormodel.native.lapack import ROUTINES
from rotormodel.state import State

ITERATIONS = 14
_ROUNDING = 1e-6
"""A multiplier that is this near to the unit circle lies on it."""
_TABLE_REACH = 1e-6
"""Of the span. Tabulated coefficients are taken as straight for no greater a change of speed."""


@dataclass(eq=False)
class Orbit(Guess):
    """A solution. `columns` is its Jacobian, and `steps` the length of its run.

    `monodromy` maps a weighted disturbance over the period, in the orbit's frame and without the scaled
    `free` directions, which only shift its phase. `multiplier` is its largest eigenvalue.
    `tangent` is the direction of the branch, in the sense for which the bordered Jacobian has a determinant
    of the sign `orientation`. `overrun` is positive where the orbit is destructive.
    `newborn` is what sets it apart from a simpler motion, and passes through zero where it joins one: the
    departure after half of its period, and its velocity in its own frame.
    """

    columns: Reals
    steps: int
    free: Reals
    monodromy: Reals
    multiplier: complex
    tangent: Reals
    orientation: float
    newborn: list[Reals]
    overrun: float
    state: State

    @property
    def growth(self) -> float:
        return self.state.growth_rate or 0.0


class _Outcome(NamedTuple):
    shot: Shot
    columns: Reals
    error: float
    tangent: Reals
    orientation: float
    free: Reals
    pace: float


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
    found = _iterated(problem, guess, normal, None if near is None else near.columns, ITERATIONS, reach)
    while (
        found
        and problem.system.tables
        and abs(found.shot.guess.speed - guess.speed) > _TABLE_REACH * problem.span
    ):
        guess, reach = found.shot.guess, reach / 2
        found = _iterated(problem, guess, normal, found.columns, ITERATIONS, reach)
    return found and _orbit(problem, found)


def shot_of(problem: Shooting, orbit: Orbit) -> Shot | None:
    found = _iterated(problem, orbit, orbit.tangent * problem.scales(orbit) ** 2, None, 0, 0.0)
    return found and found.shot


def tangent_at(problem: Shooting, guess: Guess, normal: Reals) -> tuple[Reals, float] | None:
    """The `tangent` and `orientation` that an orbit would have if this guess were one."""
    found = _iterated(problem, guess, normal, None, 0, 0.0)
    return found and (found.tangent, found.orientation)


def _iterated(
    problem: Shooting, guess: Guess, normal: Reals | None, lent: Reals | None, iterations: int, reach: float
) -> _Outcome | None:
    if not (guess.period > 0 and guess.speed >= -problem.frequency / 2):
        return None
    (machine, setting, mesh), unknowns = problem.prepared(guess), guess.unknowns.copy()
    plane = np.zeros(len(unknowns)) if normal is None else normal
    plane[SPEED] += (normal is None) / problem.span
    columns = np.zeros((len(unknowns), len(guess.start))) if lent is None else lent.copy()
    steps, error, tangent, orientation, free, pace = iterate(
        machine, setting, mesh, unknowns, plane, columns, lent is not None, iterations, float(reach), ROUTINES
    )
    if not (steps and (length := math.sqrt(tangent.dot(tangent))) < math.inf):
        return None
    if normal is None:
        unknowns[SPEED] = guess.speed
    shot = Shot(guess.moved(unknowns), machine, first_steps(mesh, steps))
    return _Outcome(shot, columns, error, tangent / (length * setting.scales), orientation, free, pace)


def _orbit(problem: Shooting, found: _Outcome) -> Orbit:
    shot, free, weights = found.shot, found.free, problem.weights
    guess, monodromy = shot.guess, weights[:, None] * found.columns[:PERIOD].T / weights
    monodromy.flat[:: len(weights) + 1] += 1.0
    # The free directions are mapped onto themselves, so projecting them out turns their ones into zeros.
    monodromy -= free.T.dot(free.dot(monodromy))
    values = eigenvalues_of(monodromy)
    multiplier = complex(values[np.abs(values).argmax()])
    gain = math.log(abs(multiplier) + 1e-300)
    state, overrun = measured(
        problem, shot, 0.0 if abs(gain) < _ROUNDING else gain / guess.period, found.error
    )
    scales = problem.scales(guess)
    newborn = [(part - guess.start) * scales[:PERIOD] for part in returns(problem, shot, 2)[1]]
    newborn += [free[0] * (found.pace * guess.period / TURN)] * (not problem.is_strobed)
    return Orbit(
        guess.unknowns,
        guess.phase,
        guess.revolutions,
        found.columns,
        len(shot.mesh.switches),
        free,
        monodromy,
        multiplier,
        found.tangent / math.sqrt(np.square(found.tangent * scales).sum()),
        found.orientation,
        newborn,
        overrun,
        state,
    )


def returns(problem: Shooting, shot: Shot, parts: int) -> tuple[list[float], list[Reals]]:
    """The angles by which an orbit could have turned after this part of its period, and its state in each."""
    guess = shot.guess
    if problem.is_strobed and guess.revolutions % parts:
        return [], []
    (state,) = sampled(shot.mesh, np.array([guess.period / parts]))
    is_free = problem.may_turn and not problem.is_driven
    angles = [(guess.angle + TURN * more) / parts for more in range(parts if is_free else 1)]
    return angles, [turned(state, -angle) for angle in angles]
