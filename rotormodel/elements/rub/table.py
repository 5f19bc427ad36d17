"""`[[rub]]`: a ring that the rotor may touch."""

import cmath
import math
from collections.abc import Iterator
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from rotormodel.arrays import Reals
from rotormodel.assembly import Assembly
from rotormodel.elements.rub.element import Contact
from rotormodel.elements.rub.heat import Heat
from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Angle, Damping, Length, Mass, Number, Stiffness, Table, Velocity
from rotormodel.modelfile.plausible import clearance_doubts
from rotormodel.modelfile.units import Dimension, parse_quantity

_DIMENSIONS = {
    ("stiffness", False): Dimension("a stiffness", "N/m", "100 MN/m"),
    ("damping", False): Dimension("a damping", "N*s/m", "500 N*s/m"),
    ("stiffness", True): Dimension("a Hertz stiffness", "N/m^1.5", "40 GN/m^1.5"),
    ("damping", True): Dimension("a Hunt-Crossley factor", "s/m", "0.3 s/m"),
}


class Stator(Table):
    """A rigid ring on springs and dampers."""

    mass: Mass = Field(gt=0)
    stiffness: Stiffness = Field(gt=0)
    damping: Damping = Field(0.0, ge=0)
    stiffness_y: Stiffness | None = Field(None, gt=0)
    damping_y: Damping | None = Field(None, ge=0)


class Rub(Table):
    """Without `stator` the ring is fixed to what it is `on`, and without `stiffness` the contact is rigid.

    With `static_friction` the coefficient starts from that, and decays to `friction` as the slip grows.
    """

    name: str | None = None
    at: Length | None = None
    on: str = "ground"
    clearance: Length = Field(gt=0)
    radius: Length | None = Field(None, gt=0)
    friction: Number = Field(ge=0)
    static_friction: Number | None = Field(None, gt=0)
    decay_speed: Velocity | None = Field(None, gt=0)
    law: Literal["linear", "restitution", "hertz"] = "linear"
    stiffness: float | None = Field(None, gt=0)
    damping: float = Field(0.0, ge=0)
    restitution: Number | None = Field(None, ge=0.01, le=1)
    impact_speed: Velocity | None = Field(None, gt=0)
    limit: Length | None = Field(None, gt=0)
    offset_x: Length = 0.0
    offset_y: Length = 0.0
    runout: Length = Field(0.0, ge=0)
    runout_phase: Angle = 0.0
    stator: Stator | None = None
    heat: Heat | None = None

    @field_validator("stiffness", "damping", mode="before")
    @classmethod
    def _read_by_law(cls, value: Any, info: ValidationInfo) -> float | None:
        dimension = _DIMENSIONS[str(info.field_name), info.data.get("law") == "hertz"]
        return None if value is None else parse_quantity(value, dimension)

    @model_validator(mode="after")
    def _check_law(self) -> Self:
        if self.stiffness is None and self.law != "linear":
            raise ValueError(f'law = "{self.law}" needs a stiffness; leave both out for a rigid contact')
        if self.heat is not None and self.radius is None:
            raise ValueError("heat needs the radius, which gives the speed of sliding")
        return self

    @model_validator(mode="after")
    def _check_restitution(self) -> Self:
        if self.restitution is not None and self.damping:
            raise ValueError("restitution sets the damping; give only one of the two")
        if self.restitution is not None and self.stiffness is None:
            raise ValueError("restitution needs a stiffness, since a rigid contact does not rebound")
        if self.restitution is not None and self.law == "hertz" and self.impact_speed is None:
            raise ValueError('with law = "hertz" the restitution falls with speed; give its impact_speed')
        if self.impact_speed is not None and (self.restitution is None or self.law != "hertz"):
            raise ValueError('impact_speed goes only with restitution and law = "hertz"; leave it out')
        return self

    def _damping(self, assembly: Assembly, gap: Reals) -> float:
        if self.restitution is None or self.stiffness is None:
            return self.damping
        from rotormodel.elements.rub.restitution import damping_ratio, hunt_crossley, impact_mass

        if self.impact_speed is not None:
            return hunt_crossley(self.restitution) / self.impact_speed
        # A damper that acts only on the way out must take alone what another takes on both ways.
        ratio = damping_ratio(self.restitution ** (2 if self.law == "restitution" else 1))
        return 2 * ratio * math.sqrt(self.stiffness * impact_mass(assembly, gap, self.stiffness))

    @model_validator(mode="after")
    def _check_friction(self) -> Self:
        if self.static_friction is None and self.decay_speed is not None:
            raise ValueError("decay_speed needs a static_friction to decay from; give both or neither")
        if self.static_friction is not None and self.decay_speed is None:
            raise ValueError('static_friction needs a decay_speed, a speed of slip such as "0.5 m/s"')
        if self.static_friction is not None and self.radius is None:
            raise ValueError("static_friction needs the rotor's radius, which sets the speed of slip")
        return self

    def _dimension(self, key: str) -> Dimension | None:
        return _DIMENSIONS.get((key, self.law == "hertz")) or super()._dimension(key)

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        yield from (("clearance", doubt) for doubt in clearance_doubts(self.clearance, self.radius))
        if self.limit is not None and self.limit > max(0.02, self.clearance):
            yield "limit", f"{1e3 * self.limit:g} mm is unusually deep; a bare number is in metres"
        if self.limit is not None and self.limit < 1e-3 * self.clearance:
            yield "limit", f"{1e6 * self.limit:g} µm is so shallow that any whirl counts as destructive"
        if self.limit is not None and self.stiffness is None:
            yield "limit", "does nothing, since a rigid contact is never pressed in; give it a stiffness"
        if self.radius is not None and self.radius > 5:
            yield "radius", f"{self.radius:g} m is unusually large; a bare number is in metres"
        if self.law != "hertz" and self.stiffness is not None and self.stiffness < 1e3:
            yield "stiffness", f"{self.stiffness:g} N/m is very soft for a contact; a bare number is in N/m"
        if self.stator is not None and self.stator.stiffness < 40 * self.stator.mass:
            yield "stator.stiffness", "puts the ring's natural frequency below 1 Hz; a bare number is in N/m"
        for key, value in (("friction", self.friction), ("static_friction", self.static_friction or 0.0)):
            if value > 1.5:
                yield key, f"{value:g} is unusually high; dry metals have about 0.1 to 0.6"
        if self.static_friction is not None and self.static_friction < self.friction:
            yield "static_friction", "is less than friction, the kinetic value, so friction rises with slip"
        if abs(complex(self.offset_x, self.offset_y)) + self.runout > self.clearance:
            yield "clearance", "is less than offset and runout, so the rotor touches the ring at rest"

    def attach(self, assembly: Assembly) -> None:
        name = self.name or f"rub {len(assembly.elements)}"
        rotor = assembly.rotor.station(self.at).translation
        ring = base = assembly.mount(self.on, self.at)
        if (stator := self.stator) is not None:
            ring = assembly.add_mass(stator.mass)
            damping_y = stator.damping if stator.damping_y is None else stator.damping_y
            assembly.connect(
                ring,
                base,
                stiffness=np.diag([stator.stiffness, stator.stiffness_y or stator.stiffness]),
                damping=np.diag([stator.damping, damping_y]),
            )
        if not assembly.relative(rotor, ring).any():
            raise InputError("at: the shaft is pinned there and cannot touch; move the ring or the pin")
        assembly.add_probe(name, rotor)
        if stator is not None:
            assembly.add_probe(f"{name} ring", ring)
        if self.heat is not None and self.radius is not None:
            bend = assembly.rotor.bend(self.at)
            assembly.hot_spots.append(self.heat.hot_spot(len(assembly.elements), bend, self.radius))
        assembly.add_element(
            Contact(
                name=name,
                rows=assembly.relative(rotor, ring),
                clearance=self.clearance,
                friction=self.friction,
                stiction=(self.static_friction or self.friction) - self.friction,
                decay_speed=self.decay_speed or 0.0,
                radius=self.radius,
                normal_law="rigid" if self.stiffness is None else self.law,
                stiffness=self.stiffness or 0.0,
                damping=self._damping(assembly, assembly.relative(rotor, ring)),
                offset=complex(self.offset_x, self.offset_y),
                limit=self.limit,
                runout=cmath.rect(self.runout, self.runout_phase),
            )
        )
