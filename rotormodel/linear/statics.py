"""The deflection of a linear machine under its steady load."""

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.system import System

_REFINEMENTS = 3
_SETTLED = 1e-3
"""The last step's share of the position. It is a third under a load that nothing holds."""


def static_deflection(system: System, stiffness: Reals) -> tuple[Reals, bool]:
    """The position under `System.static_load`, and whether this stiffness holds that load.

    A faint spring on every mass lets a rotor that is free in some direction be solved, and refinement
    takes the spring out again. A load that nothing holds moves the rotor as far in each round.
    """
    held = stiffness + system.slowest_frequency**2 * system.mass
    position: Reals = np.zeros(system.size)
    for _ in range(_REFINEMENTS):
        step = np.linalg.solve(held, system.static_load - stiffness @ position)
        position = position + step
    return position, bool(np.abs(step).max() <= _SETTLED * np.abs(position).max())
