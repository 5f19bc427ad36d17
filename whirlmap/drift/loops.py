"""The loops of a drift: where the bows last crossed the Poincaré section through their present place."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from whirlmap.drift.stepping import Sample, between

_NEAR = 0.5
"""A pass counts if it misses the present place by less than this share of the loop's size."""
_WORTH_REFINING = 0.05
"""A miss this small is measured on the curve, and not on its chords."""


class Loop(NamedTuple):
    """The path from the sample `first` to the latest. `miss` is its gap as a share of its `size`."""

    first: int
    period: float
    size: float
    miss: float


def last_loop(samples: Sequence[Sample], places: np.ndarray) -> Loop | None:
    """`places` are those of the samples."""
    now, offsets = samples[len(places) - 1], places - places[-1]
    ahead, distances = offsets @ now.rate, np.linalg.norm(offsets, axis=1)
    for first in np.flatnonzero((ahead[:-2] < 0) & (ahead[1:-1] >= 0))[::-1].tolist():
        share, size = ahead[first] / (ahead[first] - ahead[first + 1]), float(distances[first + 1 :].max())
        miss = np.linalg.norm((1 - share) * offsets[first] + share * offsets[first + 1])
        if miss >= _NEAR * size:
            continue
        start, stop = samples[first], samples[first + 1]
        if miss < _WORTH_REFINING * size:
            share = _crossing(start, stop, now, share)
            miss = np.linalg.norm(between(start, stop, share) - places[-1])
        return Loop(
            first + 1, now.time - start.time - share * (stop.time - start.time), size, float(miss / size)
        )
    return None


def _crossing(start: Sample, stop: Sample, now: Sample, guess: float) -> float:
    def ahead(share: float) -> float:
        return float((between(start, stop, share) - now.place) @ now.rate)

    return float(brentq(ahead, 0.0, 1.0, xtol=1e-6)) if ahead(0.0) < 0 < ahead(1.0) else guess
