"""The zeros of Im[(1 + iμ) α(Ψ)] as eigenvalues, for a rotor whose polynomial would be useless."""

import numpy as np
import scipy.linalg

from rotormodel.arrays import Complexes, real_form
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
    size = len(across_load)
    roots = np.empty((len(receptance.matrices), 2 * size), dtype=np.complex128)
    companion, leading = np.eye(2 * size, k=size), np.eye(2 * size)
    for place, matrices in enumerate(receptance.matrices * np.outer(weights, weights)):
        mass, damping, stiffness = (
            across_load @ real_form(matrix * factor) @ across_output
            for matrix, factor in zip(matrices, (1, 1j / unit, 1 / unit**2), strict=True)
        )
        companion[size:, :size], companion[size:, size:] = stiffness, damping
        if friction > 1e-4:
            # The mass is singular only without friction. The plain eigenproblem is balanced, and quicker.
            companion[size:] = np.linalg.solve(mass, companion[size:])
            roots[place] = np.linalg.eigvals(companion)
        else:
            leading[size:, size:] = mass
            roots[place] = scipy.linalg.eigvals(companion, leading)
    roots[~np.isfinite(roots)] = np.nan
    return roots
