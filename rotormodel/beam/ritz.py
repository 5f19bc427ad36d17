"""Shapes to reduce a sparse structure with: its lowest modes, and the basis of Craig and Bampton."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import linalg as sparse_linalg

from rotormodel.arrays import Integers, Reals
from rotormodel.body import Matrix

MODE_COUNTS = (16, 48, 150)
"""How many modes to find at each attempt to meet a tolerance."""
_LARGEST_DENSE = 200


class Shapes(NamedTuple):
    """Ritz vectors in columns, each with its frequency; a static shape has the frequency zero."""

    frequencies: Reals
    vectors: Reals


def _quickest_form(matrix: Matrix) -> Matrix:
    """A small sparse matrix costs more in bookkeeping than a dense one does in arithmetic."""
    return matrix.toarray() if matrix.shape[0] <= _LARGEST_DENSE and sparse.issparse(matrix) else matrix


def one_plane(matrix: Matrix) -> Matrix:
    """What a sparse matrix on (x, y) pairs does in x, and dense if that is small."""
    if matrix.shape[0] <= 2 * _LARGEST_DENSE:
        return matrix.toarray()[0::2, 0::2].copy()
    return matrix[0::2, 0::2]


def deflections(stiffness: Matrix, loads: Matrix) -> Reals:
    """Under each column of the loads. Either may be sparse."""
    loads = loads.toarray() if sparse.issparse(loads) else loads
    if sparse.issparse(stiffness):
        return np.asarray(sparse_linalg.splu(stiffness.tocsc()).solve(loads))
    return np.asarray(np.linalg.solve(stiffness, loads))


def lowest_modes(stiffness: Matrix, mass: Matrix, count: int, shift: float = 0.0) -> tuple[Reals, Reals]:
    """Up to `count` squared frequencies, rising, and their shapes.

    It solves M φ = (K + shift M) φ / (ω² + shift), which is accurate at the low end however stiff the
    supports are, and allows coordinates without mass. K + shift M must be positive.
    """
    size = stiffness.shape[0]
    count = min(count, size)
    stiffness, mass = _quickest_form(stiffness), _quickest_form(mass)
    if not count or not (massive := np.flatnonzero(mass.diagonal())).size:
        return np.zeros(0), np.zeros((size, 0))
    shifted = stiffness + shift * mass
    if size <= _LARGEST_DENSE:
        # LAPACK finds all modes sooner than a large share of them.
        lowest = (size - count, size - 1) if 8 * count < size else None
        inverses, vectors = linalg.eigh(mass, shifted, subset_by_index=lowest)
    elif len(massive) <= 3 * count:
        # Lanczos would run out of directions, so condense exactly onto the coordinates that have mass.
        loads = np.zeros((size, len(massive)))
        loads[massive, np.arange(len(massive))] = 1
        static = sparse_linalg.splu(shifted.tocsc()).solve(loads)
        basis = linalg.solve(static[massive].T, static.T).T
        inverses, vectors = linalg.eigh(basis.T @ (mass @ basis), basis.T @ (shifted @ basis))
        vectors = basis @ vectors
    else:
        start = np.random.default_rng(0).standard_normal(size)
        solve = sparse_linalg.splu(shifted.tocsc()).solve
        flexibility = sparse_linalg.LinearOperator(shifted.shape, solve, dtype=float)
        squares, vectors = sparse_linalg.eigsh(shifted, count, mass, sigma=0.0, v0=start, OPinv=flexibility)
        # Lanczos does not see coordinates without mass, and lets errors grow there. This removes them.
        inverses, vectors = 1 / squares, solve(mass @ vectors) * squares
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
    stiffness, mass, inner = _quickest_form(stiffness), _quickest_form(mass), np.delete(np.arange(size), kept)
    inner_rows = stiffness[inner]
    inner_stiffness = inner_rows[:, inner]
    squares, modes = lowest_modes(inner_stiffness, mass[inner][:, inner], count)
    if np.any(squares <= 0):
        raise np.linalg.LinAlgError("the stiffness is not positive")
    vectors = np.zeros((size, len(kept) + len(squares)))
    vectors[kept, np.arange(len(kept))] = 1
    if len(inner) and len(kept):
        vectors[inner, : len(kept)] = -deflections(inner_stiffness, inner_rows[:, kept])
    if len(squares):
        vectors[inner, len(kept) :] = _unit(modes)
    return Shapes(np.concatenate([np.zeros(len(kept)), np.sqrt(squares)]), vectors)


def residual_vectors(
    stiffness: Matrix, shapes: Shapes, kept: Integers, motions: Reals, least: float
) -> tuple[Reals, Reals]:
    """Shapes for what a Craig-Bampton basis misses of some `motions` (columns), the most useful first.

    They hold the kept coordinates still, and have a strain energy of one. The second array gives, for each
    count of them from zero on, the largest energy that is still missed; it falls to about `least`.
    """
    modes = shapes.vectors[:, len(kept) :]
    missed = motions - shapes.vectors[:, : len(kept)] @ motions[kept]
    forces = stiffness @ modes
    missed -= modes @ (forces.T @ missed / np.einsum("im,im->m", modes, forces)[:, None])
    strained = stiffness @ missed
    energies = np.einsum("im,im->m", missed, strained)
    left, room = energies.copy(), min(len(missed) - shapes.vectors.shape[1], missed.shape[1])
    vectors, shares = np.zeros((room, len(missed))), np.zeros((room, missed.shape[1]))
    count = 0
    # A pivoted Cholesky factor finds their span, and its singular vectors put that in order.
    while count < room and left[worst := left.argmax()] > max(least, 1e-12 * energies.max()):
        vectors[count] = (missed[:, worst] - shares[:count, worst] @ vectors[:count]) / np.sqrt(left[worst])
        shares[count] = vectors[count] @ strained
        left -= shares[count] ** 2
        count += 1
    turn = np.linalg.eigh(shares[:count] @ shares[:count].T)[1][:, ::-1]
    taken = np.cumsum(np.vstack([0 * energies, turn.T @ shares[:count]]) ** 2, axis=0)
    return vectors[:count].T @ turn, np.max(energies - taken, axis=1)


def with_inertia_shapes(stiffness: Matrix, mass: Matrix, shapes: Reals, kept: Integers) -> Iterator[Reals]:
    """A Craig-Bampton basis, then ever more of the deflections under its static shapes' own inertia.

    Each round stands for all the modes that were left out, to one more power of the frequency squared.
    """
    yield shapes
    inner = np.setdiff1d(np.arange(len(shapes)), kept)
    if not inner.size:
        return
    solve = sparse_linalg.splu(stiffness[inner][:, inner].tocsc()).solve
    static, modes, latest = shapes[:, : len(kept)], shapes[:, len(kept) :], shapes[:, : len(kept)]
    while True:
        added = np.zeros_like(latest)
        added[inner] = solve((mass @ latest)[inner])
        whole, forces = np.einsum("im,im->m", added, stiffness @ added).max(), stiffness @ modes
        for _ in range(2):
            added -= modes @ (forces.T @ added / np.einsum("im,im->m", modes, forces)[:, None])
        energies, turn = np.linalg.eigh(added.T @ (stiffness @ added))
        if not (new := energies > 1e-12 * whole).any():
            return
        latest = added @ turn[:, new] / np.sqrt(energies[new])
        modes = as_modes(stiffness, mass, np.hstack([modes, latest]))
        yield np.hstack([static, modes])


def as_modes(stiffness: Matrix, mass: Matrix, vectors: Reals) -> Reals:
    """The same span in shapes that are orthogonal as modes are, each with a largest entry of one."""
    if not vectors.size:
        return vectors
    modes = vectors @ linalg.eigh(vectors.T @ (mass @ vectors), vectors.T @ (stiffness @ vectors))[1][:, ::-1]
    return _unit(modes)


def _unit(modes: Reals) -> Reals:
    return np.asarray(modes / modes[np.abs(modes).argmax(axis=0), np.arange(modes.shape[1])])
