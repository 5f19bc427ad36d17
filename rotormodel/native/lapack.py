"""LAPACK without its wrappers, which for small matrices cost more than the work.

numba's own solver also takes seconds to compile, and raises where this one reports.
"""

import numpy as np
from numba.extending import get_cython_function_address

from rotormodel.arrays import Reals
from rotormodel.native.compiled import hot_subroutine, subroutine
from rotormodel.native.pointers import call

Routines = tuple[int, ...]
ROUTINES: Routines = tuple(
    int(get_cython_function_address("scipy.linalg.cython_lapack", name))
    for name in ("dgesv", "dgebal", "dgehd2")
)
"""Kernels take these as an argument, since an address must not get into their cached code."""
_PERMUTE_AND_SCALE = ord("B")


@subroutine
def solve_in_place(lapack: Routines, columns: Reals, sides: Reals) -> np.ndarray:
    """Replace each row of `sides` by its solution, and the matrix, stored by columns, by its LU factors.

    Returns the pivots. If the matrix is singular the solutions are not numbers.
    """
    size = np.empty(3 + len(columns), np.int32)
    size[0], size[1] = len(columns), len(sides)
    call(lapack[0], size, size[1:], columns, size, size[3:], sides, size, size[2:])
    for k in range(sides.size if size[2] else 0):
        sides.flat[k] = np.nan
    return size[3:]


@hot_subroutine
def solve_again(factors: Reals, pivots: np.ndarray, side: Reals) -> None:
    """Replace one more side by its solution, with what `solve_in_place` left."""
    size = len(side)
    for k in range(size):
        side[k], side[pivots[k] - 1] = side[pivots[k] - 1], side[k]
    for k in range(size):
        known, rest, column = side[k], side[k + 1 :], factors[k, k + 1 :]
        for i in range(len(rest)):
            rest[i] -= known * column[i]
    for k in range(size - 1, -1, -1):
        known = side[k] = side[k] / factors[k, k]
        for i in range(k):
            side[i] -= known * factors[k, i]


@subroutine
def to_hessenberg(lapack: Routines, columns: Reals) -> None:
    """Replace a finite matrix, stored by columns, by a balanced Hessenberg one with the same eigenvalues."""
    count = len(columns)
    work, size = np.empty((2, count)), np.empty(5, np.int32)
    size[0], size[1] = count, _PERMUTE_AND_SCALE * 0x01010101
    low, high, outcome = size[2:], size[3:], size[4:]
    call(lapack[1], size[1:], size, columns, size, low, high, work[0], outcome)
    call(lapack[2], size, low, high, columns, size, work[0], work[1], outcome)
    for j in range(count):
        for i in range(j + 2, count):
            columns[j, i] = 0.0
