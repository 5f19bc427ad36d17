"""The figures of a map: whirl frequency, amplitude and force against speed, and the orbits."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data
from whirlmap.output.tables import readable
from whirlmap.plots.campbell import (
    amplitude_figure,
    campbell_figure,
    draw_stretches,
    sized_stretches,
    speed_axes,
)
from whirlmap.plots.orbits import draw_orbit
from whirlmap.plots.style import COLOURS, GUIDE, add_legend, new_axes, new_figure, unit_scale


def force_figure(data: Data, unit: str) -> Figure:
    scale, _ = unit_scale(unit)
    figure = new_figure(f"{data['name']}: normal contact force", 12.0)
    both = [
        speed_axes(figure, data, unit, label, (1, 2, 1 + k)) for k, label in enumerate(("Mean, N", "Peak, N"))
    ]
    peaks = [stretch["peak_force_n"] for stretch in sized_stretches(data) if stretch["peak_force_n"]]
    for axes, key in zip(both, ("normal_force_n", "peak_force_n"), strict=True):
        draw_stretches(axes, data, key, scale, 1.0)
        axes.set(yscale="log", ylim=(max(min(peaks) / 10, max(peaks) / 1e5), 2 * max(peaks)))
    add_legend(figure)
    return figure


def orbits_figure(data: Data, arrays: Arrays, unit: str) -> Figure:
    rows: Sequence[Data] = data["orbits"]
    scale, name = unit_scale(unit)
    columns, lines = min(len(rows), 3), (len(rows) + 2) // 3
    title = f"{data['name']}: orbits of the largest lasting motions (spin is anticlockwise)"
    figure = new_figure(title, max(3.8 * columns, 7.0), 3.9 * lines + 0.7)
    for place, row in enumerate(rows):
        axes = new_axes(figure, "x, µm", "y, µm", (lines, columns, place + 1))
        rotor, gap = arrays[f"orbit_{place}"]
        if data["ring"] is not None and np.abs(rotor - gap).max() > 0.01 * data["ring"]["clearance_m"]:
            axes.plot(
                1e6 * gap.real, 1e6 * gap.imag, color="#b8b8b8", linewidth=0.6, label="seen from the ring"
            )
        draw_orbit(axes, rotor, data["ring"], COLOURS[row["kind"]])
        whirl = "" if row["whirl_hz"] is None else f", whirl {readable(row['whirl_hz'], scale)} {name}"
        axes.set_title(f"{row['kind']} at {readable(row['speed_hz'], scale)} {name}{whirl}", fontsize=10)
    add_legend(figure)
    return figure


def trigger_figure(data: Data, unit: str) -> Figure:
    scale, _ = unit_scale(unit)
    figure = new_figure(f"{data['name']}: the softest kick that starts a lasting whirl")
    axes = speed_axes(figure, data, unit, "Kick, m/s")
    speeds = [scale * row["speed_hz"] for row in data["triggers"]]
    for key, style, label in (
        ("kick_m_per_s", "o", "by simulation"),
        ("estimate_m_per_s", "_", "from the unstable whirl"),
    ):
        values = np.array([row[key] for row in data["triggers"]], dtype=float)
        axes.plot(
            speeds, values, style, color=COLOURS["whip"] if style == "o" else GUIDE, markersize=4, label=label
        )
    axes.set_ylim(bottom=0)
    add_legend(figure)
    return figure


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    figures = {"campbell": campbell_figure(data, arrays, unit), "amplitude": amplitude_figure(data, unit)}
    if any(stretch["peak_force_n"] for stretch in sized_stretches(data)):
        figures["force"] = force_figure(data, unit)
    if data.get("orbits"):
        figures["orbits"] = orbits_figure(data, arrays, unit)
    if data.get("triggers"):
        figures["trigger"] = trigger_figure(data, unit)
    return figures
