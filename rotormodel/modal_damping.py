"""One damping ratio for every mode."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.csgraph import connected_components

from rotormodel.arrays import Reals, is_isotropic, isotropic_mean, real_form
from rotormodel.system import System


def modal_damping(mass: Reals, stiffness: Reals, ratio: float) -> Reals:
    """M Φ 2ζω Φᵀ M, from the undamped modes."""
    mass, stiffness = (mass + mass.T) / 2, (stiffness + stiffness.T) / 2
    squares, shapes = eigh(stiffness, mass)
    # The square root would make rounding in a rigid-body mode a damper to the ground.
    frequencies = np.sqrt(np.where(squares > 1e-13 * squares.max(), squares, 0.0))
    momenta = mass @ shapes
    damping: Reals = (2 * ratio * frequencies * momenta) @ momenta.T
    return (
        real_form(isotropic_mean(damping).real) if is_isotropic(mass) and is_isotropic(stiffness) else damping
    )


def with_modal_damping(system: System, ratio: float) -> System:
    """For the rotor at rest and all that a linear link joins it to. A ring behind a contact gets none."""
    mass, _, stiffness = system.matrices(0.0)
    _, groups = connected_components((mass != 0) | (stiffness != 0), directed=False)
    joined = np.isin(groups, groups[: system.rotor_size])
    part = np.ix_(joined, joined)
    damping = system.damping.copy()
    damping[part] += modal_damping(mass[part], stiffness[part], ratio)
    return replace(system, damping=damping)
