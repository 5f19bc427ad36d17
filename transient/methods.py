"""Two explicit Runge-Kutta pairs. Each takes six new stages a step, and its last begins the next step.

ACCURATE is Dormand and Prince's pair of orders 5 and 4, with Shampine's dense output. Its steps cannot be
longer than 1.9/ω for a lightly damped mode ω, however little that mode moves.

STABLE gives up one order, and allows 4.5/ω, or 3.4/λ for a decay λ. Its stability polynomial is that of
order 4 plus 0.0061 z⁵ + 0.00088 z⁶, and the remaining freedom makes its other errors of order 5 small.
"""

import numpy as np

from rotormodel.arrays import Reals
from transient.lanes import WIDTH

STABLE_REACH = 4.4
"""The longest step times the highest frequency, leaving room for what a contact adds to that."""
# Where the parts of a method begin. Stage s has its weights at WIDTH * s.
ERROR, DENSE = 7 * WIDTH, 8 * WIDTH

_STAGES = np.array(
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
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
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
_STABLE_STAGES = [
    [],
    [0.22177775749069809],
    [-0.01553029001261829, 0.23140573166908796],
    [0.06333512958595762, 0.112086863989601, 0.312950851022621],
    [0.07990503807317269, 0.12102682238744018, 0.07615549561019413, 0.4038574446737421],
    [0.06693189563439822, 0.19561420146790437, 0.13958705022729576, 0.06436225465972374, 0.37263436678633244],
    [
        0.05171020329348697,
        0.12644721765960326,
        0.22372936394508647,
        0.21402804864903405,
        0.019999621482641228,
        0.36408554497014806,
    ],
]
# Of order 3, and scaled so that a tolerance gives about the error that it does with the other pair.
_STABLE_ERROR = [
    -0.04732786682154254,
    0.04760144626912923,
    0.043754468623782315,
    -0.016622014342409834,
    -0.030821400590347527,
    -0.03535513538369849,
    0.038770502245086845,
]


def _method(stages: Reals, error: Reals, bulge: Reals) -> Reals:
    """The weights at θ are those of the cubic through the step's ends, plus θ²(1 − θ)² times the bulge."""
    first, last = np.eye(7)[[0, 6]]
    square, cube = 3 * stages[6] - 2 * first - last + bulge, first + last - 2 * stages[6] - 2 * bulge
    return np.pad(np.vstack([stages, error, first, square, cube, bulge]), ((0, 0), (0, 1))).ravel()


ACCURATE = _method(_STAGES, _ERROR, _BULGE)
STABLE = _method(
    np.array([row + [0.0] * (7 - len(row)) for row in _STABLE_STAGES]), np.array(_STABLE_ERROR), np.zeros(7)
)
