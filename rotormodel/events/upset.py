"""An `[[event]]` as the integrators take it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Reals

UpsetKind = Literal["kick", "unbalance", "shock", "force"]


class Pulse(NamedTuple):
    """A passing load: `rows` (2 x n) times a vector x + iy that is linear between rising `times`.

    The times begin at zero, and the load is zero after the last.
    """

    rows: Reals
    times: Reals
    values: Complexes

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def means(self, step: float) -> Complexes:
        """The mean over one step round each multiple of it, so that no impulse is lost between them."""
        edges = np.clip(step * (np.arange(round(self.duration / step) + 2) - 0.5), 0.0, self.duration)
        knots = np.union1d(self.times, edges)
        values = np.interp(knots, self.times, self.values)
        impulse = np.concatenate([[0.0], np.cumsum(np.diff(knots) * (values[1:] + values[:-1]) / 2)])
        return np.asarray(np.diff(impulse[np.searchsorted(knots, edges)]) / step, dtype=np.complex128)


@dataclass(frozen=True, eq=False, kw_only=True)
class Upset:
    """An event of this `size` along x. `rows` (2 x n) are the loads of a unit in x and in y.

    A kick's size is a velocity, an unbalance's an amount, and a shock's the ground's peak acceleration. That
    of a force is its peak. A `direction` or a `phase` of None is left to chance.
    """

    name: str
    kind: UpsetKind
    rows: Reals
    size: float
    direction: float | None
    phase: float | None
    times: Reals
    shape: Complexes
    """The course of a shock or a force at the `times`, with a peak of one. Empty for the other kinds."""

    @property
    def duration(self) -> float:
        return float(self.times[-1]) if len(self.times) else 0.0

    def pulse(self, factor: complex) -> Pulse | None:
        """The passing load, scaled and turned by the factor."""
        return Pulse(self.rows, self.times, factor * self.size * self.shape) if len(self.times) else None
