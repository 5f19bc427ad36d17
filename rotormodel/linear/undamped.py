"""The undamped frequencies of dense matrices, accurate at the low end.

They come from (K + sM)⁻¹M. The usual M⁻¹K is accurate only beside its largest eigenvalue, so a nearly
massless node or a nearly rigid bearing would drown the slow modes in rounding.
"""

import numpy as np

from rotormodel.arrays import Reals

RIGID_BODY = 1e-4
"""A motion slower than this share of the lowest elastic frequency is that of a rigid body."""
_ROUNDING = 1e-13
"""A squared frequency below this share of the shift is that of a rigid-body motion."""


def squared_shift(mass: Reals, stiffness: Reals, slowest: float = 0.0) -> float:
    """The least squared frequency of one coordinate with all others held, of those above `slowest`."""
    masses = np.abs(np.diag(mass))
    squares = np.abs(np.diag(stiffness))[masses > 0] / masses[masses > 0]
    return float(min(squares[squares > slowest**2], default=slowest**2 or 1.0))


def elastic_frequencies(mass: Reals, stiffness: Reals, slowest: float = 0.0) -> Reals:
    """The sizes of the frequencies, rising, without rigid-body motions or any below `slowest`."""
    # No stiffness that anyone types, however negative, cancels an irrational multiple of a mass.
    shift = np.sqrt(2) * squared_shift(mass, stiffness, slowest)
    inverses = np.linalg.eigvals(np.linalg.solve(stiffness + shift * mass, mass))
    squares = np.abs(1 - shift * inverses) / np.maximum(np.abs(inverses), np.finfo(float).eps / shift)
    return np.asarray(np.sqrt(np.sort(squares[squares > max(slowest**2, _ROUNDING * shift)])))
