"""Quantities as text, to SI and back. The dimension decides what a unit means. Nothing is evaluated."""

import math
import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from rotormodel.modelfile.symbols import ONE, readings, tidied


@dataclass(frozen=True)
class Dimension:
    name: str
    si_unit: str
    example: str


SPEED = Dimension("a speed or frequency", "rad/s", "3000 rpm")
ANGLE = Dimension("an angle", "rad", "30 deg")
NUMBER = Dimension("a plain number", "", "0.15")

LARGEST = 1e30
"""Sizes in SI lie between this and its inverse, so that products of several cannot overflow."""
_MOST_CHARACTERS = 100


def _named(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


_TURN_RATES = _named(
    {
        "rad/s rad/sec rads/s rad*s^-1 radian/second radians/second": 1.0,
        "hz hertz cps rps rev/s rev/sec r/s": 2 * math.pi,
        "khz": 2000 * math.pi,
        "rpm r.p.m. cpm 1/min /min min^-1 min-1 rev/min r/min u/min tr/min": math.pi / 30,
        "krpm": 1000 * math.pi / 30,
        "deg/s": math.pi / 180,
    }
)
_ANGLES = _named(
    {
        "rad radian radians": 1.0,
        "mrad": 1e-3,
        "urad": 1e-6,
        "deg degree degrees": math.pi / 180,
        "arcmin": math.pi / 10800,
        "arcsec": math.pi / 648000,
        "rev turn": 2 * math.pi,
    }
)
_THERMAL = {
    "1/K": {"1/K /K K^-1 1/degC /degC m/mK": 1.0, "ppm/K um/mK um/m/K um/mdegC": 1e-6, "1/degF /degF": 1.8}
    | {"ppm/degF uin/indegF uin/in/degF": 1.8e-6},
    "W/(m*K)": {"W/mK W/m/K W/mdegC": 1.0, "Btu/hftdegF Btu/hrftdegF": 1.730734666},
    "J/(kg*K)": {"J/kgK J/kg/K J/kgdegC": 1.0, "kJ/kgK kJ/kg/K": 1e3, "Btu/lbdegF": 4186.8},
}
"""By SI unit, without brackets and signs of product. Temperature is in no other unit, where K may be kilo."""
_QUANTITY = re.compile(
    r"([-+]?) ?(\d{1,3}(?:[ '’_]\d{3})+(?!\d)(?:[.,]\d*)?|[.,]?\d[\d.,]*)([eE][-+]?\d{1,4})? ?(.*)", re.ASCII
)
# The units that a file is written in, where the SI unit with a prefix is not the usual one.
_USUAL = {
    "rad/s": ("rpm", "Hz", "rad/s"),
    "rad": ("deg", "rad"),
    "m": ("m", "mm", "um"),
    "s": ("s", "ms"),
    "m/W": ("um/W", "m/W"),
    "kg*m": ("kg*m", "kg*mm", "g*mm"),
}


def parse_quantity(value: object, dimension: Dimension) -> float:
    """A number or a string such as "0.4 mm", in SI. Raises ValueError with the remedy."""
    if isinstance(value, str):
        size = _from_text(value, dimension)
    elif isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{_expected(dimension)}, not {_shown(value)}")
    elif dimension is SPEED:
        raise ValueError(f'{value} needs a unit: write "{value} rpm", "{value} Hz" or "{value} rad/s"')
    else:
        size = math.inf if isinstance(value, int) and abs(value) > LARGEST else float(value)
    if not math.isfinite(size):
        raise ValueError(f"{_expected(dimension)}, but the value is not a finite number")
    if abs(size) > LARGEST:
        raise ValueError(f"{_shown(value)} is beyond any machine: keep it below {LARGEST:g} in SI units")
    # Rounding noise in a computed value, such as a cross term of 1e-40, means zero.
    return size if abs(size) >= 1 / LARGEST else 0.0


def split_quantity(text: str, decimal_mark: str | None = None) -> tuple[str, str]:
    """The number, as Python writes one, and the unit. A table that knows its decimal mark passes it."""
    tidy = " ".join(re.sub("[−–‐‑]", "-", text[: _MOST_CHARACTERS + 1]).split())
    match = _QUANTITY.fullmatch(tidy) if len(text) <= _MOST_CHARACTERS else None
    if match is None:
        raise ValueError(f"{_shown(text)} does not begin with a number")
    sign, digits, exponent, unit = match.groups("")
    digits = re.sub("[ '’_]", "", digits)
    marks = re.findall("[.,]", digits)
    grouped = bool(marks) and re.fullmatch(rf"[1-9]\d{{0,2}}(\{marks[0]}\d{{3}})+([.,]\d*)?", digits)
    if len(marks) > 1:
        if not grouped or (marks[-1] == marks[0] and grouped[2]):
            raise ValueError(f"{_shown(text)} is not a number: use one decimal point and no other marks")
        digits = digits.replace(marks[0], "")
    elif grouped and not exponent and marks[0] != (decimal_mark or "."):
        whole = f"{sign}{digits.replace(marks[0], '')} {unit}".strip()
        point = f"{sign}{float(digits.replace(',', '.')):g} {unit}".strip().replace(
            ".", decimal_mark or ".", 1
        )
        raise ValueError(f'{_shown(text)} is ambiguous: write "{whole}" or "{point}"')
    return sign + digits.replace(",", ".") + exponent, unit


def _from_text(text: str, dimension: Dimension) -> float:
    try:
        number, unit = split_quantity(text)
    except ValueError as error:
        raise ValueError(f"{error}; {_expected(dimension)}") from None
    if not unit and dimension is SPEED:
        raise ValueError(f'{text!r} needs a unit: write "{number} rpm", "{number} Hz" or "{number} rad/s"')
    scale = unit_size(unit, dimension)
    return float(number) * scale if isinstance(scale, float) else float(Decimal(number) * scale)


@lru_cache(maxsize=1024)
def unit_size(unit: str, dimension: Dimension) -> float | Decimal:
    """One of this unit, in SI."""
    plain = tidied(unit)
    if not plain:
        return 1.0
    if dimension is SPEED or dimension is ANGLE:
        known = _TURN_RATES if dimension is SPEED else _ANGLES
        if plain.lower() in known:
            return known[plain.lower()]
        if dimension is SPEED and plain in ("1/s", "/s", "s^-1", "s-1"):
            raise ValueError(f"{unit!r} is ambiguous for a speed: write Hz or rad/s")
    elif dimension.si_unit in _THERMAL:
        if size := _named(_THERMAL[dimension.si_unit]).get(re.sub(r"[()* ]|(?<!\^)-", "", plain)):
            return size
    elif not dimension.si_unit:
        if plain == "%":
            return Decimal("0.01")
    else:
        for ask_pint in (False, True):
            sizes = _sizes(plain, dimension, ask_pint)
            if len(sizes) == 1:
                return sizes.pop()
            if sizes:
                raise ValueError(f"{unit!r} is ambiguous: mind the capitals, and put * between its factors")
        if "kg" in plain and _sizes(re.sub(r"kg\b", "kgf", plain), dimension, False):
            raise ValueError(f"{_expected(dimension)}; for kilograms of force write kgf, not kg")
    raise ValueError(f"{_expected(dimension)}, but {unit!r} is not a unit of that")


def is_own_unit(unit: str, dimension: Dimension) -> bool:
    """Whether a valid, tidied unit is read without asking pint."""
    return (
        dimension in (SPEED, ANGLE)
        or dimension.si_unit in _THERMAL
        or not (unit and dimension.si_unit)
        or bool(_sizes(unit, dimension, False))
    )


def _sizes(unit: str, dimension: Dimension, ask_pint: bool) -> set[Decimal]:
    wanted = (readings(dimension.si_unit, False) or [ONE])[0].powers
    return {reading.scale for reading in readings(unit, ask_pint) if reading.powers == wanted}


@lru_cache(maxsize=4096)
def format_quantity(value: float, dimension: Dimension, preferred: str = "") -> str:
    """The handiest text that reads back as exactly this value, in the `preferred` unit if that does."""
    unit = dimension.si_unit
    units = _USUAL.get(unit) or [
        prefix + unit for prefix in ("", "k", "M", "G") if not prefix or unit[:1] in ("N", "P")
    ]
    texts = []
    for candidate in units:
        scale = unit_size(candidate, dimension)
        number = value / scale if isinstance(scale, float) else float(Decimal(repr(value)) / scale)
        for digits in (repr(float(f"{number:.14g}")), repr(number)):
            text = f"{digits.removesuffix('.0')} {candidate}".strip()
            if _from_text(text, dimension) == value:
                texts.append(
                    (len(digits.removesuffix(".0")) + 2 * ("e" in digits) + 3 * (abs(number) >= 1e4), text)
                )
    texts = [entry for entry in texts if entry[1].partition(" ")[2] == preferred] or texts
    return min(texts, key=lambda entry: entry[0])[1] if texts else f"{value!r} {unit}"


def _expected(dimension: Dimension) -> str:
    example = f'"{dimension.example}"' if dimension.si_unit else dimension.example
    return f"expected {dimension.name}, such as {example}"


def _shown(value: object) -> str:
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else "a list"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
