"""Shapes to reduce a sparse structure with: its lowest modes, and the basis of Craig and Bampton."""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse import linalg as sparse_linalg

from rotormodel.arrays import Integers, Reals
from rotormodel.body import Matrix

MODE_COUNTS = (16, 48, 150)
"""How many modes to find at each attempt to meet a tolerance."""
_LARGEST_DENSE = 200


class Shapes(NamedTuple):
    """One shape in each column, with its frequency; a static shape has the frequency zero."""

    frequencies: Reals
    vectors: Reals


def lowest_modes(stiffness: Matrix, mass: Matrix, count: int, shift: float = 0.0) -> tuple[Reals, Reals]:
    """Up to `count` squared frequencies, rising, and their shapes.

    It solves M φ = (K + shift M) φ / (ω² + shift), which is accurate at the low end however stiff the
    supports are, and allows coordinates without mass. K + shift M must be positive.
    """
    size = stiffness.shape[0]
    count = min(count, size)
    if not count or not mass.count_nonzero():
        return np.zeros(0), np.zeros((size, 0))
    shifted = (stiffness + shift * mass).tocsc()
    massive = np.flatnonzero(mass.diagonal())
    if size <= _LARGEST_DENSE:
        lowest = (size - count, size - 1)
        inverses, vectors = linalg.eigh(mass.toarray(), shifted.toarray(), subset_by_index=lowest)
    elif len(massive) <= 3 * count:
        # Lanczos would run out of directions, so condense exactly onto the coordinates that have mass.
        loads = np.zeros((size, len(massive)))
        loads[massive, np.arange(len(massive))] = 1
        static = sparse_linalg.splu(shifted).solve(loads)
        basis = linalg.solve(static[massive].T, static.T).T
        inverses, vectors = linalg.eigh(basis.T @ (mass @ basis), basis.T @ (shifted @ basis))
        vectors = basis @ vectors
    else:
        start = np.random.default_rng(0).standard_normal(size)
        squares, vectors = sparse_linalg.eigsh(shifted, count, mass, sigma=0.0, v0=start)
        inverses = 1 / squares
    order = np.argsort(-np.abs(inverses))[:count]
    order = order[np.abs(inverses[order]) > 1e-14 * np.abs(inverses).max()]
    order = order[np.argsort(1 / inverses[order])]
    return 1 / inverses[order] - shift, vectors[:, order]


def craig_bampton(stiffness: Matrix, mass: Matrix, kept: Integers, count: int) -> Shapes:
    """A static shape for a unit motion of each kept coordinate, then `count` modes with those held.

    The static shapes make the flexibility at the kept coordinates exact, however few modes follow.
    Each mode has a largest entry of one.
    """
    size = stiffness.shape[0]
    inner = np.setdiff1d(np.arange(size), kept)
    inner_rows = stiffness[inner]
    inner_stiffness = inner_rows[:, inner].tocsc()
    squares, modes = lowest_modes(inner_stiffness, mass[inner][:, inner], count)
    if np.any(squares <= 0):
        raise np.linalg.LinAlgError("the stiffness is not positive")
    vectors = np.zeros((size, len(kept) + len(squares)))
    vectors[kept, np.arange(len(kept))] = 1
    if len(inner) and len(kept):
        vectors[inner, : len(kept)] = -sparse_linalg.splu(inner_stiffness).solve(
            inner_rows[:, kept].toarray()
        )
    if len(squares):
        vectors[inner, len(kept) :] = modes / modes[np.abs(modes).argmax(axis=0), np.arange(len(squares))]
    return Shapes(np.concatenate([np.zeros(len(kept)), np.sqrt(squares)]), vectors)
