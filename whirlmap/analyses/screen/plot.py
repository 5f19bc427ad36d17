"""Where in the space of designs the rotor is free of whirl."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data
from whirlmap.plots.style import COLOURS, add_legend, new_axes, new_figure, plain
from whirlmap.plots.verdicts import axis_label, draw_whirl_ranges, mark_verdicts, places_along


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    rows, order = data["designs"], [effect["path"] for effect in data["ranking"]]
    varying = [each for each in data["parameters"] if len({str(row[each["path"]]) for row in rows}) > 1]
    if len(varying) > 2 and order:
        varying.sort(key=lambda each: order.index(each["path"]))
    if len(varying) < 2:
        figure = new_figure(f"{data['name']}: where each design whirls")
        draw_whirl_ranges(figure, data, rows, (varying or data["parameters"])[0], unit)
        return {"region": figure}
    figures = {"region": _region(data, varying)}
    if data["ranking"]:
        figures["ranking"] = _ranking(data)
    return figures


def _region(data: Data, varying: Sequence[Data]) -> Figure:
    rows, (first, second) = data["designs"], varying[:2]
    more = len(varying) - 2
    others = f", seen along {'one more' if more == 1 else f'{more} more parameters'}" * bool(more)
    figure = new_figure(f"{data['name']}: the whirl-free region{others}", 9, 6.5)
    axes = new_axes(figure, axis_label(first), axis_label(second))
    x, y = places_along(axes.xaxis, rows, first), places_along(axes.yaxis, rows, second)
    (columns, column), (lines, line) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    size = float(np.clip(12_000 / len(rows), 3, 70))
    if data["layout"]["kind"] == "grid":
        # A cell is shaded by the worst of the designs in it, so that white means all are free of whirl.
        shares = np.zeros((len(lines), len(columns)))
        np.maximum.at(shares, (line, column), [100 * (row["whirl_share"] or 0.0) for row in rows])
        if shares.any():
            edges = (
                _edges(values, each["logarithmic"]) for values, each in ((columns, first), (lines, second))
            )
            mesh = axes.pcolormesh(
                *edges, np.ma.masked_equal(shares, 0), cmap="Reds", vmin=0, vmax=100, alpha=0.45
            )
            figure.colorbar(mesh, ax=axes, label="Share of the speed range that whirls (%)")
        axes.grid(False)
        worst: dict[tuple[int, int], int] = {}
        for number in sorted(
            range(len(rows)),
            key=lambda number: (rows[number]["verdict"] != "pass", rows[number]["whirl_share"] or 0),
        ):
            worst[column[number], line[number]] = number
        shown = list(worst.values())
        rows, x, y = [rows[number] for number in shown], x[shown], y[shown]
        size = float(np.clip(14_000 / max(len(columns), len(lines)) ** 2, 1, 70))
    mark_verdicts(axes, rows, x, y, size)
    add_legend(figure)
    return figure


def _edges(centres: np.ndarray, logarithmic: bool) -> np.ndarray:
    if logarithmic and centres[0] > 0:
        return np.asarray(np.exp(_edges(np.log(centres), False)))
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _ranking(data: Data) -> Figure:
    effects = data["ranking"][:20][::-1]
    figure = new_figure(f"What decides {data['ranked_by']}", 9, 1.3 + 0.4 * len(effects))
    axes = new_axes(figure, "Variance that the parameter explains alone (%)", "")
    names = [plain(effect["path"]) for effect in effects]
    bars = axes.barh(
        names, [100 * effect["importance"] for effect in effects], 0.6, color=COLOURS["synchronous"]
    )
    axes.bar_label(
        bars, [f"more is {effect['more_is']}" if effect["more_is"] else "" for effect in effects], padding=5
    )
    axes.set(xlim=(0, 118), xticks=range(0, 101, 20))
    return figure
