"""The base of every table in a model file, and the quantity types of their keys."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    ValidationInfo,
)
from pydantic_core import core_schema

from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.faults import annotation_parts, describe_faults
from rotormodel.modelfile.misreadings import is_too_small_for_point, point_doubt, unit_doubt
from rotormodel.modelfile.units import ANGLE, NUMBER, SPEED, Dimension, parse_quantity, split_quantity


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, coerce_numbers_to_str=True
    )

    is_support: ClassVar[bool] = False
    """Whether its load is reported under its name, which must then be its own."""
    is_bearing: ClassVar[bool] = False
    """Whether a `[[rating]]` may apply to it."""

    # What the text of its quantities gave cause for, by path. A slot is no part of a table's value.
    __slots__ = ("_misread",)

    if not TYPE_CHECKING:

        def __init__(self, /, **keys):
            try:
                super().__init__(**keys)
            except ValidationError as error:
                raise InputError(describe_faults(type(self).__name__, type(self), keys, error)) from None
            note_misreadings(self, keys)
            for doubt in doubts(self):
                warnings.warn(doubt, ModelWarning, stacklevel=2)

        # Otherwise pydantic would build each inner table through __init__, and stop at the first fault.
        __init__.__pydantic_base_init__ = True

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        """(key, sentence) for each value of this table that is possible, but more likely a slip."""
        return iter(())

    def _doubts_point(self, path: str, text: str, dimension: Dimension) -> bool:
        """Whether the value at this path, typed with a point before three digits, is absurd as read."""
        if is_too_small_for_point(text, dimension):
            return True
        found = len(_unlikely_values(self))
        # The other reading may not even be valid.
        with suppress(ValueError, ArithmeticError):
            return bool(found) and len(_unlikely_values(_scaled(self, path.split("."), 1000))) < found
        return False

    def _dimension(self, key: str) -> Dimension | None:
        """What the key holds, if it is a quantity. A table overrides this where another key decides."""
        return _declared_dimension(type(self), key)


@cache
def _declared_dimension(table: type[Table], key: str) -> Dimension | None:
    field = table.model_fields[key]
    marks = [*field.metadata, *annotation_parts(field.annotation)]
    return next((mark.dimension for mark in marks if isinstance(mark, _Quantity)), None)


def within(value: object, path: str = "") -> Iterator[tuple[str, object]]:
    """Everything in a model that is not a number, with its path."""
    yield path, value
    if isinstance(value, Table | dict | tuple | list):
        table = vars(value) if isinstance(value, Table) else value
        for key, inner in table.items() if isinstance(table, dict) else enumerate(table):
            if inner is not None and type(inner) is not float:
                yield from within(inner, f"{path}.{key}".lstrip("."))


def doubts(model: Table) -> list[str]:
    """What is unlikely in the model, each with its path."""
    misread = [
        f"{path}.{key}: {sentence}".lstrip(".")
        for path, table in within(model)
        if isinstance(table, Table)
        for key, sentence in getattr(table, "_misread", ())
    ]
    return misread + _unlikely_values(model)


def _unlikely_values(model: Table) -> list[str]:
    return [
        f"{path}.{key}: {sentence}".lstrip(".")
        for path, table in within(model)
        if isinstance(table, Table)
        for key, sentence in table._unlikely()
    ]


def note_misreadings(
    table: Table, given: Mapping[str, Any], typed: set[str] | None = None, earlier: Table | None = None
) -> list[str]:
    """Keep for `doubts` what only the `given` text of a table can show, and return that.

    Where the table was made from an `earlier` one, only the `typed` texts are new, and what was noted of
    that one stays for each value that is the same.
    """
    new: list[tuple[str, str]] = []
    for path, text, dimension in _texts(table, given, "", None):
        if typed is None or text in typed:
            point = point_doubt(text)
            both = unit_doubt(text, dimension), point and table._doubts_point(path, text, dimension) and point
            new += [(path, doubt) for doubt in both if doubt]
    old = [note for note in getattr(earlier, "_misread", ()) if _at(earlier, note[0]) == _at(table, note[0])]
    object.__setattr__(table, "_misread", list(dict.fromkeys(old + new)))
    return [f"{path}: {doubt}" for path, doubt in new]


def _texts(
    value: Any, given: Any, path: str, dimension: Dimension | None
) -> Iterator[tuple[str, str, Dimension]]:
    """Each quantity that was given as text, with its path."""
    if isinstance(given, str) and isinstance(value, float) and dimension and dimension.si_unit:
        yield path[1:], given, dimension
    elif isinstance(given, Mapping) and isinstance(value, Table):
        for key, inner in given.items():
            yield from _texts(getattr(value, key), inner, f"{path}.{key}", value._dimension(key))
    elif isinstance(given, Mapping | list | tuple) and isinstance(value, dict | tuple):
        for key, inner in given.items() if isinstance(given, Mapping) else enumerate(given):
            yield from _texts(_at(value, str(key)), inner, f"{path}.{key}", dimension)


def _at(node: Any, path: str) -> Any:
    """What a table holds at a path, or None."""
    for step in path.split("."):
        if isinstance(node, tuple):
            node = node[int(step)] if int(step) < len(node) else None
        else:
            node = dict(node).get(step) if isinstance(node, Table | dict) else None
    return node


def _scaled(node: Any, steps: list[str], factor: float) -> Any:
    """An unchecked copy, with the number at the end of these steps multiplied."""
    if not steps or node is None:
        return node and node * factor
    step, inner = steps[0], _scaled(_at(node, steps[0]), steps[1:], factor)
    if isinstance(node, tuple):
        return (*node[: int(step)], inner, *node[int(step) + 1 :])
    return node.model_copy(update={step: inner}) if isinstance(node, Table) else node | {step: inner}


@dataclass(frozen=True)
class _Quantity:
    dimension: Dimension

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        # A speed is never written without its unit.
        with_unit = core_schema.plain_serializer_function_ser_schema(lambda value: f"{float(value)!r} rad/s")
        return core_schema.no_info_before_validator_function(
            lambda value: parse_quantity(value, self.dimension),
            handler(source),
            serialization=with_unit if self.dimension is SPEED else None,
        )

    def __get_pydantic_json_schema__(self, schema: core_schema.CoreSchema, handler: Any) -> dict[str, Any]:
        return dict(handler(schema)) | {
            "type": "string" if self.dimension is SPEED else ["number", "string"],
            "description": f"{self.dimension.name.capitalize()}, such as {self.dimension.example}.",
        }


def quantity(name: str, si_unit: str, example: str) -> Any:
    """The annotation that reads a key as a quantity of this dimension."""
    return _Quantity(Dimension(name, si_unit, example))


def _whole(value: object) -> object:
    """A count may come from a spreadsheet or from numpy, as "12" or 12.0."""
    try:
        number = parse_quantity(value, NUMBER)
    except ValueError:
        return value
    return int(number) if number.is_integer() else value


def _with_unit(value: object) -> object:
    if not isinstance(value, str) or not split_quantity(value)[1]:
        raise ValueError(f'needs its unit, since a bare number would be seconds: write "{value} h"')
    return value


def _beside_model(path: Path, info: ValidationInfo) -> Path:
    try:
        found = Path((info.context or {}).get("folder", "."), path).resolve()
        if found.is_file():
            return found
    except OSError:
        pass
    raise ValueError(f"there is no file {path}; a relative name starts from the model file's folder")


FileName = Annotated[Path, AfterValidator(_beside_model)]
"""A file that the model refers to, made absolute so that copies of the model find it too."""
Number = Annotated[float, _Quantity(NUMBER)]
Count = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Speed = Annotated[float, _Quantity(SPEED)]
Angle = Annotated[float, _Quantity(ANGLE)]
Length = Annotated[float, quantity("a length", "m", "0.4 mm")]
Time = Annotated[float, quantity("a time", "s", "2 s")]
Mass = Annotated[float, quantity("a mass", "kg", "5 kg")]
Force = Annotated[float, quantity("a force", "N", "20 kN")]
Velocity = Annotated[float, quantity("a velocity", "m/s", "0.5 m/s")]
Acceleration = Annotated[float, quantity("an acceleration", "m/s^2", "9.81 m/s^2")]
Stiffness = Annotated[float, quantity("a stiffness", "N/m", "320 kN/m")]
Damping = Annotated[float, quantity("a damping", "N*s/m", "18 N*s/m")]
Inertia = Annotated[float, quantity("a moment of inertia", "kg*m^2", "0.03 kg*m^2")]
Moment = Annotated[float, quantity("a moment, or a moment for each radian", "N*m", "15 kN*m")]
TiltDamping = Annotated[float, quantity("a tilt damping", "N*m*s", "1.5 N*m*s")]
MassMoment = Annotated[float, quantity("a mass times a radius", "kg*m", "200 g*mm")]
Pressure = Annotated[float, quantity("a pressure, stress or modulus", "Pa", "211 GPa")]
Density = Annotated[float, quantity("a density", "kg/m^3", "7810 kg/m^3")]
Lifetime = Annotated[
    float,
    quantity("a time", "s", "20000 h"),
    BeforeValidator(_with_unit),
    PlainSerializer(lambda value: f"{value!r} s"),
]
