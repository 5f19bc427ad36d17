"""Shaft diameters and bearing lives."""

import math

from rotormodel.modelfile.tables.rating import CatalogueEntry
from rotormodel.sizing import bearing_life, shaft_strength
from validation.published import Comparison

_KGF = 9.80665
_RPM = math.pi / 30


def comparisons() -> list[Comparison]:
    return _diameters() + _lives()


def _diameters() -> list[Comparison]:
    """20 metric hp at 850 rpm and 4500 kgf, with 650 kgf/cm² allowed in shear and 500 kgf/cm² in bending."""
    torque = 20 * 75 * _KGF / (850 * _RPM)
    published = {
        0.15: {"torsion": 23.6, "bending": 111.2, "combined bending": 111.2, "fluctuating shear": 101.9},
        0.06: {"bending": 81.9, "combined bending": 81.9},
    }
    rows = []
    for arm, diameters in published.items():
        # The paper cuts 81.9 mm short to 81.
        source = "Vunadavalli et al." + (", recomputed" if arm == 0.06 else "")
        for each in shaft_strength.criteria(
            4500 * _KGF * arm, torque, 650e4 * _KGF, 500e4 * _KGF, (2.0, 2.0)
        ):
            if (value := diameters.get(each.name)) is not None:
                quantity = f"diameter for {each.name}, {100 * arm:g} cm arm, mm"
                rows.append(
                    Comparison(source, quantity, value, 1e3 * each.diameter(0.0), max(1e-3, 0.05 / value))
                )
    return rows


def _lives() -> list[Comparison]:
    # The paper uses the exponent 3.33 for every bearing, so its lives are taken with those of the standard.
    screen = "Vunadavalli et al., with the exponents of ISO 281"
    cases = (
        (screen, "ball", 163e3, 44145.0, 850, 987.0),
        (screen, "roller", 415e3, 44145.0, 850, 34381.0),
        (screen, "roller", 251e3, 44145.0, 850, 6433.0),
        (screen, "roller", 490e3, 44145.0, 850, 59815.0),
        ("NTN catalogue, bearing 6208, before rounding to 27,000", "ball", 32.5e3, 3200.0, 650, 26862.0),
    )
    rows = []
    for source, kind, rating, load, rpm, hours in cases:
        bearing = CatalogueEntry.model_validate({"type": kind, "dynamic_load": rating})
        computed = bearing_life.hours(bearing, load, rpm * _RPM)
        rows.append(
            Comparison(source, f"life of a {rating / 1e3:g} kN {kind} bearing, h", hours, computed, 1e-3)
        )
    for percent, factor, half_digit in ((95, 0.64, 0.005), (99, 0.25, 0.005), (99.9, 0.093, 0.0005)):
        computed = bearing_life.reliability_factor(percent / 100)
        rows.append(
            Comparison("ISO 281", f"reliability factor at {percent} %", factor, computed, half_digit / factor)
        )
    return rows
