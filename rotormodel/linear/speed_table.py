"""Coefficients tabulated over speed, as one piecewise cubic."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from rotormodel.arrays import Reals

Interpolation = Literal["monotone", "linear", "smoothing-spline"]

_OVERSHOOT = 0.1
"""The share of two neighbouring entries by which a curve may pass them, as it does near a smooth peak."""
_NEGLIGIBLE = 0.01
"""A coefficient is judged as if it were at least this share of the largest in its matrix."""
_SAMPLES = 17


class Swing(NamedTuple):
    """An overshoot of the interpolation: after the entry `interval`, coefficient `place` reaches `value`."""

    place: tuple[int, ...]
    interval: int
    value: float
    changes_sign: bool


class SpeedTable:
    """Mass, damping and stiffness (3 x 2 x 2) as an interpolated function of speed.

    "monotone" and "linear" hold the first and last values outside the table. "smoothing-spline" is what
    ROSS does: a line through two points, a parabola through three, else scipy's `UnivariateSpline`,
    all extrapolated.
    """

    def __init__(self, speeds: Sequence[float], values: Reals, interpolation: Interpolation) -> None:
        self._speeds, self._values = list(speeds), values.reshape(len(speeds), 3, 2, 2)
        self._extrapolates = interpolation == "smoothing-spline"
        self._cubics = _cubics(np.array(speeds), values.reshape(len(speeds), 12), interpolation)

    def __call__(self, speed: float) -> Reals:
        speeds = self._speeds
        if not self._extrapolates:
            speed = min(max(speed, speeds[0]), speeds[-1])
        piece = bisect_right(speeds, speed, 1, len(speeds) - 1) - 1
        step = speed - speeds[piece]
        values: Reals = np.dot((1.0, step, step * step, step * step * step), self._cubics[piece])
        return values.reshape(3, 2, 2)

    def doubt(self, low: float, high: float) -> str | None:
        """What becomes of the coefficients, if the table does not reach over these speeds."""
        is_short = high > 1.001 * self._speeds[-1]
        if self._extrapolates and (is_short or low < 0.999 * self._speeds[0]):
            return "the speeds go beyond the table, where the coefficients are extrapolated"
        return (
            "the speeds go beyond the table, where the coefficients are held at their last values"
            if is_short
            else None
        )

    def worst_swing(self) -> Swing | None:
        """Where the curve strays most from the entries on either side, if it changes sign or overshoots."""
        speeds = np.array(self._speeds)
        between = np.linspace(speeds[:-1], speeds[1:], _SAMPLES)
        curve = self.over(between.ravel()).reshape(*between.shape, 3, 2, 2)
        ends = np.array([self._values[:-1], self._values[1:]])
        sizes = np.abs(ends).max(axis=0)
        largest = sizes.max(axis=(2, 3), keepdims=True)
        # A matrix that is zero at both entries is judged by the rest of its table.
        floor = _NEGLIGIBLE * np.where(largest > 0, largest, largest.max(axis=0)) + np.finfo(float).tiny
        beyond = np.abs(curve - np.clip(curve, ends.min(axis=0), ends.max(axis=0)))
        flips = np.sign(np.sign(ends).sum(axis=0)) * curve < -_OVERSHOOT * floor
        excess = np.where(flips | (beyond > _OVERSHOOT * np.maximum(sizes, floor)), beyond, 0.0)
        if not excess.any():
            return None
        excess = (excess * flips if flips.any() else excess) / np.maximum(sizes, floor)
        worst = np.unravel_index(excess.argmax(), excess.shape)
        return Swing(tuple(map(int, worst[2:])), int(worst[1]), float(curve[worst]), bool(flips[worst]))

    def over(self, speeds: Reals) -> Reals:
        """The coefficients at many speeds at once."""
        known = np.array(self._speeds)
        if not self._extrapolates:
            speeds = np.clip(speeds, known[0], known[-1])
        piece = np.searchsorted(known[1:-1], speeds, side="right")
        powers = np.vander(speeds - known[piece], 4, increasing=True)
        return np.asarray(powers[:, None, :] @ self._cubics[piece]).reshape(-1, 3, 2, 2)


def _cubics(speeds: Reals, values: Reals, interpolation: Interpolation) -> Reals:
    """For each interval, the coefficients of the powers of the distance from its start."""
    widths = np.diff(speeds)[:, None]
    if interpolation == "linear" or len(speeds) == 2:
        left = right = np.diff(values, axis=0) / widths
    else:
        values, slopes = (_monotone if interpolation == "monotone" else _smoothed)(speeds, values)
        left, right = slopes[:-1], slopes[1:]
    chord = np.diff(values, axis=0) / widths
    square, cube = (3 * chord - 2 * left - right) / widths, (left + right - 2 * chord) / widths**2
    return np.stack([values[:-1], left, square, cube], axis=1)


def _monotone(speeds: Reals, values: Reals) -> tuple[Reals, Reals]:
    from scipy.interpolate import PchipInterpolator

    return values, PchipInterpolator(speeds, values)(speeds, 1)


def _smoothed(speeds: Reals, values: Reals) -> tuple[Reals, Reals]:
    from scipy.interpolate import splev, splrep

    smoothed, slopes = values.copy(), np.zeros_like(values)
    degree, smoothing = (2, 0) if len(speeds) == 3 else (3, len(speeds))
    for column in np.flatnonzero(np.ptp(values, axis=0)):
        # With full_output, a fit that stops short of its smoothing is taken in silence, as ROSS takes it.
        spline = splrep(speeds, values[:, column], k=degree, s=smoothing, full_output=True)[0]
        smoothed[:, column], slopes[:, column] = splev(speeds, spline), splev(speeds, spline, der=1)
    return smoothed, slopes
