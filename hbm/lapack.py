"""LAPACK without its wrappers, which for small matrices cost more than the work.

numba's own solver also takes seconds to compile, and raises where this one reports.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

from rotormodel.arrays import Complexes, Reals
from rotormodel.compiled import hot_subroutine, kernel, subroutine

Routines = tuple[int, ...]
ROUTINES: Routines = tuple(
    int(get_cython_function_address("scipy.linalg.cython_lapack", name)) for name in ("dgesv", "dgeev")
)
"""Kernels take these as an argument, since an address must not get into their cached code."""
_NO_VECTORS = ord("N")


def _call(typing_context: Any, address: Any, arrays: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = zip(signature.args[1], cgutils.unpack_tuple(builder, arguments[1]), strict=True)
        pointers = [context.make_array(kind)(context, builder, value).data for kind, value in values]
        function = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), pointers)
        return context.get_dummy_value()

    return types.void(address, arrays), generate


_fortran: Callable[[int, tuple[np.ndarray, ...]], None] = intrinsic(_call)


@subroutine
def solve_in_place(lapack: Routines, columns: Reals, sides: Reals) -> np.ndarray:
    """Replace each row of `sides` by its solution, and the matrix, stored by columns, by its LU factors.

    Returns the pivots. If the matrix is singular the solutions are not numbers.
    """
    size = np.empty(3 + len(columns), np.int32)
    size[0], size[1] = len(columns), len(sides)
    _fortran(lapack[0], (size, size[1:], columns, size, size[3:], sides, size, size[2:]))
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
def eigenvalues(lapack: Routines, matrix: Reals) -> Complexes:
    """The matrix is spent. If it is not finite, or the method fails, all are infinite."""
    count, total = len(matrix), 0.0
    values, work, size = np.empty(count, np.complex128), np.empty((66, count)), np.empty(4, np.int32)
    size[0], size[1], size[2], size[3] = count, 64 * count, 1, _NO_VECTORS * 0x01010101
    for i in range(count):
        for j in range(count):
            total += matrix[i, j]
    if math.isfinite(total):
        no, real, imaginary, rest = size[3:], work[0], work[1], work[2]
        _fortran(
            lapack[1],
            (no, no, size, matrix, size, real, imaginary, rest, size, rest, size, rest, size[1:], size[2:]),
        )
    for i in range(count):
        values[i] = complex(np.inf) if size[2] else complex(work[0, i], work[1, i])
    return values


def exponents_of(matrices: Reals, rate: float = 0.0) -> Complexes:
    """`rotormodel.disturbance.exponents` for one real (M, C, K), in a frame that turns at `rate`."""
    return _exponents(np.ascontiguousarray(matrices), rate, ROUTINES)


@kernel
def _exponents(matrices: Reals, rate: float, lapack: Routines) -> Complexes:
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
    return eigenvalues(lapack, first_order)
