"""The Bode plot of the unbalance response, and the forces on the bearings."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data, Row
from whirlmap.plots.sketch import sketch_figure
from whirlmap.plots.style import add_legend, column, grouped, new_axes, new_figure, plain, unit_scale

_MOST_CURVES = 10


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    figures = {}
    if len(set(data["speed_range_hz"])) > 1:
        figures["bode"] = _bode(data, unit)
        if data["bearing_forces"]:
            figures["bearings"] = _bearings(data, arrays, unit)
    if data["sketch"] is not None:
        figures["rotor"] = sketch_figure(data["name"], data["sketch"])
    return figures


def _bode(data: Data, unit: str) -> Figure:
    scale, label = unit_scale(unit)
    causes = "unbalance and bow" if data["model"].get("bow") else "unbalance"
    figure = new_figure(f"{data['name']}: response to {causes}", height=7.0)
    size = new_axes(figure, "", "Largest radius, µm", (2, 1, 1))
    phase = new_axes(figure, f"Spin speed, {label}", "Phase of x, degrees", (2, 1, 2))
    phase.sharex(size)
    start, stop = data["speed_range_hz"]
    moving = [
        item
        for item in grouped(data["response"], "probe").items()
        if any(row["amplitude_m"] for row in item[1])
    ]
    largest, usual = 0.0, np.inf
    for name, rows in moving[:_MOST_CURVES]:
        peaks = [row for row in data["peaks"] if row["probe"] == name and start <= row["speed_hz"] <= stop]
        points = sorted(rows + peaks, key=lambda row: row["speed_hz"])
        amplitudes = 1e6 * column(points, "amplitude_m")
        (line,) = size.plot(scale * column(points, "speed_hz"), amplitudes, label=plain(f" {name}"))
        size.plot(
            scale * column(peaks, "speed_hz"), 1e6 * column(peaks, "amplitude_m"), ".", color=line.get_color()
        )
        largest, usual = max(largest, float(np.nanmax(amplitudes))), min(usual, np.nanmedian(amplitudes))
        turning = [row for row in rows if row["x_amplitude_m"]]
        angles = np.unwrap(column(turning, "x_phase_deg"), period=360)
        phase.plot(scale * column(turning, "speed_hz"), angles, color=line.get_color())
    _label_peaks(
        size, [row for row in data["peaks"] if start <= row["speed_hz"] <= stop], scale, stop - start
    )
    if largest:
        least = max(min(1e-3 * largest, 0.3 * usual), 1e-6 * largest, size.dataLim.minposy)
        size.set(yscale="log", ylim=(least, 2.5 * largest))
    if data["operating_hz"] is not None:
        for axes in (size, phase):
            axes.axvspan(
                *(scale * end for end in data["operating_hz"]),
                color="#dcefe2",
                zorder=0,
                label="operating range",
            )
    size.set_xlim(scale * start, scale * stop)
    add_legend(figure)
    return figure


def _label_peaks(axes: Axes, peaks: list[Row], scale: float, span: float) -> None:
    """The amplification factor at the highest of the peaks that lie together."""
    labelled: list[float] = []
    for row in sorted(
        (row for row in peaks if row["amplification_factor"]), key=lambda row: -row["amplitude_m"]
    ):
        if all(abs(row["speed_hz"] - other) > 0.06 * span for other in labelled):
            labelled.append(row["speed_hz"])
            place, text = (
                (scale * row["speed_hz"], 1e6 * row["amplitude_m"]),
                f"AF {row['amplification_factor']:.3g}",
            )
            axes.annotate(text, place, (0, 5), textcoords="offset points", ha="center", fontsize=8)


def _bearings(data: Data, arrays: Arrays, unit: str) -> Figure:
    scale, label = unit_scale(unit)
    figure = new_figure(f"{data['name']}: dynamic bearing forces", height=5.0)
    axes = new_axes(figure, f"Spin speed, {label}", "Largest force in a turn, N")
    speeds, forces = scale * arrays["bearing_speed_hz"], arrays["bearing_force_n"]
    for index in np.argsort(-forces.max(axis=1))[:_MOST_CURVES]:
        values = np.where(forces[index] < 1e300, forces[index], np.nan)
        axes.plot(speeds, values, label=plain(f" {data['bearing_forces'][index]['name']}"))
    axes.set(xlim=speeds[[0, -1]], ylim=(0, None))
    add_legend(figure)
    return figure
