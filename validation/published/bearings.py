"""Rolling bearings: the frequencies of the 6205 and of Jung's bearing, and Stribeck's ratio."""

from rotormodel.elements.rolling.element import Orders, RollingBearing
from rotormodel.elements.rolling.load_zone import load_zone
from rotormodel.modelfile.model import Model, assemble
from rotormodel.system import System
from validation.published import Comparison

BEARING_6205 = {"balls": 9, "ball_diameter": "0.3126 in", "pitch_diameter": "1.537 in"}
JUNG = {"roller_diameter": "4.762 mm", "roller_length": "6.35 mm", "pitch_diameter": "23.5 mm"}


def _carried_by(kind: str, keys: dict[str, object]) -> System:
    return assemble(Model.model_validate({"rotor": {"mass": 1.0, "stiffness": 0.0}, kind: [keys]}))


def _orders(system: System) -> Orders:
    return system.of_kind(RollingBearing)[0].orders


def comparisons() -> list[Comparison]:
    balls = _carried_by("ball_bearing", BEARING_6205)
    orders = _orders(balls)._asdict()
    quoted = {"inner_race": 5.4152, "outer_race": 3.5848, "cage": 0.3983, "element_defect": 4.7135}
    # The figures have four decimals, and the last of the cage's is 1.3e-4 of it.
    rows = [
        Comparison(
            "Case Western Reserve, 6205", f"{key.replace('_', ' ')}, per turn", value, orders[key], 1.3e-4
        )
        for key, value in quoted.items()
    ]
    # Stribeck's 4.37 is the limit for many balls, which nine approach within a few tenths of a percent.
    ratio = load_zone(balls, 0, 1000.0).stribeck_ratio
    rows.append(Comparison("Stribeck", "most loaded of 9 balls without clearance, Z Q/F", 4.37, ratio, 5e-3))
    for count, hertz in {5: 166.12, 8: 265.79, 12: 398.68}.items():
        passage = _orders(_carried_by("roller_bearing", {**JUNG, "rollers": count})).outer_race * 5000 / 60
        quantity = f"passage of {count} rollers at 5000 rpm, Hz"
        rows.append(Comparison("Jung et al., from their geometry", quantity, hertz, passage, 1e-4))
    return rows
