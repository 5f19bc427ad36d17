"""How far a reduced model's receptance is from the full model's."""

import numpy as np

from rotormodel.arrays import Complexes, Reals, real_form
from rotormodel.beam.full import FullModel
from rotormodel.system import System


def exponents_up_to(frequency: float) -> Complexes:
    """Where receptances are compared. The loads grow by a tenth for each radian, which keeps an undamped
    resonance finite: there, an error of 0.1 % in the receptance is about 0.01 % in the frequency."""
    return np.array([(1j + 0.1) * frequency * share for share in (0.03, 0.2, 0.5, 0.7, 0.85, 1.0)])


class ReceptanceCheck:
    """Compares receptances at rest and at the top speed, at frequencies up to the end of the range.

    The loads act at each of the `points`, and along the whole shaft in a few smooth shapes, so that no mode
    of the range goes unseen. The motion is also compared at the `observed` points, where no load acts.
    """

    def __init__(
        self, full: FullModel, points: list[Reals], observed: list[Reals], speed: float, frequency: float
    ) -> None:
        loads = full.stacked([*points, _spread_loads(full)])
        self._loaded = len(loads)
        self._rows = np.vstack([loads, full.stacked(observed)])
        self._speeds = sorted({0.0, speed})
        self._exponents = exponents_up_to(frequency)
        motions = [full.responses(speed, self._exponents, self._rows.T) for speed in self._speeds]
        self._exact = self._rows @ np.array(motions)
        # Each pair's own receptance sets the scale, so that a small transfer does not have to be precise.
        own = np.abs(np.diagonal(self._exact, axis1=2, axis2=3))
        size = np.sqrt(np.repeat(np.maximum(own[..., 0::2], own[..., 1::2]), 2, axis=-1))
        self._scale = np.maximum(size[..., None] * size[..., None, : self._loaded], np.finfo(float).tiny)

    def prepared(self, system: System, basis: Reals) -> tuple[Complexes, Reals]:
        """The dynamic stiffness and the rows of a reduced model, to be given to `error` in whole or part."""
        stacks = np.array([system.matrices(speed) for speed in self._speeds])
        return np.einsum("ep,spij->seij", np.vander(self._exponents, 3), stacks), self._rows @ basis

    def error(self, dynamic: Complexes, rows: Reals) -> float:
        found = rows @ np.linalg.solve(dynamic, rows[: self._loaded].T)
        return float(np.max(np.abs(found - self._exact[..., : self._loaded]) / self._scale))


def _spread_loads(full: FullModel) -> Reals:
    """The inertia forces of three smooth shapes."""
    mesh = full.mesh
    share = mesh.nodes / mesh.length
    shapes = np.zeros((2 * len(share), 3))
    for column, waves in enumerate((0.3, 1.1, 2.3)):
        angle = np.pi * waves * share + 0.4
        shapes[0::2, column] = np.cos(angle)
        shapes[1::2, column] = -np.pi * waves / mesh.length * np.sin(angle)
    coordinates = (mesh.expansion.T @ shapes) / mesh.expansion.data[:, None] ** 2
    return np.asarray((full.assembly.rotor.mass @ real_form(coordinates)).T)
