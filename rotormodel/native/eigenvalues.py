"""Eigenvalues of small real matrices, by Francis's double-shift QR iteration on the Hessenberg form.

LAPACK balances and reduces the matrix. Its own iteration spends most of its time in calls at these sizes.
"""

import math

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.native.compiled import hot_subroutine, inlined, kernel
from rotormodel.native.lapack import ROUTINES, Routines, solve_in_place, to_hessenberg

_ROUNDING = float(np.finfo(np.float64).eps)
_SMALLEST_ROOT = math.sqrt(np.finfo(np.float64).tiny)
_NEGLIGIBLE = _SMALLEST_ROOT / _ROUNDING
"""As a share of the largest entry. Not far below it, squares would underflow."""
_MOST_SWEEPS = 300
_STUCK = 10
"""After these many sweeps without an eigenvalue, one with another shift breaks the symmetry."""
_EXCEPTIONAL_SHIFT = complex(3, math.sqrt(7)) / 4


def exponents_of(matrices: Reals, rate: float = 0.0) -> Complexes:
    """The λ for which real M q'' + C q' + K q = 0 has a solution e^{λt} in a frame that turns at `rate`.

    The states are the place and the velocity of the fixed frame. The frame's own velocity would put the
    damping into the stiffness, where a constraint's huge damper drowns the slow modes in rounding.
    """
    return eigenvalues_of(_first_order(np.ascontiguousarray(matrices), rate, ROUTINES))


@kernel
def _first_order(matrices: Reals, rate: float, lapack: Routines) -> Reals:
    """The matrix of the first-order system, transposed."""
    n = matrices.shape[1]
    mass, forces, first_order = np.empty((n, n)), np.empty((2 * n, n)), np.zeros((2 * n, 2 * n))
    for i in range(n):
        for j in range(n):
            mass[j, i] = matrices[0, i, j]
            forces[n + j, i], forces[j, i] = matrices[1, i, j], matrices[2, i, j]
    solve_in_place(lapack, mass, forces)
    for i in range(n):
        first_order[n + i, i] = 1.0
        for j in range(2 * n):
            first_order[j, n + i] = -forces[j, i]
    for i in range(0, 2 * n, 2):
        first_order[i + 1, i] += rate
        first_order[i, i + 1] -= rate
    return first_order


def eigenvalues_of(matrix: Reals) -> Complexes:
    """If the matrix is not finite, or the method fails, all are infinite."""
    return _eigenvalues(ROUTINES, np.array(matrix, order="C"))


@kernel
def _eigenvalues(lapack: Routines, matrix: Reals) -> Complexes:
    values, total, largest = np.empty(len(matrix), np.complex128), 0.0, 1e-300
    for k in range(matrix.size):
        total += abs(matrix.flat[k])
    if math.isfinite(total):
        to_hessenberg(lapack, matrix)
        for k in range(matrix.size):
            largest = max(largest, abs(matrix.flat[k]))
        for k in range(matrix.size):
            matrix.flat[k] /= largest
    is_solved = math.isfinite(total) and _iterate(matrix, values)
    for k in range(len(values)):
        values[k] = largest * values[k] if is_solved else np.inf
    return values


@hot_subroutine
def _iterate(h: Reals, values: Complexes) -> bool:
    """Split eigenvalues off the end of a Hessenberg matrix, which is stored by columns."""
    last, sweeps = len(h) - 1, 0
    while last >= 0 and sweeps < _MOST_SWEEPS:
        first = last
        while first > 0 and not _splits(h, first):
            first -= 1
        if first:
            h[first - 1, first] = 0.0
        if first == last:
            values[last], last, sweeps = h[last, last], last - 1, 0
            continue
        one, other = _of_two(h[last - 1, last - 1], h[last, last], h[last, last - 1] * h[last - 1, last])
        if first == last - 1:
            values[first], values[last], last, sweeps = one, other, last - 2, 0
            continue
        sweeps += 1
        if sweeps % _STUCK == 0:
            other = h[last, last] + (abs(h[last - 1, last]) + abs(h[last - 2, last - 1])) * _EXCEPTIONAL_SHIFT
        _sweep(h, first, last, other)
    return last < 0


@inlined
def _splits(h: Reals, k: int) -> bool:
    """Whether the entry left of the diagonal in row k is as good as zero, by Ahues and Tisseur's test."""
    below, upper, lower = abs(h[k - 1, k]), h[k - 1, k - 1], h[k, k]
    if below < _NEGLIGIBLE:
        return True
    is_small = below <= _ROUNDING * (abs(upper) + abs(lower))
    return bool(is_small and below * abs(h[k, k - 1]) <= _ROUNDING * abs(lower * (upper - lower)))


@inlined
def _of_two(upper: float, lower: float, product: float) -> tuple[complex, complex]:
    """Those of a 2 x 2 matrix with this diagonal and product off it. The second is the nearer to `lower`."""
    half = 0.5 * (upper - lower)
    square = half * half + product
    root = math.sqrt(abs(square))
    if square < 0:
        return complex(lower + half, root), complex(lower + half, -root)
    away = half + math.copysign(root, half)
    pull = product / away if away else 0.0
    return complex(upper + pull), complex(lower - pull)


@hot_subroutine
def _sweep(h: Reals, first: int, last: int, shift: complex) -> None:
    """One step with the shift and its conjugate: Householder reflections chase a bulge down the diagonal."""
    gap, below = h[first, first] - shift.real, h[first, first + 1]
    scale = 1 / (abs(gap) + abs(shift.imag) + abs(below))
    x = scale * (gap * gap + shift.imag**2 + h[first + 1, first] * below)
    y = scale * below * (gap + h[first + 1, first + 1] - shift.real)
    z = scale * below * h[first + 1, first + 2]
    for k in range(first, last):
        # Unsigned indices spare the test for a negative one. The last reflection has only two rows.
        has_third = k + 1 < last
        a, b, c = np.uint64(k), np.uint64(k + 1), np.uint64(k + 2 if has_third else k + 1)
        if k > first:
            x, y, z = h[k - 1, a], h[k - 1, b], h[k - 1, c] if has_third else 0.0
        norm = math.copysign(math.sqrt(x * x + y * y + z * z), x)
        if abs(norm) < _SMALLEST_ROOT:
            continue
        if k > first:
            h[k - 1, a], h[k - 1, b], h[k - 1, c] = -norm, 0.0, 0.0
        weight, y, z = (x + norm) / norm, y / (x + norm), z / (x + norm)
        for j in range(a, np.uint64(last + 1)):
            top, middle, bottom = h[j, a], h[j, b], h[j, c]
            along = weight * (top + y * middle + z * bottom)
            h[j, c], h[j, b], h[j, a] = bottom - z * along, middle - y * along, top - along
        for i in range(np.uint64(first), np.uint64(min(k + 3, last) + 1)):
            top, middle, bottom = h[a, i], h[b, i], h[c, i]
            along = weight * (top + y * middle + z * bottom)
            h[c, i], h[b, i], h[a, i] = bottom - z * along, middle - y * along, top - along
