"""The frequencies at which the rotor can roll round the ring: Ψ = −ΩR/(s + δ), with δ set by the force."""

from collections.abc import Callable

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.element import Ring
from whirl.receptance import Receptance

# Samples crowd towards the ends of a stretch, where a lightly damped mode makes the force change quickly.
_NEAR_END = np.array([1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.03])
_FRACTIONS = np.concatenate([_NEAR_END, np.linspace(0.07, 0.93, 14), 1 - _NEAR_END[::-1]])
Mismatch = Callable[[Integers, Reals], Reals]


def rolling_frequencies(
    receptance: Receptance, contact: Ring, speeds: Reals, sliding: Complexes
) -> tuple[Integers, Reals]:
    """The dry whirls: places in `speeds`, and the frequencies that balance the normal force there.

    Friction is just enough to roll at the `sliding` roots, so only the stretches between them where it is
    more than enough are searched.
    """
    surface = speeds * (contact.radius or 0.0)
    turning = np.flatnonzero(surface > 0)
    fastest = -surface[turning] / contact.clearance
    if contact.is_rigid or not turning.size:
        return turning, fastest

    inner = np.where(sliding.imag == 0, sliding.real, np.nan)[turning]
    ends = np.column_stack([fastest, np.nan_to_num(inner), 1e-6 * fastest])
    ends = np.sort(np.clip(ends, ends[:, :1], ends[:, -1:]), axis=1)
    rows, columns = np.nonzero(np.diff(ends, axis=1) > 0)
    places, low, high = turning[rows], ends[rows, columns], ends[rows, columns + 1]
    middle = -receptance(places, -np.sqrt(low * high)).conj()
    holds = middle.imag < contact.friction * middle.real
    places, low, high = places[holds], low[holds], high[holds]

    def mismatch(where: Integers, frequencies: Reals) -> Reals:
        """The distance between the centres for rolling, less that which the force would give."""
        distance = -surface[where] / frequencies
        force = -distance * (1 / receptance(where, frequencies)).real
        return np.asarray(distance - contact.clearance - contact.depth(force))

    grid = low[:, None] * (high / low)[:, None] ** _FRACTIONS
    grid[:, 0] = np.where(low == -surface[places] / contact.clearance, low, grid[:, 0])
    values = mismatch(np.repeat(places, len(_FRACTIONS)), grid.ravel()).reshape(grid.shape)
    _move_onto_extremes(mismatch, places, grid, values)
    rows, columns = np.nonzero(values[:, 1:] * values[:, :-1] < 0)
    return places[rows], _bisect(mismatch, places[rows], grid[rows, columns], grid[rows, columns + 1])


def _move_onto_extremes(mismatch: Mismatch, places: Integers, grid: Reals, values: Reals) -> None:
    """Near a fold two roots hide between samples. The extreme between them has the other sign."""
    size = np.abs(values)
    dips = (size[:, 1:-1] < size[:, :-2]) & (size[:, 1:-1] < size[:, 2:])
    dips &= (values[:, 1:-1] * values[:, :-2] > 0) & (values[:, 1:-1] * values[:, 2:] > 0)
    rows, columns = np.nonzero(dips)
    if not rows.size:
        return
    low, high, sign = grid[rows, columns], grid[rows, columns + 2], np.sign(values[rows, columns + 1])
    for _ in range(9):
        trials = np.linspace(low, high, 9, axis=1)
        found = sign[:, None] * mismatch(np.repeat(places[rows], 9), trials.ravel()).reshape(-1, 9)
        best, step = trials[np.arange(len(rows)), found.argmin(axis=1)], (high - low) / 8
        low, high = np.maximum(best - step, low), np.minimum(best + step, high)
    grid[rows, columns + 1], values[rows, columns + 1] = best, sign * found.min(axis=1)


def _bisect(mismatch: Mismatch, places: Integers, low: Reals, high: Reals) -> Reals:
    if not places.size:
        return low
    at_low, at_high = mismatch(places, low), mismatch(places, high)
    for _ in range(26):
        middle = (low + high) / 2
        value = mismatch(places, middle)
        above = value * at_low > 0
        low, at_low = np.where(above, middle, low), np.where(above, value, at_low)
        high, at_high = np.where(above, high, middle), np.where(above, at_high, value)
    return np.asarray(low + (high - low) * at_low / (at_low - at_high))
