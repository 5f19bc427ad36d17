"""Whirl frequency and amplitude against speed, as `map`, `roots` and `validate` draw them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from whirlmap.data import Arrays, Data
from whirlmap.output.rows import motion_name
from whirlmap.plots.style import COLOURS, GUIDE, add_legend, new_axes, new_figure, unit_scale

EVENT_MARKERS = {
    "contact": "o",
    "fold": "s",
    "neimark-sacker": "D",
    "period-doubling": "P",
    "divergence": "X",
    "slip": "^",
    "lift-off": "v",
}
DESTRUCTIVE, REMOTE_ALPHA = "#5c0011", 0.35
HOT = "#fde9d4"


def values_of(stretch: Data, key: str) -> np.ndarray:
    return np.array(stretch["curve"][key], dtype=float)


def is_slow(data: Data, stretch: Data) -> np.ndarray:
    return np.asarray(~(np.abs(values_of(stretch, "whirl_hz")) > data["slow_limit_hz"]))


def draw_stretches(
    axes: Axes, data: Data, key: str, scale: float, factor: float, slow_only: bool = False
) -> None:
    """Draw the branches: solid where stable, dashed where not, and with markers where simulated."""
    for stretch in sorted(
        data["stretches"] + data.get("circles", []), key=lambda stretch: bool(stretch["stable"])
    ):
        values = factor * values_of(stretch, key)
        values[~is_slow(data, stretch) & slow_only] = np.nan
        if stretch.get("destructive") and key != "whirl_hz":
            _mark_destruction(axes, stretch, scale)
            continue
        if np.isnan(values).all() or (key.endswith("force_n") and not np.nanmax(values)):
            continue
        name = motion_name(stretch)
        style: dict[str, Any] = {
            "color": COLOURS[stretch["kind"]],
            "label": name,
            "linewidth": 2.0,
        }
        if stretch["unbounded"]:
            style |= {"color": "black", "linestyle": (0, (1, 1)), "label": "grows without bound"}
        elif stretch.get("destructive") and stretch["stable"]:
            style |= {"color": DESTRUCTIVE, "linewidth": 3.5, "label": "destructive"}
        elif stretch["method"] == "polynomial" and data.get("circles"):
            style |= {
                "linestyle": "-" if stretch["stable"] else ":",
                "linewidth": 0.9,
                "label": "root, not refined",
            }
        elif not stretch["stable"]:
            style |= {"linestyle": "--", "linewidth": 1.0, "label": f"{name}, unstable"}
        elif stretch["method"] == "simulation":
            style |= {
                "marker": "o",
                "markersize": 3,
                "linewidth": 1.2,
                "label": f"{name}, simulated",
            }
        if stretch.get("exposure") == "remote" and values_of(stretch, "whirl_hz").any(
            where=~np.isnan(values_of(stretch, "whirl_hz"))
        ):
            style |= {"alpha": REMOTE_ALPHA, "label": f"{style['label']}, remote"}
        if len(values) == 1:
            style.setdefault("marker", ".")
        axes.plot(scale * values_of(stretch, "speed_hz"), values, **style)


def _mark_destruction(axes: Axes, stretch: Data, scale: float) -> None:
    """A bar along the top, since the whirl has no size to draw."""
    if stretch["stable"] or stretch["unbounded"]:
        is_remote, speeds = (
            stretch.get("exposure") == "remote",
            scale * values_of(stretch, "speed_hz")[[0, -1]],
        )
        label = f"destructive whirl{', remote' * is_remote} (no size)"
        style: dict[str, Any] = {
            "color": DESTRUCTIVE,
            "linewidth": 4,
            "alpha": REMOTE_ALPHA if is_remote else 1.0,
        }
        height = [0.96 if is_remote else 0.985] * 2
        axes.plot(speeds, height, marker="|", transform=axes.get_xaxis_transform(), label=label, **style)


def sized_stretches(data: Data) -> list[Data]:
    return [stretch for stretch in data["stretches"] if not stretch.get("destructive")]


def speed_axes(
    figure: Figure, data: Data, unit: str, label: str, place: tuple[int, int, int] = (1, 1, 1)
) -> Axes:
    scale, name = unit_scale(unit)
    axes = new_axes(figure, f"Speed, {name}", label, place)
    low, high = data["speeds_hz"]
    if low == high:
        axes.axvline(scale * low, color="black", linewidth=0.8, label="the speed asked for")
        low, high = data["traced_hz"]
    for span in data.get("verdict", {}).get("thermally_unstable_speeds_hz") or []:
        axes.axvspan(*scale * np.array(span), color=HOT, linewidth=0, zorder=0, label="thermally unstable")
    axes.set_xlim(scale * low, scale * high)
    return axes


def campbell_axes(figure: Figure, data: Data, arrays: Arrays, unit: str, place: tuple[int, int, int]) -> Axes:
    scale, name = unit_scale(unit)
    axes = speed_axes(figure, data, unit, f"Frequency, {name} (negative is backward)", place)
    speeds = scale * arrays["guide_speed"]
    for key, style, label in (("guide_free", "--", "free modes"), ("guide_coupled", "-.", "coupled modes")):
        for curve in arrays[key].T:
            axes.plot(speeds, scale * curve, style, color=GUIDE, linewidth=0.8, label=label)
    axes.plot(speeds, speeds, color="#555555", linewidth=0.8, label="synchronous")
    if data.get("oil_swirl"):
        axes.plot(speeds, data["oil_swirl"] * speeds, color=GUIDE, linewidth=0.8, label="half the speed")
    if data["inertia_ratio"]:
        axes.plot(
            speeds, data["inertia_ratio"] * speeds, ":", color="#555555", linewidth=1, label="Θp/Θa × speed"
        )
    axes.axhline(0, color="#555555", linewidth=0.5)
    draw_stretches(axes, data, "whirl_hz", scale, scale)
    axes.set_ylim(-scale * data["slow_limit_hz"], scale * data["slow_limit_hz"])
    return axes


def campbell_figure(data: Data, arrays: Arrays, unit: str) -> Figure:
    """The whole diagram, and beside it the backward whirls enlarged."""
    scale, _ = unit_scale(unit)
    slow = [values_of(stretch, "whirl_hz")[is_slow(data, stretch)] for stretch in data["stretches"]]
    # Rolling that begins on the scale is ordinary dry whirl, however fast it gets.
    slow += [
        values_of(stretch, "whirl_hz")
        for stretch in data["stretches"]
        if stretch["stable"] and stretch["kind"] == "rolling" and is_slow(data, stretch).any()
    ]
    backward = np.concatenate([[], *(values[values < 0] for values in slow)])
    panels = 2 if backward.size else 1
    figure = new_figure(f"{data['name']}: Campbell diagram", 6.5 + 2.75 * panels, 6.2)
    for panel in range(panels):
        axes = campbell_axes(figure, data, arrays, unit, (1, panels, panel + 1))
        if panel:
            margin = 0.1 * np.ptp(backward) + 0.03 * -backward.min()
            axes.set_ylim(scale * (backward.min() - margin), scale * (backward.max() + margin))
            axes.set_title("The backward whirls, to their own scale", fontsize=10, loc="left")
        else:
            axes.set_title(_off_scale(data, unit), fontsize=10, loc="left")
        if panel == panels - 1:
            _mark_events(axes, data, scale)
    add_legend(figure, 5)
    return figure


def _mark_events(axes: Axes, data: Data, scale: float) -> None:
    low, high = axes.get_ylim()
    for event in data.get("events", []):
        if event["whirl_hz"] is not None and low < scale * event["whirl_hz"] < high:
            place = scale * event["speed_hz"], scale * event["whirl_hz"]
            style = {"color": "black", "markerfacecolor": "white", "markersize": 5, "label": event["kind"]}
            axes.plot(*place, EVENT_MARKERS[event["kind"]], **style)


def _off_scale(data: Data, unit: str) -> str:
    scale, name = unit_scale(unit)
    lasting = [stretch for stretch in data["stretches"] if stretch["stable"]]
    fast = np.concatenate(
        [[], *(values_of(stretch, "whirl_hz")[~is_slow(data, stretch)] for stretch in lasting)]
    )
    return (
        f"Off the scale: a stable whirl as fast as {scale * fast[np.abs(fast).argmax()]:.0f} {name}"
        if fast.size
        else ""
    )


def amplitude_figure(data: Data, unit: str) -> Figure:
    scale, _ = unit_scale(unit)
    figure = new_figure(f"{data['name']}: amplitude")
    axes = speed_axes(figure, data, unit, "Largest radius of the rotor's orbit, µm")
    draw_stretches(axes, data, "peak_amplitude_m", scale, 1e6)
    if data["clearance_m"]:
        axes.axhline(
            1e6 * data["clearance_m"], color="black", linewidth=0.8, linestyle=":", label="clearance"
        )
    lasting = [stretch["peak_amplitude_m"] or 0.0 for stretch in sized_stretches(data) if stretch["stable"]]
    # An unstable branch may run off to infinity, and must not flatten the rest.
    ceiling = 2e6 * max([*lasting, data["clearance_m"] or 0.0]) or np.inf
    axes.set_ylim(0, min(max(axes.get_ylim()[1], 1.08e6 * max(lasting, default=0.0)), ceiling))
    add_legend(figure)
    return figure
