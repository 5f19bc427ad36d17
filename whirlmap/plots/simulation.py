"""The figures of a run in time: orbit, history, full spectrum and spectrogram."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from rotormodel.arrays import TURN
from whirlmap.data import Arrays, Data
from whirlmap.output.bearings import FREQUENCIES
from whirlmap.plots.style import COLOURS, GUIDE, add_legend, new_axes, new_figure, plain, unit_scale

BLUE, RED = COLOURS["synchronous"], COLOURS["whip"]
PALETTE = (BLUE, RED, COLOURS["forward"], COLOURS["rolling"], COLOURS["bouncing"], COLOURS["clear"])
BEARING_MARKS = {
    "cage": PALETTE[3],
    "outer_race": RED,
    "inner_race": PALETTE[2],
    "element_defect": PALETTE[4],
}


def simulation_figures(data: Data, arrays: Arrays, unit: str) -> dict[str, Figure]:
    figures = {"orbit": orbit_figure(data, arrays), "history": history_figure(data, arrays, unit)}
    if data["lines"]:
        figures["spectrum"] = spectrum_figure(data, arrays, unit)
    if data["to_hz"] is not None and len(arrays.get("frame_time", ())) > 1:
        figures["spectrogram"] = spectrogram_figure(data, arrays, unit, by_speed=True)
    return figures


def draw_orbit(axes: Axes, orbit: np.ndarray, element: Data | None, colour: str = BLUE) -> None:
    """An orbit in µm with an arrow at its end, and the element's clearance circle."""
    orbit = 1e6 * orbit
    axes.plot(orbit.real, orbit.imag, color=colour, linewidth=0.6)
    if len(orbit) > 1 and orbit[-1] != orbit[-2]:
        tip, tail = ((place.real, place.imag) for place in (orbit[-1], orbit[-2]))
        style = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 14}
        axes.annotate("", tip, tail, arrowprops=style)
    if element is not None:
        turn = np.exp(1j * np.linspace(0, TURN, 200))
        circle = 1e6 * (complex(*element["centre_m"]) + element["clearance_m"] * turn)
        axes.plot(circle.real, circle.imag, "--", color="black", linewidth=0.9, label="clearance")
    axes.set_aspect("equal", adjustable="datalim")


def last_turns(data: Data, arrays: Arrays, turns: float) -> slice:
    """The samples of the end that cover a few turns of the whirl, or of the spin."""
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


def envelope(time: np.ndarray, values: np.ndarray, reducer: np.ufunc) -> tuple[np.ndarray, np.ndarray]:
    """At most 600 points, each the extreme of its stretch."""
    firsts = np.arange(0, len(time), -(-len(time) // 600))
    return time[firsts], reducer.reduceat(values, firsts)


def draw_waveform(axes: Axes, time: np.ndarray, orbit: np.ndarray) -> None:
    axes.plot(time, 1e6 * orbit.real, color=BLUE, linewidth=1, label="x")
    axes.plot(time, 1e6 * orbit.imag, color=COLOURS["rolling"], linewidth=1, label="y")
    axes.locator_params(axis="x", nbins=4)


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


def spectrogram_figure(data: Data, arrays: Arrays, unit: str, by_speed: bool) -> Figure:
    scale, name = unit_scale(unit)
    figure = new_figure(f"{data['name']}: spectrogram")
    across = f"Speed, {name}" if by_speed else "Time, s"
    axes = new_axes(figure, across, f"Frequency, {name} (negative is backward)")
    speeds, amplitudes = scale * arrays["frame_speed"] / TURN, 1e6 * arrays["frame_amplitude"].T
    places, top = speeds if by_speed else arrays["frame_time"], float(amplitudes.max()) or 1.0
    frequencies, shades = scale * arrays["frame_frequency"] / TURN, LogNorm(3e-4 * top, top, clip=True)
    mesh = axes.pcolormesh(
        places, frequencies, np.maximum(amplitudes, 1e-4 * top), norm=shades, cmap="magma_r"
    )
    axes.plot(places, speeds, color=BLUE, linestyle=":", linewidth=1, label="spin")
    figure.colorbar(mesh, ax=axes, label="Amplitude, µm")
    add_legend(figure)
    return figure
