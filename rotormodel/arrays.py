"""Array types, and the two ways of writing lateral motion: interleaved (x, y) pairs, or x + iy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]

TURN = 2 * np.pi
QUARTER_TURN = np.array([[0.0, -1.0], [1.0, 0.0]])


def to_pairs(values: NDArray[Any]) -> Reals:
    """Complex x + iy along the last axis as interleaved (x, y)."""
    return np.array(values, dtype=np.complex128, order="C").view(np.float64)


def to_complex(pairs: Reals) -> Complexes:
    """Interleaved (x, y) along the last axis as x + iy."""
    return np.array(pairs, dtype=np.float64, order="C").view(np.complex128)


def real_form(matrix: NDArray[Any]) -> Reals:
    """The real matrix that does to (x, y) pairs what a complex matrix does to x + iy."""
    real = np.empty((*matrix.shape[:-2], 2 * matrix.shape[-2], 2 * matrix.shape[-1]))
    real[..., 0::2, 0::2] = real[..., 1::2, 1::2] = matrix.real
    real[..., 1::2, 0::2] = matrix.imag
    real[..., 0::2, 1::2] = -matrix.imag
    return real


def isotropic_mean(matrix: Reals) -> Complexes:
    """The complex matrix that a real one averages to over all directions."""
    direct = matrix[..., 0::2, 0::2] + matrix[..., 1::2, 1::2]
    cross = matrix[..., 1::2, 0::2] - matrix[..., 0::2, 1::2]
    return np.asarray(0.5 * (direct + 1j * cross), dtype=np.complex128)


def is_isotropic(matrix: Reals) -> bool:
    """Whether the matrix acts alike in every lateral direction."""
    difference = np.abs(matrix - real_form(isotropic_mean(matrix)))
    return bool(np.all(difference <= 1e-12 * np.abs(matrix).max(axis=1, keepdims=True, initial=0.0)))
