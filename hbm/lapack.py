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

DGESV, DGEEV = (
    int(get_cython_function_address("scipy.linalg.cython_lapack", name)) for name in ("dgesv", "dgeev")
)
"""Kernels take these as arguments, since an address must not get into their cached code."""
_MOST_BY_HAND = 26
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
def solve_in_place(dgesv: int, columns: Reals, sides: Reals) -> bool:
    """Replace each row of `sides` by its solution. The matrix is stored by columns, and is spent."""
    if len(columns) <= _MOST_BY_HAND:
        return _eliminate(columns, sides)
    size = np.empty(3 + len(columns), np.int32)
    size[0], size[1] = len(columns), len(sides)
    _fortran(dgesv, (size, size[1:], columns, size, size[3:], sides, size, size[2:]))
    return bool(size[2] == 0)


@hot_subroutine
def _eliminate(columns: Reals, sides: Reals) -> bool:
    """Gauss and Jordan's method, whose every update is of one whole column."""
    size = len(columns)
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(columns[k, i]) > abs(columns[k, best]):
                best = i
        if columns[k, best] == 0:
            return False
        inverse, columns[k, best], columns[k, k] = 1 / columns[k, best], columns[k, k], 0.0
        for j in range(k + 1, size + len(sides)):
            other = columns[j] if j < size else sides[j - size]
            factor, other[best] = other[best] * inverse, other[k]
            for i in range(size):
                other[i] -= factor * columns[k, i]
            other[k] = factor
    return True


@subroutine
def eigenvalues(dgeev: int, matrix: Reals) -> Complexes:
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
            dgeev,
            (no, no, size, matrix, size, real, imaginary, rest, size, rest, size, rest, size[1:], size[2:]),
        )
    for i in range(count):
        values[i] = complex(np.inf) if size[2] else complex(work[0, i], work[1, i])
    return values


def exponents_of(matrices: Reals) -> Complexes:
    """`rotormodel.disturbance.exponents` for one real (M, C, K)."""
    return _exponents(np.ascontiguousarray(matrices), DGESV, DGEEV)


@kernel
def _exponents(matrices: Reals, dgesv: int, dgeev: int) -> Complexes:
    n = matrices.shape[1]
    mass, forces, first_order = np.empty((n, n)), np.empty((2 * n, n)), np.zeros((2 * n, 2 * n))
    for i in range(n):
        for j in range(n):
            mass[j, i], forces[n + j, i], forces[j, i] = (
                matrices[0, i, j],
                matrices[1, i, j],
                matrices[2, i, j],
            )
    scale = -1.0 if solve_in_place(dgesv, mass, forces) else np.inf
    for i in range(n):
        first_order[n + i, i] = 1.0
        for j in range(2 * n):
            first_order[j, n + i] = scale * forces[j, i]
    return eigenvalues(dgeev, first_order)
