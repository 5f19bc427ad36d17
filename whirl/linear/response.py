"""The steady response to unbalance, its peaks, and API 617's separation margins."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.linear.machine import LinearMachine, in_batches
from rotormodel.linear.steady import (
    unbalance_phasors,
)

CRITICALLY_DAMPED = 2.5
"""The amplification factor below which API 617 asks for no margin."""


class Peak(NamedTuple):
    """A resonance peak.

    `amplification` is the speed over the half-power width: infinite without damping, and zero if the peak is
    too flat to fall to half power on either side.
    """

    speed: float
    amplitude: float
    amplification: float


def unbalance_response(machine: LinearMachine, speeds: Reals) -> Complexes:
    """A row for each speed: the motion is Re(row · exp(i speed t)). NaN at an undamped resonance."""
    batches = in_batches(machine, speeds)
    return np.concatenate([unbalance_phasors(machine.system, stacks, batch) for batch, stacks in batches])


def find_peaks(amplitude_at: Callable[[Reals], Reals], speeds: Reals, amplitudes: Reals) -> list[Peak]:
    """Every local maximum of the sampled curve, refined. An amplitude that does not exist is infinite."""
    inner = amplitudes[1:-1]
    floor = 1e-9 * amplitudes[np.isfinite(amplitudes)].max(initial=0.0)
    # The margin keeps rounding on a level curve from counting as a peak.
    is_top = (inner > amplitudes[:-2]) & (inner >= amplitudes[2:]) & (inner > floor)
    is_top &= inner > (1 + 1e-9) * np.minimum(amplitudes[:-2], amplitudes[2:])
    return [_refined(amplitude_at, speeds, amplitudes, int(top)) for top in np.flatnonzero(is_top) + 1]


def _refined(amplitude_at: Callable[[Reals], Reals], speeds: Reals, amplitudes: Reals, top: int) -> Peak:
    near, sizes = speeds[top - 1 : top + 2], amplitudes[top - 1 : top + 2]
    while np.isfinite(sizes[1]) and sizes.min() < 0.999 * sizes[1] and np.ptp(near) > 1e-10 * near[1]:
        finer = np.linspace(near[0], near[2], 7)
        values = np.concatenate([sizes[:1], amplitude_at(finer[1:-1]), sizes[2:]])
        best = int(values[1:-1].argmax()) + 1
        near, sizes = finer[best - 1 : best + 2], values[best - 1 : best + 2]
    if not np.isfinite(sizes[1]) or sizes.min() < 0.9 * sizes[1]:
        return Peak(float(near[1]), np.inf, np.inf)
    bend, slope, _ = np.polyfit((near - near[1]) / np.ptp(near), sizes / sizes[1], 2)
    speed = float(near[1] + (np.clip(-slope / (2 * bend), -0.5, 0.5) * np.ptp(near) if bend < 0 else 0.0))
    height = float(amplitude_at(np.array([speed]))[0])
    sides = (np.flatnonzero(speeds < speed)[::-1], np.flatnonzero(speeds > speed))
    widths = [_half_width(amplitude_at, speed, height, speeds[side], amplitudes[side]) for side in sides]
    found = [width for width in widths if width]
    return Peak(speed, height, speed * len(found) / (2 * sum(found)) if found else 0.0)


def _half_width(
    amplitude_at: Callable[[Reals], Reals], peak: float, height: float, speeds: Reals, amplitudes: Reals
) -> float:
    """How far from the peak the curve falls to half power, or zero if it rises higher or ends first."""
    from scipy.optimize import brentq

    level = height / np.sqrt(2)
    ends = np.flatnonzero((amplitudes < level) | (amplitudes > 1.001 * height))
    if not ends.size or amplitudes[ends[0]] >= level:
        return 0.0
    inside, outside = speeds[ends[0] - 1] if ends[0] else peak, speeds[ends[0]]

    # The inverse of a resonance is nearly straight.
    def excess(offset: float) -> float:
        return float(level / amplitude_at(np.array([peak + offset]))[0] - 1) if peak + offset > 0 else 1.0

    return abs(float(brentq(excess, inside - peak, outside - peak, xtol=1e-13 * peak, rtol=1e-5)))


def required_margins(amplification: float) -> tuple[float, float]:
    """The shares by which a peak must lie below the lowest operating speed, or above the highest."""
    if amplification < CRITICALLY_DAMPED:
        return 0.0, 0.0
    share = 0.17 * (1 - 1 / (amplification - 1.5))
    return min(0.16, share), min(0.26, 0.10 + share)
