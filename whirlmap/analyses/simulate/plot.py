"""The figures of a run in time: orbit, history, full spectrum, spectrogram, Poincaré map and divergence."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from rotormodel.arrays import TURN
from whirlmap.data import Arrays, Data
from whirlmap.output.bearings import FREQUENCIES
from whirlmap.output.diagnostics import SECTIONS
from whirlmap.plots.orbits import draw_orbit, draw_waveform, envelope
from whirlmap.plots.style import (
    BLUE,
    COLOURS,
    DIRECTIONS,
    GUIDE,
    LABELS,
    PALETTE,
    RED,
    add_legend,
    new_axes,
    new_figure,
    plain,
    unit_scale,
)

BEARING_MARKS = {
    "cage": PALETTE[3],
    "outer_race": RED,
    "inner_race": PALETTE[2],
    "element_defect": PALETTE[4],
}


def figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    figures = {"orbit": orbit_figure(data, arrays), "history": history_figure(data, arrays, unit)}
    if data["lines"]:
        figures["spectrum"] = spectrum_figure(data, arrays, unit)
    if data["to_hz"] is not None and len(arrays.get("frame_time", ())) > 1:
        figures["spectrogram"] = spectrogram_figure(data, arrays, unit)
    if "phase_position" in arrays:
        figures["poincare"] = poincare_figure(data, arrays)
    if "lyapunov_time" in arrays:
        figures["lyapunov"] = lyapunov_figure(data, arrays)
    if any(row.get("destructive") for row in data["states"]):
        for figure in figures.values():
            hide_sizes(figure)
    return figures


def last_turns(data: Data, arrays: Arrays, turns: float) -> slice:
    """The samples of the end that cover a few revolutions of the whirl, or of the spin."""
    row = data["states"][0] if data["states"] else {}
    frequency, time = abs(row.get("whirl_hz") or row.get("speed_hz") or 0.0), arrays["end_time"]
    return slice(int(np.searchsorted(time, time[-1] - turns / frequency)) if frequency else 0, None)


def orbit_figure(data: Data, arrays: Arrays) -> Figure:
    elements, shown = data["elements"], last_turns(data, arrays, 20)
    chosen = sorted(range(len(elements)), key=lambda index: not elements[index]["is_contact"])[:3]
    if len(elements) == 1 and np.array_equal(arrays["end_gaps"][:, 0], arrays["end_probes"][:, 0]):
        chosen = [index for index in chosen if elements[index]["is_contact"]]
    count, orbit = 1 + len(chosen), arrays["end_probes"][shown, 0]
    title = f"{data['name']}: orbits at the end (spin is anticlockwise)"
    figure = new_figure(title, max(min(4.5 * count, 15.0), 7.0), 5.0)
    axes = new_axes(figure, "x, µm", "y, µm", (1, count, 1))
    axes.set_title(plain(f"Rotor at {data['probes'][0]}"), fontsize=10)
    # A small orbit is shown close up here, and within its ring in the next panel.
    in_ring = elements and elements[0]["is_contact"] and np.std(orbit) > 0.2 * elements[0]["clearance_m"]
    draw_orbit(axes, orbit, elements[0] if in_ring else None)
    for place, index in enumerate(chosen, start=2):
        name, ring = elements[index]["name"], elements[index] if elements[index]["is_contact"] else None
        axes = new_axes(figure, "x, µm", "y, µm", (1, count, place))
        axes.set_title(plain(f"Rotor as seen from {'the ring of ' if ring else ''}{name}"), fontsize=10)
        draw_orbit(axes, arrays["end_gaps"][shown, index], ring)
    for axes in figure.axes:
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(axis="x", nbins=5)
    add_legend(figure)
    return figure


def history_figure(data: Data, arrays: Arrays, unit: str) -> Figure:
    rows, time = 2 if data["elements"] else 1, arrays["time"]
    figure = new_figure(f"{data['name']}: the whole run, and its last turns", 11.0, 3.2 * rows + 0.6)
    shown = last_turns(data, arrays, 6)
    axes = new_axes(figure, "Time, s", "Radius of the orbit, µm", (rows, 2, 1))
    times, highest = envelope(time, arrays["peak_radius"][:, 0], np.maximum)
    least = envelope(time, arrays["least_radius"][:, 0], np.minimum)[1]
    axes.fill_between(times, 1e6 * least, 1e6 * highest, color=COLOURS["clear"], linewidth=0.8)
    if data["elements"] and data["elements"][0]["is_contact"]:
        clearance = 1e6 * data["elements"][0]["clearance_m"]
        axes.axhline(clearance, linestyle="--", color="black", linewidth=0.9, label="clearance")
    axes.set_ylim(bottom=0)
    if data["to_hz"] is not None:
        scale, name = unit_scale(unit)
        first, slope = (
            scale * data["speed_hz"],
            scale * (data["to_hz"] - data["speed_hz"]) / data["duration_s"],
        )
        ramp = (lambda at: first + slope * np.asarray(at), lambda speed: (np.asarray(speed) - first) / slope)
        axes.secondary_xaxis("top", functions=ramp).set_xlabel(f"Speed, {name}")
    axes = new_axes(figure, "Time, s", "Displacement, µm", (rows, 2, 2))
    draw_waveform(axes, arrays["end_time"][shown], arrays["end_probes"][shown, 0])
    if data["elements"]:
        whole, end = (new_axes(figure, "Time, s", "Normal force, N", (2, 2, place)) for place in (3, 4))
        for index, element in enumerate(data["elements"]):
            colour, label = PALETTE[(1 + index) % len(PALETTE)], plain(f"peak force, {element['name']}")
            peaks = envelope(time, arrays["peak_force"][:, index], np.maximum)
            whole.plot(*peaks, color=colour, linewidth=1, label=label)
            end.plot(
                arrays["end_time"][shown], arrays["end_peak_force"][shown, index], color=colour, linewidth=1
            )
        for axes in (whole, end):
            axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        end.locator_params(axis="x", nbins=4)
    add_legend(figure)
    return figure


def spectrum_figure(data: Data, arrays: Arrays, unit: str) -> Figure:
    scale, name = unit_scale(unit)
    figure = new_figure(f"{data['name']}: full spectrum at the end")
    axes = new_axes(figure, f"Frequency, {name} (negative is backward)", "Amplitude, µm")
    frequencies, spin = arrays["spectrum_hz"], data["states"][0]["speed_hz"]
    # The sag is a line at zero, and may be so large that no vibration would show beside it.
    still = 0.5 / (data["simulated_s"] - data["measured_from_s"])
    moving = [line for line in data["lines"] if abs(line["frequency_hz"]) > still] or data["lines"]
    top = moving[0]["amplitude_m"]
    strong = [line for line in moving[:5] if line["amplitude_m"] > 3e-4 * top]
    marks = [(key, row[f"{key}_hz"]) for row in data.get("bearings", []) for key in BEARING_MARKS]
    reach = 1.3 * max(
        spin,
        20 * (frequencies[1] - frequencies[0]),
        *(abs(line["frequency_hz"]) for line in strong),
        *(at for _, at in marks),
    )
    kept = np.abs(frequencies) <= reach
    amplitudes = np.maximum(arrays["spectrum_amplitude"][kept], 1e-7 * top)
    axes.semilogy(scale * frequencies[kept], 1e6 * amplitudes, color=BLUE, linewidth=0.9)
    axes.axvline(scale * spin, color=GUIDE, linestyle=":", label="spin")
    for key, at in dict.fromkeys(marks):
        for side in (-scale, scale):
            style = {"color": BEARING_MARKS[key], "linestyle": "--", "linewidth": 0.8, "zorder": 1}
            axes.axvline(side * at, 0, 1, label=FREQUENCIES[key], **style)
    labelled: list[float] = []
    for line in strong:
        frequency = line["frequency_hz"]
        if all(abs(frequency - other) > 0.1 * reach for other in labelled):
            labelled.append(frequency)
            place = (scale * frequency, 1e6 * line["amplitude_m"])
            axes.annotate(
                f"{place[0]:.5g}", place, (0, 4), textcoords="offset points", ha="center", fontsize=9
            )
    axes.set(xlim=(-scale * reach, scale * reach), ylim=(1e6 * 1e-5 * top, 1e6 * 3 * top))
    add_legend(figure, 5)
    return figure


def spectrogram_figure(data: Data, arrays: Arrays, unit: str) -> Figure:
    scale, name = unit_scale(unit)
    figure = new_figure(f"{data['name']}: spectrogram")
    axes = new_axes(figure, f"Speed, {name}", f"Frequency, {name} (negative is backward)")
    speeds, amplitudes = scale * arrays["frame_speed"] / TURN, 1e6 * arrays["frame_amplitude"].T
    top = float(amplitudes.max()) or 1.0
    frequencies, shades = scale * arrays["frame_frequency"] / TURN, LogNorm(3e-4 * top, top, clip=True)
    mesh = axes.pcolormesh(
        speeds, frequencies, np.maximum(amplitudes, 1e-4 * top), norm=shades, cmap="magma_r"
    )
    axes.plot(speeds, speeds, color=BLUE, linestyle=":", linewidth=1, label="spin")
    figure.colorbar(mesh, ax=axes, label="Amplitude, µm")
    add_legend(figure)
    return figure


def poincare_figure(data: Data, arrays: Arrays) -> Figure:
    """The Poincaré map, on the phase plane, which keeps one point from looking like a cloud."""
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


def hide_sizes(figure: Figure) -> None:
    """Keep the shapes of a destructive motion, but take the scale off each axis that gives a size."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        name, _, unit = axis.get_label_text().rpartition(", ")
        if unit in ("µm", "mm/s", "N"):
            axis.set_tick_params(which="both", label1On=False)
            axis.get_offset_text().set_visible(False)
            axis.set_label_text(f"{name} (destructive: no scale)")
