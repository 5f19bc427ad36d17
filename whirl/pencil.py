"""The zeros of Im[(1 + iμ) α(Ψ)] as eigenvalues, for a rotor whose polynomial would be useless."""

import numpy as np
import scipy.linalg

from rotormodel.arrays import Complexes, real_form
from rotormodel.linear.state_space import state_matrix
from rotormodel.native.eigenvalues import eigenvalues_of
from whirl.receptance import Receptance


def pencil_roots(receptance: Receptance, friction: float, unit: float) -> Complexes:
    """The roots at each speed, in units of `unit`, with NaN for those at infinity.

    In real form the function is c Z(Ψ)⁻¹ e. It vanishes where some q with c q = 0 has Z q along e, that is,
    where Z is singular once it is restricted to the complements of c and e.
    """
    weights = 1 / np.sqrt(np.diag(receptance.matrices[0, 0]).real)
    row = receptance.row[None] * weights
    across_load = scipy.linalg.null_space(real_form(row)[:1]).T
    across_output = scipy.linalg.null_space(real_form((1 + 1j * friction) * row)[1:])
    factors = np.multiply.outer([1, -1j / unit, -1 / unit**2], np.outer(weights, weights))
    restricted = across_load @ real_form(receptance.matrices * factors) @ across_output
    if friction > 1e-4:
        # The mass is singular only without friction. The plain eigenproblem is balanced, and quicker.
        roots = np.array([*map(eigenvalues_of, state_matrix(restricted))])
    else:
        size = len(across_load)
        leading = np.tile(np.eye(2 * size), (len(restricted), 1, 1))
        leading[:, size:, size:], restricted[:, 0] = restricted[:, 0], np.eye(size)
        roots = np.array([*map(scipy.linalg.eigvals, state_matrix(restricted), leading)], dtype=np.complex128)
    roots[~np.isfinite(roots)] = np.nan
    return roots
