"""Orbits, waveforms and envelopes, drawn on given axes."""

import numpy as np
from matplotlib.axes import Axes

from rotormodel.arrays import TURN
from whirlmap.data import Data
from whirlmap.plots.style import BLUE, COLOURS


def draw_orbit(axes: Axes, orbit: np.ndarray, element: Data | None, colour: str = BLUE) -> None:
    """An orbit in µm with an arrow at its end, and the element's clearance circle."""
    orbit = 1e6 * orbit
    axes.plot(orbit.real, orbit.imag, color=colour, linewidth=0.6)
    if len(orbit) > 1 and orbit[-1] != orbit[-2]:
        tip, tail = ((place.real, place.imag) for place in (orbit[-1], orbit[-2]))
        style = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 14}
        axes.annotate("", tip, tail, arrowprops=style)
    if element is not None:
        turn = np.exp(1j * np.linspace(0, TURN, 200))
        circle = 1e6 * (complex(*element["centre_m"]) + element["clearance_m"] * turn)
        axes.plot(circle.real, circle.imag, "--", color="black", linewidth=0.9, label="clearance")
    axes.set_aspect("equal", adjustable="datalim")


def envelope(time: np.ndarray, values: np.ndarray, reducer: np.ufunc) -> tuple[np.ndarray, np.ndarray]:
    """At most 600 points, each the extreme of its stretch."""
    firsts = np.arange(0, len(time), -(-len(time) // 600))
    return time[firsts], reducer.reduceat(values, firsts)


def draw_waveform(axes: Axes, time: np.ndarray, orbit: np.ndarray) -> None:
    axes.plot(time, 1e6 * orbit.real, color=BLUE, linewidth=1, label="x")
    axes.plot(time, 1e6 * orbit.imag, color=COLOURS["rolling"], linewidth=1, label="y")
    axes.locator_params(axis="x", nbins=4)
