"""The figures of a risk study: for each event, the chance over speed and severity."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from rotormodel.arrays import Reals
from whirlmap.analyses.risk.show import per_cent
from whirlmap.data import Arrays, Data, Row
from whirlmap.events import size_in_words
from whirlmap.plots.style import GUIDE, RED, add_legend, column, new_axes, new_figure, unit_scale

_LEVELS = (-1.0, 1e-9, 0.01, 0.1, 0.5, 0.9, 1.01)
_SHADES = ("#e3ecf4", "#fff0b3", "#fdc86e", "#f58b4c", "#dc4535", "#9c1420")
_NAMES = ("none seen", "under 1 %", "1 to 10 %", "10 to 50 %", "50 to 90 %", "over 90 %")
_THRESHOLD = "As much energy as the unstable whirl"
_SCALE = "Size, as a multiple of the event"


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    many = len(data["events"]) > 1
    return {"chance" + f"-{at}" * many: _figure(data, event, unit) for at, event in enumerate(data["events"])}


def _figure(data: Data, event: Row, unit: str) -> Figure:
    (factor, label), name = unit_scale(unit), event["name"]
    rows, thresholds = ([row for row in data[key] if row["event"] == name] for key in ("risks", "thresholds"))
    speeds, scales = (np.unique(column(rows, key)) for key in ("speed_hz", "scale"))
    title = f'{data["name"]}: the chance that "{name}" ends in a whirl\nAs given it is {size_in_words(event)}'
    figure = new_figure(title + ". Incomplete: the time limit left trials out" * data["cut_short"], 10, 5.5)
    has_map = len(speeds) > 1 and len(scales) > 1
    if has_map:
        figure.set_figheight(8)
        grid = figure.add_gridspec(2, 1, height_ratios=(2, 1))
        axes = new_axes(figure, f"Speed, {label}", _SCALE)
        axes.set_subplotspec(grid[0])
        _draw_map(figure, axes, factor * speeds, scales, column(rows, "probability"))
        heights = column(thresholds, "scale")
        if ((heights > axes.get_ylim()[0]) & (heights < axes.get_ylim()[1])).any():
            axes.plot(factor * column(thresholds, "speed_hz"), heights, color="black", lw=2, label=_THRESHOLD)
    if len(speeds) > 1:
        lower = new_axes(figure, f"Speed, {label}", "Chance as given, %")
        if has_map:
            lower.set_subplotspec(grid[1])
            lower.sharex(axes)
        _draw_chances(lower, factor * speeds, [row for row in rows if row["scale"] == 1])
    else:
        axes = new_axes(figure, _SCALE, f"Chance at {factor * speeds[0]:.5g} {label}, %")
        axes.set_xscale("log")
        axes.set_xticks(scales, [f"{scale:g}" for scale in scales])
        axes.xaxis.set_minor_locator(NullLocator())
        _draw_chances(axes, scales, rows)
        if threshold := thresholds[0]["scale"]:
            axes.axvline(threshold, color="black", lw=2, label=_THRESHOLD)
    add_legend(figure, 3)
    return figure


def _draw_map(figure: Figure, axes: Axes, speeds: Reals, scales: Reals, chances: Reals) -> None:
    shades, norm = ListedColormap(_SHADES), BoundaryNorm(_LEVELS, len(_SHADES))
    across, up = np.maximum(_edges(speeds), 0.0), np.exp(_edges(np.log(scales)))
    cells = axes.pcolormesh(
        across,
        up,
        chances.reshape(len(speeds), -1).T,
        cmap=shades,
        norm=norm,
        edgecolor="white",
        linewidth=0.5,
    )
    axes.set(yscale="log", xlim=across[[0, -1]], ylim=up[[0, -1]])
    axes.set_yticks(scales, [f"{scale:g}" for scale in scales])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.axhline(1.0, color="#444444", lw=1, ls="--", label="The event as given")
    bar = figure.colorbar(cells, ax=axes, label="Trials that end in a whirl")
    bar.set_ticks((np.add(_LEVELS[1:], _LEVELS[:-1]) / 2).tolist(), labels=_NAMES)
    bar.ax.tick_params(which="both", length=0)


def _edges(centres: Reals) -> Reals:
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _draw_chances(axes: Axes, places: Reals, rows: list[Row]) -> None:
    chance, low, high = (100 * column(rows, key) for key in ("probability", "low", "high"))
    seen, none = chance > 0, chance == 0
    if seen.any():
        axes.plot(places, chance, color=GUIDE, lw=0.8)
        spread = np.maximum([chance - low, high - chance], 0.0)[:, seen]
        axes.errorbar(
            places[seen], chance[seen], spread, fmt="o", color=RED, capsize=3, label="With 95 % bounds"
        )
    if none.any():
        label = f"No whirl seen: under {per_cent(high[none].max() / 100)} %"
        axes.plot(places[none], high[none], "v", color="#4a6a8a", clip_on=False, label=label)
    axes.set_ylim(0, min(1.1 * max(high.max(), 1.0), 103))
