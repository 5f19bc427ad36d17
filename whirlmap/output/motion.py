"""A run's history as JSON, arrays and words, for `simulate` and `drop`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.system import System
from transient.history import History
from transient.record import Record
from transient.settle import is_steady
from transient.signals.measure import measure, trimmed
from transient.signals.spectrum import full_spectrum, spectral_lines
from whirlmap.data import Arrays, Data, Row
from whirlmap.output.rows import hertz, per_hertz, state_row, touched_ring
from whirlmap.output.tables import readable

ORBIT_SAMPLES = 6000

_KINDS = {
    "clear": "runs clear",
    "synchronous": "is in contact, without a whirl of its own",
    "rolling": "rolls backward round the contact (dry whirl)",
    "whip": "whirls backward, sliding (dry whip)",
    "forward": "whirls forward",
    "bouncing": "bounces",
}


def ending_of(
    system: System, history: History, steady_speed: bool, end: Record | None = None
) -> tuple[Row, Arrays]:
    """The JSON keys and the arrays of a run. One that did not finish has no state and no lines."""
    end = end or history.end()
    data: Row = {"states": [], "lines": [], "settled": None, "status": end.status, "steps": end.steps}
    data |= {"simulated_s": float(end.time[-1]), "measured_from_s": float(end.time[0])}
    data["probes"] = list(system.probes)
    data["elements"] = [
        {
            "name": element.name,
            "is_contact": element.is_contact,
            "clearance_m": element.clearance,
            "centre_m": [element.offset.real, element.offset.imag],
        }
        for element in system.elements
    ]
    shown = end.part(slice(-ORBIT_SAMPLES, None))
    arrays = history.outline() | history.spectrogram()
    arrays |= {f"end_{name}": getattr(shown, name) for name in ("time", "probes", "gaps", "peak_force")}
    if end.problem:
        return data | {"problems": [end.problem]}, arrays
    state = measure(system, end)
    if end.status == "done":
        settled = is_steady(system, end) if steady_speed else None
        state = replace(state, stable=settled or None, note="not settled" if settled is False else None)
        data |= {"settled": settled, "lines": _lines(trimmed(end))}
        arrays |= _spectrum(trimmed(end))
    return data | {"states": [state_row(state, system)]}, arrays


def _lines(record: Record) -> list[Row]:
    frequencies, amplitudes = spectral_lines(record.probe, record.interval)
    return [
        {"frequency_hz": hertz(float(frequency)), "amplitude_m": float(amplitude)}
        for frequency, amplitude in zip(frequencies, amplitudes, strict=True)
        if amplitude > 1e-6 * amplitudes[0]
    ]


def _spectrum(record: Record) -> Arrays:
    frequencies, amplitudes = full_spectrum(record.probe, record.interval)
    step = -(-len(frequencies) // 40_000)
    firsts = np.arange(0, len(frequencies), step)
    return {
        "spectrum_hz": frequencies[firsts] / TURN,
        "spectrum_amplitude": np.maximum.reduceat(amplitudes, firsts).astype(np.float32),
    }


def history_rows(data: Data, arrays: Arrays) -> Arrays:
    """The outline of a run as named columns."""
    columns = {"time_s": arrays["time"], "speed_hz": arrays["speed"] / TURN}
    for index, name in enumerate(data["probes"]):
        prefix, place = f"{name} " if index else "", arrays["probes"][:, index]
        columns |= {f"{prefix}x_m": place.real, f"{prefix}y_m": place.imag}
    for index, element in enumerate(data["elements"]):
        prefix = f"{element['name']} " if len(data["elements"]) > 1 else ""
        columns[f"{prefix}normal_force_n"] = arrays["normal_force"][:, index]
        columns[f"{prefix}peak_force_n"] = arrays["peak_force"][:, index]
    return columns


def line_rows(data: Data) -> list[Row]:
    """The spectral lines of a run's end. Those of a destructive whirl have only their frequencies."""
    blank = {"amplitude_m": None} if any(row.get("destructive") for row in data["states"]) else {}
    return [line | blank for line in data["lines"]]


def shown_frequency(hz: float, unit: str) -> str:
    return f"{hz * per_hertz(unit):.5g} {'rpm' if per_hertz(unit) > 1 else 'Hz'}"


def motion_sentence(row: Row, unit: str, when: str = "At the end", ring_spins: bool = False) -> str:
    whirl, ring = row["whirl_hz"], touched_ring(row)
    if row["unbounded"]:
        turning = "" if whirl is None else f", whirling at {shown_frequency(whirl, unit)}"
        against = "" if ring is None else f" against {ring}"
        return f"The motion grows without bound{turning}{against}; the run was stopped."
    sentence = f"{when} the rotor {_doing(row, unit, ring_spins)}"
    if row.get("oil"):
        sentence += f", in {row['oil']}"
    if row.get("destructive"):
        where = "" if ring is None else f", hardest against {ring}"
        return (
            f"{sentence}{where}. The {'motion' if whirl is None else 'whirl'} is destructive: it stays "
            "beyond the limit of the force law, so it has no size worth quoting."
        )
    if ring is None:
        return f"{sentence}, and reaches {readable(row['peak_amplitude_m'], 1e6)} µm."
    return f"{sentence}, and {'. '.join(_at_the_rings(row, ring))}."


def _doing(row: Row, unit: str, ring_spins: bool) -> str:
    kind, role = row["kind"], row.get("whirl_role")
    if row["whirl_hz"] is None:
        return _KINDS[kind]
    at = f"at {shown_frequency(row['whirl_hz'], unit)}"
    if role == "forced":
        return f"{'bounces' if kind == 'bouncing' else 'rubs'} {at}, a forced subharmonic and no whirl"
    if role == "sideband":
        return f"{'bounces' if kind == 'bouncing' else 'goes'} forward, with a backward sideband {at}"
    if kind == "rolling" and ring_spins:  # which is no dry whirl
        return f"rolls backward round its spinning races {at}"
    if kind == "whip" and touched_ring(row) is None:
        return f"whirls backward {at}"
    return f"{_KINDS[kind]}{', whirling' * (kind in ('bouncing', 'clear'))} {at}"


def _at_the_rings(row: Row, ring: str) -> Iterator[str]:
    touched = [each for each in row.get("contacts", ()) if each["contact_fraction"]]
    loaded = next((each for each in touched if each["normal_force_n"] == row["normal_force_n"]), row)
    yield f"reaches {readable(loaded['peak_amplitude_m'], 1e6)} µm" + f" at {ring}" * bool(touched)
    mean, peak = readable(loaded["normal_force_n"]), readable(loaded["peak_force_n"])
    yield f"The contact force is {mean} N on average and {peak} N at its peak"
    if others := [each["name"] for each in touched if each is not loaded]:
        yield f"It also touches {' and '.join(others)}"
    if torque := row.get("friction_torque_n_m"):
        size, power = readable(abs(torque)), readable(abs(row["power_w"]))
        yield f"Friction {'brakes' if torque > 0 else 'drives'} the rotor with {size} N·m, or {power} W"
    if not row["in_range"]:
        yield "A contact is pressed in beyond its limit, where its law no longer holds"
