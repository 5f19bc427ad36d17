"""Floquet multipliers of M(t) q'' + C(t) q' + K(t) q = 0, by the three-stage Radau IIA method.

The method is of fifth order, and stays accurate for the slow modes however stiff the contact is.
"""

import math

import numpy as np

from rotormodel.arrays import Complexes, Reals

_ROOT = math.sqrt(6)
NODES = np.array([(4 - _ROOT) / 10, (4 + _ROOT) / 10, 1.0])
# Collocation: each row integrates the parabola through the nodes, from zero to its own node.
_TABLEAU = (NODES[:, None] ** [1, 2, 3] / [1, 2, 3]) @ np.linalg.inv(NODES[:, None] ** [0, 1, 2])
_INVERSE = np.linalg.inv(_TABLEAU)


def log_multipliers(matrices: Reals, step: float) -> Complexes:
    """`matrices` holds (M, C, K) at the three nodes of every step of one period."""
    size = matrices.shape[-1]
    stages = matrices.reshape(-1, 3, 3, size, size)
    steps = len(stages)
    # The unknowns are the velocities at the nodes, times the step.
    factors = np.stack([_INVERSE, step * np.eye(3), step**2 * _TABLEAU], axis=2)
    blocks = (factors @ stages.reshape(steps, 3, 3, -1)).reshape(steps, 3, 3, size, size)
    left = blocks.transpose(0, 1, 3, 2, 4).reshape(steps, 3 * size, 3 * size)
    inertia = _INVERSE.sum(axis=1)[:, None, None] * stages[:, :, 0]
    right = np.concatenate([-(step**2) * stages[:, :, 2], inertia], axis=-1).reshape(steps, 3 * size, -1)
    velocities = np.linalg.solve(left, right).reshape(steps, 3, -1)
    maps = (np.array([_TABLEAU[2], [0, 0, 1]]) @ velocities).reshape(steps, 2 * size, 2 * size)
    maps[:, :size, :size] += np.eye(size)

    shrunk = 0.0
    while len(maps) > 1:
        even = len(maps) // 2 * 2
        maps = np.concatenate([maps[1:even:2] @ maps[:even:2], maps[even:]])
        if steps > 32:  # a long period could overflow
            sizes = np.abs(maps).max(axis=(1, 2), keepdims=True) + 1e-300
            maps, shrunk = maps / sizes, shrunk + float(np.log(sizes).sum())
    multipliers = np.linalg.eigvals(maps[0]).astype(np.complex128)
    return np.asarray(np.log(multipliers + 1e-300) + shrunk, dtype=np.complex128)
