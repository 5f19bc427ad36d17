"""`[[magnetic_bearing]]` and `[drop]`: what holds the rotor up, and how it fails."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from rotormodel.assembly import Assembly
from rotormodel.elements.catcher.levitation import Magnet, Outage
from rotormodel.errors import InputError
from rotormodel.modelfile.fields import (
    Acceleration,
    Damping,
    Force,
    Length,
    Moment,
    Speed,
    Stiffness,
    Table,
    Time,
)
from rotormodel.modelfile.tables.beam import Switch

Axis = Literal["x", "y", "z"]


class MagneticBearing(Table):
    """A spring and a damper, with the integral action that keeps the rotor centred under a steady load."""

    name: str | None = None
    at: Length | None = None
    on: str = "ground"
    stiffness: Stiffness = Field(gt=0)
    damping: Damping = Field(gt=0)
    axial_stiffness: Stiffness = Field(0.0, ge=0)
    axial_damping: Damping = Field(0.0, ge=0)

    def attach(self, assembly: Assembly) -> None:
        name, rotor = self.name or assembly.part_name, assembly.rotor.station(self.at).translation
        base, unit = assembly.mount(self.on, self.at), np.eye(2)
        if assembly.levitated:
            assembly.connect(rotor, base, name, stiffness=self.stiffness * unit, damping=self.damping * unit)
            return
        rows = assembly.relative(rotor, base)
        assembly.links.append(Magnet(name, rows, {}, None, name, "xy", self.stiffness, self.damping))
        if self.axial_stiffness and assembly.axial is not None:
            gains, rows = (self.axial_stiffness, self.axial_damping), assembly.widened(assembly.axial)
            assembly.links.append(Magnet("", rows, {}, None, name, "z", *gains))


class Failure(Table):
    """A failure of magnetic bearings: of all without `bearings`, and for good without `restored`."""

    bearings: tuple[str, ...] | None = Field(None, min_length=1)
    axes: tuple[Axis, ...] = Field(("x", "y", "z"), min_length=1)
    time: Time = Field(0.0, ge=0)
    restored: Time | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.restored is not None and self.restored <= self.time:
            raise ValueError("restored must be later than time")
        return self


class CoastDown(Table):
    """The speed at each time after the start, joined by straight lines and held after the last."""

    times: tuple[Time, ...] = Field(min_length=1, max_length=1000)
    speeds: tuple[Speed, ...] = Field(min_length=1, max_length=1000)

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.times) != len(self.speeds):
            raise ValueError("give one of speeds for each of times")
        if any(later <= earlier for earlier, later in pairwise((0.0, *self.times))):
            raise ValueError("each time must be above zero and above the one before; drop.speed is the start")
        if min(self.speeds) < 0:
            raise ValueError("a spin speed is not negative; spin turns x towards y by definition")
        return self


class Drop(Table):
    """A rotor drop.

    The speed is held, unless it follows `coast_down`, or the rotor `coasts` against friction. `windage` is
    the further torque at `speed`, which falls with the square of the speed.
    """

    speed: Speed | None = Field(None, ge=0)
    duration: Time | None = Field(None, gt=0, le=1e6)
    coast_down: CoastDown | None = None
    coasts: Switch = False
    windage: Moment = Field(0.0, ge=0)
    cross_coupling: Stiffness = 0.0
    axial_gravity: Acceleration = Field(0.0, ge=0)
    axial_load: Force = 0.0
    failure: tuple[Failure, ...] = Field((), max_length=100)

    @model_validator(mode="after")
    def _check_speed(self) -> Self:
        if self.coasts and self.coast_down is not None:
            raise ValueError("give either coast_down or coasts = true, not both")
        if self.windage and not (self.coasts and self.speed):
            raise ValueError("windage is the torque at speed on a rotor that coasts; give both of those")
        return self

    def attach(self, assembly: Assembly) -> None:
        load = self.axial_load + self.axial_gravity * assembly.rotor.total_mass
        if load and not assembly.levitated:
            if assembly.axial is None:
                raise InputError("nothing catches the axial load; give one catcher a [catcher.thrust] table")
            assembly.add_load(assembly.axial, complex(-load))

    def outages(self, bearings: list[str]) -> Iterator[Outage]:
        for failure in self.failure or (Failure(),):  # type: ignore[call-arg]
            until = math.inf if failure.restored is None else failure.restored
            for name in failure.bearings or bearings:
                yield from (Outage(name, axis, failure.time, until) for axis in failure.axes)
