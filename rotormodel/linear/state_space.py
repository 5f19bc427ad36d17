"""The first-order form of M q'' + C q' + K q = 0, and its eigenvalues. Matrices come stacked as (M, C, K)."""

import numpy as np

from rotormodel.arrays import Complexes, Reals


def state_matrix(matrices: Reals | Complexes) -> np.ndarray:
    """The A of (q, q')' = A (q, q')."""
    size = matrices.shape[-1]
    state = np.zeros((*matrices.shape[:-3], 2 * size, 2 * size), dtype=matrices.dtype)
    state[..., :size, size:] = np.eye(size)
    forces = np.concatenate([matrices[..., 2, :, :], matrices[..., 1, :, :]], axis=-1)
    state[..., size:, :] = -np.linalg.solve(matrices[..., 0, :, :], forces)
    return state


def exponents(matrices: Reals | Complexes) -> Complexes:
    """The λ for which there is a solution e^{λt}."""
    return np.linalg.eigvals(state_matrix(matrices)).astype(np.complex128)
