"""A beam rotor as it was modelled."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from whirlmap.plots.style import COLOURS, GUIDE, add_legend, new_axes, new_figure, plain

_SHADES = ("#b8c2cf", "#e3cfa6", "#b5d6c3", "#d7bfdc", "#e6b8b0")
_OTHER_MARKS = (("s", "#009e73"), ("D", "#8e44ad"), ("h", "#8c564b"), ("p", "#17becf"), ("X", "#bcbd22"))
_MARKS = {
    "bearing": ("^", COLOURS["synchronous"]),
    "pin": ("^", "black"),
    "rub": ("v", COLOURS["whip"]),
    "unbalance": ("o", COLOURS["rolling"]),
    "bow": ("d", COLOURS["rolling"]),
    "probe": ("v", "#555555"),
}
_STATOR = "#6b5b3e"
_ABOVE = ("rub", "unbalance", "bow", "probe")


def sketch_figure(name: str, sketch: dict[str, Any]) -> Figure:
    figure = new_figure(f"{name}: the rotor as modelled", height=4.8)
    axes = new_axes(figure, "Axial position, m", "Radius, mm")
    axes.grid(False)
    length = sketch["tubes"][-1]["ends_m"][1]
    radius = max(_draw_shaft(axes, sketch["tubes"]), _draw_disks(axes, sketch["disks"], length))
    axes.axhline(0, color=GUIDE, linewidth=0.6, linestyle="-.")
    nodes = sketch["nodes_m"]
    axes.plot(nodes, [0] * len(nodes), "|", color="#202830", markersize=5, label=f"{len(nodes)} nodes")
    heights = {}
    kinds = list(dict.fromkeys(part["kind"] for part in sketch["parts"]))
    others = [kind for kind in kinds if kind not in _MARKS]
    for kind in kinds:
        places = [part["at_m"] for part in sketch["parts"] if part["kind"] == kind]
        marker, colour = _MARKS.get(kind) or _OTHER_MARKS[others.index(kind) % len(_OTHER_MARKS)]
        # Each kind has a row of its own, so that parts at one position do not hide each other.
        row = [other for other in kinds if (other in _ABOVE) == (kind in _ABOVE)].index(kind)
        heights[kind] = height = (1 if kind in _ABOVE else -1) * radius * (1.2 + 0.2 * row)
        axes.vlines(places, 0, height, color=colour, linewidth=0.7, linestyle=":")
        label = {"bearing": "bearing or linear seal"}.get(kind, kind.replace("_", " "))
        axes.plot(places, [height] * len(places), marker, color=colour, markersize=9, label=label)
    _draw_stator(axes, sketch, heights, radius)
    axes.margins(0.04, 0.08)
    add_legend(figure, 5)
    return figure


def _draw_shaft(axes: Axes, tubes: list[dict[str, Any]]) -> float:
    """Returns the largest radius, as `_draw_disks` does."""
    materials = list(dict.fromkeys([None, *(tube["material"] for tube in tubes)]))
    for tube in tubes:
        shade = _SHADES[materials.index(tube["material"]) % len(_SHADES)]
        label = "shaft" if tube["material"] is None else plain(f"material {tube['material']}")
        for side in (500, -500):
            inner, outer = ([side * size for size in tube[key]] for key in ("bores_m", "diameters_m"))
            axes.fill_between(tube["ends_m"], inner, outer, facecolor=shade, linewidth=0, label=label)
            ends = tube["ends_m"]
            outline = [ends[0], *ends, ends[1]], [inner[0], *outer, inner[1]]
            axes.plot(*outline, color="#44505f", linewidth=0.5)
            if any(inner):
                axes.plot(ends, inner, color="#44505f", linewidth=0.5)
    return float(500 * max(max(tube["diameters_m"]) for tube in tubes))


def _draw_disks(axes: Axes, disks: list[dict[str, Any]], length: float) -> float:
    for disk in disks:
        at, radius, width = disk["at_m"], 500 * disk["diameter_m"], disk["width_m"] or length / 120
        if radius:
            ends = [at - width / 2, at + width / 2]
            axes.fill_between(ends, -radius, radius, color="#44505f", alpha=0.65, linewidth=0, label="disk")
        else:
            axes.plot(at, 0, "o", color="#44505f", markersize=10, label="point mass")
    return float(500 * max((disk["diameter_m"] for disk in disks), default=0.0))


def _draw_stator(axes: Axes, sketch: dict[str, Any], heights: dict[str, float], radius: float) -> None:
    """Housings and the casing, each joined to the parts that stand on it. Their sizes mean nothing."""
    level = max([radius, *map(abs, heights.values())]) + 0.3 * radius
    levels = {housing["name"]: level for housing in sketch["housings"]}
    if stations := sketch["casing_m"]:
        levels["casing"] = level + 0.3 * radius * bool(levels)
        for side in (1, -1):
            line = [side * levels["casing"]] * len(stations)
            axes.plot(stations, line, "o-", color=_STATOR, linewidth=2.5, label="casing and its stations")
    bases = {housing["name"]: housing["on"] for housing in sketch["housings"]}
    for part in sketch["parts"]:
        if part["on"] not in levels:
            continue
        at, height = part["at_m"], heights[part["kind"]]
        side = 1 if height > 0 else -1
        end = levels["casing" if bases.get(part["on"]) == "casing" else part["on"]]
        axes.plot([at, at], [height, side * end], color=_STATOR, linewidth=1.2, zorder=1)
        if part["on"] in bases:
            box = {"facecolor": "white", "edgecolor": _STATOR}
            axes.text(
                at, side * level, plain(part["on"][:20]), ha="center", va="center", fontsize=8, bbox=box
            )
