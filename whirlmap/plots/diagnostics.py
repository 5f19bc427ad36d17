"""The figures that tell one kind of motion from another: phase plane, Poincaré map, bifurcation diagram."""

import numpy as np
from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data
from whirlmap.output.diagnostics import SECTIONS
from whirlmap.plots.style import COLOURS, GUIDE, add_legend, new_axes, new_figure, plain, unit_scale

DIRECTIONS = {"x": np.real, "y": np.imag}
LABELS = {
    "stationary": COLOURS["clear"],
    "periodic": COLOURS["synchronous"],
    "quasi-periodic": COLOURS["forward"],
    "chaotic": COLOURS["whip"],
}


def diagnostic_figures(data: Data, arrays: Arrays) -> dict[str, Figure]:
    figures = {}
    if "phase_position" in arrays:
        figures["poincare"] = poincare_figure(data, arrays)
    if "lyapunov_time" in arrays:
        figures["lyapunov"] = lyapunov_figure(data, arrays)
    return figures


def poincare_figure(data: Data, arrays: Arrays) -> Figure:
    """The section's points lie on the phase plane, which keeps one point from looking like a cloud."""
    verdict = f" ({data['label']})" if data["label"] else ""
    figure = new_figure(f"{data['name']}: phase planes and Poincaré map{verdict}", 10.0, 4.8)
    points = len(arrays["section_position"])
    for place, (name, part) in enumerate(DIRECTIONS.items(), start=1):
        axes = new_axes(figure, f"{name}, µm", f"Velocity along {name}, mm/s", (1, 2, place))
        path = 1e6 * part(arrays["phase_position"]), 1e3 * part(arrays["phase_velocity"])
        axes.plot(*path, color=GUIDE, linewidth=0.4, label=plain(f"path of {data['probes'][0]}"))
        if points:
            dots = 1e6 * part(arrays["section_position"]), 1e3 * part(arrays["section_velocity"])
            label = f"{points} points, taken {SECTIONS[data['section']]}"
            axes.plot(*dots, ".", color=COLOURS["whip"], markersize=5 if points < 300 else 2.5, label=label)
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(axis="x", nbins=5)
    add_legend(figure)
    return figure


def lyapunov_figure(data: Data, arrays: Arrays) -> Figure:
    figure = new_figure(f"{data['name']}: growth of a small disturbance ({data['label']})", 9.0, 4.5)
    axes = new_axes(figure, "Time after the run, s", "Growth, powers of e")
    time, growth, exponent = (
        arrays["lyapunov_time"],
        arrays["lyapunov_growth"],
        data["lyapunov_exponent_per_s"],
    )
    axes.plot(time, growth, color=LABELS[data["label"]], linewidth=1.2, label="measured")
    fitted = growth[-1] + exponent * (time - time[-1])
    axes.plot(time, fitted, "--", color="black", linewidth=0.9, label=f"exponent {exponent:.3g} per s")
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -3), max(high, 3))
    add_legend(figure)
    return figure


def bifurcation_figure(data: Data, arrays: Arrays, unit: str) -> Figure:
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
    return figure
