"""Floquet multipliers of M q'' + C q' + K q + Bᵀ(c(t) Bq' + k(t) Bq) = 0, by three-stage Radau IIA.

The method is of fifth order, and stays accurate for the slow modes however stiff the contact is.
Its polynomials belong to a frame that turns with the contact, but its equations are written in the fixed one.
There every step is alike but for the elements, even on anisotropic supports. So the machine is factorised
once, and each step solves for the elements' forces alone.
"""

import math

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.native.compiled import hot_subroutine, kernel, subroutine
from rotormodel.native.eigenvalues import eigenvalues_of
from rotormodel.native.lapack import ROUTINES, Routines, solve_in_place

_ROOT = math.sqrt(6)
NODES = np.array([(4 - _ROOT) / 10, (4 + _ROOT) / 10, 1.0])
# Collocation: each row integrates the parabola through the nodes, from zero to its own node.
_TABLEAU = (NODES[:, None] ** [1, 2, 3] / [1, 2, 3]) @ np.linalg.inv(NODES[:, None] ** [0, 1, 2])
_INVERSE = np.linalg.inv(_TABLEAU)


def log_multipliers(
    matrices: Reals, rows: Reals, tangents: Reals, step: float, rate: float = 0.0, lead: float = 0.0
) -> Complexes:
    """The logarithms of the Floquet multipliers.

    `matrices` is (M, C, K), `rows` is B, and `tangents` holds (c, k) at the three nodes of every step. The
    frame turns at `rate`. With each step it gains the angle `lead` on the axes in which the tangents are
    given, and over the period that must come to whole turns.
    """
    monodromy, shrunk = _monodromy(matrices, rows, tangents, step, rate * step, lead, ROUTINES)
    return np.asarray(
        np.log(eigenvalues_of(monodromy) + 1e-300) + (shrunk if math.isfinite(shrunk) else math.inf)
    )


@kernel
def _monodromy(
    matrices: Reals, rows: Reals, tangents: Reals, step: float, turn: float, lead: float, lapack: Routines
) -> tuple[Reals, float]:
    """The map of (q, step · q') over the period, and the logarithm of a factor that was taken out of it."""
    d, n = rows.shape
    free, pushed, inputs = _free_step(matrices, rows, step, turn, lead, lapack)
    product, shrunk = np.zeros((2 * n, 2 * n)), 0.0
    for i in range(2 * n):
        product[i, i] = 1.0
    equations, forces = np.empty((3 * d, 3 * d + 2 * n)), np.empty((3 * d, 2 * n))
    whole, spare = np.zeros((2 * n, 2 * n)), np.empty((2 * n, 2 * n))
    for first in range(0, len(tangents), 3):
        _solve_forces(tangents[first : first + 3], inputs, equations, forces)
        np.dot(pushed, forces, whole)
        for i in range(whole.size):
            whole.flat[i] += free.flat[i]
        product, spare, size = np.dot(whole, product, spare), product, 1e-300
        for i in range(product.size):
            size += abs(product.flat[i])
        if not 1e-50 < size < 1e50:  # a long period could overflow
            shrunk += math.log(size)
            for i in range(product.size):
                product.flat[i] /= size
    return product, shrunk


@hot_subroutine
def _solve_forces(tangents: Reals, inputs: Reals, equations: Reals, forces: Reals) -> None:
    """The elements' forces at the nodes of a step (rows), from each unit state at its start (columns).

    By Gaussian elimination, whose every update is of one long row. LAPACK is slow on so few rows.
    """
    d, (count, width) = tangents.shape[2], equations.shape
    for node in range(3):
        for i in range(d):
            row = node * d + i
            for case in range(width):
                equations[row, case] = 0.0
            for part in range(2):
                for j in range(d):
                    entry = tangents[node, part, i, j]
                    for case in range(width if entry else 0):
                        equations[row, case] += entry * inputs[part, node, j, case]
            equations[row, row] -= 1.0
    for k in range(count):
        best = k
        for i in range(k + 1, count):
            if abs(equations[i, k]) > abs(equations[best, k]):
                best = i
        for case in range(width if best != k else 0):
            equations[k, case], equations[best, case] = equations[best, case], equations[k, case]
        inverse = 1 / equations[k, k]
        for i in range(k + 1, count):
            factor = equations[i, k] * inverse
            for case in range(np.uint64(k + 1), np.uint64(width)):
                equations[i, case] -= factor * equations[k, case]
    for k in range(count - 1, -1, -1):
        inverse = -1 / equations[k, k]
        for case in range(forces.shape[1]):
            forces[k, case] = inverse * equations[k, np.uint64(count + case)]
        for i in range(k + 1, count):
            factor = inverse * equations[k, i]
            for case in range(forces.shape[1]):
                forces[k, case] += factor * forces[i, case]


@subroutine
def _free_step(
    matrices: Reals, rows: Reals, step: float, turn: float, lead: float, lapack: Routines
) -> tuple[Reals, Reals, Reals]:
    """One step without the elements: from rest under each unit force at a node, and from each unit state.

    Gives the state at the end from each state, the same from each force, and the elements' inputs
    (rate, value) at the nodes in every case, forces first.
    """
    d, n = rows.shape
    derivative, integral, start = _collocation(turn, lead, lapack)
    # The unknowns are the velocities at the nodes, times the step. `drift` is the place that they add to.
    columns, cases = np.zeros((3 * n, 3 * n)), np.zeros((3 * d + 2 * n, 3 * n))
    drift = np.dot(integral, start, np.empty((6, 2)))
    for node in range(3):
        for i in range(n):
            row = node * n + i
            for j in range(n):
                mass, stiffness = matrices[0, i, j], step * step * matrices[2, i, j]
                columns[node * n + j, row] += step * matrices[1, i, j]
                here = 2 * node + j % 2
                for axis in range(2):
                    k = j - j % 2 + axis
                    cases[3 * d + k, row] -= stiffness * drift[here, axis]
                    cases[3 * d + n + k, row] += mass * start[here, axis]
                    for other in range(3):
                        there = 2 * other + axis
                        entry = mass * derivative[here, there] + stiffness * integral[here, there]
                        columns[other * n + k, row] += entry
            for j in range(d):
                cases[node * d + j, row] = -step * step * rows[j, i]
    solve_in_place(lapack, columns, cases)
    free, pushed, inputs = np.empty((2 * n, 2 * n)), np.empty((2 * n, 3 * d)), np.zeros((2, 3, d, len(cases)))
    for case in range(len(cases)):
        state = case - 3 * d
        for node in range(3):
            for i in range(n):
                here, velocity = 2 * node + i % 2, cases[case, node * n + i]
                position = drift[here, state % 2] if state // 2 == i // 2 else 0.0
                for there in range(6):
                    position += integral[here, there] * cases[case, there // 2 * n + i - i % 2 + there % 2]
                if state < 0:
                    pushed[i, case], pushed[n + i, case] = position, velocity
                else:
                    free[i, state], free[n + i, state] = position, velocity
                for j in range(d):
                    inputs[0, node, j, case] += rows[j, i] * velocity / step
                    inputs[1, node, j, case] += rows[j, i] * position
    return free, pushed, inputs


@subroutine
def _collocation(turn: float, lead: float, lapack: Routines) -> tuple[Reals, Reals, Reals]:
    """D, its inverse, and s, such that step · q' = D q − s q₀ for one (x, y) pair at the three nodes."""
    derivative, spent, integral = np.zeros((6, 6)), np.zeros((6, 6)), np.zeros((6, 6))
    start = np.zeros((6, 2))
    for node in range(3):
        integral[2 * node, 2 * node] = integral[2 * node + 1, 2 * node + 1] = 1.0
        for other in range(3):
            weight = _INVERSE[node, other]
            _add_turned(start, node, 0, weight, lead * NODES[node])
            for matrix in (derivative, spent):
                _add_turned(matrix, node, other, weight, lead * (NODES[node] - NODES[other]))
                _add_turned(matrix, node, other, turn * (node == other), 0.5 * math.pi)
    solve_in_place(lapack, spent, integral)
    return derivative, integral, start


@hot_subroutine
def _add_turned(matrix: Reals, row: int, column: int, size: float, angle: float) -> None:
    """Add size · e^{i angle} to this 2 x 2 block."""
    along, aside = size * math.cos(angle), size * math.sin(angle)
    matrix[2 * row, 2 * column] += along
    matrix[2 * row, 2 * column + 1] -= aside
    matrix[2 * row + 1, 2 * column] += aside
    matrix[2 * row + 1, 2 * column + 1] += along
