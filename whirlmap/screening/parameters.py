"""The model values that a screening varies."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.errors import InputError
from rotormodel.model import Model
from rotormodel.schema.faults import annotation_parts, suggestion, tables_under
from rotormodel.schema.fields import Table
from rotormodel.units import (
    NUMBER,
    SPEED,
    Dimension,
    format_quantity,
    parse_quantity,
    split_quantity,
    unit_size,
)
from rotormodel.user_law import declared_law

Range = str | Sequence[str | float]
"""LOW:HIGH:COUNT, or those as a sequence. A last item "log" spaces the values by equal ratios."""


@dataclass(frozen=True)
class Parameter:
    """A value of the model by its path. Without a `dimension` it is a word or a switch."""

    path: str
    dimension: Dimension | None
    is_count: bool = False
    current: object = None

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
    """Raises InputError unless the path leads to one value of a table that the model has."""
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
        return Parameter(path, dimension, current=None if node is None else parse_quantity(node, dimension))
    is_count = int in annotation_parts(type(owner).model_fields[key].annotation)
    current = float(node) if is_count and isinstance(node, int) else node
    return Parameter(path, NUMBER if is_count else owner._dimension(key), is_count, current)


def read_span(parameter: Parameter, given: Range) -> Span:
    path = parameter.path
    parts = [part.strip() for part in given.split(":")] if isinstance(given, str) else list(given)
    is_logarithmic = bool(parts) and str(parts[-1]).lower() == "log"
    parts = parts[:-1] if is_logarithmic else parts
    if parameter.dimension is None:
        raise InputError(
            f"{path}: is not a number, so it has no range; list its values in a table of designs"
        )
    if len(parts) not in (2, 3):
        raise InputError(f'{path}: write the range as LOW:HIGH:COUNT, such as 0.1:0.3:5 or "0.2 mm:0.6 mm:5"')
    low, high = parameter.read(parts[0]), parameter.read(parts[1])
    units = [split_quantity(str(part))[1] for part in parts[:2]]
    for value, unit, other in ((low, *units), (high, *units[::-1])):
        if value and not unit and unit_size(other, parameter.dimension) != 1:
            raise InputError(f"{path}: a bare number is in SI units; give both ends their unit, {other}")
    if len(parts) == 3 and not re.fullmatch(r"0*[1-9][0-9]{0,17}", str(parts[2])):
        raise InputError(f"{path}: COUNT is a whole number of at least 1, not {parts[2]!r:.40}")
    if is_logarithmic and low * high <= 0:
        raise InputError(f"{path}: a logarithmic range cannot reach or cross zero")
    return Span(low, high, int(parts[2]) if len(parts) == 3 else None, is_logarithmic)
