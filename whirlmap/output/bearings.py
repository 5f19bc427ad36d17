"""The frequencies of rolling bearings as JSON rows, and as a table."""

from collections.abc import Sequence

import numpy as np

from rotormodel.elements.rolling.element import RollingBearing
from rotormodel.system import System
from whirlmap.data import Row
from whirlmap.output.rows import hertz, per_hertz
from whirlmap.output.tables import Column, Listing

FREQUENCIES = {
    "cage": "cage",
    "outer_race": "passage, outer race",
    "inner_race": "passage, inner race",
    "element_spin": "element spin",
    "element_defect": "element defect",
}


def bearing_rows(system: System, speed: float | None) -> list[Row]:
    """One row for each rolling bearing: its frequencies as multiples of the spin, and in Hz."""
    return [
        {"name": element.name, "count": element.count}
        | {f"{key}_order": order for key, order in element.orders._asdict().items()}
        | {
            f"{key}_hz": None if speed is None else hertz(order * speed)
            for key, order in element.orders._asdict().items()
        }
        for element in system.of_kind(RollingBearing).values()
    ]


def frequency_listing(rows: Sequence[Row], unit: str) -> Listing:
    columns = [
        Column("name", "Bearing"),
        Column("frequency", "Frequency"),
        Column("order", "For each\nturn"),
        Column("hz", unit, per_hertz(unit)),
    ]
    lines = [
        {
            "name": row["name"],
            "frequency": words,
            "order": f"{row[f'{key}_order']:.4f}",
            "hz": row[f"{key}_hz"],
        }
        for row in rows
        for key, words in FREQUENCIES.items()
    ]
    return Listing("Bearing frequencies", columns, lines)


def overloads(system: System, depths: np.ndarray) -> list[str]:
    """A sentence for each seal, bearing or user's law that the motion takes out of its range."""
    exceeded = [system.elements[index] for index in system.exceeded_by(depths.max(axis=0))]
    return [element.overload for element in exceeded if not element.is_contact]
