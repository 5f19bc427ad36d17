"""An explicit Runge-Kutta-Nyström pair of orders 5 and 4, for q'' = f(t, q, q').

A step takes six new accelerations k, and its last begins the next step. Each stage is at

    q' + h Σ a k        q + c h q' + h² Σ ā k        with Σ a = c and Σ ā = c²/2

so that no stage leaves a circle along its tangent, which a stiff ring would punish. The velocity weights
have the form of Dormand and Prince's. The 18 free parameters were found by a numerical search, for small
errors of orders 6 and 7 and for long stable steps: 5.3/ω for a mode ω with 1 to 15 % damping, and 2.9/ω at
critical damping. An undamped mode may gain up to 2 % in a long step, which the error control then shortens.
"""

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.native.doubles import WIDTH

REACH = 5.0
"""The longest step times the highest frequency, leaving room for what a contact adds to that."""
# Where the parts of METHOD begin. Stage s has its a at WIDTH * s, and its ā and then c at POSITION more.
POSITION, ERROR, DENSE_VELOCITY, DENSE_POSITION = (WIDTH * row for row in (7, 14, 16, 20))

_VELOCITY = [
    [],
    [0.2279183200023425],
    [0.08830180179567701, 0.2477625489049252],
    [0.122039159080823, 0.02344050689392549, 0.3513429838660935],
    [0.2223063138281002, -0.4467656310888788, 0.7472227168593679, 0.1352083760020871],
    [-0.6061173082529193, 1.708679739631511, 1.640221066438543, -4.381302758176682, 2.638519260359545],
    [0.09106073462766706, 0, 0.7144702838756685, -0.620286485098446, 0.7212594337406927, 0.09349603285441778],
]
_POSITION = [
    [],
    [0.02597338029634509],
    [0.01898181651458682, 0.03748780739132113],
    [0.06251456878114331, -0.001679517496831762, 0.06258132141312614],
    [0.1032689938752814, -0.03332871254798522, 0.1351365001775287, 0.0113866472387294],
    [0.09286664535679906, -0.04050501329564896, 0.2177677329941015, 0.2062384660221775, 0.02363216892256978],
    [0.09106073462766706, 0, 0.4743622918301171, -0.3121141099113743, 0.2466910834535901, 0],
]
# Scaled so that the error of a run stays near its tolerance.
_ERROR = [
    -0.02799060554859484,
    0,
    0.2663118923625654,
    -0.4748096795331614,
    0.2633996738495396,
    0.03676849813909502,
    -0.06367977926944379,
]


def _packed() -> Reals:
    """Between the ends of a step, the position is the quintic that has their velocities and accelerations."""
    velocity, position = (
        np.array([row + [0.0] * (7 - len(row)) for row in rows]) for rows in (_VELOCITY, _POSITION)
    )
    first, last = np.eye(7)[[0, 6]]
    # What the terms in θ³, θ⁴ and θ⁵ must add to the position, its slope and its curvature at θ = 1.
    wanted = np.array([position[6] - first / 2, velocity[6] - first, last - first])
    dense = np.vstack([first / 2, np.linalg.solve([[1, 1, 1], [3, 4, 5], [6, 12, 20]], wanted)])
    slopes = dense * np.arange(2, 6)[:, None]
    rows = np.pad(np.vstack([velocity, position, _ERROR, _ERROR @ velocity, slopes, dense]), ((0, 0), (0, 1)))
    rows[7:14, 7] = velocity.sum(axis=1)
    return rows.ravel()


METHOD = _packed()
