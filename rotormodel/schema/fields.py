"""The base of every table in a model file, and the quantity types of their keys."""

from functools import partial
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

from rotormodel.units import ANGLE, SPEED, Dimension, parse_quantity


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def quantity(name: str, si_unit: str, example: str) -> Any:
    """The annotation that reads a key as a quantity of this dimension."""
    return BeforeValidator(partial(parse_quantity, dimension=Dimension(name, si_unit, example)))


Number = Annotated[float, Field(strict=True)]
Count = Annotated[int, Field(strict=True)]
Speed = Annotated[
    float,
    BeforeValidator(partial(parse_quantity, dimension=SPEED)),
    PlainSerializer(lambda value: f"{value!r} rad/s"),
]
Angle = Annotated[float, BeforeValidator(partial(parse_quantity, dimension=ANGLE))]
Length = Annotated[float, quantity("a length", "m", "0.4 mm")]
Time = Annotated[float, quantity("a time", "s", "2 s")]
Mass = Annotated[float, quantity("a mass", "kg", "5 kg")]
Force = Annotated[float, quantity("a force", "N", "20 kN")]
Acceleration = Annotated[float, quantity("an acceleration", "m/s^2", "9.81 m/s^2")]
Stiffness = Annotated[float, quantity("a stiffness", "N/m", "320 kN/m")]
Damping = Annotated[float, quantity("a damping", "N*s/m", "18 N*s/m")]
Inertia = Annotated[float, quantity("a moment of inertia", "kg*m^2", "0.03 kg*m^2")]
Moment = Annotated[float, quantity("a moment, or a moment for each radian", "N*m", "15 kN*m")]
TiltDamping = Annotated[float, quantity("a tilt damping", "N*m*s", "1.5 N*m*s")]
MassMoment = Annotated[float, quantity("a mass times a radius", "kg*m", "200 g*mm")]
Pressure = Annotated[float, quantity("a pressure, stress or modulus", "Pa", "211 GPa")]
Density = Annotated[float, quantity("a density", "kg/m^3", "7810 kg/m^3")]
