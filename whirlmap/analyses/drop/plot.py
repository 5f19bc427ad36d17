"""The figures of a drop: its course, orbits, waveforms and waterfall."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rotormodel.arrays import TURN
from whirlmap.data import Arrays, Data
from whirlmap.plots.orbits import draw_orbit, draw_waveform, envelope
from whirlmap.plots.style import (
    BLUE,
    COLOURS,
    GUIDE,
    PALETTE,
    add_legend,
    new_axes,
    new_figure,
    plain,
    unit_scale,
)

MOST_COLUMNS = 5
_CATCHER_COLOURS = (PALETTE[0], PALETTE[3], PALETTE[4], PALETTE[5], "#56b4e9", "#8c564b")


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    figures = {"course": course_figure(data, arrays, unit)}
    if "opening_time" in arrays:
        figures |= {"orbits": orbit_figure(data, arrays), "waveforms": waveform_figure(data, arrays)}
    if len(arrays.get("frame_time", ())) > 1 and len(arrays["frame_frequency"]) > 8:
        figures["waterfall"] = waterfall_figure(data, arrays, unit)
    return figures


def _style(data: Data, number: int) -> dict[str, Any]:
    colour = _CATCHER_COLOURS[number % len(_CATCHER_COLOURS)]
    return {"color": colour, "linewidth": 1.1, "label": plain(data["catchers"][number]["name"])}


def course_figure(data: Data, arrays: Arrays, unit: str) -> Figure:
    scale, name = unit_scale(unit)
    figure, time = new_figure(f"{data['name']}: the course of the drop", 11.0, 7.5), arrays["time"]
    rated = all(row["static_rating_n"] for row in data["catchers"])
    labels = f"Whirl, {name} (negative is backward)", f"Speed of rotor and races, {name}"
    whirl, speeds, loads, heat = (
        new_axes(figure, "Time, s", label, (2, 2, place))
        for place, label in enumerate([*labels, "Peak radial load, kN", "Friction heat so far, J"], start=1)
    )
    rates = scale * arrays["whirl_frequency"] / TURN
    whirl.axhline(0, color="black", linewidth=0.6)
    for sense, direction, colour in ((1, "forward", COLOURS["forward"]), (-1, "backward", COLOURS["whip"])):
        if (own := sense * rates > 0).any():
            whirl.plot(
                arrays["whirl_time"][own], rates[own], ".", markersize=3, color=colour, label=direction
            )
    speeds.plot(time, scale * arrays["speed"] / TURN, color="black", linewidth=1.6, label="rotor")
    for number, row in enumerate(data["catchers"]):
        style = _style(data, number)
        if row["bore_radius_m"] is not None:
            speeds.plot(time, scale * arrays["watched"][:, number] / row["bore_radius_m"] / TURN, **style)
        loads.plot(*envelope(time, 1e-3 * arrays["peak_force"][:, row["load_column"]], np.maximum), **style)
        heat.plot(time, arrays["friction_heat"][:, row["part_columns"]].sum(axis=1).cumsum(), **style)
    _draw_ratings(loads, data, rated)
    for axes in figure.axes:
        axes.set_xlim(0, time[-1] or 1.0)
        if data["restored_s"] is not None:
            axes.axvline(data["restored_s"], color=GUIDE, linestyle=":", label="levitated again")
    for axes in (speeds, loads, heat):
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    add_legend(figure, 8)
    return figure


def _draw_ratings(axes: Axes, data: Data, rated: bool) -> None:
    """Mark the static ratings. One far above the loads would flatten them, so it is only named."""
    top, ratings = axes.get_ylim()[1], {row["static_rating_n"] for row in data["catchers"]} - {None}
    for rating in ratings:
        if 1e-3 * rating < 3 * top:
            axes.axhline(1e-3 * rating, color="black", linestyle="--", linewidth=0.9, label="static rating")
    if rated and 1e-3 * min(ratings) >= 3 * top:
        axes.set_title(f"The lowest static rating is {1e-3 * min(ratings):.4g} kN", fontsize=9, loc="right")


def _hardest(data: Data, count: int) -> list[int]:
    rows = data["catchers"]
    return sorted(sorted(range(len(rows)), key=lambda number: -rows[number]["peak_load_n"])[:count])


def _last_turns(data: Data, arrays: Arrays, turns: float) -> slice:
    frequency, time = abs((data["landed"] or {}).get("whirl_hz") or 0.0), arrays["landed_time"]
    return slice(int(np.searchsorted(time, time[-1] - turns / frequency)) if frequency else 0, None)


def orbit_figure(data: Data, arrays: Arrays) -> Figure:
    shown = _hardest(data, MOST_COLUMNS)
    title = f"{data['name']}: the rotor as seen from each catcher's housing (spin is anticlockwise)"
    figure, last = new_figure(title, max(3.9 * len(shown), 7.0), 8.2), _last_turns(data, arrays, 12)
    stretches = [
        (arrays["opening_time"], arrays["opening_orbits"]),
        (arrays["landed_time"][last], arrays["landed_orbits"][last]),
    ]
    for line, (time, orbits) in enumerate(stretches):
        for column, number in enumerate(shown, start=1):
            row = data["catchers"][number]
            axes = new_axes(figure, "x, µm", "y, µm", (2, len(shown), line * len(shown) + column))
            axes.set_title(plain(f"{row['name']}, {time[0]:.4g} to {time[-1]:.4g} s"), fontsize=10)
            draw_orbit(axes, orbits[:, number], {"centre_m": (0, 0), "clearance_m": row["clearance_m"]})
            if row["bottomed"]:
                flat = (
                    1e6
                    * (row["clearance_m"] + row["ribbon_travel_m"])
                    * np.exp(1j * np.linspace(0, TURN, 99))
                )
                axes.plot(
                    flat.real, flat.imag, ":", color=COLOURS["whip"], label="clearance and ribbon travel"
                )
    add_legend(figure)
    return figure


def waveform_figure(data: Data, arrays: Arrays) -> Figure:
    (number,) = _hardest(data, 1)
    name, last = data["catchers"][number]["name"], _last_turns(data, arrays, 5)
    figure = new_figure(f"{data['name']}: waveforms; in a forward whirl x leads y", 11.0, 7.0)
    lateral = plain(f"Displacement at {name}, µm")
    first, steady = (new_axes(figure, "Time, s", lateral, (2, 2, place)) for place in (1, 2))
    first.set_title("The first impacts", fontsize=10)
    steady.set_title("The end of the time on the catchers", fontsize=10)
    draw_waveform(first, arrays["opening_time"], arrays["opening_orbits"][:, number])
    draw_waveform(steady, arrays["landed_time"][last], arrays["landed_orbits"][last, number])
    has_thrust = any(row["peak_thrust_n"] is not None for row in data["catchers"])
    loads = new_axes(figure, "Time, s", "Radial load, kN", (2, 2, 3))
    colours = ("black", COLOURS["whip"], COLOURS["forward"], COLOURS["bouncing"], COLOURS["clear"])
    for colour, other in zip(colours, _hardest(data, MOST_COLUMNS), strict=False):
        row = data["catchers"][other]
        peaks = 1e-3 * arrays["opening_peak_force"][:, row["load_column"]]
        loads.plot(arrays["opening_time"], peaks, color=colour, linewidth=0.8, label=plain(row["name"]))
    if has_thrust:
        axial = new_axes(figure, "Time, s", "Axial position, µm", (2, 2, 4))
        axial.plot(arrays["opening_time"], 1e6 * arrays["opening_axial"], color=GUIDE, linewidth=1.2)
    add_legend(figure, 7)
    return figure


def waterfall_figure(data: Data, arrays: Arrays, unit: str) -> Figure:
    """The waterfall plot: a spectrum at the time of each frame, nearer ones hiding those behind."""
    scale, name = unit_scale(unit)
    figure = new_figure(f"{data['name']}: waterfall at {data['probes'][0]}", 10.0, 6.5)
    axes = new_axes(figure, f"Frequency, {name} (negative is backward)", "Time, s")
    frames = slice(None, None, -(-len(arrays["frame_time"]) // 45))
    times, amplitudes = arrays["frame_time"][frames], arrays["frame_amplitude"][frames]
    frequencies, top = scale * arrays["frame_frequency"] / TURN, float(amplitudes.max()) or 1.0
    # The square root lets the small line of unbalance show beside the whirl.
    tallest = 0.15 * data["simulated_s"]
    for order, (time, spectrum) in enumerate(zip(times[::-1], amplitudes[::-1], strict=True)):
        heights = time + tallest * np.sqrt(spectrum / top)
        axes.fill_between(frequencies, time, heights, color="white", linewidth=0, zorder=2 + order)
        axes.plot(frequencies, heights, color=BLUE, linewidth=0.7, zorder=2 + order)
    spin = scale * arrays["frame_speed"][frames] / TURN
    axes.plot(spin, times, ":", color="black", linewidth=1, zorder=100, label="spin")
    axes.set_title(
        f"Heights go as the root of the amplitude; the tallest is {1e6 * top:.3g} µm", fontsize=9, loc="right"
    )
    axes.set_xlim(frequencies[0], frequencies[-1])
    axes.grid(axis="y", visible=False)
    add_legend(figure)
    return figure
