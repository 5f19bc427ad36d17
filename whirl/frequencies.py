"""Natural frequencies of the rotor when it is free, and when it is joined to a ring."""

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.linear.state_space import exponents
from rotormodel.system import System
from whirl.receptance import Receptance, free_matrices, receptance_at


def free_frequencies(system: System, speeds: Reals) -> Reals:
    """Signed, undamped and sorted, for each speed. Rings are left out, and supports are averaged."""
    matrices = free_matrices(system, speeds)
    if rings := list(system.rings.values()):
        rotor = receptance_at(rings[0], matrices, np.arange(system.size // 2) < system.rotor_size // 2)
        matrices = rotor.matrices
    return _undamped(matrices)


def coupled_frequencies(system: System, speeds: Reals, element: int) -> Reals:
    """The coupled rotor-stator frequencies at this element. Dry whips lie just short of these."""
    return _undamped(coupled_matrices(receptance_at(system.rings[element], free_matrices(system, speeds))))


def coupled_matrices(receptance: Receptance) -> Complexes:
    """(M, C, K) on the motions that leave the contact's gap unchanged."""
    basis = np.linalg.svd(receptance.row[None])[2][1:].conj().T
    return np.asarray(basis.conj().T @ receptance.matrices @ basis)


def _undamped(matrices: Complexes) -> Reals:
    if not matrices.shape[-1]:
        return np.zeros((len(matrices), 0))
    # The conservative part: Hermitian mass and stiffness, and the gyroscopic share of the damping.
    signs = np.array([1, -1, 1])[:, None, None]
    return np.sort(exponents((matrices + signs * matrices.conj().swapaxes(-1, -2)) / 2).imag, axis=1)
