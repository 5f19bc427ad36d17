"""Enough mass in every direction for the solvers that invert the mass."""

from dataclasses import replace

import numpy as np
from scipy.linalg import LinAlgError, eigh

from rotormodel.arrays import is_isotropic, isotropic_mean, real_form
from rotormodel.assembly import RIGID_FREQUENCY
from rotormodel.system import System

_QUICKEST = 10 * RIGID_FREQUENCY
"""In 1/s. Slowing a motion to this changes a force at ω by about the share ω over it."""


def with_least_mass(system: System, speed: float) -> System:
    """The system, with mass added only to the motions that would ring or relax faster than `_QUICKEST`.

    A damper on a nearly massless shaft relaxes so fast that rounding beside it would decide stability.
    """
    mass, damping, stiffness = ((matrix + matrix.T) / 2 for matrix in system.matrices(speed))
    needed = damping / _QUICKEST + stiffness / _QUICKEST**2
    try:
        shares, shapes = eigh(needed, mass + needed)
    except LinAlgError:
        return system  # A negative damping or stiffness outweighs the mass, and that motion grows for real.
    if not (lacking := np.maximum(2 * shares - 1, 0.0)).any():
        return system
    momenta = (mass + needed) @ shapes
    added = (lacking * momenta) @ momenta.T
    if is_isotropic(mass) and is_isotropic(needed):
        added = real_form(isotropic_mean(added).real)
    return replace(system, mass=system.mass + added)
