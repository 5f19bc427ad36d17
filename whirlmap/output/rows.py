"""States and events as the JSON rows of the interface, and as tables for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from rotormodel.arrays import TURN
from rotormodel.state import Event, State
from rotormodel.system import System
from whirlmap.data import Row
from whirlmap.output.tables import Column, Listing


def hertz(frequency: float | None) -> float | None:
    """Rounded so that a speed given in Hz comes back as it was typed."""
    return None if frequency is None else float(f"{frequency / TURN:.14g}")


def per_hertz(unit: str) -> float:
    return 60.0 if unit.lower() == "rpm" else 1.0


def frequency_column(key: str, heading: str, unit: str) -> Column:
    return Column(key, f"{heading}\n{unit}", per_hertz(unit))


def _number(value: float | None) -> float | None:
    return None if value is None else float(value)


def _flag(value: bool | None) -> bool | None:
    return None if value is None else bool(value)


def state_row(state: State, system: System) -> Row:
    return {
        "speed_hz": hertz(state.speed),
        "kind": state.kind,
        "method": state.method,
        "whirl_hz": hertz(state.whirl_frequency),
        "whirl_amplitude_m": _number(state.whirl_amplitude),
        "synchronous_amplitude_m": _number(state.synchronous_amplitude),
        "peak_amplitude_m": _number(state.peak_amplitude),
        "normal_force_n": _number(state.normal_force),
        "peak_force_n": _number(state.peak_force),
        "stable": _flag(state.stable),
        "growth_rate_per_s": _number(state.growth_rate),
        "in_range": bool(state.in_range),
        "unbounded": bool(state.unbounded),
        "contact": None if state.contact is None else system.elements[state.contact].name,
        "contact_fraction": _number(state.contact_fraction),
        "branch": state.branch,
        "error_estimate": _number(state.error_estimate),
        "unbalance_small": _flag(state.unbalance_small),
        "interpolated": state.interpolated,
        "label": state.label,
        "note": state.note,
    }


def event_row(event: Event) -> Row:
    return {
        "kind": event.kind,
        "speed_hz": hertz(event.speed),
        "whirl_hz": hertz(event.whirl_frequency),
        "branch": event.branch,
    }


def state_listing(title: str, rows: Sequence[Mapping[str, Any]], unit: str) -> Listing:
    columns = [
        frequency_column("speed_hz", "Speed", unit),
        Column("kind", "Motion"),
        frequency_column("whirl_hz", "Whirl", unit),
        Column("whirl_amplitude_m", "Whirl\nµm", 1e6),
        Column("synchronous_amplitude_m", "1×\nµm", 1e6),
        Column("peak_amplitude_m", "Peak\nµm", 1e6),
        Column("normal_force_n", "Force\nN"),
        Column("peak_force_n", "Peak\nN"),
        Column("stable", "Stable"),
        Column("growth_rate_per_s", "Growth\n1/s"),
        Column("method", "Method"),
        Column("remark", "Remark"),
    ]
    return Listing(title, columns, [{**row, "remark": _remark(row)} for row in rows])


def _remark(row: Mapping[str, Any]) -> str:
    remarks = {
        "grows without bound": row["unbounded"],
        str(row["label"]): row["label"] is not None,
        "beyond the force law": not row["in_range"] and not row["unbounded"],
        "unbalance not small": row["unbalance_small"] is False,
        "interpolated": row["interpolated"],
    }
    return ", ".join(remark for remark, applies in remarks.items() if applies)
