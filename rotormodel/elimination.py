"""Gaussian elimination for the small complex matrices of a kernel, where a call to LAPACK costs more."""

from rotormodel.arrays import Complexes, Integers
from rotormodel.compiled import hot_subroutine


@hot_subroutine
def factorise_at(matrices: Complexes, frequency: float, factors: Complexes, pivots: Integers) -> None:
    """LU factors of the dynamic stiffness K + iωC − ω²M. The diagonal is stored inverted."""
    size = len(pivots)
    for i in range(size):
        for j in range(size):
            inertia = frequency * frequency * matrices[0, i, j]
            factors[i, j] = matrices[2, i, j] + 1j * frequency * matrices[1, i, j] - inertia
    for k in range(size):
        best, largest = k, -1.0
        for i in range(k, size):
            magnitude = factors[i, k].real ** 2 + factors[i, k].imag ** 2
            if magnitude > largest:
                best, largest = i, magnitude
        pivots[k] = best
        for j in range(size):
            factors[k, j], factors[best, j] = factors[best, j], factors[k, j]
        factors[k, k] = factors[k, k].conjugate() * (1 / largest)
        for i in range(k + 1, size):
            factor = factors[i, k] = factors[i, k] * factors[k, k]
            if factor != 0:
                for j in range(k + 1, size):
                    factors[i, j] -= factor * factors[k, j]


@hot_subroutine
def substitute(factors: Complexes, pivots: Integers, vector: Complexes) -> None:
    """Replace a load by the response to it."""
    size = len(pivots)
    for i in range(size):
        total = vector[pivots[i]]
        vector[pivots[i]] = vector[i]
        for j in range(i):
            total -= factors[i, j] * vector[j]
        vector[i] = total
    for i in range(size - 1, -1, -1):
        total = vector[i]
        for j in range(i + 1, size):
            total -= factors[i, j] * vector[j]
        vector[i] = total * factors[i, i]


@hot_subroutine
def dot(row: Complexes, vector: Complexes) -> complex:
    total = 0j
    for i in range(len(row)):
        total += row[i] * vector[i]
    return total
