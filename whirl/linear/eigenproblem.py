"""The quadratic eigenproblem (λ²M + λC + K) φ = 0, solved by shift and invert."""

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.linear.state_space import state_matrix

RESOLVED = 1e5
"""Exponents are found up to this multiple of the shift. Beyond it they cannot be told from infinite ones."""
_SAFETY = 10.0
"""On the first-order estimate of an exponent's rounding error."""


def eigenpairs(matrices: Reals | Complexes, shift: float) -> tuple[Complexes, Complexes]:
    """Exponents, and their shapes as rows. Those of about the size of `shift` are the most accurate.

    The mass is not inverted, so it may be singular, and a stiff coordinate does not disturb the others.
    """
    mass, damping, stiffness = matrices
    size = len(mass)
    # With λ = shift (1 + 1/μ), the eigenvalues μ of this matrix are at most about one.
    shifted = stiffness + shift * damping + shift**2 * mass, shift * damping + 2 * shift**2 * mass
    inverses, vectors = np.linalg.eig(state_matrix(np.array([*shifted, shift**2 * mass])))
    finite = RESOLVED * np.abs(inverses) > 1
    exponents = shift * (1 + 1 / inverses[finite])
    return exponents.astype(np.complex128), vectors[:size, finite].T.astype(np.complex128)


def rounding_errors(matrices: Reals, exponents: Complexes, shapes: Complexes) -> Reals:
    """How far each exponent may be off: by its residual, and by the rounding of the matrices themselves.

    It takes the left eigenvector to be the right one. That holds without damping and cross-coupling,
    which is where a growth rate of zero is at stake.
    """
    mass, damping, stiffness = np.einsum("mi,kmi->km", shapes.conj(), shapes @ matrices.swapaxes(1, 2))
    sizes = np.einsum("mi,kmi->km", np.abs(shapes), np.abs(shapes) @ np.abs(matrices))
    error = np.abs((mass * exponents + damping) * exponents + stiffness)
    error += np.finfo(float).eps * np.einsum("mk,km->m", np.vander(np.abs(exponents), 3), sizes)
    # Where two exponents meet, the slope vanishes and the error goes with the square root.
    slope = np.abs(2 * mass * exponents + damping) + np.sqrt(error * np.abs(mass))
    return np.asarray(_SAFETY * error / slope)
