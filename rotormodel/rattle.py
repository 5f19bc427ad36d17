"""Telling a whirl from the rattle of a rotor in its rolling bearings."""

import numpy as np

from rotormodel.disturbance import exponents
from rotormodel.idealised import condensed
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
    """Whether a mode grows, with seals centred, rings open and bearings at their typical stiffness."""
    system = condensed(system)
    rates = exponents(system.matrices(speed) + np.multiply.outer([0, 0, 1], system.supporting_stiffness))
    return bool(rates.real.max() > 1e-9 * np.abs(rates).max())
