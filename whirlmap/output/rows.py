"""States and events as the JSON rows of the interface, and as tables for people."""

from collections.abc import Mapping, Sequence

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.oil_whirl import oil_name
from rotormodel.state import ContactState, Event, State
from rotormodel.system import System
from whirlmap.data import Data, Row
from whirlmap.output.tables import Column, Listing

_ROLES = {
    "sideband": "a forward orbit with a backward sideband",
    "forced": "a subharmonic that unbalance forces, not a whirl",
}
_RING_KEYS = ("peak_amplitude_m", "normal_force_n", "peak_force_n", "contact_fraction")
_SIZES = ("whirl_amplitude_m", "synchronous_amplitude_m", *_RING_KEYS[:3], "friction_torque_n_m", "power_w")


def hertz(frequency: float | None) -> float | None:
    """From rad/s to Hz, rounded so that a speed given in Hz comes back as it was typed."""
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
    torque = state.friction_torque
    return {
        "speed_hz": hertz(state.speed),
        "kind": state.kind,
        "oil": oil_name(system, state),
        "method": state.method,
        "whirl_hz": hertz(state.whirl_frequency),
        "whirl_role": None if state.whirl_frequency is None else state.role,
        "whirl_amplitude_m": _number(state.whirl_amplitude),
        "synchronous_amplitude_m": _number(state.synchronous_amplitude),
        "peak_amplitude_m": _number(state.peak_amplitude),
        "normal_force_n": _number(state.normal_force),
        "peak_force_n": _number(state.peak_force),
        "friction_torque_n_m": _number(torque),
        "power_w": None if torque is None else float(torque * state.speed),
        "stable": _flag(state.stable),
        "growth_rate_per_s": _number(state.growth_rate),
        "in_range": bool(state.in_range),
        "destructive": bool(state.destructive),
        "unbounded": bool(state.unbounded),
        "contact": None if state.contact is None else system.elements[state.contact].name,
        "contact_fraction": _number(state.contact_fraction),
        "contacts": [contact_row(each, system) for each in state.contacts],
        "branch": state.branch,
        "error_estimate": _number(state.error_estimate),
        "unbalance_small": _flag(state.unbalance_small),
        "period_s": _number(state.period),
        "interpolated": state.interpolated,
        "label": state.label,
        "note": "; ".join(filter(None, [_ROLES.get(state.role), state.note])) or None,
    }


def contact_row(contact: ContactState, system: System) -> Row:
    return {
        "name": system.elements[contact.element].name,
        "peak_amplitude_m": float(contact.peak_amplitude),
        "normal_force_n": float(contact.normal_force),
        "peak_force_n": float(contact.peak_force),
        "contact_fraction": float(contact.contact_fraction),
    }


def _quotable(row: Data) -> Row:
    """The row without the sizes of a destructive motion. One saved by version 0.1 gains empty `contacts`."""
    blank = dict.fromkeys(_SIZES if row.get("destructive") else ())

    def blanked(own: Data) -> Row:
        return {key: blank.get(key, value) for key, value in own.items()}

    return blanked(row) | {"contacts": [blanked(ring) for ring in row.get("contacts", ())]}


def states_table(rows: Sequence[Data]) -> list[Row]:
    """The rows for a CSV file, with columns such as "gland peak_force_n" for each ring."""
    table = [_quotable(row) for row in rows]
    for row in table:
        for ring in row.pop("contacts"):
            name = ring["name"]
            while f"{name} contact_fraction" in row:  # two rings may share a name
                name += "'"
            row |= {f"{name} {key}": ring[key] for key in _RING_KEYS}
    return table


def event_row(event: Event) -> Row:
    return {
        "kind": event.kind,
        "speed_hz": hertz(event.speed),
        "whirl_hz": hertz(event.whirl_frequency),
        "branch": event.branch,
    }


def state_listing(title: str, rows: Sequence[Data], unit: str) -> Listing:
    columns = [
        frequency_column("speed_hz", "Speed", unit),
        Column("kind", "Motion"),
        frequency_column("whirl_hz", "Whirl", unit),
        Column("whirl_amplitude_m", "Whirl\nµm", 1e6),
        Column("synchronous_amplitude_m", "1×\nµm", 1e6),
        Column("peak_amplitude_m", "Peak\nµm", 1e6),
        Column("ring", "Force\nat"),
        Column("normal_force_n", "Force\nN"),
        Column("peak_force_n", "Peak\nN"),
        Column("stable", "Stable"),
        Column("growth_rate_per_s", "Growth\n1/s"),
        Column("method", "Method"),
        Column("remark", "Remark"),
    ]
    shown = [_quotable(row) | {"ring": touched_ring(row), "remark": _remark(row)} for row in rows]
    return Listing(title, columns, shown)


def contact_listing(rows: Sequence[Data], unit: str) -> Listing:
    """Each ring's part in each motion that has a size. Torque and power are those of all rings together."""
    columns = [
        frequency_column("speed_hz", "Speed", unit),
        Column("kind", "Motion"),
        frequency_column("whirl_hz", "Whirl", unit),
        Column("name", "Ring"),
        Column("peak_amplitude_m", "Orbit\nµm", 1e6),
        Column("normal_force_n", "Force\nN"),
        Column("peak_force_n", "Peak\nN"),
        Column("contact_fraction", "Touches\n% of time", 100),
        Column("friction_torque_n_m", "Torque\nN·m"),
        Column("power_w", "Power\nW"),
    ]
    lines: list[Row] = []
    for row in (row for row in rows if row.get("contacts") and not row["destructive"]):
        motion = {key: row[key] for key in ("speed_hz", "kind", "whirl_hz")}
        lines += [motion | ring for ring in row["contacts"]]
        lines += [motion | {"name": "all rings"}] * (len(row["contacts"]) > 1)
        lines[-1] |= {key: row[key] for key in ("friction_torque_n_m", "power_w")}
    return Listing("At each ring", columns, lines)


def motion_name(stretch: Data) -> str:
    """The kind of a branch segment, or the oil whirl or oil whip that it is."""
    names = stretch.get("oil") or ""  # a curve of circular whirls has a state's one name, or None
    oil = names if isinstance(names, str) else " to ".join(names).replace(" to oil ", "/")
    return str(
        stretch["kind"] if not oil else oil if stretch["kind"] == "forward" else f"{stretch['kind']} {oil}"
    )


def touched_ring(row: Data) -> str | None:
    """The name of the most loaded contact, unless the rotor is clear of them all."""
    return None if row["contact_fraction"] == 0 else row["contact"]


def _remark(row: Data) -> str:
    is_destructive = row.get("destructive") and not row["unbounded"]
    remarks = {
        str(row.get("oil")): row.get("oil") is not None,
        "grows without bound": row["unbounded"],
        "destructive": is_destructive,
        "forced subharmonic": row.get("whirl_role") == "forced",
        "backward sideband": row.get("whirl_role") == "sideband",
        str(row["label"]): row["label"] is not None,
        "beyond the force law": not (row["in_range"] or row["unbounded"] or is_destructive),
        "unbalance not small": row["unbalance_small"] is False,
        "interpolated": row["interpolated"],
    }
    return ", ".join(remark for remark, applies in remarks.items() if applies)


def as_rows(columns: Mapping[str, np.ndarray]) -> list[Row]:
    samples = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, sample, strict=True)) for sample in samples]
