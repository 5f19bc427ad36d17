"""`[[unbalance]]`: static or couple unbalance."""

import cmath
from typing import Self

from pydantic import Field, model_validator

from rotormodel.assembly import Assembly
from rotormodel.errors import InputError
from rotormodel.schema.fields import Angle, Inertia, Length, MassMoment, Table


class Unbalance(Table):
    """A force amount·Ω², or a moment couple·Ω² with couple = tilt·(Θa − Θp), at the angle `phase`."""

    at: Length | None = None
    eccentricity: Length | None = Field(None, ge=0)
    amount: MassMoment | None = Field(None, ge=0)
    tilt: Angle | None = None
    couple: Inertia | None = None
    phase: Angle = 0.0

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if sum(size is not None for size in (self.eccentricity, self.amount, self.tilt, self.couple)) != 1:
            raise ValueError("give exactly one of eccentricity, amount, tilt and couple")
        return self

    def attach(self, assembly: Assembly) -> None:
        station = assembly.rotor.station(self.at)
        direction = cmath.exp(1j * self.phase)
        if self.tilt is None and self.couple is None:
            if self.amount is None and not station.mass:
                raise InputError("eccentricity needs a disk or mass at this position; give amount instead")
            amount = self.amount or (self.eccentricity or 0.0) * station.mass
            assembly.add_unbalance(station.translation, amount * direction)
            return
        if station.slope is None or (self.couple is None and not station.diametral_inertia):
            raise InputError("couple unbalance needs a disk that tilts: give its diametral_inertia")
        couple = self.couple or (self.tilt or 0.0) * (station.diametral_inertia - station.polar_inertia)
        assembly.add_unbalance(station.slope, couple * direction)
