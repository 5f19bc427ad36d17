"""A structure given as matrices, reduced to a few of its points and modes."""

import warnings
from itertools import islice

import numpy as np
from scipy.sparse.linalg import splu

from rotormodel.arrays import Integers, Reals, isotropic_mean, real_form
from rotormodel.beam.accuracy import exponents_up_to
from rotormodel.beam.ritz import MODE_COUNTS, craig_bampton, with_inertia_shapes
from rotormodel.body import Matrix
from rotormodel.errors import InputError, ModelWarning

_MOST_ROUNDS = 8


def reduced_structure(
    matrices: dict[str, Matrix], kept: Integers, planar: bool, frequency: float, tolerance: float
) -> dict[str, Reals]:
    """The matrices in (x, y) pairs, with the kept coordinates first. A `planar` one serves x and y."""
    for name in ("mass", "stiffness"):
        if abs(matrices[name] - matrices[name].T).max() > 1e-6 * abs(matrices[name]).max():
            raise InputError(f"{name}: the matrix is not symmetric; export both of its triangles")
    try:
        basis = _basis(matrices, kept, planar, frequency, tolerance)
        small = {name: basis.T @ (matrix @ basis) for name, matrix in matrices.items()}
        np.linalg.cholesky(small["mass"])
        if np.linalg.eigvalsh(small["stiffness"])[0] < -1e-8 * np.abs(small["stiffness"]).max():
            raise np.linalg.LinAlgError
    except (np.linalg.LinAlgError, RuntimeError):
        raise InputError(
            "the mass or the stiffness is not positive; export the casing with its supports, "
            "and with mass at each station"
        ) from None
    return {name: real_form(matrix) for name, matrix in small.items()} if planar else small


def _basis(
    matrices: dict[str, Matrix], kept: Integers, planar: bool, frequency: float, tolerance: float
) -> Reals:
    mass, stiffness = matrices["mass"], matrices["stiffness"]
    if not frequency:
        return craig_bampton(stiffness, mass, kept, 0).vectors
    loads = np.zeros((mass.shape[0], len(kept)), dtype=complex)
    loads[kept, np.arange(len(kept))] = 1
    squares = exponents_up_to(frequency) ** 2
    exact = np.array([splu((stiffness + square * mass).tocsc()).solve(loads)[kept] for square in squares])
    own = np.sqrt(np.abs(np.diagonal(exact, axis1=1, axis2=2)))
    for count in MODE_COUNTS:
        frequencies, shapes = craig_bampton(stiffness, mass, kept, count)
        if frequencies[-1] > frequency or len(frequencies) < len(kept) + count:
            break
    count = int(np.sum(frequencies <= 1.2 * frequency))
    inside = shapes[:, : count if planar else count + count % 2]
    for shapes in islice(with_inertia_shapes(stiffness, mass, inside, kept), _MOST_ROUNDS):
        vectors = shapes if planar else _paired(shapes, mass, len(kept))
        dynamic = vectors.T @ (stiffness @ vectors) + squares[:, None, None] * (vectors.T @ (mass @ vectors))
        found = np.linalg.solve(dynamic, np.eye(vectors.shape[1], len(kept)))[:, : len(kept)]
        error = np.max(np.abs(found - exact) / (own[:, None] * own[:, :, None]))
        if error <= tolerance:
            return vectors
    warnings.warn(
        f"casing: its reduced receptance is up to {100 * error:.2g} % from that of its matrices below "
        f"{frequency / (2 * np.pi):.4g} Hz; lower reduction.frequency",
        ModelWarning,
        stacklevel=2,
    )
    return vectors


def _paired(vectors: Reals, mass: Matrix, kept: int) -> Reals:
    """The modes that the stations feel, two by two, each pair turning the same way as x and y do."""
    static, modes = vectors[:, :kept], vectors[:, kept:]
    masses = np.einsum("im,im->m", vectors, mass @ vectors)
    modes = modes * np.sqrt(masses[:kept].mean() / masses[kept:])
    coupling = static.T @ (mass @ modes)
    felt = np.abs(coupling).max(axis=0) > 1e-9 * masses[:kept].mean()
    order = np.argsort(~felt, kind="stable")[: min(felt.sum() + 1, len(felt)) // 2 * 2]
    if not order.size:
        return static
    order = order[_fellows(coupling[:, order])]
    modes, coupling = modes[:, order], coupling[:, order]
    mirrored = coupling * np.tile([1.0, -1.0], len(order) // 2)
    as_is, flipped = (np.linalg.norm(isotropic_mean(part), axis=0) for part in (coupling, mirrored))
    modes[:, 1::2] *= np.where(flipped > as_is, -1.0, 1.0)
    return np.hstack([static, modes])


def _fellows(coupling: Reals) -> Integers:
    """An order in which each mode is followed by one that loads the stations alike, a quarter turn on."""
    units = coupling / np.maximum(np.linalg.norm(coupling, axis=0), np.finfo(float).tiny)
    likeness = np.abs(units[0::2].T @ units[1::2] - units[1::2].T @ units[0::2])
    left, order = list(range(coupling.shape[1])), []
    while left:
        first = left.pop(0)
        near = likeness[first, left[:8]]
        order += [first, left.pop(int(np.argmax(near >= 0.7 * near.max())))]
    return np.array(order, dtype=np.int64)
