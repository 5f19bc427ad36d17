"""What all figures share. Nothing here touches pyplot or matplotlib's global settings."""

import textwrap
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rotormodel.errors import InputError
from whirlmap.data import Row

COLOURS = {
    "clear": "#7a869a",
    "synchronous": "#0072b2",
    "rolling": "#e69f00",
    "whip": "#d1342f",
    "forward": "#009e73",
    "bouncing": "#8e44ad",
}
GUIDE = "#9a9a9a"
BLUE, RED = COLOURS["synchronous"], COLOURS["whip"]
PALETTE = (BLUE, RED, COLOURS["forward"], COLOURS["rolling"], COLOURS["bouncing"], COLOURS["clear"])
DIRECTIONS = {"x": np.real, "y": np.imag}
LABELS = {
    "stationary": COLOURS["clear"],
    "periodic": COLOURS["synchronous"],
    "quasi-periodic": COLOURS["forward"],
    "chaotic": COLOURS["whip"],
}


def unit_scale(unit: str) -> tuple[float, str]:
    """The factor from Hz to the unit of the axes, and its label."""
    if unit.lower() not in ("hz", "rpm"):
        raise InputError(f"axes are in Hz or rpm, not {unit!r}")
    return (1.0, "Hz") if unit.lower() == "hz" else (60.0, "rpm")


def plain(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text).replace("$", r"\$")


def new_figure(title: str, width: float = 9.0, height: float = 5.5) -> Figure:
    figure = Figure(figsize=(width, height), dpi=120, layout="constrained")
    lines = [part for line in title.splitlines() for part in textwrap.wrap(line, int(10.5 * width))]
    figure.suptitle(plain("\n".join(lines[:3])), x=0.01, ha="left", fontsize=12)
    return figure


def new_axes(figure: Figure, x_label: str, y_label: str, place: tuple[int, int, int] = (1, 1, 1)) -> Axes:
    axes = figure.add_subplot(*place)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(color="#e8e8e8", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def add_legend(figure: Figure, columns: int = 4) -> None:
    """One entry for each label, below the axes, where it hides no data."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            entries.values(),
            list(entries),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=9,
        )


def grouped(rows: list[Row], key: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


def column(rows: list[Row], key: str) -> np.ndarray:
    """One key of the rows as an array. A missing value becomes a gap in the curve."""
    return np.array([row[key] for row in rows], dtype=float)
