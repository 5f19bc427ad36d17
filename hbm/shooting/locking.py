"""A whirl that locks to the spin.

On a machine that is driven and not axisymmetric, a whirl whose frequency nears p/q of the spin may repeat
exactly after q revolutions. It then does so over a range of speeds, Arnold's tongue, and each phase of the
whirl against the spin belongs to one speed of that range. So the phase is held, and the speed is solved for.
"""

from fractions import Fraction

import numpy as np

from hbm.shooting.iteration import PERIOD
from hbm.shooting.newton import Orbit, correct
from hbm.shooting.problem import Guess, Shooting, turned
from rotormodel.arrays import TURN
from rotormodel.state import Snapshot

PHASES = 5
"""At which the tongue is sampled. An odd number, since some machines repeat it in each half of the phase."""
LEEWAY = 1.0
"""The tongue is taken to end within so many times the spread of those samples, on either side of them."""


def tongue(problem: Shooting, start: Snapshot, speed: float, ratio: Fraction) -> list[Orbit] | None:
    """Locked orbits at even phases, from a whirl near this ratio. None if one fails."""
    revolutions, found = ratio.denominator, []
    ends = TURN * revolutions / speed, 0.0, speed
    guess = Guess(np.concatenate([start.position, start.velocity, ends]), start.angle, revolutions)
    scales = problem.scales(guess)
    for phase in TURN / revolutions * np.arange(PHASES) / PHASES:
        unknowns, normal = guess.unknowns.copy(), np.zeros(len(scales))
        unknowns[:PERIOD] = turned(guess.start, phase)
        normal[:PERIOD] = turned(guess.start, phase + TURN / 4) * scales[:PERIOD] ** 2
        if (orbit := correct(problem, guess.moved(unknowns), normal)) is None:
            return None
        found.append(orbit)
    return found


def may_hold(samples: list[Orbit], speed: float) -> bool:
    """Whether this speed may lie in the tongue."""
    low, high = (end(orbit.speed for orbit in samples) for end in (min, max))
    return low - LEEWAY * (high - low) <= speed <= high + LEEWAY * (high - low)
