"""The bifurcation diagram, and the Lyapunov exponent against speed."""

import numpy as np
from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data
from whirlmap.output.diagnostics import SECTIONS
from whirlmap.plots.style import (
    COLOURS,
    DIRECTIONS,
    GUIDE,
    LABELS,
    add_legend,
    new_axes,
    new_figure,
    plain,
    unit_scale,
)


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    scale, name = unit_scale(unit)
    judged = [row for row in data["speeds"] if row["lyapunov_exponent_per_s"] is not None]
    rows, direction = 2 + bool(judged), "down" if data["down"] else "up"
    title = (
        f"{data['name']}: bifurcation diagram\nSpeed going {direction}, a point {SECTIONS[data['section']]}"
    )
    figure = new_figure(title, 9.0, 2.4 * rows + 1.0)
    for place, (along, part) in enumerate(DIRECTIONS.items(), start=1):
        axes = new_axes(figure, "", plain(f"{along} at {data['probe']}, µm"), (rows, 1, place))
        axes.plot(
            scale * arrays["speed_hz"], 1e6 * part(arrays["position"]), ".", color="black", markersize=2
        )
        axes.ticklabel_format(useOffset=False)
    if judged:
        axes = new_axes(figure, "", "Lyapunov exponent, 1/s", (rows, 1, rows))
        axes.axhline(0, color=GUIDE, linewidth=0.8)
        for label, colour in LABELS.items():
            dots = [
                (scale * r["speed_hz"], r["lyapunov_exponent_per_s"]) for r in judged if r["label"] == label
            ]
            if dots:
                axes.plot(*np.transpose(dots), "o", color=colour, markersize=4, label=label)
    for row in data["speeds"]:
        if not row["in_range"]:
            why = "not finished" if row["in_range"] is None else "unbounded or out of range"
            colour = GUIDE if row["in_range"] is None else COLOURS["rolling"]
            figure.axes[0].axvline(scale * row["speed_hz"], color=colour, alpha=0.5, zorder=0, label=why)
    for other in figure.axes[1:]:
        other.sharex(figure.axes[0])
    figure.axes[-1].set_xlabel(f"Speed, {name}")
    add_legend(figure, 5)
    return {"diagram": figure}
