"""A whirl that locks to the spin.

On a machine that is driven and not axisymmetric, a whirl whose frequency nears p/q of the spin may repeat
exactly after q revolutions. It then does so over a range of speeds, Arnold's tongue, and each phase of the
whirl against the spin belongs to one speed of that range. So the phase is held, and the speed is solved for.
"""

from fractions import Fraction

import numpy as np

from hbm.shooting.newton import Orbit, correct
from hbm.shooting.problem import Guess, Shooting, Simulate
from rotormodel.arrays import TURN

PHASES = 5
"""At which the tongue is sampled. An odd number, since some machines repeat it in each half of the phase."""
LEEWAY = 1.0
"""The tongue is taken to end within so many times the spread of those samples, on either side of them."""
_FINER = 4


def tongue(problem: Shooting, simulate: Simulate, speed: float, ratio: Fraction) -> list[Orbit] | None:
    """Locked orbits at even phases, from a whirl near this ratio. None if one fails, or is too much work."""
    period, found = TURN * ratio.denominator / speed, []
    if not ratio or period > problem.affordable_time(simulate, TURN / speed):
        return None
    # Later states of the whirl, with the rotor's angle put back. The tongue repeats in 1/q of its cycle.
    if (glimpse := simulate(period / abs(ratio.numerator) / ratio.denominator, _FINER * PHASES)) is None:
        return None
    for start, later in zip(glimpse.states[:-1:_FINER], glimpse.states[1::_FINER], strict=True):
        guess = Guess(np.append(start, (period, 0.0, speed)), glimpse.angle, ratio.denominator)
        scales = problem.scales(guess)
        onward = np.append(later - start, np.zeros(3)) * scales
        if (orbit := correct(problem, guess, onward * scales / np.linalg.norm(onward))) is None:
            return None
        found.append(orbit)
    return found


def may_hold(samples: list[Orbit], speed: float) -> bool:
    """Whether this speed may lie in the tongue."""
    low, high = (end(orbit.speed for orbit in samples) for end in (min, max))
    return low - LEEWAY * (high - low) <= speed <= high + LEEWAY * (high - low)
