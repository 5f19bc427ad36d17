"""Every frequency at which a circular whirl could slide: the roots of Im[(1 + iμ) α(Ψ)]."""

import numpy as np

from rotormodel.arrays import Complexes
from rotormodel.threads import stop_if_abandoned
from whirl.polynomial import MOST_COORDINATES, polynomial_roots, whirl_polynomial
from whirl.receptance import Receptance

# Rounding moves a double root by about the square root of the machine precision.
_NEAR_DOUBLE = 1e-6


def sliding_frequencies(receptance: Receptance, friction: float, unit: float) -> Complexes:
    """The roots at each speed, sorted, with NaN for those that are missing. A real one is exactly real."""
    if len(receptance.row) <= MOST_COORDINATES:
        roots = polynomial_roots(whirl_polynomial(receptance, friction, unit))
    else:
        from whirl.pencil import pencil_roots

        roots = pencil_roots(receptance, friction, unit)
    roots *= unit
    roots.imag[np.abs(roots.imag) <= _NEAR_DOUBLE * (np.abs(roots.real) + 1e-3 * unit)] = 0.0
    roots.sort(axis=1)
    close = np.abs(np.diff(roots, axis=1)) < -2 * _NEAR_DOUBLE * roots.real[:, 1:]
    if friction > 0 and receptance.is_damped:
        for place, first in zip(*np.nonzero(close & (roots.imag[:, 1:] == 0)), strict=True):
            from whirl.precise import settle_pair

            stop_if_abandoned()
            centre = float(roots[place, first : first + 2].real.mean())
            pair = settle_pair(receptance.matrices[place], receptance.row, friction, centre)
            # A mode with a node at the contact gives a close pair too, but the function has none there.
            if all(abs(root - centre) < 1e2 * _NEAR_DOUBLE * abs(centre) for root in pair):
                roots[place, first : first + 2] = pair
    return roots
