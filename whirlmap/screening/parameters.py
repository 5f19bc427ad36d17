"""The model values that a screening varies."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.force.element import declared_law
from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.faults import annotation_parts, suggestion, tables_under
from rotormodel.modelfile.fields import Table
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.paths import numbered_paths
from rotormodel.modelfile.reading import as_tables, typed_value
from rotormodel.modelfile.units import (
    NUMBER,
    SPEED,
    Dimension,
    format_quantity,
    parse_quantity,
    split_quantity,
    unit_size,
)

Range = str | Sequence[str | float]
"""LOW:HIGH:COUNT, or those as a sequence. A last item "log" spaces the values by equal ratios."""
Values = str | Mapping[str, Sequence[str | float]]
"""Values one by one: "[A, B, C]", or {"values": [A, B, C]}."""
_TO_LIST = 'to list values for screen, write "[A, B, C]", or in Python {"values": [A, B, C]}'


@dataclass(frozen=True)
class Parameter:
    """A value of the model by its path. Without a `dimension` it is a word or a switch.

    `entries` holds the model's own value at each numbered path that this one stands for.
    """

    path: str
    dimension: Dimension | None
    is_count: bool
    entries: dict[str, object]

    @property
    def current(self) -> object:
        """The model's own value. None if its entries differ."""
        first, *others = self.entries.values()
        return first if all(other == first for other in others) else None

    @property
    def largest(self) -> float | None:
        return max((value for value in self.entries.values() if isinstance(value, float)), default=None)

    @property
    def unit(self) -> str:
        """Of the numbers in results: SI, but Hz for a speed."""
        return "Hz" if self.dimension is SPEED else self.dimension.si_unit if self.dimension else ""

    def read(self, text: object) -> float:
        try:
            return parse_quantity(text, self.dimension or NUMBER)
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from None

    def tidy(self, value: float, figures: int = 12) -> float:
        """Rounded, so that a value shows and can be typed again exactly as it was used."""
        scale = TURN if self.dimension is SPEED else 1.0
        return float(round(value)) if self.is_count else float(f"{value / scale:.{figures}g}") * scale

    def in_results(self, value: object) -> object:
        if not isinstance(value, float):
            return value
        return (
            int(value)
            if self.is_count
            else float(f"{value / TURN:.12g}")
            if self.dimension is SPEED
            else value
        )

    def in_model(self, value: object) -> object:
        if isinstance(value, float) and self.dimension and self.dimension.si_unit:
            return format_quantity(value, self.dimension)
        return self.in_results(value)


class Span(NamedTuple):
    low: float
    high: float
    points: int | None
    is_logarithmic: bool

    def at(self, shares: Reals) -> Reals:
        if self.is_logarithmic:
            return np.asarray(self.low * (self.high / self.low) ** shares)
        values = self.low * (1 - shares) + self.high * shares
        return np.where(np.abs(values) < 1e-14 * abs(self.high - self.low), 0.0, values)


def parameter_at(model: Model, path: str) -> Parameter:
    """The parameter at a path. Raises InputError unless that leads to like values in the model."""
    first, *others = (_numbered(model, each) for each in numbered_paths(as_tables(model), path))
    if unlike := [other.path for other in others if other.dimension != first.dimension]:
        raise InputError(f"{path}: {first.path} and {unlike[0]} have different units; vary each on its own")
    return replace(first, path=path, entries={each.path: each.current for each in (first, *others)})


def check_distinct(parameter: Parameter, earlier: Sequence[Parameter]) -> None:
    """Refuse two paths to one value, of which only the last would count."""
    for other in earlier:
        if shared := sorted(other.entries.keys() & parameter.entries.keys()):
            raise InputError(f"{parameter.path}: sets {shared[0]}, and so does {other.path}; keep one")


def _numbered(model: Model, path: str) -> Parameter:
    steps = path.split(".")
    node: object = model
    owner, key = model, ""
    for depth, step in enumerate(steps):
        above = ".".join(steps[:depth])
        if isinstance(node, Table):
            if step not in type(node).model_fields:
                meant = suggestion(step, type(node).model_fields)
                remedy = (
                    f"did you mean {meant}?"
                    if meant
                    else f"the keys are {', '.join(type(node).model_fields)}"
                )
                raise InputError(f"{path}: there is no key {step!r:.40} there; {remedy}")
            owner, key, node = node, step, getattr(node, step)  # type: ignore[assignment]
        elif isinstance(node, tuple):
            if not re.fullmatch("[0-9]{1,6}", step) or int(step) >= len(node):
                raise InputError(f"{path}: {above} is a list of {len(node)}; name an entry, counted from 0")
            node = node[int(step)]
        elif isinstance(node, dict) and (step in node or key == "parameters"):
            node = node.get(step)
        else:
            raise InputError(
                f"{path}: the model has no table {above} that holds {step}; add it to the file first"
            )
    if isinstance(node, Table | tuple | dict) or tables_under([type(owner)], key):
        raise InputError(f"{path}: is a table or a list; name one value in it, such as rub.0.friction")
    if key == "parameters":
        known = declared_law(dict(owner)["law"]).dimensions
        if steps[-1] not in known:
            raise InputError(f"{path}: the law's parameters are {', '.join(known)}")
        dimension = known[steps[-1]]
        return Parameter(
            path, dimension, False, {path: None if node is None else parse_quantity(node, dimension)}
        )
    is_count = int in annotation_parts(type(owner).model_fields[key].annotation)
    current = float(node) if is_count and isinstance(node, int) else node
    return Parameter(path, NUMBER if is_count else owner._dimension(key), is_count, {path: current})


def is_listing(given: Range | Values) -> bool:
    return isinstance(given, Mapping) or (isinstance(given, str) and given.lstrip().startswith("["))


def read_values(parameter: Parameter, given: Range | Values) -> list[object]:
    """The values of a listing, in SI. Semicolons separate them where commas are decimal marks."""
    items: object = given.get("values") if isinstance(given, Mapping) and len(given) == 1 else None
    if isinstance(given, str) and (inside := re.fullmatch(r"\s*\[(.*)\]\s*", given)):
        if ";" not in given and ", " in given and re.search(r"\d,\d", given):
            raise InputError(
                f"{parameter.path}: a comma may be a decimal mark here; separate the values by ;"
            )
        items = [item.strip(" \"'") for item in inside[1].split(";" if ";" in given else ",")]
    items = items.tolist() if isinstance(items, np.ndarray) else items
    if isinstance(items, str) or not isinstance(items, Sequence) or not items or "" in items:
        raise InputError(f"{parameter.path}: {_TO_LIST}")
    if parameter.dimension is None:
        words = [typed_value(item, parameter.path) if isinstance(item, str) else item for item in items]
        if None in words:
            raise InputError(f"{parameter.path}: a design cannot take a key out; use --set for that")
        return words
    values = _read_together(parameter, items)
    if parameter.is_count and not all(value.is_integer() for value in values):
        raise InputError(f"{parameter.path}: expected whole numbers")
    return list(values)


def _read_together(parameter: Parameter, items: Sequence[str | float]) -> list[float]:
    """Refuses a bare number beside one in mm, say, since it was hardly meant to be in metres."""
    values, units = [parameter.read(item) for item in items], [split_quantity(str(item))[1] for item in items]
    other = next((unit for unit in units if unit_size(unit, parameter.dimension or NUMBER) != 1), None)
    if other and any(value and not unit for value, unit in zip(values, units, strict=True)):
        which = "both ends their" if len(items) == 2 else "each value its"
        raise InputError(f"{parameter.path}: a bare number is in SI units; give {which} unit, {other}")
    return values


def read_span(parameter: Parameter, given: Range | Values) -> Span:
    path = parameter.path
    if is_listing(given):
        raise InputError(f"{path}: takes a range here, not a list of values; write LOW:HIGH")
    parts = [part.strip() for part in given.split(":")] if isinstance(given, str) else list(given)
    is_logarithmic = bool(parts) and str(parts[-1]).lower() == "log"
    parts = parts[:-1] if is_logarithmic else parts
    if parameter.dimension is None:
        raise InputError(f"{path}: is not a number, so it has no range; {_TO_LIST}")
    if len(parts) not in (2, 3):
        raise InputError(
            f'{path}: write the range as LOW:HIGH:COUNT, such as 0.1:0.3:5 or "0.2 mm:0.6 mm:5"; ' + _TO_LIST
        )
    low, high = _read_together(parameter, parts[:2])
    if len(parts) == 3 and not re.fullmatch(r"0*[1-9][0-9]{0,17}", str(parts[2])):
        raise InputError(f"{path}: COUNT is a whole number of at least 1, not {parts[2]!r:.40}; {_TO_LIST}")
    if is_logarithmic and low * high <= 0:
        raise InputError(f"{path}: a logarithmic range cannot reach or cross zero")
    span = Span(low, high, int(parts[2]) if len(parts) == 3 else None, is_logarithmic)
    if not isinstance(given, str) and _looks_like_a_list(span):
        doubt = (
            f"{path}: {parts} is read as low, high and count, which makes {span.points} values; {_TO_LIST}"
        )
        warnings.warn(doubt, ModelWarning, stacklevel=4)
    elif span.points == 1 and low != high:
        warnings.warn(
            f"{path}: a COUNT of 1 takes LOW alone; raise it to reach HIGH", ModelWarning, stacklevel=4
        )
    return span


def _looks_like_a_list(span: Span) -> bool:
    """Whether the count carries on from the two ends, within a decade. It cannot from ends below 1."""
    low, high, count = span.low, span.high, span.points or 0
    in_order = (high - low) * (count - high) > 0
    return in_order and not span.is_logarithmic and high >= 1 and high / 10 <= count <= 10 * high
