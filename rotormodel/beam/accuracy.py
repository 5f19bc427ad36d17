"""How far a reduced model's receptance is from the full model's."""

from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.beam.full import FullModel
from rotormodel.system import System


def exponents_up_to(frequency: float, shares: Sequence[float] = (0.03, 0.3, 0.6, 0.8, 1.0)) -> Complexes:
    """Where receptances are compared. The loads grow by a tenth for each radian, which keeps an undamped
    resonance finite: there, an error of 0.1 % in the receptance is about 0.01 % in the frequency."""
    return np.array([(1j + 0.1) * frequency * share for share in shares])


class ReceptanceCheck:
    """A comparison of reduced and full receptances over the frequency range, at rest and at top speed.

    Each row of `loads` is a force, in (x, y) pairs. The motion is compared along each of them, and along
    each row of `observed`.
    """

    def __init__(
        self, full: FullModel, loads: Reals, observed: Reals, speed: float, frequency: float
    ) -> None:
        self._loaded = len(loads)
        self._rows = np.vstack([loads, observed])
        self._speeds = sorted({0.0, speed})
        self._exponents = exponents_up_to(frequency)
        self._exact = np.array(
            [
                [self._rows @ motion for motion in full.responses(at, self._exponents, self._rows.T)]
                for at in self._speeds
            ]
        )
        # Each pair's own receptance sets the scale, so that a small transfer does not have to be precise.
        own = np.abs(np.diagonal(self._exact, axis1=2, axis2=3))
        size = np.sqrt(np.repeat(np.maximum(own[..., 0::2], own[..., 1::2]), 2, axis=-1))
        self._scale = np.maximum(size[..., None] * size[..., None, : self._loaded], np.finfo(float).tiny)

    def prepared(self, system: System, basis: Reals) -> tuple[Complexes, Reals]:
        """The dynamic stiffness and the rows of a reduced model, to be given to `error` in whole or part."""
        stacks = np.array([system.matrices(speed) for speed in self._speeds])
        dynamic = np.vander(self._exponents, 3) @ stacks.reshape(len(stacks), 3, -1)
        return dynamic.reshape(len(stacks), -1, system.size, system.size), self._rows @ basis

    def error(self, dynamic: Complexes, rows: Reals) -> float:
        found = rows @ np.linalg.solve(dynamic, rows[: self._loaded].T)
        return float(np.max(np.abs(found - self._exact[..., : self._loaded]) / self._scale))
