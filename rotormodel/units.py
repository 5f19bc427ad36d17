"""Quantities as text, to SI. The field's dimension decides what a unit means, and nothing is evaluated."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

Exponents = tuple[float, float, float]
"""Powers of mass, length and time. An angle has none."""


@dataclass(frozen=True)
class Dimension:
    name: str
    si_unit: str
    example: str


SPEED = Dimension("speed or frequency", "rad/s", "3000 rpm")
ANGLE = Dimension("angle", "rad", "30 deg")

_TURN_RATES = {"rad/s": 1.0, "hz": 2 * math.pi, "khz": 2000 * math.pi, "rpm": math.pi / 30}
_TURN_RATES |= {"1/min": math.pi / 30, "rev/min": math.pi / 30, "rev/s": 2 * math.pi}
_ANGLES = {"rad": 1.0, "mrad": 1e-3, "urad": 1e-6, "deg": math.pi / 180}

# Starting pint takes longer than most commands do, so it is asked only about units outside SI.
_SI: dict[str, tuple[float, Exponents]] = {
    "g": (1e-3, (1, 0, 0)),
    "m": (1.0, (0, 1, 0)),
    "s": (1.0, (0, 0, 1)),
    "N": (1.0, (1, 1, -2)),
    "Pa": (1.0, (1, -1, -2)),
    "W": (1.0, (1, 2, -3)),
    "rad": (1.0, (0, 0, 0)),
}
_PREFIXES = {"": 1.0, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9}

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_FACTOR = re.compile(r"([A-Za-z_]+)(?:\^(-?\d+(?:\.\d+)?))?")


def parse_quantity(value: object, dimension: Dimension) -> float:
    """A number or a string such as "0.4 mm", in SI. Raises ValueError with the remedy."""
    expected = f'expected {dimension.name}, such as "{dimension.example}"'
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"{expected}, not {value!r}")
    match = _QUANTITY.fullmatch(value if isinstance(value, str) else repr(float(value)))
    if match is None:
        raise ValueError(f"{expected}, not {value!r}")
    number, unit = float(match[1]), match[2]
    if not unit and dimension is SPEED:
        raise ValueError(f'{value!r} needs a unit: write "{match[1]} rpm", Hz or rad/s')
    scale = _scale(unit, dimension) if unit else 1.0
    if scale is None:
        raise ValueError(f"{expected}, but {unit!r} is not a unit of that")
    if not math.isfinite(number * scale):
        raise ValueError(f"{expected}, but {value!r} is not finite")
    return number * scale


def _scale(unit: str, dimension: Dimension) -> float | None:
    if dimension is SPEED:
        return _TURN_RATES.get(unit.lower())
    if dimension is ANGLE:
        return _ANGLES.get(unit)
    given, wanted = _compound(unit), _compound(dimension.si_unit)
    return given[0] if given and wanted and given[1] == wanted[1] else None


@cache
def _compound(unit: str) -> tuple[float, Exponents] | None:
    scale, powers = 1.0, (0.0, 0.0, 0.0)
    for position, part in enumerate(unit.split("/")):
        for text in re.split(r"[* ]+", part.strip()):
            match = _FACTOR.fullmatch(text)
            symbol = _symbol(match[1]) if match else None
            if match is None or symbol is None:
                return None
            power = float(match[2] or 1) * (-1 if position else 1)
            scale *= symbol[0] ** power
            mass, length, time = (old + power * new for old, new in zip(powers, symbol[1], strict=True))
            powers = (mass, length, time)
    return scale, powers


def _symbol(text: str) -> tuple[float, Exponents] | None:
    for prefix, factor in _PREFIXES.items():
        if text.startswith(prefix) and text[len(prefix) :] in _SI:
            scale, powers = _SI[text[len(prefix) :]]
            return factor * scale, powers
    name = "thou" if text == "mil" else text
    if name not in _registry():
        return None
    base = _registry().Quantity(1.0, name).to_base_units()
    found = dict(base.dimensionality)
    powers = (found.pop("[mass]", 0), found.pop("[length]", 0), found.pop("[time]", 0))
    return None if found else (float(base.magnitude), powers)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
