"""Whether the linear machine feeds a whirl, which tells one from a rattle in the rolling bearings."""

from functools import lru_cache

import numpy as np

from rotormodel.arrays import Complexes, Reals, isotropic_mean
from rotormodel.elements.protocol import CLOSED, OPEN, SLIDING
from rotormodel.errors import SolveError
from rotormodel.idealised import condensed
from rotormodel.linear.disturbance import element_tangents, moments_at
from rotormodel.linear.machine import LinearMachine
from rotormodel.linear.state_space import exponents
from rotormodel.system import System


def is_rattle(system: System, speed: float, line: float, mirror: float, reach: float, touches: bool) -> bool:
    """Whether a line that no force drives is only the bearings' own subharmonic or chaotic response.

    `line` and `mirror` are the amplitudes at ω and −ω, and `reach` is the furthest that a journal moves in
    its rolling bearing. A whirl is fed by an unstable mode, or takes the rotor round a circle of that order.
    Against a ring a much smaller line counts, so that no whirl is taken for a rattle.
    """
    if not reach or (line > 0.1 * reach if touches else line - mirror > 0.5 * reach):
        return False
    return not is_self_excited(system, speed)


def is_self_excited(system: System, speed: float) -> bool:
    """Whether a mode grows, with seals and laws centred, rings open and bearings typically stiff.

    On films it is judged about the static seat, without which they have no stiffness.
    """
    if system.films:
        return _grows_from_seat(system, speed)
    return bool(_growing(_centred(condensed(system), speed)).size)


def has_growing_backward_mode(system: System, speed: float) -> bool:
    """As `is_self_excited`, on the mean of the supports, where each mode has one direction."""
    return bool((_growing(isotropic_mean(_centred(condensed(system), speed))).imag < 0).any())


@lru_cache(maxsize=256)
def _grows_from_seat(system: System, speed: float) -> bool:
    try:
        return bool(_growing(LinearMachine(system).matrices(np.array([speed]))[0]).size)
    except SolveError:
        return True  # with no seat to be stable in, no whirl may be passed over as forced


def _centred(system: System, speed: float) -> Reals:
    regimes = [
        (OPEN if part.is_contact or part.typical_stiffness else CLOSED, SLIDING) for part in system.elements
    ]
    at_rest = np.zeros((1, 3, len(system.rows) // 2), dtype=np.complex128)
    matrices = (
        system.matrices(speed) + element_tangents(system, regimes, moments_at(np.array([speed])), at_rest)[0]
    )
    matrices[2] += system.supporting_stiffness
    return np.asarray(matrices)


def _growing(matrices: Reals | Complexes) -> Complexes:
    rates = exponents(matrices)
    return np.asarray(rates[rates.real > 1e-9 * np.abs(rates).max()])
