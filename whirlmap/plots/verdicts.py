"""Judged designs along one parameter, as `screen` and `margin` both draw them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from whirlmap.data import Data
from whirlmap.plots.style import COLOURS, GUIDE, add_legend, new_axes, plain, unit_scale

# Each class has its own shape too, for print and for colour-blind readers.
_CLASSES = {
    "passes": ("#009e73", "o"),
    "passes, with a remote whirl": ("#56b4e9", "P"),
    "fails, with a lasting whirl": (COLOURS["whip"], "X"),
    "fails, without a whirl": ("#e69f00", "s"),
    "undecided": (COLOURS["bouncing"], "D"),
    "not judged": (GUIDE, "v"),
}


def _class_of(row: Data) -> str:
    if row["verdict"] == "fail":
        return "fails, with a lasting whirl" if row["whirl_ranges_hz"] else "fails, without a whirl"
    if row["verdict"] == "pass" and row.get("exposure") == "remote":
        return "passes, with a remote whirl"
    return {"pass": "passes", "undecided": "undecided"}.get(row["verdict"], "not judged")


def axis_label(parameter: Data) -> str:
    return plain(f"{parameter['path']} ({parameter['unit']})" if parameter["unit"] else parameter["path"])


def places_along(axis: Any, rows: Sequence[Data], parameter: Data) -> np.ndarray:
    """Each design's place on a parameter's axis. Words and switches are laid side by side."""
    values = [row[parameter["path"]] for row in rows]
    if all(type(value) in (int, float) for value in values):
        if parameter["logarithmic"] and min(values) > 0:
            axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        return np.array(values, dtype=float)
    names, places = np.unique(["-" if value is None else str(value) for value in values], return_inverse=True)
    axis.set_ticks(range(len(names)), [plain(name[:20]) for name in names])
    return places.astype(float)


def mark_verdicts(axes: Axes, rows: Sequence[Data], x: np.ndarray, y: np.ndarray, size: float) -> None:
    classes = np.array([_class_of(row) for row in rows])
    for name, (colour, marker) in _CLASSES.items():
        if (chosen := classes == name).any():
            axes.scatter(
                x[chosen], y[chosen], s=size, c=colour, marker=marker, linewidths=0, label=name, zorder=3
            )


def draw_whirl_ranges(
    figure: Figure,
    data: Data,
    rows: Sequence[Data],
    parameter: Data,
    unit: str,
    marks: Sequence[tuple[float | None, str, str]] = (),
) -> None:
    """A bar over the speeds at which each design whirls, and its verdict above."""
    scale, unit = unit_scale(unit)
    axes = new_axes(figure, axis_label(parameter), f"Spin speed ({unit})")
    x, width = (
        places_along(axes.xaxis, rows, parameter),
        float(np.clip(250 / len(rows), 1, 4 if marks else 10)),
    )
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
    mark_verdicts(axes, rows, x, np.full(len(rows), high + room), float(np.clip(2500 / len(rows), 8, 50)))
    for value, label, style in marks:
        if value is not None:
            axes.axvline(value, color="#444444", linestyle=style, linewidth=1, label=label)
    axes.set_ylim(low - 0.4 * room, high + 2 * room)
    add_legend(figure)
