"""`[[unbalance]]`: static or couple unbalance."""

import cmath
from typing import Self

from pydantic import Field, field_validator, model_validator

from rotormodel.assembly import Assembly
from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Angle, Inertia, Length, Mass, MassMoment, Number, Speed, Table

# 6350 W/N g·mm, with W in kg and N in rpm, as an eccentricity times a speed.
_API_VELOCITY = 6350e-6 * cmath.pi / 30
# From 25,000 rpm on it is W/3.937, since no rotor can be balanced more finely.
_API_LEAST_ECCENTRICITY = 0.254e-6


class Unbalance(Table):
    """A force amount·Ω², or a moment couple·Ω² with couple = tilt·(Θa − Θp), at the angle `phase`.

    The amount may also be what a standard allows for `mass` (the rotor's) at `service_speed` (the top one):
    an ISO 21940 `grade` in mm/s, or a multiple of API 617's 6350 W/N, which is at least W/3.937.
    """

    at: Length | None = None
    eccentricity: Length | None = Field(None, ge=0)
    amount: MassMoment | None = Field(None, ge=0)
    tilt: Angle | None = None
    couple: Inertia | None = None
    grade: Number | None = Field(None, gt=0)
    api_multiple: Number | None = Field(None, gt=0)
    mass: Mass | None = Field(None, gt=0)
    service_speed: Speed | None = Field(None, gt=0)
    phase: Angle = 0.0

    @field_validator("grade", mode="before")
    @classmethod
    def _without_letter(cls, value: object) -> object:
        return value.strip().removeprefix("G") if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        sizes = (self.eccentricity, self.amount, self.grade, self.api_multiple, self.tilt, self.couple)
        if sum(size is not None for size in sizes) != 1:
            raise ValueError("give exactly one of eccentricity, amount, grade, api_multiple, tilt and couple")
        if (self.mass or self.service_speed) and not (self.grade or self.api_multiple):
            raise ValueError("mass and service_speed go only with grade or api_multiple")
        return self

    def attach(self, assembly: Assembly) -> None:
        station = assembly.rotor.station(self.at)
        direction = cmath.exp(1j * self.phase)
        if self.tilt is None and self.couple is None:
            if self.eccentricity is not None and not station.mass:
                raise InputError("eccentricity needs a disk or mass at this position; give amount instead")
            amount = self.amount or (self.eccentricity or 0.0) * station.mass or self._by_standard(assembly)
            assembly.add_unbalance(station.translation, amount * direction)
            if self.at is not None and not station.translation.any():
                assembly.unbalance_on_pins.append((self.at, amount * direction))
            return
        if station.slope is None or (self.couple is None and not station.diametral_inertia):
            raise InputError("couple unbalance needs a disk that tilts: give its diametral_inertia")
        couple = self.couple or (self.tilt or 0.0) * (station.diametral_inertia - station.polar_inertia)
        assembly.add_unbalance(station.slope, couple * direction)

    def _by_standard(self, assembly: Assembly) -> float:
        if not (self.grade or self.api_multiple):
            return 0.0
        if not (speed := self.service_speed or assembly.top_speed):
            raise InputError("a grade or an API multiple needs a speed; give service_speed, or [speeds]")
        by_api = (self.api_multiple or 0.0) * max(_API_VELOCITY / speed, _API_LEAST_ECCENTRICITY)
        return (1e-3 * (self.grade or 0.0) / speed + by_api) * (self.mass or assembly.rotor.total_mass)
