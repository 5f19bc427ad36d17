"""`[rotor] kind = "jeffcott"`: one rigid disk on a massless shaft."""

import math
from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from rotormodel.arrays import TURN, real_form
from rotormodel.body import Body, Station
from rotormodel.bow import Bend
from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Damping, Force, Inertia, Mass, Moment, Stiffness, Table, TiltDamping


class Jeffcott(Table):
    """Norrick's rotor. Without the inertia and tilt keys it is planar."""

    kind: Literal["jeffcott"] = "jeffcott"
    mass: Mass = Field(gt=0)
    stiffness: Stiffness = Field(ge=0)
    damping: Damping = Field(0.0, ge=0)
    stiffness_y: Stiffness | None = Field(None, ge=0)
    damping_y: Damping | None = Field(None, ge=0)
    diametral_inertia: Inertia | None = Field(None, gt=0)
    polar_inertia: Inertia = Field(0.0, ge=0)
    tilt_stiffness: Moment | None = Field(None, gt=0)
    coupling_stiffness: Force = 0.0
    tilt_damping: TiltDamping = Field(0.0, ge=0)

    @model_validator(mode="after")
    def _check_tilt(self) -> Self:
        if self.diametral_inertia is None or self.tilt_stiffness is None:
            if self.diametral_inertia or self.tilt_stiffness or self.coupling_stiffness or self.tilt_damping:
                raise ValueError("a rotor that tilts needs both diametral_inertia and tilt_stiffness")
            return self
        softest = min(self.stiffness, self.stiffness if self.stiffness_y is None else self.stiffness_y)
        limit = math.sqrt(softest * self.tilt_stiffness)
        if self.coupling_stiffness and abs(self.coupling_stiffness) >= limit:
            raise ValueError(
                "the stiffness matrix is not positive: coupling_stiffness must be smaller than "
                f"sqrt(stiffness * tilt_stiffness) = {limit:.4g} N"
            )
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.diametral_inertia is None:
            if self.polar_inertia:
                yield "polar_inertia", "has no gyroscopic effect without diametral_inertia and tilt_stiffness"
        elif self.polar_inertia > 2 * self.diametral_inertia * (1 + 1e-9):
            yield (
                "polar_inertia",
                "is over twice diametral_inertia, which no rigid body has; are they swapped?",
            )
        frequency = math.sqrt(self.stiffness / self.mass) / TURN
        if self.stiffness and not 0.1 < frequency < 1e5:
            yield (
                "stiffness",
                f"gives a natural frequency of {frequency:.3g} Hz; check its unit and the mass's",
            )

    def body(self) -> Body:
        """The coordinates are the deflection and the slope times the radius of gyration."""
        size = 1 if self.diametral_inertia is None else 2
        gyration = math.sqrt((self.diametral_inertia or self.mass) / self.mass)
        lever = np.diag([1.0, 1 / gyration])[:size]

        def scaled(direct: float, tilt: float, coupling: float = 0.0) -> np.ndarray:
            return real_form(lever @ np.array([[direct, coupling], [coupling, tilt]]) @ lever.T)

        stiffness = scaled(self.stiffness, self.tilt_stiffness or 0.0, self.coupling_stiffness)
        damping = scaled(self.damping, self.tilt_damping)
        if self.stiffness_y is not None:
            stiffness[1, 1] = self.stiffness_y
        if self.damping_y is not None:
            damping[1, 1] = self.damping_y
        rows = real_form(lever.T)
        disk = Station(
            translation=rows[:2],
            slope=rows[2:] if size == 2 else None,
            mass=self.mass,
            diametral_inertia=self.diametral_inertia or 0.0,
            polar_inertia=self.polar_inertia,
        )

        def bend(at: float | None) -> Bend:
            if not stiffness[:2].any():
                raise InputError('a bow needs a shaft; give the rotor a stiffness, or use kind = "beam"')
            return Bend(stiffness[:2])

        return Body(
            mass=scaled(self.mass, self.diametral_inertia or 0.0),
            damping=damping,
            stiffness=stiffness,
            gyroscopic=real_form(-1j * lever @ np.diag([0.0, self.polar_inertia]) @ lever.T),
            circulatory=np.zeros_like(stiffness),
            weight=-self.mass * rows[1],
            total_mass=self.mass,
            polar_inertia=self.polar_inertia,
            station=lambda at: disk,
            bend=bend,
        )
