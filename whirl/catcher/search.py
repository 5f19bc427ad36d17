"""Every circle that Newton's method reaches from the modes of the rotor on its catcher bearings.

A dead band acts as a spring that is the stiffer the harder the rotor leans on it. So a whirl lies near a
mode of the machine on some such springs, and a range of them gives the starts.
"""

from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals, to_complex, to_pairs
from rotormodel.elements.catcher.element import BareRibbon, Landing, Ribbon
from whirl.catcher.balance import CircleBalance, modes_with

# The dead band's spring, over a landing's typical stiffness; and how much ribbon and balls have stiffened.
_LEVELS = (*((share, 1.0) for share in np.geomspace(0.01, 300, 10)), (100.0, 3.0), (600.0, 10.0), (1e4, 50.0))
_UNEVEN_LEVELS, _MOST_SHAKEN, _SHAKES, _MOST_STEPS = 24, 12, 10, 30
CONVERGED = _NUDGE = 1e-7
"""Relative to the unknowns. A Jacobian by differences over this step is about as exact."""
SLOWEST, LARGEST = 1e-3, 1e3
"""A whirl has stopped below this share of the lowest frequency, and has no bound beyond these clearances."""


class Trials(NamedTuple):
    """A row for each; `CircleBalance` says what the two mean."""

    unknowns: Reals
    reach: Reals

    def some(self, which: np.ndarray | list[int]) -> "Trials":
        return Trials(self.unknowns[which], self.reach[which])


def together(*trials: Trials) -> Trials:
    return Trials(*(np.concatenate(part) for part in zip(*trials, strict=True)))


def starts(balance: CircleBalance) -> Trials:
    """With all catchers alike, many modes. Then with each its own spring, the lowest modes."""
    count, random, of_part = len(balance.chains), np.random.default_rng(0), balance.owners
    found = [_near_modes(balance, level, flattened, 1 + 2 * count) for level, flattened in _LEVELS]
    for level in np.geomspace(0.1, 100, _UNEVEN_LEVELS if count > 1 else 0):
        levels = level * np.exp(random.uniform(-1.5, 1.5, count))
        flattened = np.where(levels * random.random(count) > 8, 2.0, 1.0)
        found.append(_near_modes(balance, levels[of_part], flattened[of_part], 3))
    trials = together(*found)
    return together(trials, _rolling(balance, trials))


def _near_modes(balance: CircleBalance, level: Reals | float, flattened: Reals | float, most: int) -> Trials:
    """The `most` lowest modes in each direction, each as large as gives the dead band its spring."""
    parts = [balance.system.elements[index] for index in balance.parts]
    is_first, band = np.array([part.is_contact for part in parts]), level * balance.stiffness
    ribbons = flattened * np.array([part.stiffness if isinstance(part, Ribbon) else np.inf for part in parts])
    springs = np.where(is_first, 1 / (1 / band + 1 / ribbons), flattened * balance.stiffness)
    rates, shapes, _ = modes_with(balance.matrices, balance.rows, springs)
    gaps = (balance.rows @ shapes).T
    leaning = np.abs(gaps * springs / band)[:, is_first] / balance.clearances
    felt = np.abs(gaps).max(axis=1) > 0.05 * np.abs(shapes).max(axis=0)
    felt &= (np.abs(rates.imag) > 0.5 * np.abs(rates)) & (leaning.max(axis=1) > 0)
    order = np.argsort(np.abs(rates))
    chosen = np.concatenate([order[(felt & (side * rates.imag > 0))[order]][:most] for side in (-1, 1)])
    scale = 1 / leaning[chosen].max(axis=1, keepdims=True)
    stretched, shares, reach = scale * gaps[chosen], scale * leaning[chosen], float(band[is_first].mean())
    for column, share in zip(balance.firsts, shares.T, strict=True):
        part = parts[column]
        stiffness = part.stiffness if isinstance(part, BareRibbon) else reach
        size = np.where(share > 0.25, 1 + share * band[column] / stiffness, share)
        stretched[:, column] = part.clearance * size * np.exp(1j * np.angle(stretched[:, column]))
    unknowns = np.column_stack([to_pairs(stretched), np.full(shares.shape, 2.0), rates.imag[chosen]])
    return Trials(unknowns, np.full(len(chosen), reach))


def _shaken(balance: CircleBalance, trials: Trials) -> Trials:
    """Starts all round these circles. Corners of the laws put close neighbours beside them."""
    random, pairs = np.random.default_rng(0), 2 * len(balance.parts)
    slowest = np.argsort(np.abs(trials.unknowns[:, -1]))[:_MOST_SHAKEN]
    near = trials.some(np.repeat(slowest, _SHAKES))
    stretched = to_complex(near.unknowns[:, :pairs])
    stretched *= np.exp(0.25 * to_complex(random.standard_normal((len(stretched), pairs))))
    near.unknowns[:, :pairs] = to_pairs(stretched)
    near.unknowns[:, -1] *= np.exp(0.1 * random.standard_normal(len(stretched)))
    return near


def _rolling(balance: CircleBalance, trials: Trials) -> Trials:
    """Those near the frequency of rolling on a race at rest once more, now holding to it."""
    landings = [part for part in balance.system.elements if isinstance(part, Landing)]
    rolling = np.array([-balance.speed * part.radius / part.clearance for part in landings])
    frequencies = trials.unknowns[:, -1:]
    near = trials.some(((frequencies < 0.3 * rolling) & (frequencies > 2 * rolling)).any(axis=1))
    near.unknowns[:, 2 * len(balance.parts) : -1] = 0.0
    return near


def linearised(balance: CircleBalance, trials: Trials, units: Reals) -> tuple[Reals, Reals]:
    """Each trial's residual, and its Jacobian by differences, with the unknowns in these `units`."""
    (count, size), pairs = trials.unknowns.shape, 2 * len(balance.parts)
    # A grip is nudged away from its corner, to which it may stay nearer than one nudge.
    nudges, grips = np.full((count, size), _NUDGE), trials.unknowns[:, pairs:-1]
    nudges[:, pairs:-1] = np.copysign(_NUDGE, grips * (np.abs(grips) - 1))
    values = balance.differences(*trials, nudges * units)
    # The last equation forbids turning the whole circle, which would change nothing.
    jacobian = np.zeros((count, size, size))
    jacobian[:, :-1] = (values[:, 1:] - values[:, :1]).transpose(0, 2, 1) / nudges[:, None]
    jacobian[:, -1, :pairs] = to_pairs(1j * to_complex(trials.unknowns[:, :pairs] / units[:, :pairs]))
    return np.hstack([values[:, 0], np.zeros((count, 1))]), jacobian


def solved(balance: CircleBalance, trials: Trials) -> tuple[Trials, np.ndarray]:
    """The trials after Newton's method, and which of them are circles in contact."""
    unknowns, reach = trials.unknowns.copy(), trials.reach
    size, pairs, length = unknowns.shape[1], 2 * len(balance.parts), balance.clearances.min()
    active, converged = np.arange(len(reach)), np.zeros(len(reach), dtype=bool)
    for _ in range(_MOST_STEPS):
        if not active.size:
            break
        now = unknowns[active]
        units = np.column_stack([np.full((len(now), pairs), length), np.ones((len(now), size - pairs - 1))])
        units = np.column_stack([units, np.abs(now[:, -1])])
        misfit, jacobian = linearised(balance, Trials(now, reach[active]), units)
        # The trace of a unit matrix keeps one singular trial from spoiling the batch.
        step = np.linalg.solve(jacobian + 1e-13 * np.eye(size), -misfit[..., None])[..., 0]
        places = np.abs(to_complex(now[:, :pairs])) / length
        moves = np.maximum(np.abs(step[:, :pairs]).max(axis=1) / places.max(axis=1), np.abs(step[:, -1]))
        unknowns[active] = now + units * step / np.maximum(moves / 0.25, 1.0)[:, None]
        done = (moves < CONVERGED) & (np.abs(misfit).max(axis=1) < 10 * CONVERGED * places.max(axis=1))
        leaning = (places[:, balance.firsts] * length / balance.clearances).max(axis=1)
        converged[active[done & (leaning > 1)]] = True
        active = active[~done & (leaning > 0.6) & (leaning < LARGEST) & np.isfinite(moves)]
    converged &= np.abs(unknowns[:, -1]) > SLOWEST * balance.system.scales.lowest_frequency
    return Trials(unknowns, reach), converged


def distinct(balance: CircleBalance, trials: Trials) -> list[int]:
    """The first of each set of trials that are one circle."""
    if not len(trials.reach):
        return []
    loads, frequencies = balance.loads(*trials), trials.unknowns[:, -1]
    forces = loads.normal / loads.normal.max(axis=1, keepdims=True)
    marks = np.column_stack(
        [np.sign(frequencies), np.log(np.abs(frequencies)), np.log(loads.normal.max(axis=1))]
    )
    marks = np.hstack([marks, forces])
    return [at for at, mark in enumerate(marks) if not (np.abs(marks[:at] - mark).max(axis=1) < 1e-4).any()]


def circles(balance: CircleBalance) -> Trials:
    def kept(*batches: Trials) -> Trials:
        trials = together(*batches)
        return trials.some(distinct(balance, trials))

    with np.errstate(all="ignore"):
        first = kept(Trials.some(*solved(balance, starts(balance))))
        return kept(first, Trials.some(*solved(balance, _shaken(balance, first))))
