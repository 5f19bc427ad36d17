"""LAPACK without its wrappers, which for small matrices cost more than the work.

numba's own solver also takes seconds to compile, and raises where this one reports.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import get_cython_function_address, intrinsic
from scipy.linalg import lapack

from rotormodel.arrays import Complexes, Reals
from rotormodel.compiled import subroutine

DGESV = int(get_cython_function_address("scipy.linalg.cython_lapack", "dgesv"))
"""Kernels take this as an argument, since an address must not get into their cached code."""


def _call(typing_context: Any, address: Any, matrix: Any, sides: Any, numbers: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[1:], arguments[1:], strict=True)
        left, right, first = (
            context.make_array(kind)(context, builder, value).data for kind, value in arrays
        )
        size, count, info, pivots = (builder.gep(first, [ir.IntType(32)(place)]) for place in range(4))
        pointers = [size, count, left, size, pivots, right, size, info]
        function = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), pointers)
        return context.get_dummy_value()

    return types.void(address, matrix, sides, numbers), generate


_dgesv: Callable[[int, Reals, Reals, np.ndarray], None] = intrinsic(_call)


@subroutine
def solve_in_place(dgesv: int, columns: Reals, sides: Reals) -> bool:
    """Replace each row of `sides` by its solution. The matrix is stored by columns, and is spent."""
    numbers = np.empty(3 + len(columns), np.int32)
    numbers[0], numbers[1] = len(columns), len(sides)
    _dgesv(dgesv, columns, sides, numbers)
    return bool(numbers[2] == 0)


def eigenvalues(matrix: Reals) -> Complexes:
    """Of a finite matrix, which is spent."""
    real, imaginary = lapack.dgeev(matrix.T, compute_vl=0, compute_vr=0, overwrite_a=1)[:2]
    return np.asarray(real + 1j * imaginary)


def exponents_of(matrices: Reals) -> Complexes:
    """`rotormodel.disturbance.exponents` for one real (M, C, K)."""
    size = matrices.shape[-1]
    first_order = np.eye(2 * size, k=size)
    first_order[size:] = lapack.dgesv(-matrices[0], np.concatenate([matrices[2], matrices[1]], axis=1))[2]
    if not np.isfinite(first_order).all():
        return np.full(2 * size, np.inf, dtype=np.complex128)
    return eigenvalues(first_order.T)
