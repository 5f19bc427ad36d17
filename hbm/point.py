"""One motion on its way to being, or having become, a solution of the balance."""

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from hbm.harmonics import LineSet
from rotormodel.arrays import Complexes, Integers, Reals

Regimes = tuple[tuple[int, int], ...]
"""Each element's TOUCH and GRIP, which hold it on one smooth piece of its law."""


class Stability(NamedTuple):
    """A solution's stability: the `exponent` that grows fastest, seen from a frame rotating at `frame`.

    A Floquet exponent is known only to within multiples of i·`repeat`; otherwise `repeat` is zero.
    `detuning` is the distance from the spin speed to the nearest resonance, where that is known.
    """

    exponent: complex
    frame: float = 0.0
    repeat: float = 0.0
    detuning: float = np.inf

    @property
    def growth(self) -> float:
        return self.exponent.real


@dataclass(eq=False, slots=True)
class Guess:
    """A trial solution. `unknowns` holds the force's harmonics as (x, y) pairs, then Ψ, then Ω."""

    lines: LineSet
    regimes: Regimes
    unknowns: Reals

    @property
    def speed(self) -> float:
        return self.unknowns.item(-1)

    @property
    def whirl(self) -> float:
        return self.unknowns.item(-2)

    @property
    def forces(self) -> Complexes:
        return force_lines(self.lines, self.unknowns)

    @property
    def frequencies(self) -> Reals:
        return np.asarray(self.lines.rates.dot(self.unknowns[-2:]))

    @property
    def angle_rates(self) -> list[float]:
        """Those of θ₁ and θ₂."""
        return list(self.lines.angle_rates.dot(self.unknowns[-2:]).tolist())


@dataclass(eq=False, slots=True)
class Point(Guess):
    """A solution. `motion` is lines x (input pairs, then the probe); see `hbm.aft.sampling` for `extremes`.

    `tangent` is the direction of the branch, of any length and either sense until a branch sets it.
    """

    motion: Complexes
    extremes: Reals
    tangent: Reals
    stability: Stability | None = None
    errors: tuple[float, float] | None = field(default=None, init=False)


@cache
def regime_numbers(regimes: Regimes) -> Integers:
    return np.array(regimes, dtype=np.int64).reshape(-1, 2)


def force_lines(lines: LineSet, unknowns: Reals) -> Complexes:
    return unknowns[:-2].view(np.complex128).reshape(len(lines.indices), -1)


def unknowns_of(forces: Complexes, whirl: float, speed: float) -> Reals:
    return np.append(np.ascontiguousarray(forces).view(np.float64), (whirl, speed))


def carried(vector: Reals, lines: LineSet, other: LineSet) -> Reals:
    """Unknowns, or a change of them, on another set of lines."""
    if other is lines:
        return vector
    return unknowns_of(lines.carried(force_lines(lines, vector), other), vector[-2], vector[-1])
