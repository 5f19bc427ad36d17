"""Stability of a solution.

A single line is an equilibrium in the frame that turns with it, which takes an eigenproblem. A motion that
repeats in some frame takes Floquet's multipliers. One with two free angles never repeats: it is followed
along a path that closes after a few turns of each, with nearly the true ratio of rates.
"""

import math
from functools import lru_cache

import numpy as np

from hbm.floquet import NODES, log_multipliers
from hbm.lines import LineSet
from hbm.point import Point, Stability
from hbm.problem import Problem
from rotormodel.arrays import TURN, Complexes, Reals
from rotormodel.disturbance import (
    element_tangents,
    exponents,
    in_turning_frame,
    leading_exponent,
    moments_at,
    quarter_turn,
)
from rotormodel.laws.protocol import ANGLE, CELL, CLOSED, TRAVEL

MOST_TURNS = 8
MOST_STEPS = 1500
_STEP_ANGLE = 0.5


def stability(problem: Problem, point: Point) -> Stability:
    if point.stability is None:
        found = _judge(problem, point)
        if abs(found.growth) < 1e-8 * problem.frequency:
            found = found._replace(exponent=1j * found.exponent.imag)
        point.stability = found
    return point.stability


def _judge(problem: Problem, point: Point) -> Stability:
    lines, speed, neutral = point.lines, point.speed, point.lines.family.whirls
    if problem.is_linear_when_clear and point.regimes == problem.clear:
        values = exponents(problem.system.matrices(speed))
        return Stability(leading_exponent(values, False), detuning=float(np.abs(values - 1j * speed).min()))
    rates = lines.angle_rates @ point.unknowns[-2:]
    winding = _winding(problem, point)
    frame = winding * float(rates[1])
    if not any(lines.family.spans):
        values = exponents(_disturbance(problem, point, (0, 0), 1, winding, 0.0)[0])
        return Stability(leading_exponent(values, neutral), frame)

    turns = _closed_path(rates * lines.family.spans)
    pace = float(np.abs(rates) @ np.abs(np.sign(turns)))
    period = TURN * sum(map(abs, turns)) / pace if pace else math.inf
    fineness = (
        4 * np.abs(lines.sampled_indices).max(axis=0) if problem.is_smooth(point.regimes) else lines.samples
    )
    needed = period * (abs(frame) + 2 * problem.frequency) / _STEP_ANGLE
    if needed > MOST_STEPS:
        # So slow a motion is a succession of equilibria.
        frozen = exponents(_disturbance(problem, point, turns, 4, winding, 0.0))
        leading = [leading_exponent(values, neutral) for values in frozen]
        return Stability(complex(np.mean(np.real(leading)), abs(leading[0].imag)), frame)
    steps = min(MOST_STEPS, 2 * math.ceil(max(needed, float((np.abs(turns) * fineness).max())) / 2))
    matrices = _disturbance(problem, point, turns, steps, winding, period / steps)
    logs = log_multipliers(matrices, period / steps)
    exponent = leading_exponent((_without_phase(logs) if neutral else logs) / period, False)
    if problem.is_smooth(point.regimes):
        # The steps damp what they do not resolve. Such modes are too quick to feel the motion's own rhythm.
        quick = exponents(matrices[len(matrices) // 4])
        quick = quick[np.abs(quick) * period / steps > 3 * _STEP_ANGLE]
        if quick.size and (fastest := leading_exponent(quick, False)).real > max(exponent.real, 0.0):
            return Stability(fastest, frame)
    return Stability(exponent, frame, TURN / period)


def _winding(problem: Problem, point: Point) -> int:
    """The b of the frame in which the contact force turns least."""
    if not point.lines.family.spans[1]:
        return int(point.lines.indices[-1, 1])
    closed = [problem.first_pairs[index] for index in problem.contacts if point.regimes[index][0] == CLOSED]
    return int(point.lines.indices[np.abs(point.motion[:, closed[0]]).argmax(), 1]) if closed else 0


def _closed_path(rates: Reals) -> tuple[int, int]:
    """Whole turns of θ₁ and θ₂ in nearly the ratio of their rates."""
    fast = int(np.abs(rates).argmax())
    if not rates[fast]:
        return 1, 1
    exact = float(rates[1 - fast] / rates[fast])
    turns = min(
        range(1, MOST_TURNS + 1), key=lambda count: max(abs(round(exact * count) / count - exact), 0.01)
    )
    quick = turns if rates[fast] > 0 else -turns
    slow = round(exact * quick)
    return (slow, quick) if fast else (quick, slow)


@lru_cache(maxsize=64)
def _path(lines: LineSet, turns: tuple[int, int], steps: int) -> tuple[Reals, Complexes, Reals]:
    """The angles at every node, each line's phase there, and the rotor's angles."""
    progress = (np.arange(steps)[:, None] + NODES).ravel() / steps if any(turns) else np.zeros(1)
    angles = TURN * np.outer(progress, turns)
    return angles, np.exp(1j * angles @ lines.indices.T), lines.rotor_angles(angles)


def _disturbance(
    problem: Problem, point: Point, turns: tuple[int, int], steps: int, winding: int, cell: float
) -> Reals:
    """(M, C, K) of a disturbance at every node of the path, in the frame that turns with `winding` · θ₂."""
    system, inputs = problem.system, point.motion[:, :-1]
    angles, phases, rotor_angles = _path(point.lines, turns, steps)
    lines = np.hstack(
        [inputs, 1j * point.frequencies[:, None] * inputs, point.forces + problem.springs * inputs]
    )
    moments = moments_at(np.full(len(angles), point.speed))
    moments[:, ANGLE], moments[:, TRAVEL], moments[:, CELL] = rotor_angles[:, 0], rotor_angles[:, 1], cell
    matrices = element_tangents(system, point.regimes, moments, (phases @ lines).reshape(len(angles), 3, -1))
    matrices += system.matrices(point.speed)
    if not winding:
        return matrices
    if turns[1]:
        turned = winding * angles[:, 1, None, None, None]
        rotation = np.cos(turned) * np.eye(system.size) + np.sin(turned) * quarter_turn(system.size)
        matrices = rotation.swapaxes(-1, -2) @ matrices @ rotation
    return in_turning_frame(matrices, winding * float(point.lines.angle_rates[1] @ point.unknowns[-2:]))


def _without_phase(logs: Complexes) -> Complexes:
    """Leave out the multiplier 1 of the whirl's free phase."""
    order = np.abs(logs).argsort()
    rest = logs[order[1:]]
    # Near a fold a second one nears 1. Small errors then move both, but not their product.
    if abs(rest[0]) < 0.1 and abs((rest[0] + logs[order[0]]).imag) < 1e-12:
        rest[0] += logs[order[0]]
    return rest
