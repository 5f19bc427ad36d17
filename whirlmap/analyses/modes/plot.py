"""The Campbell diagram, mode shapes and static sag."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data, Row
from whirlmap.output.tables import readable
from whirlmap.plots.sketch import sketch_figure
from whirlmap.plots.style import COLOURS, add_legend, column, grouped, new_axes, new_figure, unit_scale

_FORWARD, _BACKWARD = COLOURS["synchronous"], COLOURS["whip"]
_DEAD, _FAINT = 0.45, "#a99fc0"
_LESSER: dict[str, Row] = {
    ":": {"color": "#555555", "label": "stator alone"},
    "--": {"color": _FAINT, "linewidth": 1.0, "label": f"damped by over {100 * _DEAD:.0f} %"},
}


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    figures = {}
    if len(set(data["speed_range_hz"])) > 1 and data["modes"]:
        figures["campbell"] = _campbell(data, unit)
    if data["sketch"] is not None:
        if data["shapes"]:
            figures["shapes"] = _shapes(data, unit)
        if data["static"] and data["static"]["sag"]:
            figures["sag"] = _sag(data)
        figures["rotor"] = sketch_figure(data["name"], data["sketch"])
    return figures


def _campbell(data: Data, unit: str) -> Figure:
    scale, label = unit_scale(unit)
    figure = new_figure(f"{data['name']}: Campbell diagram", height=8.0)
    axes = new_axes(figure, "", f"Damped frequency, {label}", (3, 1, (1, 2)))  # type: ignore[arg-type]
    decay = new_axes(figure, f"Spin speed, {label}", "Log decrement", (3, 1, 3))
    decay.sharex(axes)
    start, stop = data["speed_range_hz"]
    curves = sorted(grouped(data["modes"], "mode").items(), key=lambda item: abs(item[1][-1]["frequency_hz"]))
    lowest = [np.abs(column(rows, "frequency_hz")).max() for _, rows in curves[:6]]
    top = min(max(1.5 * stop, *lowest), np.abs(column(data["modes"], "frequency_hz")).max())
    top = 1.05 * max(top, stop)
    shown = [(number, rows) for number, rows in curves if np.abs(column(rows, "frequency_hz")).min() < top]
    ends: tuple[list[tuple[float, int]], ...] = ([], [])
    for number, rows in shown:
        speeds, frequencies = scale * column(rows, "speed_hz"), scale * column(rows, "frequency_hz")
        style = ":" if max(column(rows, "rotor_share")) == 0 else "-"
        style = "--" if style == "-" and column(rows, "damping_ratio").min() > _DEAD else style
        for target, values, last in zip(
            (axes, decay), (np.abs(frequencies), column(rows, "log_dec")), ends, strict=True
        ):
            _draw_curve(target, speeds, values, frequencies > 0, style)
            if rows[-1]["speed_hz"] == stop:
                last.append((values[-1], number))
    axes.plot(
        scale * np.array([start, stop]),
        scale * np.array([start, stop]),
        "-.",
        color="#333333",
        linewidth=0.9,
        label="spin",
    )
    for is_dead, colour, name in (
        (False, "black", "critical speed"),
        (True, _FAINT, "heavily damped critical"),
    ):
        criticals = [row for row in data["critical_speeds"] if (row["damping_ratio"] > _DEAD) == is_dead]
        if criticals:
            speeds = scale * column(criticals, "speed_hz")
            axes.plot(speeds, speeds, "o", color=colour, fillstyle="none", label=name)
    decay.axhline(0, color="black", linewidth=0.8)
    if (lost := data["threshold"]) is not None:
        for target in (axes, decay):
            target.axvline(scale * lost["speed_hz"], color=COLOURS["rolling"], label="stability is lost")
    axes.set(xlim=(scale * start, scale * stop), ylim=(0, scale * top))
    decrements = [column(rows, "log_dec").min() for _, rows in shown] or [0.0]
    # The lightly damped modes set the scale.
    light = [column(rows, "log_dec").max() for _, rows in shown if column(rows, "log_dec").min() < 1.5]
    highest = 1.1 * min(max(light or decrements), max(3.0, 2 * min(decrements)))
    highest = max(highest, 0.01)
    decay.set_ylim(min(1.1 * min(decrements), -0.05 * highest), highest)
    for target, last in zip((axes, decay), ends, strict=True):
        _number_curves(target, last)
    add_legend(figure, 4)
    return figure


def _draw_curve(axes: Axes, speeds: np.ndarray, values: np.ndarray, forward: np.ndarray, style: str) -> None:
    for own, colour, label in ((forward, _FORWARD, "forward"), (~forward, _BACKWARD, "backward")):
        # Each step takes the colour of its later end, since a direction means little at rest.
        drawn = np.append(own[1:], False) | np.append(False, own[1:])
        if drawn.any():
            look: Row = {"color": colour, "linewidth": 1.4, "label": label} | _LESSER.get(style, {})
            axes.plot(speeds, np.where(drawn, values, np.nan), style, **look)


def _number_curves(axes: Axes, ends: list[tuple[float, int]]) -> None:
    """Number the curves at the right edge, on one line where they end close together."""
    low, high = axes.get_ylim()
    lines: list[tuple[float, list[str]]] = []
    for value, number in sorted(end for end in ends if low <= end[0] <= high):
        if not lines or value - lines[-1][0] > 0.013 * (high - low) / axes.get_position().height:
            lines.append((value, []))
        lines[-1][1].append(str(number))
    for value, numbers in lines:
        text = ", ".join(sorted(numbers, key=int)[:4]) + "…" * (len(numbers) > 4)
        axes.text(1.005, value, text, transform=axes.get_yaxis_transform(), va="center", fontsize=8)


def _shapes(data: Data, unit: str) -> Figure:
    scale, label = unit_scale(unit)
    shapes = grouped([row for row in data["shapes"] if row["at_m"] is not None], "mode")
    speed = data["speed_range_hz"][1]
    found = {row["mode"]: row for row in data["modes"] if row["speed_hz"] == speed}
    shapes = {number: rows for number, rows in shapes.items() if found[number]["rotor_share"] > 0} or shapes
    down = (len(shapes) + 1) // 2
    figure = new_figure(
        f"{data['name']}: mode shapes at {scale * speed:.5g} {label}", height=1.2 + 1.7 * down
    )
    for place, (number, rows) in enumerate(shapes.items(), 1):
        axes = new_axes(figure, "Axial position, m" if place > len(shapes) - 2 else "", "", (down, 2, place))
        at = column(rows, "at_m")
        x, y = (
            column(rows, axis) * np.exp(1j * np.radians(column(rows, f"{axis}_phase_deg"))) for axis in "xy"
        )
        radius = (np.abs(x + 1j * y) + np.abs(x - 1j * y)) / 2
        axes.fill_between(at, -radius, radius, color="#e4e9f0", label="largest radius of the orbit")
        axes.plot(at, x.real, color=_FORWARD, marker=".", markersize=3, label="x, at the largest deflection")
        axes.plot(at, y.real, color=COLOURS["rolling"], label="y, at the same instant")
        mode = found[number]
        title = f"{number}: {readable(mode['frequency_hz'], scale)} {label}, {mode['whirl']}"
        axes.set_title(f"{title}, log decrement {mode['log_dec']:.3g}", fontsize=9, loc="left")
        axes.set_ylim(-1.1, 1.1)
    add_legend(figure)
    return figure


def _sag(data: Data) -> Figure:
    figure = new_figure(f"{data['name']}: static sag", height=4.0)
    axes = new_axes(figure, "Axial position, m", "Deflection, µm")
    rows = [row for row in data["static"]["sag"] if row["at_m"] is not None]
    for axis, colour in (("y", COLOURS["rolling"]), ("x", _FORWARD)):
        axes.plot(column(rows, "at_m"), 1e6 * column(rows, f"{axis}_m"), ".-", color=colour, label=axis)
    add_legend(figure)
    return figure
