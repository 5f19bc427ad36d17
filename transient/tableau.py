"""Dormand and Prince's pair of orders 5 and 4, with Shampine's dense output of order 4."""

import numpy as np

from rotormodel.arrays import Reals
from transient.equations import Equations
from transient.lanes import WIDTH, Lanes, inlined, item, load, multiply_add, spread, store

STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0],
    ]
)
ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_BULGE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)
# The weights at θ are those of the cubic through both ends of the step, plus θ²(1 − θ)² times the bulge.
_FIRST, _LAST = np.eye(7)[[0, 6]]
_POWERS = [
    _FIRST,
    3 * STAGES[6] - 2 * _FIRST - _LAST + _BULGE,
    _FIRST + _LAST - 2 * STAGES[6] - 2 * _BULGE,
    _BULGE,
]
DENSE = np.pad(_POWERS, ((0, 0), (0, 1))).ravel()
LAST, SPARE = 6, 7


@inlined
def row_of(equations: Equations, first: int, stage: int) -> int:
    """Where a stage's row starts. Eight rows form a ring, so that a step's end begins the next in place."""
    return ((first + stage) & 7) * equations.length


@inlined
def combine(equations: Equations, work: Reals, first: int, stage: int, weights: Reals, step: float) -> None:
    """Set a stage's position and velocity from the rates of the stages before it."""
    start, target = row_of(equations, first, 0), row_of(equations, first, stage)
    stride = equations.stride
    for at in range(0, stride, WIDTH):
        position, velocity = load(work, start + at), load(work, start + stride + at)
        for earlier in range(stage):
            weight, rates = spread(step * item(weights, earlier)), row_of(equations, first, earlier) + stride
            position = multiply_add(weight, load(work, rates + at), position)
            velocity = multiply_add(weight, load(work, rates + stride + at), velocity)
        store(work, target + at, position)
        store(work, target + stride + at, velocity)


@inlined
def weights_at(share: float) -> Lanes:
    """Each stage's weight in the state at this share of the step."""
    theta, sum_ = spread(share), load(DENSE, 3 * WIDTH)
    for power in range(2, -1, -1):
        sum_ = multiply_add(sum_, theta, load(DENSE, WIDTH * power))
    return multiply_add(sum_, theta, spread(0.0))


@inlined
def interpolate(
    equations: Equations, work: Reals, first: int, weights: Reals, step: float, share: float
) -> None:
    """Put the state at this share of the step in the spare row. `weights` is room to work in."""
    store(weights, 0, weights_at(share))
    combine(equations, work, first, SPARE, weights, step)
