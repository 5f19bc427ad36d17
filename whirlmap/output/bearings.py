"""The frequencies of rolling bearings as JSON rows, and as a table; and words for an overload."""

from collections.abc import Sequence

import numpy as np

from rotormodel.element import Element
from rotormodel.elements.rolling.element import RollingBearing
from rotormodel.elements.seal.element import ECCENTRICITY_LIMIT, FluidSeal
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
        for element in system.elements
        if isinstance(element, RollingBearing)
    ]


def overload(element: Element) -> str:
    """What it means that a seal, a rolling bearing or a user's law is out of its range."""
    if isinstance(element, FluidSeal):
        return (
            f"The rotor reaches the clearance of {element.name}. The seal's law ends at "
            f"{100 * ECCENTRICITY_LIMIT:g} % of it, so these figures do not hold: to follow the "
            "contact, add a [[rub]] there with a slightly smaller clearance."
        )
    if isinstance(element, RollingBearing):
        return f"The load on {element.name} passes its static rating, where its law no longer holds."
    return f"The rotor passes the limit of {element.name}, where its law no longer holds."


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
    return [overload(element) for element in exceeded if not element.is_contact]
