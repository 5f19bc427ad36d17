"""Arguments of the public functions, read as the model file's values are."""

import warnings
from typing import TypeVar

import numpy as np
from pydantic import ValidationError

from rotormodel.arrays import Reals
from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.faults import describe_faults
from rotormodel.modelfile.fields import Table, doubts, note_misreadings
from rotormodel.modelfile.misreadings import text_doubts
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.modelfile.tables.speeds import checked_speed, speed_doubts
from rotormodel.modelfile.units import SPEED, Dimension, parse_quantity
from rotormodel.system import System

Arguments = TypeVar("Arguments", bound=Table)
Quantity = str | float
TIME = Dimension("a time", "s", "2 s")
VELOCITY = Dimension("a velocity", "m/s", "0.5 m/s")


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


def system_for(model: Model, speeds: Reals) -> System:
    """The assembled machine, reduced so that it holds up to the highest of these speeds."""
    return assemble(model, Demand(speed=float(speeds.max())))


def speeds_of(model: Model, speed: str | None) -> Reals:
    """The one speed asked for, or else the model's range, in rad/s."""
    if speed is not None:
        return np.array([read_speed("speed", speed)])
    if model.speeds is None:
        raise InputError(f"{model.name}: speeds: add a [speeds] table with start and stop, or give one speed")
    return model.speeds.grid()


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


def read_duration(name: str, value: Quantity) -> float:
    seconds = read_quantity(name, value, TIME)
    if not 1e-9 <= seconds <= 1e6:
        raise InputError(f'{name}: expected a time above zero and below a million seconds, such as "2 s"')
    return seconds


def read_tolerance(tolerance: float) -> float:
    if not 1e-13 <= tolerance <= 1e-3:
        raise InputError(f"tolerance: expected a number from 1e-13 to 1e-3, not {tolerance!r}")
    return tolerance
