"""Oil whirl and oil whip: the names of a forward whirl that the oil of a journal bearing feeds."""

from functools import lru_cache
from typing import Literal

import numpy as np

from rotormodel.arrays import Reals, isotropic_mean
from rotormodel.linear.state_space import exponents
from rotormodel.state import State
from rotormodel.system import System

OUTRUNS_THE_OIL = 1.25
"""An eccentric journal may outrun its oil: below a subcritical onset it whirls at 0.55 of the spin."""


def oil_name(system: System, state: State) -> Literal["oil whirl", "oil whip"] | None:
    """Oil whirl follows the oil, at about half the spin. Oil whip is nearer to a mode of the rotor.

    None for any other motion.
    """
    swirl = state.speed * max((element.oil_swirl for element in system.elements), default=0.0)
    frequency = state.whirl_frequency or 0.0
    if state.role != "whirl" or not 0 < frequency <= OUTRUNS_THE_OIL * swirl:
        return None
    from_modes = np.abs(np.log(_pinned_frequencies(system, state.speed) / frequency)).min(initial=np.inf)
    return "oil whip" if from_modes < abs(np.log(swirl / frequency)) else "oil whirl"


@lru_cache(maxsize=1024)
def _pinned_frequencies(system: System, speed: float) -> Reals:
    """Those of the rotor's forward modes with each journal pinned in its bush, as a thin film pins it."""
    from scipy.linalg import null_space

    journals = [element for element in system.elements if element.oil_swirl]
    free = null_space(isotropic_mean(np.vstack([journal.rows for journal in journals])))
    if not free.size:
        return np.zeros(0)
    matrices = system.matrices(speed)
    matrices[2] += system.supporting_stiffness
    rates = exponents(free.conj().T @ isotropic_mean(matrices) @ free)
    return np.asarray(rates.imag[rates.imag > np.maximum(np.abs(rates.real), system.slowest_frequency)])
