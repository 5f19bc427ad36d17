"""Where in the space of designs the rotor is free of whirl."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from whirlmap.data import Data
from whirlmap.plots.style import COLOURS, GUIDE, add_legend, new_axes, new_figure, plain, unit_scale

# Each class has its own shape too, for print and for colour-blind readers.
_CLASSES = {
    "passes": ("#009e73", "o"),
    "passes, with a remote whirl": ("#56b4e9", "P"),
    "fails, with a lasting whirl": (COLOURS["whip"], "X"),
    "fails, without a whirl": ("#e69f00", "s"),
    "undecided": (COLOURS["bouncing"], "D"),
    "not judged": (GUIDE, "v"),
}


def screening_figures(data: Data, unit: str) -> dict[str, Figure]:
    rows, order = data["designs"], [effect["path"] for effect in data["ranking"]]
    varying = [each for each in data["parameters"] if len({str(row[each["path"]]) for row in rows}) > 1]
    if len(varying) > 2 and order:
        varying.sort(key=lambda each: order.index(each["path"]))
    if len(varying) < 2:
        figure = new_figure(f"{data['name']}: where each design whirls")
        _whirl_ranges(figure, data, rows, (varying or data["parameters"])[0], unit)
        return {"region": figure}
    figures = {"region": _region(data, varying)}
    if data["ranking"]:
        figures["ranking"] = _ranking(data)
    return figures


def margin_figure(data: Data, unit: str) -> Figure:
    figure = new_figure(f"{data['name']}: margin in {data['path']}")
    rows = [row | {data["path"]: row["value"]} for row in data["trials"] if row["verdict"] != "error"]
    sizes = [row["value"] for row in rows if row["value"] > 0]
    is_wide = bool(sizes) and max(sizes) > 30 * min(sizes) and rows[0]["value"] >= 0
    parameter = {"path": data["path"], "unit": data["unit"], "logarithmic": is_wide}
    marks = [
        (data["value"], "the model", ":"),
        (data["below"], "margin", "--"),
        (data["above"], "margin", "--"),
    ]
    _whirl_ranges(figure, data, [row for row in rows if row["value"] or not is_wide], parameter, unit, marks)
    return figure


def _class_of(row: Data) -> str:
    if row["verdict"] == "fail":
        return "fails, with a lasting whirl" if row["whirl_ranges_hz"] else "fails, without a whirl"
    if row["verdict"] == "pass" and row.get("exposure") == "remote":
        return "passes, with a remote whirl"
    return {"pass": "passes", "undecided": "undecided"}.get(row["verdict"], "not judged")


def _label(parameter: Data) -> str:
    return plain(f"{parameter['path']} ({parameter['unit']})" if parameter["unit"] else parameter["path"])


def _places(axis: Any, rows: Sequence[Data], parameter: Data) -> np.ndarray:
    """Words and switches are laid side by side."""
    values = [row[parameter["path"]] for row in rows]
    if all(type(value) in (int, float) for value in values):
        if parameter["logarithmic"] and min(values) > 0:
            axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        return np.array(values, dtype=float)
    names, places = np.unique(["-" if value is None else str(value) for value in values], return_inverse=True)
    axis.set_ticks(range(len(names)), [plain(name[:20]) for name in names])
    return places.astype(float)


def _mark_verdicts(axes: Axes, rows: Sequence[Data], x: np.ndarray, y: np.ndarray, size: float) -> None:
    classes = np.array([_class_of(row) for row in rows])
    for name, (colour, marker) in _CLASSES.items():
        if (chosen := classes == name).any():
            axes.scatter(
                x[chosen], y[chosen], s=size, c=colour, marker=marker, linewidths=0, label=name, zorder=3
            )


def _whirl_ranges(
    figure: Figure,
    data: Data,
    rows: Sequence[Data],
    parameter: Data,
    unit: str,
    marks: Sequence[tuple[float | None, str, str]] = (),
) -> None:
    """A bar over the speeds at which each design whirls, and its verdict above."""
    scale, unit = unit_scale(unit)
    axes = new_axes(figure, _label(parameter), f"Spin speed ({unit})")
    x, width = _places(axes.xaxis, rows, parameter), float(np.clip(250 / len(rows), 1, 4 if marks else 10))
    for key, colour, label in (
        ("unsettled_ranges_hz", "#f0b9b7", "unstable whirls, not simulated"),
        ("whirl_ranges_hz", COLOURS["whip"], "lasting whirl"),
    ):
        bars = [
            [(at, end * scale) for end in span]
            for at, row in zip(x, rows, strict=True)
            for span in row[key] or []
        ]
        if bars:
            axes.add_collection(LineCollection(bars, colors=colour, linewidths=width, label=label))
            axes.plot(*np.reshape(bars, (-1, 2)).T, "_", color=colour, markersize=width, markeredgewidth=1.5)
    touching = [(at, row["first_contact_hz"]) for at, row in zip(x, rows, strict=True)]
    if touching := [(at, speed * scale) for at, speed in touching if speed is not None]:
        axes.plot(
            *np.transpose(touching), "^", color=COLOURS["synchronous"], markersize=5, label="first contact"
        )
    low, high = (speed * scale for speed in data["speed_range_hz"])
    room = 0.05 * ((high - low) or high or 1.0)
    _mark_verdicts(axes, rows, x, np.full(len(rows), high + room), float(np.clip(2500 / len(rows), 8, 50)))
    for value, label, style in marks:
        if value is not None:
            axes.axvline(value, color="#444444", linestyle=style, linewidth=1, label=label)
    axes.set_ylim(low - 0.4 * room, high + 2 * room)
    add_legend(figure)


def _region(data: Data, varying: Sequence[Data]) -> Figure:
    rows, (first, second) = data["designs"], varying[:2]
    others = f", seen along {len(varying) - 2} more parameters" * (len(varying) > 2)
    figure = new_figure(
        f"{data['name']}: the whirl-free region{others}".replace("1 more parameters", "one more"), 9, 6.5
    )
    axes = new_axes(figure, _label(first), _label(second))
    x, y = _places(axes.xaxis, rows, first), _places(axes.yaxis, rows, second)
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
    _mark_verdicts(axes, rows, x, y, size)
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
