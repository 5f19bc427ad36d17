"""The arguments that the public functions share, read as the model file's values are."""

import warnings
from collections.abc import Iterable
from numbers import Real
from typing import TypeVar

from pydantic import Field, ValidationError

from rotormodel.arrays import TURN
from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.faults import describe_faults
from rotormodel.modelfile.fields import Count, Number, Table, doubts, note_misreadings
from rotormodel.modelfile.misreadings import text_doubts
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.modelfile.tables.speeds import checked_speed, speed_doubts
from rotormodel.modelfile.units import SPEED, Dimension, parse_quantity
from rotormodel.state import State
from rotormodel.system import System

Quantity = str | float
TIME = Dimension("a time", "s", "2 s")
VELOCITY = Dimension("a velocity", "m/s", "0.5 m/s")
Arguments = TypeVar("Arguments", bound=Table)


class Truncation(Table):
    """Where a harmonic balance's series ends."""

    tolerance: Number = Field(1e-4, ge=1e-10, le=0.1)
    harmonics: Count | None = Field(None, ge=1, le=60)


def read_quantity(name: str, value: Quantity, dimension: Dimension) -> float:
    try:
        size = parse_quantity(value, dimension)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    for doubt in text_doubts(value, dimension):
        warnings.warn(f"{name}: {doubt}", ModelWarning, stacklevel=2)
    return size


def read_speed(name: str, value: str) -> float:
    speed = read_quantity(name, value, SPEED)
    if speed < 0:
        raise InputError(f"{name}: a spin speed is not negative; spin turns x towards y by definition")
    try:
        checked_speed(speed)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    for doubt in speed_doubts(speed):
        warnings.warn(f"{name}: {doubt}", ModelWarning, stacklevel=2)
    return speed


def read_duration(name: str, value: Quantity) -> float:
    seconds = read_quantity(name, value, TIME)
    if not 1e-9 <= seconds <= 1e6:
        raise InputError(f'{name}: expected a time above zero and below a million seconds, such as "2 s"')
    return seconds


def read_tolerance(tolerance: float) -> float:
    if not 1e-13 <= tolerance <= 1e-3:
        raise InputError(f"tolerance: expected a number from 1e-13 to 1e-3, not {tolerance!r}")
    return tolerance


def build_system(model: Model, top_speed: Quantity | None = None) -> System:
    """The assembled machine that the solvers take. One with catcher bearings has dropped onto them.

    A beam rotor is reduced so that it holds over the model's speeds, and up to `top_speed` if that is higher.
    """
    if not isinstance(model, Model):
        raise InputError(f"model: expected what `whirlmap.load_model` returns, not {type(model).__name__}")
    return assemble(model, Demand(speed=0.0 if top_speed is None else _spin("top_speed", top_speed)))


def speed_for(system: System, name: str, value: Quantity) -> float:
    """A spin speed at which this system holds, from a string with a unit or a number in rad/s."""
    if not isinstance(system, System):
        raise InputError(f"system: expected what `build_system` returns, not {type(system).__name__}")
    if (speed := _spin(name, value)) > system.trusted_frequency:
        raise InputError(
            f"{name}: the reduced model holds only up to {system.trusted_frequency / TURN:.4g} Hz; "
            "give `build_system` a higher top_speed, or raise reduction.frequency"
        )
    return speed


def warn_if_too_fast(system: System, states: Iterable[State]) -> None:
    """Warn of whirls that are faster than the reduced model was checked for."""
    if any(abs(state.whirl_frequency or 0.0) > system.trusted_frequency for state in states):
        limit = f"{system.trusted_frequency / TURN:.4g} Hz"
        message = (
            f"reduction.frequency: a whirl is above the {limit} that the model was checked for; raise it"
        )
        warnings.warn(message, ModelWarning, stacklevel=3)


def _spin(name: str, value: Quantity) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return read_speed(name, f"{float(value):.17e} rad/s" if is_number else str(value))


def read_arguments(table: type[Arguments], source: str, **given: object) -> Arguments:
    """Many arguments as one table, so that all their faults are named at once. None means not given."""
    keys = {key: value for key, value in given.items() if value is not None}
    try:
        arguments = table.model_validate(keys)
    except ValidationError as error:
        raise InputError(describe_faults(source, table, keys, error)) from None
    note_misreadings(arguments, keys)
    for doubt in doubts(arguments):
        warnings.warn(f"{source}: {doubt}", ModelWarning, stacklevel=3)
    return arguments
