"""Quantities that can be read, but perhaps not as their writer meant."""

import math
import re

from rotormodel.modelfile.symbols import rare_units, tidied
from rotormodel.modelfile.units import (
    SPEED,
    Dimension,
    is_own_unit,
    parse_quantity,
    split_quantity,
    unit_size,
)

_LEAST_WITH_POINT = {"N/m": 1e3, "N": 1e2, "Pa": 1e5}
"""By SI unit. Nobody gives three decimals of a smaller value."""
_SLOWEST_RPM, _SHORTEST_HOURS = 100, 1000
_WRONG_CASE = {"N/m": "mN", "N*s/m": "mN", "Pa": "mPa", "Pa*s": "MPa"}
"""By SI unit, the symbol that is a million times off where milli and mega are mixed up."""


def unit_doubt(text: str, dimension: Dimension) -> str | None:
    """How a quantity was read, if its unit is one that no engineer writes."""
    unit = tidied(split_quantity(text)[1])
    rare = [] if is_own_unit(unit, dimension) else rare_units(unit)
    if (symbol := _WRONG_CASE.get(dimension.si_unit)) and unit.startswith(symbol):
        rare.append(f"{symbol} as {'milli' if symbol[0] == 'm' else 'mega'}-{symbol[1:]}")
    if dimension is SPEED and unit.lower() == "r/s":
        rare.append("r as a revolution")
    if not rare:
        return None
    size = f"{parse_quantity(text, dimension):.4g} {dimension.si_unit}"
    return f'"{text}" is read as {size}, with {" and ".join(rare)}; if that is not meant, use a usual unit'


def point_doubt(text: str) -> str | None:
    """How a quantity was read, if its point could also separate thousands."""
    if not re.match(r"\s*[-+−]?[1-9]\d{0,2}\.\d{3}(?![\d.,]|[eE][-+]?\d)", text):
        return None
    number, unit = split_quantity(text)
    read, meant = (f"{digits} {unit}".strip() for digits in (f"{float(number):g}", number.replace(".", "")))
    return f'"{text}" is read as {read}, with a decimal point; if that separates thousands, write "{meant}"'


def is_too_small_for_point(text: str, dimension: Dimension) -> bool:
    """Whether three decimals are absurd in this quantity, whatever the machine."""
    number, unit = split_quantity(text)
    if dimension is SPEED:
        is_slow = abs(float(number)) < _SLOWEST_RPM or number.endswith("0")
        return is_slow and unit_size(unit, SPEED) == math.pi / 30
    if dimension.si_unit == "s":
        return unit_size(unit, dimension) == 3600 and abs(float(number)) < _SHORTEST_HOURS
    return abs(parse_quantity(text, dimension)) < _LEAST_WITH_POINT.get(dimension.si_unit, 0.0)


def text_doubts(text: object, dimension: Dimension) -> list[str]:
    """All that the text of a valid quantity gives cause for by itself."""
    if not isinstance(text, str):
        return []
    point = point_doubt(text)
    both = unit_doubt(text, dimension), point and is_too_small_for_point(text, dimension) and point
    return [doubt for doubt in both if doubt]
