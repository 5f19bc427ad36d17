"""Sets of harmonics, here called lines.

A motion is Σ U e^{i(aθ₁ + bθ₂)}. In a whirl θ₂ turns at Ψ and θ₁ at Ω − Ψ, so the line (a, b) lies at
aΩ + (b − a)Ψ. On an axisymmetric machine only b = 1 occurs: these are the lines Ψ + k(Ω − Ψ). In a
synchronous state θ₂ turns at Ω, and θ₁ at the ball-pass frequency if there is one.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Complexes, Integers, Reals
from rotormodel.system import System

Pair = tuple[int, int]
_ORDERS = (3, 5, 8, 12, 18, 27, 40, 60)


@dataclass(frozen=True)
class Family:
    """The set of harmonics that a motion can hold.

    `spans` says on which angles it depends, and `periods` over how many turns of each it repeats.
    `mirrored` sets hold −ω with every ω, as anisotropic supports need. `odd` ones hold only odd b.
    Lines also gather round the multiples of each of the `waves`, however far out those lie.
    """

    whirls: bool
    spans: tuple[bool, bool]
    centre: int = 1
    passage: float = 0.0
    mirrored: bool = False
    odd: bool = False
    periods: Pair = (1, 1)
    waves: tuple[Pair, ...] = ()

    def doubled(self) -> "Family":
        """The family after a period doubling."""
        first, second = self.periods
        return replace(self, odd=False, periods=(2 * first, second) if self.spans[0] else (first, 2 * second))


def passage_ratio(system: System) -> float | None:
    """The one ball-pass ratio of the machine: zero without any, None if there are several."""
    ratios = {element.passage_ratio for element in system.elements} - {0.0}
    return None if len(ratios) > 1 else max(ratios, default=0.0)


def family_of(system: System, whirls: bool) -> Family:
    """The smallest family that the machine's symmetry allows."""
    broken, driven = not system.is_axisymmetric, system.is_driven
    mirrored = not system.has_isotropic_structure
    odd = not system.static_load.any() and all(element.axisymmetric for element in system.elements)
    if whirls:
        return Family(True, (driven, broken), 1, 0.0, mirrored, odd)
    passage = passage_ratio(system) or 0.0
    spans = (passage != 0, broken and driven)
    waves = {(a, b) for element in system.elements for a, b in element.wave_lines if max(a, -b) > 1}
    centre = int(driven or not broken)
    return Family(False, spans, centre, passage, mirrored, odd and driven, waves=tuple(sorted(waves)))


class Grid(NamedTuple):
    """What a kernel needs of a line set.

    `places` are the lines' (a, b) as sampled. For each angle, the waves turn coefficients into samples, and
    the analysis turns samples into the coefficients of all sums and differences of lines. Those of θ₂ are
    transposed, to multiply from the right.
    `angles` gives ANGLE and TRAVEL at each sample, and `paces` the samples passed in each angle for a
    turn at Ψ and at Ω.
    """

    rates: Reals
    places: Integers
    mirrors: Integers
    first_waves: Complexes
    second_waves: Complexes
    first_analysis: Complexes
    second_analysis: Complexes
    angles: Reals
    paces: Reals


@dataclass(frozen=True, eq=False)
class LineSet:
    """The lines of a family up to `orders` in θ₁ and θ₂, and the `samples` on which forces are evaluated."""

    family: Family
    orders: Pair
    indices: Integers
    rims: np.ndarray
    """For each angle, which lines are outermost in it."""
    samples: Pair

    def __len__(self) -> int:
        return len(self.indices)

    @cached_property
    def angle_rates(self) -> Reals:
        """The rates of θ₁ and θ₂ (rows) for each unit of Ψ and of Ω (columns)."""
        rates = [[-1.0, 1.0], [1.0, 0.0]] if self.family.whirls else [[0.0, self.family.passage], [0.0, 1.0]]
        return np.asarray(np.array(rates) / np.array(self.family.periods)[:, None])

    @cached_property
    def rates(self) -> Reals:
        """Each line's frequency for each unit of Ψ and of Ω."""
        return self.indices @ self.angle_rates

    @cached_property
    def sampled_indices(self) -> Integers:
        """An angle that the motion does not span is held at zero, which for θ₂ means a rotating frame."""
        return np.where(self.family.spans, self.indices, 0)

    @cached_property
    def reach(self) -> list[int]:
        """The highest index in each angle, as sampled."""
        return list(map(int, np.abs(self.sampled_indices).max(axis=0)))

    @cached_property
    def synchronous(self) -> int:
        """The line at Ω, or −1."""
        return self.line_at(0.0, 1.0)

    @cached_property
    def asynchronous(self) -> Integers:
        """The lines that are neither a multiple of the spin nor driven by ball passage."""
        whole = (self.indices % self.family.periods == 0).all(axis=1)
        return np.flatnonzero((self.rates[:, 0] != 0) | ~whole)

    @cached_property
    def newborn(self) -> Integers:
        """The lines that vanish where this family branches off a simpler one."""
        if self.family.periods == (1, 1):
            return self.asynchronous
        return np.flatnonzero((self.sampled_indices % 2).any(axis=1))

    def line_at(self, by_whirl: float, by_speed: float) -> int:
        return self._places.get((by_whirl, by_speed), -1)

    @cached_property
    def _places(self) -> dict[tuple[float, float], int]:
        """Of two lines with the same rates, the first."""
        return {(a, b): place for place, (a, b) in reversed(list(enumerate(self.rates.tolist())))}

    def rotor_angles(self, angles: Reals) -> Reals:
        """ANGLE and TRAVEL of the law protocol for each (θ₁, θ₂)."""
        first, second = (angles * self.family.periods).T
        spin = first + second if self.family.whirls else second
        return np.column_stack([spin, first / self.family.passage if self.family.passage else spin])

    @cached_property
    def grid(self) -> Grid:
        reach = self.reach
        angles = [TURN * np.arange(count) / count for count in self.samples]
        waves = [np.exp(1j * np.outer(angles[k], np.arange(-reach[k], reach[k] + 1))) for k in (0, 1)]
        analyses = [
            np.exp(-1j * np.outer(np.arange(-2 * reach[k], 2 * reach[k] + 1), angles[k])) / self.samples[k]
            for k in (0, 1)
        ]
        places = {tuple(index): line for line, index in enumerate(self.indices.tolist())}
        mirrors = [places.get((-a, -b), -1) for a, b in self.indices.tolist()]
        mesh = np.stack(np.meshgrid(*angles, indexing="ij"), axis=-1).reshape(-1, 2)
        return Grid(
            self.rates,
            self.sampled_indices,
            np.array(mirrors),
            waves[0],
            waves[1].T.copy(),
            analyses[0],
            analyses[1].T.copy(),
            self.rotor_angles(mesh),
            self.angle_rates * [[count * (count > 1)] for count in self.samples],
        )

    def sampled(self, values: Complexes) -> Complexes:
        """The sum of the lines with these coefficients, at each sample of θ₁ (rows) and θ₂ (columns)."""
        first, second = (
            waves[:, self.sampled_indices[:, k] + self.reach[k]]
            for k, waves in enumerate((self.grid.first_waves, self.grid.second_waves.T))
        )
        return np.asarray((first * values) @ second.T)

    def carried(self, values: Complexes, other: "LineSet") -> Complexes:
        """Values on this set's lines, moved to the lines of the same frequency in another."""
        moved = np.zeros((len(other), *values.shape[1:]), dtype=np.complex128)
        here, there = _shared(self, other)
        moved[there] = values[here]
        return moved


@lru_cache(maxsize=512)
def _shared(first: LineSet, second: LineSet) -> tuple[Integers, Integers]:
    here, there = np.nonzero((first.rates[:, None] == second.rates[None]).all(axis=2))
    return here, there


@lru_cache(maxsize=256)
def line_set(family: Family, orders: Pair = (3, 3), smooth: bool = True, samples: int = 0) -> LineSet:
    """A family's harmonics.

    A force that is not `smooth` is sampled more finely. `samples` overrides the count for each angle.
    """
    spans, periods = family.spans, np.array(family.periods)
    stride = 2 if family.odd else 1
    reach = (np.array(orders) * (1, stride) + (0, 1)) * periods
    first = np.arange(-reach[0], reach[0] + 1) if spans[0] else [0]
    second = np.arange(-reach[1], reach[1] + 1) if spans[1] else [family.centre * periods[1]]
    indices = np.array([(a, b) for a in first for b in second if not family.odd or b % 2], dtype=np.int64)
    if family.mirrored:
        indices = np.unique(np.vstack([indices, -indices]), axis=0)

    a, b = (indices / periods).T
    # A whirl's lines gather round b = 1; all others round b = ±1 and 0.
    apart = np.abs(b - 1) if family.whirls and not family.mirrored else np.abs(np.abs(b) - 1)
    apart = apart if family.whirls else np.maximum(np.abs(b) - 1, 0)
    step = 1 / (np.array(orders) + 1.0)
    shares = np.column_stack([np.abs(a), apart / stride]) * step
    kept = shares.sum(axis=1) < 1 - 1e-9
    indices, shares = indices[kept], shares[kept]
    if family.waves:
        indices, shares = _with_waves(family, indices, shares, step)
    outer = shares.sum(axis=1)[:, None] + np.maximum(step, 0.1) > 1 - 1e-9
    rims = np.ascontiguousarray((outer & (shares >= shares[:, ::-1] - 1e-9) & spans).T)

    highest = np.abs(indices).max(axis=0)
    if all(spans):
        counts = np.maximum(16, 3 * highest + 2) if smooth else np.maximum(32, 5 * highest)
    else:
        counts = np.maximum(48, 6 * highest) if smooth else np.maximum(128, 16 * highest)
    first_count, second_count = (int(samples or counts[k]) if spans[k] else 1 for k in (0, 1))
    return LineSet(family, orders, indices, rims, (first_count, second_count))


def _with_waves(family: Family, indices: Integers, shares: Reals, step: Reals) -> tuple[Integers, Reals]:
    """Add a smaller cluster of lines at each multiple of a wave. One multiple counts as two orders."""
    near = np.abs(indices) / family.periods * step
    found = [(indices, shares)]
    for wave in family.waves:
        along = np.array([0, 2] if wave[1] else [2, 0]) * step
        for multiple in range(1, int(1 / along.sum()) + 1):
            inside = (near + multiple * along).sum(axis=1) < 1 - 1e-9
            shift = multiple * np.array(wave) * family.periods
            found += [(indices[inside] + side * shift, near[inside] + multiple * along) for side in (1, -1)]
    indices, shares = (np.vstack(parts) for parts in zip(*found, strict=True))
    innermost = np.argsort(shares.sum(axis=1), kind="stable")
    indices, firsts = np.unique(indices[innermost], axis=0, return_index=True)
    return indices, shares[innermost][firsts]


def next_order(order: int, step: int = 1) -> int:
    """The order `step` places along the ladder, as far as it goes."""
    place = bisect_left(_ORDERS, order) + step
    return _ORDERS[min(max(place, 0), len(_ORDERS) - 1)]
