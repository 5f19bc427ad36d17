"""Stability of a solution.

A single line is an equilibrium in the frame that turns with it, which takes an eigenproblem. A motion that
repeats in some frame takes Floquet's multipliers. One with two free angles never repeats: it is followed
along a path that closes after a few turns of each, with nearly the true ratio of rates.
"""

import math
from functools import lru_cache

import numpy as np

from hbm.harmonics import LineSet, next_order
from hbm.newton import is_too_many, on_lines
from hbm.point import Point, Stability, regime_numbers
from hbm.problem import Problem
from hbm.stability.floquet import NODES, log_multipliers
from hbm.stability.tangents import tangents_along
from rotormodel.arrays import TURN, Complexes, Reals
from rotormodel.elements.protocol import CLOSED
from rotormodel.linear.disturbance import leading_exponent
from rotormodel.native.eigenvalues import exponents_of

CLOSURE, FILM_CLOSURE = (8, 0.01), (32, 0.003)
"""The most turns of a closed path, and the error in its ratio that will do.

In oil whirl both angles turn at nearly one rate, and a short path would lock them together.
"""
MOST_STEPS = 1500
_STEP_ANGLE = 0.5
_FROZEN_STEPS = 4
_SECOND_LOOK = 4
"""A mode that so many times the steps would resolve still feels the motion, and one instant may mislead."""


def stability(problem: Problem, point: Point) -> Stability:
    if point.stability is None:
        found = _judge(problem, point)
        if abs(found.growth) < 1e-8 * problem.frequency:
            found = found._replace(exponent=1j * found.exponent.imag)
        point.stability = found
    return point.stability


def _judge(problem: Problem, point: Point, refinements: int = 5, denser: int = 1) -> Stability:
    lines, speed, neutral = point.lines, point.speed, point.lines.family.whirls
    if problem.is_linear_when_clear and point.regimes == problem.clear:
        values = exponents_of(problem.system.matrices(speed))
        return Stability(
            leading_exponent(values, False),
            detuning=min(abs(value - 1j * speed) for value in values.tolist()),
        )
    rates = point.angle_rates
    winding = _winding(problem, point)
    frame = winding * rates[1]
    if not any(lines.family.spans):
        values = _Disturbance(problem, point, (0, 0), 1, winding, 0.0).frozen(0)
        return Stability(leading_exponent(values, neutral), frame)

    closure = FILM_CLOSURE if problem.system.films else CLOSURE
    turns = _closed_path((rates[0] * lines.family.spans[0], rates[1] * lines.family.spans[1]), *closure)
    first, second = abs(turns[0]), abs(turns[1])
    pace = abs(rates[0]) * (first > 0) + abs(rates[1]) * (second > 0)
    period = TURN * (first + second) / pace if pace else math.inf
    smooth = problem.is_smooth(point.regimes)
    fineness = [4 * reach for reach in lines.reach] if smooth else lines.samples
    needed = period * (abs(frame) + 2 * problem.frequency) / _STEP_ANGLE
    if needed > MOST_STEPS:
        # So slow a motion is a succession of equilibria.
        slow = _Disturbance(problem, point, turns, _FROZEN_STEPS, winding, 0.0)
        leading = [leading_exponent(slow.frozen(node), neutral) for node in range(3 * _FROZEN_STEPS)]
        return Stability(complex(np.mean(np.real(leading)), abs(leading[0].imag)), frame)
    needed = max(needed, first * fineness[0], second * fineness[1])
    steps = min(MOST_STEPS, 2 * denser * math.ceil(needed / 2))
    step = period / steps
    disturbance = _Disturbance(problem, point, turns, steps, winding, step)
    logs = disturbance.log_multipliers()
    if neutral and refinements and (finer := _finer_if_blurred(problem, point, logs)) is not None:
        return _judge(problem, finer, refinements - 1, denser)
    exponent = leading_exponent((_without_phase(logs) if neutral else logs) / period, False)
    if smooth and (disturbance.quickest() + abs(frame)) * step > 3 * _STEP_ANGLE:
        # The steps damp what they do not resolve. Such modes are too quick to feel the motion's own rhythm.
        quick = disturbance.frozen(3 * steps // 4)
        quick = quick[np.abs(quick) * step > 3 * _STEP_ANGLE]
        if quick.size and (fastest := leading_exponent(quick, False)).real > max(exponent.real, 0.0):
            is_near = abs(fastest) * step < _SECOND_LOOK * 3 * _STEP_ANGLE
            if is_near and denser == 1 and _SECOND_LOOK * steps <= MOST_STEPS:
                return _judge(problem, point, refinements, _SECOND_LOOK)
            return Stability(fastest, frame)
    return Stability(exponent, frame, TURN / period)


def _finer_if_blurred(problem: Problem, point: Point, logs: Complexes) -> Point | None:
    """The phase multiplier is exactly 1, unless lines are lacking, which then moves its neighbour too."""
    nearest, second = sorted(np.abs(logs).tolist())[:2]
    lines = point.lines
    if nearest < 0.1 * second or all(lines.family.spans) or problem.accuracy.harmonics is not None:
        return None
    finer = problem.lines(
        lines.family, point.regimes, (next_order(lines.orders[0]), next_order(lines.orders[1]))
    )
    return (
        None
        if len(finer) == len(lines) or is_too_many(problem, finer)
        else on_lines(problem, point, finer, True)
    )


def _winding(problem: Problem, point: Point) -> int:
    """The b of the frame in which the contact force turns least."""
    if not point.lines.family.spans[1]:
        return int(point.lines.indices[-1, 1])
    closed = [problem.first_pairs[index] for index in problem.contacts if point.regimes[index][0] == CLOSED]
    return int(point.lines.indices.item(np.abs(point.motion[:, closed[0]]).argmax(), 1)) if closed else 0


def _closed_path(rates: tuple[float, float], most_turns: int, near_enough: float) -> tuple[int, int]:
    """Whole turns of θ₁ and θ₂ in nearly the ratio of their rates."""
    fast = int(abs(rates[1]) > abs(rates[0]))
    if not rates[fast]:
        return 1, 1
    if not (exact := rates[1 - fast] / rates[fast]):
        sense = 1 if rates[fast] > 0 else -1
        return (0, sense) if fast else (sense, 0)
    counts = range(1, most_turns + 1)
    turns = min(counts, key=lambda count: max(abs(round(exact * count) / count - exact), near_enough))
    quick = turns if rates[fast] > 0 else -turns
    slow = round(exact * quick)
    return (slow, quick) if fast else (quick, slow)


@lru_cache(maxsize=64)
def _path(lines: LineSet, turns: tuple[int, int], steps: int) -> tuple[Complexes, Reals]:
    """At every node: each line's phase, and the rotor's angles."""
    progress = (np.arange(steps)[:, None] + NODES).ravel() / steps if any(turns) else np.zeros(1)
    cycles, which = np.unique(lines.indices @ turns, return_inverse=True)
    phases = np.exp(1j * TURN * np.outer(progress, cycles)).take(which, axis=1)
    return phases, lines.rotor_angles(TURN * np.outer(progress, turns))


class _Disturbance:
    """The equations of a disturbance along the path, in the frame that turns with `winding` · θ₂."""

    def __init__(
        self, problem: Problem, point: Point, turns: tuple[int, int], steps: int, winding: int, step: float
    ) -> None:
        self._problem, self._speed, self._step = problem, point.speed, step
        self._rate, self._lead = winding * point.angle_rates[1], winding * TURN * turns[1] / steps
        self._matrices, self._rows = problem.system.matrices(self._speed), problem.acting(point.regimes).rows
        self._tangents = tangents_along(
            problem.elements,
            regime_numbers(point.regimes),
            problem.springs,
            point.forces,
            point.motion,
            point.frequencies,
            *_path(point.lines, turns, steps),
            self._speed,
            step,
        )

    def frozen(self, node: int) -> Complexes:
        """The exponents if the equations stayed as they are at this node."""
        matrices = self._matrices.copy()
        matrices[1:] += self._rows.T @ self._tangents[node] @ self._rows
        return exponents_of(matrices, self._rate)

    def log_multipliers(self) -> Complexes:
        return log_multipliers(self._matrices, self._rows, self._tangents, self._step, self._rate, self._lead)

    def quickest(self) -> float:
        """Above the rate of every mode."""
        problem = self._problem
        tangents = self._tangents[len(self._tangents) // 4].reshape(2, -1).tolist()
        damping, stiffness = (sum(map(abs, part)) for part in tangents)
        highest, mobility = problem.system.scales.highest_frequency, problem.mobility
        nutation = 2 * abs(self._speed) * problem.is_gyroscopic
        return float(highest + nutation + math.sqrt(stiffness * mobility) + damping * mobility)


def _without_phase(logs: Complexes) -> Complexes:
    """Leave out the multiplier 1 of the whirl's free phase."""
    order = np.abs(logs).argsort()
    rest = logs[order[1:]]
    # Near a fold a second one nears 1. Small errors then move both, but not their product.
    if abs(rest[0]) < 0.1 and abs((rest[0] + logs[order[0]]).imag) < 1e-12:
        rest[0] += logs[order[0]]
    return rest
