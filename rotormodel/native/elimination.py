"""Gaussian elimination for the small complex matrices of a kernel, where a call to LAPACK costs more."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rotormodel.arrays import Complexes, Integers
from rotormodel.native.compiled import hot_subroutine, inlined

_ZERO: Any = np.int64(0)
"""For a literal, numba would compile the function that takes it once more."""


def _subtraction(count: int) -> Callable[[Complexes, int, Complexes, int, complex], None]:
    """target[at:] −= factor · source[start:], on `count` entries of contiguous arrays, as one vector.

    A loop that the compiler vectorises for itself spends longer on setting out than on rows this short.
    """
    vector, order = (ir.VectorType(kind, 2 * count) for kind in (ir.DoubleType(), cgutils.int32_t))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def pointer(place: int) -> Any:
            data = context.make_array(signature.args[place])(context, builder, arguments[place]).data
            return builder.bitcast(builder.gep(data, [arguments[place + 1]]), vector.as_pointer())

        def spread(part: int) -> Any:
            first = builder.insert_element(
                vector(None), builder.extract_value(arguments[4], part), cgutils.int32_t(0)
            )
            return builder.shuffle_vector(first, first, order([0] * 2 * count))

        source, total = builder.load(pointer(2), align=8), builder.load(pointer(0), align=8)
        swapped = builder.shuffle_vector(source, source, order([k ^ 1 for k in range(2 * count)]))
        signed = builder.fmul(spread(1), vector([-1.0, 1.0] * count))
        for values, factor in ((source, spread(0)), (swapped, signed)):
            total = builder.fsub(total, builder.fmul(values, factor, flags=["contract"]), flags=["contract"])
        builder.store(total, pointer(0), align=8)
        return context.get_dummy_value()

    def typed(typing_context: Any, target: Any, at: Any, source: Any, start: Any, factor: Any) -> Any:
        return types.void(target, types.intp, source, types.intp, types.complex128), generate

    subtract: Callable[[Complexes, int, Complexes, int, complex], None] = intrinsic(typed)
    return subtract


_subtract_one, _subtract_two = _subtraction(1), _subtraction(2)


@inlined
def _subtract(
    target: Complexes, at: int, source: Complexes, start: int, factor: complex, low: int, high: int
) -> None:
    """The same for the entries from `low` to `high` after `at` and `start`.

    The pairs begin at even places, so that each load meets a whole earlier store.
    """
    if low & 1 and low < high:
        _subtract_one(target, at + low, source, start + low, factor)
        low += 1
    while low + 1 < high:
        _subtract_two(target, at + low, source, start + low, factor)
        low += 2
    if low < high:
        _subtract_one(target, at + low, source, start + low, factor)


@hot_subroutine
def factorise_at(matrices: Complexes, frequency: float, factors: Complexes, pivots: Integers) -> None:
    """LU factors of the dynamic stiffness K + iωC − ω²M, stored by columns, with the diagonal inverted."""
    size = len(pivots)
    for i in range(size):
        for j in range(size):
            mass, damping, stiffness = matrices[0, i, j], matrices[1, i, j], matrices[2, i, j]
            factors[j, i] = complex(
                stiffness.real - frequency * (damping.imag + frequency * mass.real),
                stiffness.imag + frequency * (damping.real - frequency * mass.imag),
            )
    for k in range(size):
        best, largest = k, -1.0
        for i in range(k, size):
            magnitude = factors[k, i].real ** 2 + factors[k, i].imag ** 2
            if magnitude > largest:
                best, largest = i, magnitude
        pivots[k] = best
        for j in range(k, size if best != k else k):
            factors[j, k], factors[j, best] = factors[j, best], factors[j, k]
        inverse = factors[k, k] = factors[k, k].conjugate() * (1 / largest)
        for j in range(k + 1, size):
            if factors[j, k] != 0:
                _subtract(factors, j * size, factors, k * size, factors[j, k] * inverse, k + 1, size)


@hot_subroutine
def substitute(factors: Complexes, pivots: Integers, vector: Complexes) -> None:
    """Replace a load, which must be contiguous, by the response to it."""
    size = len(pivots)
    for k in range(size):
        known, vector[pivots[k]] = vector[pivots[k]], vector[k]
        vector[k] = known
        if known != 0:
            _subtract(vector, _ZERO, factors, k * size, known * factors[k, k], k + 1, size)
    for k in range(size - 1, -1, -1):
        known = vector[k] = vector[k] * factors[k, k]
        _subtract(vector, _ZERO, factors, k * size, known, _ZERO, k)


@hot_subroutine
def dot(row: Complexes, vector: Complexes) -> complex:
    total = 0j
    for i in range(len(row)):
        total += row[i] * vector[i]
    return total
