"""Simulated points and ramps, drawn over the predicted diagrams."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from rotormodel.arrays import TURN
from whirlmap.data import Arrays, Data
from whirlmap.plots.campbell import amplitude_figure, campbell_axes, campbell_figure
from whirlmap.plots.style import add_legend, new_figure, unit_scale

_RAMP_COLOURS = ("#222222", "#00a0a0", "#b07d2b")


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    scale, _ = unit_scale(unit)
    campbell, amplitude = campbell_figure({**data, "events": []}, arrays, unit), amplitude_figure(data, unit)
    for axes in campbell.axes:
        _draw_checks(axes, data, scale, "whirl_hz", scale, ["frequency_error"] * (axes is campbell.axes[-1]))
    errors = ["whirl_amplitude_error", "synchronous_amplitude_error", "vibration_error"]
    _draw_checks(amplitude.axes[0], data, scale, "peak_amplitude_m", 1e6, errors)
    for ramp, colour in zip(data["ramps"], _RAMP_COLOURS, strict=False):
        peaks = 1e6 * np.array(ramp["peak_amplitude_m"], dtype=float)
        speeds = scale * np.array(ramp["speed_hz"])
        amplitude.axes[0].plot(speeds, peaks, color=colour, linewidth=0.7, label=ramp["name"])
    for figure in (campbell, amplitude):
        figure.legends.clear()
        add_legend(figure, 5 if figure is campbell else 4)
    figures = {"campbell": campbell, "amplitude": amplitude}
    for place, ramp in enumerate(data["ramps"]):
        if len(arrays.get(f"ramp_{place}_frame_speed", ())) > 1:
            figures[ramp["name"].replace(" ", "-")] = _over_spectrogram(data, arrays, unit, place)
    return figures


def _draw_checks(axes: Axes, data: Data, scale: float, key: str, factor: float, errors: list[str]) -> None:
    """Mark each check, with the first of these errors that it has unless another label is in the way."""
    low, high = axes.get_ylim()
    labelled: list[np.ndarray] = []
    for row in data["checks"] + [row for row in data["kicks"] if row["outcome"] == "miss"]:
        missed = row["outcome"] == "miss"
        value = row[f"simulated_{key}"] if row["outcome"] == "holds" else row[key]
        if value is None or not low <= factor * value <= high:
            continue
        place = scale * row["speed_hz"], factor * value
        marker, label = {
            "holds": ("o", "held in simulation (error in %)"),
            "left": ("x", "left in simulation"),
            "inconclusive": ("$?$", "undecided"),
            "miss": ("X", "MISS"),
        }[row["outcome"]]
        face = "#ff00aa" if missed else "none"
        axes.plot(
            *place,
            linestyle="",
            marker=marker,
            color="black",
            markerfacecolor=face,
            markersize=11 if missed else 7,
            label=label,
        )
        error = next((row[name] for name in errors if row[name] is not None), None)
        spot = axes.transLimits.transform(place)
        if error is not None and all(np.abs(spot - other).max() > 0.04 for other in labelled):
            labelled.append(spot)
            text = f"{100 * error:.2g}" if error >= 1e-4 else "<0.01"
            axes.annotate(text, place, (0, 7), textcoords="offset points", ha="center", fontsize=7)


def _over_spectrogram(data: Data, arrays: Arrays, unit: str, place: int) -> Figure:
    scale, ramp = unit_scale(unit)[0], data["ramps"][place]
    figure = new_figure(
        f"{data['name']}: the map over a {ramp['name']} of {ramp['duration_s']:.3g} s", 10.0, 7.0
    )
    axes = campbell_axes(figure, data, arrays, unit, (1, 1, 1))
    for line in axes.lines:
        line.set_linewidth(min(line.get_linewidth(), 1.1))
    speeds, frequencies = (
        scale * arrays[f"ramp_{place}_frame_{name}"] / TURN for name in ("speed", "frequency")
    )
    amplitudes = 1e6 * arrays[f"ramp_{place}_frame_amplitude"].T
    top = float(amplitudes.max()) or 1.0
    shades = LogNorm(1e-3 * top, top, clip=True)
    limits = axes.get_xlim(), axes.get_ylim()
    mesh = axes.pcolormesh(
        speeds, frequencies, np.maximum(amplitudes, 1e-3 * top), norm=shades, cmap="Blues", zorder=0
    )
    axes.set(xlim=limits[0], ylim=limits[1])
    axes.grid(False)
    figure.colorbar(mesh, ax=axes, label="Simulated amplitude, µm")
    add_legend(figure)
    return figure
