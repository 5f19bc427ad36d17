"""What a unit such as "kN·s/m" can mean. Of several readings, `units` picks by dimension."""

import itertools
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, NamedTuple


class Reading(NamedTuple):
    """A size in SI, and the powers of mass, length and time. Decimal keeps 20 µm equal to 0.02 mm."""

    scale: Decimal
    powers: tuple[Decimal, ...]

    def times(self, other: "Reading", power: Decimal | int = 1) -> "Reading":
        powers = tuple(mine + power * its for mine, its in zip(self.powers, other.powers, strict=True))
        return Reading(self.scale * other.scale**power, powers)


ONE = Reading(Decimal(1), (Decimal(0),) * 3)
_MOST_FACTORS = 6
_MOST_READINGS = 500

# Starting pint takes longer than most commands do, so it is asked only about units that are not here.
# A pound or an ounce is a mass or a force, and g is a gram or gravity.
_SIZES: dict[tuple[int, int, int], str] = {
    (1, 0, 0): "kg,kgs=1 g,gm=1e-3 mg=1e-6 Mg,t,tonne=1e3 lb,lbs,lbm=0.45359237 oz=0.028349523125",
    (0, 1, 0): "m=1 km=1e3 dm=0.1 cm=1e-2 mm=1e-3 um,micron,microns=1e-6 nm=1e-9 "
    "in,inch,inches=0.0254 ft=0.3048 mil,mils,thou=25.4e-6 uin=25.4e-9",
    (0, 0, 1): "s,sec=1 ms=1e-3 us=1e-6 min=60 h,hr,hrs,hour,hours=3600",
    (1, 1, -2): "N=1 mN=1e-3 daN=10 kN=1e3 MN=1e6 GN=1e9 kgf,kp=9.80665 "
    "lb,lbs,lbf=4.4482216152605 oz,ozf=0.27801385095378125 kip,klbf=4448.2216152605",
    (1, -1, -2): "Pa=1 uPa=1e-6 mPa=1e-3 kPa=1e3 MPa,Mpa=1e6 GPa=1e9 bar=1e5 psi=6894.757293168361 "
    "ksi,kpsi=6894757.293168361 Msi,Mpsi=6894757293.168361",
    (1, 2, -3): "W=1 kW=1e3 MW=1e6 hp,bhp=745.69987158227022 PS,CV,metric_hp=735.49875",
    (0, 1, -2): "g=9.80665",
    (1, 1, 0): "gmm=1e-6",
    (1, -1, -1): "cP=1e-3",
    (0, 2, -1): "cSt=1e-6",
    (0, 0, 0): f"rad=1 mrad=1e-3 deg={math.pi / 180!r}",
}
# pint reads each of these, but not as most who write it mean it.
_TWO_MEANINGS = {
    word: meanings
    for words, meanings in {
        "gr grs": "g for grams, or grain",
        "mt mts mton mtonne": "t for metric tons, or kg",
        "mpsi": "Mpsi for millions of psi",
        "mlb mlbs mlbf mlbm": "the number in lb or lbf, since M may be a thousand or a million",
        "mhp": "metric hp, or hp",
    }.items()
    for word in words.split()
}
# By pint's names, the units that engineers write, and the prefixes that go with each.
_USUAL_PREFIXES = {
    name: ("", *prefixes.split())
    for names, prefixes in {
        "meter": "kilo centi milli micro",
        "gram": "kilo milli",
        "newton pascal": "milli deca hecto kilo mega giga",
        "second bar poise stokes inch reyn": "milli micro centi",
        "watt pound force_pound pound_force_per_square_inch": "kilo mega",
        "foot yard thou micron ounce force_ounce slug slinch metric_ton force_metric_ton force_kilogram "
        "force_gram kip kip_per_square_inch dyne standard_atmosphere horsepower metric_horsepower joule "
        "foot_pound standard_gravity minute hour day week month year": "",
    }.items()
    for name in names.split()
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_POWER = r"(?:\^\(([-+]?\d(?:\.\d{1,3}|/[24])?)\)|\^([-+]?\d(?:\.\d{1,3})?)|(-?\d))?"
_TOKEN = re.compile(rf"[ *.\-]*(?:(/)|(\([^()]+\)|[A-Za-z_]+){_POWER})", re.ASCII)


def tidied(unit: str) -> str:
    """The unit in plain ASCII: kg·m² becomes kg*m^2."""
    unit = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), unit)
    unit = re.sub("[·⋅∙•×]", "*", unit.replace("**", "^"))
    for typed, meant in (("µ", "u"), ("μ", "u"), ("°", "deg"), ("º", "deg"), ('"', "in"), ("″", "in")):
        unit = unit.replace(typed, meant)
    unit = re.sub(r" ?([/^*]) ?", r"\1", " ".join(unit.split()).replace(" per ", "/"))
    return re.sub(r"(?i)metric[ _]h(p|orsepower)", "metric_hp", unit)


def readings(unit: str, ask_pint: bool) -> list[Reading]:
    """Every way to read a tidied unit; none if it is not one."""
    unit = unit[1:] if unit.startswith("1/") else unit
    factors: list[tuple[list[Reading], bool, bool]] = []
    position, below, follows_slash = 0, False, False
    while position < len(unit):
        token = _TOKEN.match(unit, position)
        if token is None or (token[1] and follows_slash) or len(factors) == _MOST_FACTORS:
            return []
        position = token.end()
        if token[1]:
            below = follows_slash = True
            continue
        top, _, bottom = (token[3] or token[4] or token[5] or "1").partition("/")
        power = Decimal(top) / Decimal(bottom or 1)
        if token[2].startswith("("):
            choices = [ONE.times(inner, power) for inner in readings(token[2][1:-1], ask_pint)]
        else:
            choices = _word(token[2], power, ask_pint)
        factors.append((choices, below, follows_slash))
        follows_slash = False
    if follows_slash or not factors:
        return []
    # In kg/m*s the last factor is meant to be below the line, and in lbf/in*s above it.
    found = []
    for chosen in itertools.islice(itertools.product(*(factor[0] for factor in factors)), _MOST_READINGS):
        for rule in (1, 2):
            product = ONE
            for reading, factor in zip(chosen, factors, strict=True):
                product = product.times(reading, -1 if factor[rule] else 1)
            found.append(product)
    return list(dict.fromkeys(found))


def _word(word: str, power: Decimal, ask_pint: bool) -> list[Reading]:
    """Symbols run together, as in kNs or kgm2, count too; the power then belongs to the last."""
    if word in _symbols(False):
        return [ONE.times(reading, power) for reading in _symbols(False)[word]]
    splits = list(_splits(word, _symbols(False), 3))
    # Mm and mm differ, so only a word whose capitals say nothing is read without them.
    if not splits and (word.isupper() or not word.startswith("M")):
        splits = list(_splits(word.lower(), _symbols(True), 3))
    if ask_pint:
        splits += [(reading,) for reading in _from_pint(word)]
    fewest: dict[tuple[Decimal, ...], list[tuple[int, Reading]]] = {}
    for *first, last in sorted(splits, key=len):
        product = ONE.times(last, power)
        for reading in first:
            product = product.times(reading)
        fewest.setdefault(product.powers, []).append((len(first), product))
    return [reading for alike in fewest.values() for count, reading in alike if count == alike[0][0]]


def _splits(word: str, symbols: dict[str, list[Reading]], most: int) -> Iterator[tuple[Reading, ...]]:
    yield from ((reading,) for reading in symbols.get(word, ()))
    for cut in range(1, len(word) if most > 1 else 0):
        for head in symbols.get(word[:cut], ()):
            # Only mechanical products are written so. Otherwise "mms" would be a length times a time.
            for rest in _splits(word[cut:], symbols, most - 1):
                if most < 3 or any(reading.powers[0] for reading in (head, *rest)):
                    yield head, *rest


@cache
def _symbols(lower_case: bool) -> dict[str, list[Reading]]:
    table: dict[str, list[Reading]] = {}
    for powers, entries in _SIZES.items():
        for entry in entries.split():
            names, size = entry.split("=")
            for name in names.split(","):
                reading = Reading(Decimal(size), tuple(map(Decimal, powers)))
                table.setdefault(name.lower() if lower_case else name, []).append(reading)
    return table


def rare_units(unit: str) -> list[str]:
    """What pint takes each word of a tidied unit for, where that is not a unit of an engineer's."""
    words = [word for word in re.findall("[A-Za-z_]+", unit) if word not in _symbols(False)]
    return [
        f"{word} as a {prefix}{name.replace('_', ' ')}"
        for word in words
        for prefix, name, _ in _registry().parse_unit_name(word)[:1]
        if _from_pint(word) and prefix not in _USUAL_PREFIXES.get(name, ())
    ]


@lru_cache(maxsize=256)
def _from_pint(word: str) -> list[Reading]:
    """Raises ValueError for a word that has two likely meanings."""
    if meanings := _TWO_MEANINGS.get(word.lower()):
        raise ValueError(f"{word!r} is ambiguous: write {meanings}")
    found = []
    for prefix, name, _ in _registry().parse_unit_name(word)[:1]:
        scale, base = _registry().get_base_units(prefix + name, check_nonmult=False)
        dimensions = dict(base.dimensionality)
        powers = tuple(Decimal(str(dimensions.pop(f"[{key}]", 0))) for key in ("mass", "length", "time"))
        # pint counts a turn as one radian in Hz, and takes one of the three tons without asking.
        counts_turns = not powers[0] and not powers[1] and powers[2] <= 0
        if not dimensions and not counts_turns and name not in ("ton", "force_ton") and scale > 0:
            found.append(Reading(Decimal(f"{scale:.15g}"), powers))
    return found


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
