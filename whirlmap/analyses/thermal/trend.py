"""A drift as an operator sees it: the 1× vector at one probe against time, and its spiral."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.interpolate import Akima1DInterpolator, PchipInterpolator

from rotormodel.arrays import TURN, Complexes, Reals, to_complex, to_pairs
from whirlmap.data import Row
from whirlmap.drift.course import Drift, Fate
from whirlmap.drift.stepping import Sample

_PARTS, _MOST_POINTS = 4, 20_000
"""Each step is drawn in these many parts, unless that would give more points."""
_STRAIGHT = 1e-3
"""A path that turns less than this, in radians or as its area over its squared length, is no spiral."""


class Trend:
    """The `vector` is the forward part of the 1× orbit, and the `amplitude` its larger half-axis."""

    def __init__(self, samples: Sequence[Sample], probe: int) -> None:
        self.samples, self._times = samples, np.array([each.time for each in samples])
        parts = _PARTS if _PARTS * len(samples) < _MOST_POINTS else 1
        self.time: Reals = np.interp(
            np.arange(parts * (len(samples) - 1) + 1) / parts, range(len(samples)), self._times
        )
        forward = np.array([each.vibration.forward[probe] for each in samples])
        self.vector = to_complex(self._through(to_pairs(forward[:, None]), Akima1DInterpolator))[:, 0]
        self.amplitude = self._through(
            np.abs(forward) + [abs(each.vibration.backward[probe]) for each in samples]
        )
        self.phase: Reals = np.unwrap(np.angle(self.vector))

    @property
    def turned(self) -> float:
        """Negative against the spin."""
        return float(self.phase[-1] - self.phase[0])

    def time_to(self, level: float) -> float | None:
        if not (above := np.flatnonzero(self.amplitude >= level)).size:
            return None
        pair = slice(max(above[0] - 1, 0), above[0] + 1)
        return float(np.interp(level, self.amplitude[pair], self.time[pair]))

    def arrays(self, elements: list[int]) -> dict[str, np.ndarray]:
        """`elements` are those of the hot spots."""
        motions = [each.vibration for each in self.samples]
        return {
            "time": self.time,
            "amplitude": self.amplitude,
            "vector": self.vector,
            "phase": self.phase,
            "bow": self._through(np.abs([each.bows for each in motions])),
            "normal_force": self._through(np.array([each.normal_force[elements] for each in motions])),
            "power": self._through(np.array([each.power for each in motions])),
        }

    def _through(self, values: Reals, curve: Any = PchipInterpolator) -> Reals:
        if len(values) == 1:
            return values
        return np.asarray((curve if len(values) > 2 else PchipInterpolator)(self._times, values)(self.time))


def spiral_of(drift: Drift, trend: Trend) -> Row | None:
    """Its period and its direction. None if the vector goes straight, or nowhere."""
    end, period, low, high = trend.time[-1], None, None, None
    if drift.loop is not None:
        period, last = drift.loop.period, trend.time >= end - drift.loop.period
        turning, low, high = (
            _area(trend.vector[last]),
            trend.amplitude[last].min(),
            trend.amplitude[last].max(),
        )
    elif drift.fate in (Fate.SETTLES, Fate.CLEAR):
        assert drift.balance is not None
        exponents = np.linalg.eigvals(drift.balance.jacobian)
        # That of the slowest mode which turns: a hot spot that only cools has none.
        rate = max((each for each in exponents.tolist() if each.imag), key=lambda each: each.real, default=0j)
        turning, period = _area(trend.vector), TURN / abs(rate.imag) if rate else None
    else:
        turning = trend.phase[-1] - np.interp(end / 2, trend.time, trend.phase)
        period = math.pi * end / abs(turning) if turning else None
    if abs(turning) < _STRAIGHT:
        return None
    direction = "with the spin" if turning > 0 else "against the spin"
    return {"period_s": period, "direction": direction, "least_amplitude_m": low, "largest_amplitude_m": high}


def _area(path: Complexes) -> float:
    """The area between a path and its chord, over its squared length. Negative against the spin."""
    length = np.abs(np.diff(path)).sum()
    return float(np.vdot(path[:-1] - path[0], np.diff(path)).imag / (2 * length**2)) if length else 0.0
