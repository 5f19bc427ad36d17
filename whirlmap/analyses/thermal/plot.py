"""The polar plot of the 1× vector, and its trend."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from whirlmap.data import Arrays, Data
from whirlmap.output.heat import time_unit
from whirlmap.output.tables import readable
from whirlmap.plots.campbell import DESTRUCTIVE
from whirlmap.plots.style import (
    BLUE,
    GUIDE,
    PALETTE,
    RED,
    add_legend,
    new_axes,
    new_figure,
    plain,
    unit_scale,
)

_TIME_MARKS = 6
_CROWDED = 0.06
"""A time is not marked within this share of the plot's radius from an earlier mark."""


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    if not arrays or len(arrays["time"]) < 2:
        return {}
    scale, name = unit_scale(unit)
    title = f"{data['name']}, at {readable(data['speed_hz'], scale)} {name}"
    return {"polar": polar_figure(data, arrays, title), "trend": trend_figure(data, arrays, title)}


def _shown(data: Data, arrays: Arrays) -> slice:
    return slice(int(np.searchsorted(arrays["time"], data["duration_s"], "right")))


def polar_figure(data: Data, arrays: Arrays, title: str) -> Figure:
    figure = new_figure(
        f"{title}\nThe 1× vector at {data['probe']}, in µm. The spin is anticlockwise", 7.0, 7.4
    )
    axes, shown = figure.add_subplot(projection="polar"), _shown(data, arrays)
    time, phase, size = arrays["time"], arrays["phase"], 1e6 * np.abs(arrays["vector"])
    top = 1.15 * max(size[shown].max(), 1e-3)
    if shown.stop < len(time):
        later = slice(shown.stop - 1, None)
        axes.plot(phase[later], size[later], "--", color=GUIDE, linewidth=1, label="later")
    axes.plot(phase[shown], size[shown], color=BLUE, linewidth=1.4)
    axes.plot(phase[0], size[0], "o", color=BLUE, markerfacecolor="white", zorder=3, label="cold")
    end = shown.stop - 1
    axes.plot(
        phase[end], size[end], "s", color=RED if data["thermally_unstable"] else BLUE, zorder=3, label="end"
    )
    seconds, name = time_unit(time[end])
    # Marks are spread over the time in which the vector moves, which may be a small part of the whole.
    path = np.cumsum(np.abs(np.diff(arrays["vector"][shown])))
    moving = time[1 + int(np.searchsorted(path, 0.97 * path[-1]))]
    if data["outcome"] == "cycles" and data["spiral"]:
        moving = min(moving, 2 * data["spiral"]["period_s"])
    marked = [arrays["vector"][0]]
    for mark in MaxNLocator(_TIME_MARKS).tick_values(0, moving / seconds)[1:]:
        vector = np.interp(mark * seconds, time, arrays["vector"])
        if mark * seconds <= time[end] and 1e6 * np.abs(np.subtract(marked, vector)).min() > _CROWDED * top:
            marked.append(vector)
            place = float(np.angle(vector)), float(1e6 * abs(vector))
            axes.plot(*place, ".", color="black")
            axes.annotate(f"{mark:g} {name}", place, xytext=(5, 4), textcoords="offset points", fontsize=8)
    axes.set_ylim(0, top)
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.grid(color="#dddddd", linewidth=0.6)
    add_legend(figure)
    return figure


def trend_figure(data: Data, arrays: Arrays, title: str) -> Figure:
    figure, shown = new_figure(f"{title}\nThe trend at {data['probe']}", 9.0, 8.5), _shown(data, arrays)
    seconds, name = time_unit(arrays["time"][shown][-1])
    time = arrays["time"][shown] / seconds
    labels = "1× amplitude, µm", "1× phase, deg\n(with the spin)", "Thermal bow, µm", "Mean normal force, N"
    amplitude, phase, bow, force = (
        new_axes(figure, "", label, (4, 1, 1 + k)) for k, label in enumerate(labels)
    )
    amplitude.plot(time, 1e6 * arrays["amplitude"][shown], color="black", linewidth=1.2)
    phase.plot(time, np.degrees(arrays["phase"][shown]), color="black", linewidth=1.2)
    if data["trip_m"]:
        amplitude.axhline(1e6 * data["trip_m"], color=RED, linewidth=0.9, linestyle="--", label="trip level")
    for place, rub in enumerate(data["rubs"]):
        colour = PALETTE[place % len(PALETTE)]
        bow.plot(time, 1e6 * arrays["bow"][shown, place], color=colour, label=plain(f" {rub['name']}"))
        force.plot(time, arrays["normal_force"][shown, place], color=colour)
    for key, label in (("time_to_whirl_s", "whirl"), ("time_to_limit_s", "end of the law's range")):
        if data[key] is not None and data[key] <= data["duration_s"]:
            amplitude.axvline(data[key] / seconds, color=DESTRUCTIVE, linestyle="-.", label=label)
    for axes in (amplitude, bow, force):
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    for axes in (phase, bow, force):
        axes.sharex(amplitude)
    phase.ticklabel_format(useOffset=False)
    force.set_xlabel(f"Time, {name}")
    add_legend(figure, 5)
    return figure
