"""The zeros of Im[(1 + iμ) α(Ψ)] as eigenvalues, for a rotor whose polynomial would be useless."""

import numpy as np
import scipy.linalg

from rotormodel.arrays import Complexes, real_form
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
    size = len(across_load)
    factors = np.multiply.outer([1, 1j / unit, 1 / unit**2], np.outer(weights, weights))
    restricted = across_load @ real_form(receptance.matrices * factors) @ across_output
    mass, damping, stiffness = restricted.swapaxes(0, 1)
    companions = np.tile(np.eye(2 * size, k=size), (len(mass), 1, 1))
    companions[:, size:, :size], companions[:, size:, size:] = stiffness, damping
    if friction > 1e-4:
        # The mass is singular only without friction. The plain eigenproblem is balanced, and quicker.
        companions[:, size:] = np.linalg.solve(mass, companions[:, size:])
        roots = np.array([eigenvalues_of(companion) for companion in companions])
    else:
        leading = np.tile(np.eye(2 * size), (len(mass), 1, 1))
        leading[:, size:, size:] = mass
        roots = np.array([*map(scipy.linalg.eigvals, companions, leading)], dtype=np.complex128)
    roots[~np.isfinite(roots)] = np.nan
    return roots
