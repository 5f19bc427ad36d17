"""Shaft stress and bearing life against speed."""

from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data
from whirlmap.plots.style import COLOURS, add_legend, new_axes, new_figure, unit_scale


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    scale, unit = unit_scale(unit)
    panels = [("stress_pa", "Bending stress (MPa)", 1e-6), ("life_h", "Shortest bearing life (h)", 1.0)]
    panels = [panel for panel in panels if any(row[panel[0]] for row in data["states"])]
    if not panels or len({row["speed_hz"] for row in data["states"]}) < 2:
        return {}
    figure = new_figure(f"{data['name']}: loads in the lasting motions", height=1 + 3 * len(panels))
    for place, (key, label, factor) in enumerate(panels, 1):
        axes = new_axes(figure, f"Spin speed ({unit})", label, (len(panels), 1, place))
        for kind, colour in COLOURS.items():
            if rows := [row for row in data["states"] if row["kind"] == kind and row[key] is not None]:
                speeds, values = (
                    [row["speed_hz"] * scale for row in rows],
                    [row[key] * factor for row in rows],
                )
                axes.plot(speeds, values, "o", color=colour, markersize=5, label=kind)
        if key == "life_h":
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
    for axes in figure.axes[1:]:
        axes.set_xlim(figure.axes[0].get_xlim())
    add_legend(figure, 6)
    return {"speed": figure}
