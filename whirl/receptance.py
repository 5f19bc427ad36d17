"""The linear machine as one contact feels it, in complex coordinates x + iy."""

from dataclasses import dataclass

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals, isotropic_mean
from rotormodel.element import Ring
from rotormodel.elements.protocol import CLOSED, OPEN, SLIDING
from rotormodel.linear.disturbance import element_tangents, moments_at
from rotormodel.native.compiled import kernel
from rotormodel.native.elimination import factorise_at, substitute
from rotormodel.system import System


def free_matrices(system: System, speeds: Reals) -> Complexes:
    """Isotropic (M, C, K) at each speed with all contacts open.

    A bearing enters by its typical stiffness, and a seal by its coefficients at the centre.
    """
    if system.tables:
        matrices = isotropic_mean(np.array([system.matrices(speed) for speed in speeds]))
    else:
        matrices = np.multiply.outer(speeds, isotropic_mean(system.slopes(0.0)))
        matrices += isotropic_mean(system.matrices(0.0))
    if system.supporting_stiffness.any():
        matrices[:, 2] += isotropic_mean(system.supporting_stiffness)
    acts = [not element.is_contact and not element.typical_stiffness for element in system.elements]
    if any(acts):
        regimes = [(CLOSED if element_acts else OPEN, SLIDING) for element_acts in acts]
        centred = np.zeros((len(speeds), 3, len(system.rows) // 2), dtype=np.complex128)
        matrices += isotropic_mean(element_tangents(system, regimes, moments_at(speeds), centred))
    return matrices


@dataclass(frozen=True)
class Receptance:
    """α(Ψ) = b (K + iΨC − Ψ²M)⁻¹ bᴴ at each speed, on the `coordinates` that the contact can move."""

    matrices: Complexes
    row: Complexes
    coordinates: Integers

    @property
    def is_damped(self) -> bool:
        """Whether the machine gains or loses energy on a circle, so that α is not real."""
        _, damping, stiffness = self.matrices[-1]
        losses = np.abs(damping + damping.conj().T).max() > 1e-10 * np.abs(damping).max()
        return bool(losses or np.abs(stiffness - stiffness.conj().T).max() > 1e-10 * np.abs(stiffness).max())

    def shapes(self, places: Integers, frequencies: Reals, load: Complexes | None = None) -> Complexes:
        """The response to the load, or to a unit contact force. `places` gives each frequency's speed."""
        return _respond(self.matrices, self.row.conj() if load is None else load, places, frequencies)

    def __call__(self, places: Integers, frequencies: Reals) -> Complexes:
        return self.shapes(places, frequencies) @ self.row


def receptance_at(contact: Ring, matrices: Complexes, among: np.ndarray | None = None) -> Receptance:
    """A contact's receptance. With `among`, it keeps those coordinates and whatever they are joined to."""
    row = isotropic_mean(contact.rows)[0]
    coupled = (matrices[:: max(1, len(matrices) // 4)] != 0).any(axis=(0, 1))
    moved = row != 0 if among is None else among
    while (wider := moved | coupled[moved].any(axis=0) | coupled[:, moved].any(axis=1)).sum() > moved.sum():
        moved = wider
    if not moved.all():
        matrices = np.ascontiguousarray(matrices[:, :, moved][:, :, :, moved])
    return Receptance(matrices, row[moved], np.flatnonzero(moved))


@kernel
def _respond(matrices: Complexes, load: Complexes, places: Integers, frequencies: Reals) -> Complexes:
    size = len(load)
    shapes = np.empty((len(places), size), np.complex128)
    factors, pivots = np.empty((size, size), np.complex128), np.empty(size, np.int64)
    for case in range(len(places)):
        factorise_at(matrices[places[case]], frequencies[case], factors, pivots)
        for i in range(size):
            shapes[case, i] = load[i]
        substitute(factors, pivots, shapes[case])
    return shapes
