"""Floquet multipliers of M q'' + C q' + K q + Bᵀ(c(t) Bq' + k(t) Bq) = 0, by three-stage Radau IIA.

The method is of fifth order, and stays accurate for the slow modes however stiff the contact is.
Where M, C and K are constant they are factorised once, and each step solves for the elements' forces alone.
"""

import math

import numpy as np

from hbm.lapack import DGEEV, DGESV, eigenvalues, solve_in_place
from rotormodel.arrays import Complexes, Reals
from rotormodel.compiled import kernel, subroutine

_ROOT = math.sqrt(6)
NODES = np.array([(4 - _ROOT) / 10, (4 + _ROOT) / 10, 1.0])
# Collocation: each row integrates the parabola through the nodes, from zero to its own node.
_TABLEAU = (NODES[:, None] ** [1, 2, 3] / [1, 2, 3]) @ np.linalg.inv(NODES[:, None] ** [0, 1, 2])
_INVERSE = np.linalg.inv(_TABLEAU)


def log_multipliers(matrices: Reals, rows: Reals, tangents: Reals, step: float) -> Complexes:
    """`tangents` holds (c, k) at the three nodes of every step of one period, and `rows` is B.

    `matrices` holds (M, C, K) once if they are constant, and otherwise for every node.
    """
    return _log_multipliers(np.ascontiguousarray(matrices), rows, tangents, step, DGESV, DGEEV)


@kernel
def _log_multipliers(
    matrices: Reals, rows: Reals, tangents: Reals, step: float, dgesv: int, dgeev: int
) -> Complexes:
    """`product` is the transposed map of (q, step · q') so far, divided by e to the power `shrunk`."""
    d, n = rows.shape
    product, shrunk = np.zeros((2 * n, 2 * n)), 0.0
    for i in range(2 * n):
        product[i, i] = 1.0
    columns, forces = np.empty((3 * d, 3 * d)), np.empty((2 * n, 3 * d))
    whole, spare = np.zeros((2 * n, 2 * n)), np.empty((2 * n, 2 * n))
    ends, inputs = whole, tangents  # only for their types
    for first in range(0, len(tangents), 3):
        if not first or len(matrices) > 1:
            ends, inputs = _free_step(matrices, rows, first, step, dgesv)
        for case in range(2 * n + 3 * d):
            for node in range(3):
                for i in range(d):
                    force = 0.0
                    for j in range(d):
                        force += tangents[first + node, 0, i, j] * step * inputs[case, 0, node, j]
                        force += tangents[first + node, 1, i, j] * step * step * inputs[case, 1, node, j]
                    if case < 2 * n:
                        forces[case, node * d + i] = force
                    else:
                        columns[case - 2 * n, node * d + i] = (case - 2 * n == node * d + i) - force
        if d:
            solve_in_place(dgesv, columns, forces)
            np.dot(forces, ends[2 * n :], whole)
        for i in range(2 * n):
            for j in range(2 * n):
                whole[i, j] = ends[i, j] + (whole[i, j] if d else 0.0)
        product, spare, size = np.dot(product, whole, spare), product, 1e-300
        for i in range(2 * n):
            for j in range(2 * n):
                size += abs(product[i, j])
        if not 1e-50 < size < 1e50:  # a long period could overflow
            shrunk += math.log(size)
            for i in range(2 * n):
                for j in range(2 * n):
                    product[i, j] /= size
    logs = eigenvalues(dgeev, product)
    for i in range(2 * n):
        real, imaginary = logs[i].real + 1e-300, logs[i].imag
        size = math.log(math.hypot(real, imaginary)) + shrunk if math.isfinite(shrunk) else math.inf
        logs[i] = complex(size, math.atan2(imaginary, real))
    return logs


@subroutine
def _free_step(matrices: Reals, rows: Reals, first: int, step: float, dgesv: int) -> tuple[Reals, Reals]:
    """One step without the elements: from each unit state, then from rest under each unit force at a node.

    Gives for each case the state at the end, and the elements' inputs (step · rate, value) at the nodes.
    """
    d, n = rows.shape
    # The unknowns are the velocities at the nodes, times the step.
    columns, cases = np.empty((3 * n, 3 * n)), np.zeros((2 * n + 3 * d, 3 * n))
    for node in range(3):
        at = min(first + node, len(matrices) - 1)
        for i in range(n):
            for j in range(n):
                mass, stiffness = matrices[at, 0, i, j], step * step * matrices[at, 2, i, j]
                cases[j, node * n + i] = -stiffness
                for other in range(3):
                    entry = _INVERSE[node, other] * mass + _TABLEAU[node, other] * stiffness
                    columns[other * n + j, node * n + i] = entry
                    cases[n + j, node * n + i] += _INVERSE[node, other] * mass
                columns[node * n + j, node * n + i] += step * matrices[at, 1, i, j]
            for j in range(d):
                cases[2 * n + node * d + j, node * n + i] = -rows[j, i]
    solve_in_place(dgesv, columns, cases)
    ends, inputs = np.empty((len(cases), 2 * n)), np.zeros((len(cases), 2, 3, d))
    for case in range(len(cases)):
        for node in range(3):
            for i in range(n):
                velocity, position = cases[case, node * n + i], 1.0 if case == i else 0.0
                for other in range(3):
                    position += _TABLEAU[node, other] * cases[case, other * n + i]
                ends[case, i], ends[case, n + i] = position, velocity
                for j in range(d):
                    inputs[case, 0, node, j] += rows[j, i] * velocity
                    inputs[case, 1, node, j] += rows[j, i] * position
    return ends, inputs
