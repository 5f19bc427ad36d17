"""One damping ratio for every mode."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.csgraph import connected_components

from rotormodel.arrays import Reals, is_isotropic, isotropic_mean, real_form
from rotormodel.errors import InputError
from rotormodel.linear.undamped import RIGID_BODY, squared_shift
from rotormodel.system import DampedModes, System

_RESOLVED = 1e-12
"""A mode with less than this share of the largest modal mass, at equal energy, has no shape to speak of."""


class ModalDamping(NamedTuple):
    """The damping `matrix` M Φ 2ζω Φᵀ M, and the undamped `modes` that it comes from."""

    matrix: Reals
    modes: DampedModes


def modal_damping(mass: Reals, stiffness: Reals, ratio: float, lowest: float = 0.0) -> ModalDamping:
    """Modal damping; `lowest` is near the lowest frequency.

    Raises LinAlgError if the stiffness is far from positive.
    """
    mass, stiffness = (mass + mass.T) / 2, (stiffness + stiffness.T) / 2
    shift = 2 * lowest**2 or squared_shift(mass, stiffness)
    shifted = stiffness + shift * mass
    inverses, shapes = eigh(mass, shifted)
    inverses = np.maximum(inverses, np.finfo(float).eps / shift)
    squares = 1 / inverses - shift
    # The square root would make rounding in a rigid-body mode a damper to the ground.
    rates = (
        2 * ratio * np.sqrt(np.where(squares > max((RIGID_BODY * lowest) ** 2, 1e-13 * shift), squares, 0))
    )
    momenta, resolved = np.sqrt(inverses) * (shifted @ shapes), inverses > _RESOLVED * inverses.max()
    matrix = (rates * momenta) @ momenta.T
    if is_isotropic(mass) and is_isotropic(stiffness):
        matrix = real_form(isotropic_mean(matrix).real)
    modes = (part[..., resolved] for part in (shapes / np.sqrt(inverses), momenta, rates))
    return ModalDamping(matrix, DampedModes(*modes))


def with_modal_damping(system: System, ratio: float) -> System:
    """The system with modal damping on its beam rotor at rest, and on all that a linear link joins it to.

    A ring behind a contact gets none.
    """
    assert system.reduced is not None
    mass, _, stiffness = system.matrices(0.0)
    _, groups = connected_components((mass != 0) | (stiffness != 0), directed=False)
    joined = np.isin(groups, groups[: system.rotor_size])
    part = np.ix_(joined, joined)
    # A negative stiffness, as of a motor's pull, may need a larger shift.
    for lowest in system.scales.lowest_frequency * np.array([1.0, 10.0, 100.0]):
        try:
            added, modes = modal_damping(mass[part], stiffness[part], ratio, float(lowest))
        except np.linalg.LinAlgError:
            continue
        damping, (shapes, momenta) = system.damping.copy(), np.zeros((2, system.size, len(modes.rates)))
        damping[part] += added
        shapes[joined], momenta[joined] = modes.shapes, modes.momenta
        reduced = replace(system.reduced, damped_modes=DampedModes(shapes, momenta, modes.rates))
        return replace(system, damping=damping, reduced=reduced)
    raise InputError("rotor.damping_ratio: the rotor diverges at rest; check the negative stiffnesses")
