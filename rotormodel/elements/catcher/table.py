"""`[[catcher]]`: the bearing that a rotor lands on when its magnetic bearings fail."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from rotormodel.arrays import Reals
from rotormodel.assembly import GROUND, Assembly
from rotormodel.elements.catcher.element import BallSet, BareRibbon, CatcherPart, Landing, Ribbon, ThrustFace
from rotormodel.elements.hertz import point_stiffness
from rotormodel.errors import InputError
from rotormodel.modelfile.fields import (
    Angle,
    Damping,
    Force,
    Inertia,
    Length,
    Mass,
    Number,
    Pressure,
    Stiffness,
    Table,
    quantity,
)
from rotormodel.modelfile.tables.beam import Switch
from rotormodel.modelfile.tables.bearing import one_or_many

HertzStiffness = Annotated[float, quantity("a Hertz stiffness", "N/m^1.5", "40 GN/m^1.5")]
HertzDamping = Annotated[float, quantity("a Hunt-Crossley factor", "s/m", "0.3 s/m")]
Lengths = Annotated[Length | tuple[Length, ...], one_or_many(Length)]
Forces = Annotated[Force | tuple[Force, ...], one_or_many(Force)]

TYPICAL_SHARE = 0.05
"""Across the dead band a catcher feels about this share of its stiffness. It sets only scales of time."""


def _listed(values: float | tuple[float, ...]) -> tuple[float, ...]:
    return values if isinstance(values, tuple) else (values,)


class RaceAndBalls(Table):
    """The inner race, with its `mass` and `inertia`, and the balls.

    One `load` at one `deflection` gives a power law.
    """

    mass: Mass = Field(gt=0)
    inertia: Inertia | None = Field(None, gt=0)
    locked: Switch = False
    deflection: Lengths
    load: Forces
    exponent: Number = Field(1.5, ge=1, le=3)
    damping: Damping = Field(0.0, ge=0)
    pitch_diameter: Length | None = Field(None, gt=0)
    contact_angle: Angle = Field(math.radians(25), gt=0, lt=math.pi / 2)
    drag_factor: Number = Field(0.0, ge=0)
    preload: Force = Field(0.0, ge=0)

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        deflections, loads = _listed(self.deflection), _listed(self.load)
        if len(deflections) != len(loads) or not 0 < len(loads) <= 200:
            raise ValueError("give one load for each deflection, and from 1 to 200 of them")
        if any(later <= earlier for earlier, later in pairwise((0.0, *deflections))):
            raise ValueError("each deflection must be above zero and above the one before; leave out (0, 0)")
        if any(later < earlier for earlier, later in pairwise((0.0, *loads))) or loads[-1] <= (0, *loads)[-2]:
            raise ValueError("load must never fall from one point to the next, and must rise to the last")
        if len(loads) > 1 and "exponent" in self.model_fields_set and self.exponent != 1.5:
            raise ValueError("exponent belongs to a single load and deflection; leave it out of a table")
        if self.drag_factor and self.pitch_diameter is None:
            raise ValueError("drag_factor needs the pitch_diameter")
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if (deepest := _listed(self.deflection)[-1]) > 5e-3:
            yield "deflection", f"{1e3 * deepest:g} mm is unusually large; a bare number is in metres"

    @property
    def stiffness(self) -> float:
        return _listed(self.load)[-1] / _listed(self.deflection)[-1]


class RibbonDamper(Table):
    """A corrugated ribbon damper. `mass` is that of the outer race, and of whatever else it carries."""

    mass: Mass | None = Field(None, gt=0)
    stiffness: Stiffness = Field(gt=0)
    loss_factor: Number = Field(ge=0)
    radial_damping: Damping = Field(0.0, ge=0)
    travel: Length | None = Field(None, gt=0)
    stop_stiffness: HertzStiffness | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _check_stop(self) -> Self:
        if (self.travel is None) != (self.stop_stiffness is None):
            raise ValueError(
                "give both travel and stop_stiffness, or neither for a ribbon that never bottoms"
            )
        return self


class Thrust(Table):
    """The rotor's shoulders, `clearance` away on either side, and the ring of the race that they meet."""

    clearance: Length = Field(gt=0)
    inner_radius: Length = Field(gt=0)
    outer_radius: Length = Field(gt=0)
    preload_stiffness: Stiffness | None = Field(None, gt=0)
    support_stiffness: Stiffness | None = Field(None, gt=0)
    damping: Damping = Field(0.0, ge=0)
    friction: Number = Field(ge=0)
    spinning: Switch = True

    @model_validator(mode="after")
    def _check_ring(self) -> Self:
        if self.outer_radius <= self.inner_radius:
            raise ValueError("outer_radius must be larger than inner_radius")
        return self

    def stiffness(self, modulus: float) -> float:
        """Ransom's equation 4, with the radii the right way round, in series with the springs behind."""
        contact = modulus * math.sqrt(math.pi * (self.outer_radius**2 - self.inner_radius**2)) / 0.96
        return 1 / sum(1 / k for k in (contact, self.preload_stiffness, self.support_stiffness) if k)

    @property
    def friction_radius(self) -> float:
        inner, outer = self.inner_radius, self.outer_radius
        return 2 / 3 * (outer**3 - inner**3) / (outer**2 - inner**2)


class Catcher(Table):
    """A catcher (auxiliary, backup or touchdown) bearing.

    Without `bearing` it is a plain bushing, and with only a massless `ribbon` a dead band and a damper.
    """

    name: str | None = None
    at: Length | None = None
    on: str = "ground"
    clearance: Length = Field(gt=0)
    radius: Length | None = Field(None, gt=0)
    friction: Number | None = Field(None, ge=0)
    stiffness: HertzStiffness | None = Field(None, gt=0)
    crown_radius: Length | None = Field(None, gt=0)
    damping: HertzDamping = Field(0.0, ge=0)
    youngs_modulus: Pressure = Field(208e9, gt=0)
    poisson_ratio: Number = Field(0.3, gt=-1, le=0.5)
    static_rating: Force | None = Field(None, gt=0)
    bearing: RaceAndBalls | None = None
    ribbon: RibbonDamper | None = None
    thrust: Thrust | None = None

    @model_validator(mode="after")
    def _check_chain(self) -> Self:
        if self._is_bare:
            keys = ("friction", "stiffness", "crown_radius", "damping", "bearing", "thrust")
            if given := [key for key in keys if getattr(self, key)]:
                raise ValueError(f"{given[0]} needs a body on the ribbon; give ribbon.mass")
        elif self.radius is None or self.friction is None:
            raise ValueError("give the journal's radius and its friction on the race")
        elif (self.stiffness is None) == (self.crown_radius is None):
            raise ValueError(
                "give either the contact's Hertz stiffness, or the crown_radius that it comes from"
            )
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.clearance > (0.02 if self.radius is None else 0.2 * self.radius):
            yield "clearance", f"{1e3 * self.clearance:g} mm is unusually wide; a bare number is in metres"
        if self.radius is not None and self.radius > 2:
            yield "radius", f"{self.radius:g} m is unusually large; a bare number is in metres"

    @property
    def _is_bare(self) -> bool:
        return self.ribbon is not None and self.ribbon.mass is None

    @property
    def _modulus(self) -> float:
        return self.youngs_modulus / (1 - self.poisson_ratio**2)

    @property
    def _bore(self) -> float:
        return (self.radius or 0.0) + self.clearance

    @property
    def _spin_mass(self) -> float:
        """The race's inertia as a mass at its bore."""
        if self.bearing is None or self.bearing.locked:
            return math.inf
        return self.bearing.inertia / self._bore**2 if self.bearing.inertia else self.bearing.mass

    def hertz_stiffness(self) -> float:
        if self.crown_radius is None or self.radius is None:
            return self.stiffness or math.inf
        return point_stiffness(1 / self.radius - 1 / self._bore, 1 / self.crown_radius, self._modulus)

    def attach(self, assembly: Assembly) -> None:
        name, rotor = self.name or assembly.part_name, assembly.rotor.station(self.at).translation
        base = assembly.mount(self.on, self.at)
        if not assembly.relative(rotor, base).any():
            raise InputError("at: the shaft is pinned there and cannot land; move the catcher or the pin")
        if name in assembly.probes:
            raise InputError(f"name: {name!r} is taken; choose another")
        assembly.add_probe(name, rotor)
        if not assembly.levitated:
            for part in self._parts(assembly, name, rotor, base):
                assembly.add_element(part)

    def _parts(self, assembly: Assembly, name: str, rotor: Reals, base: Reals) -> Iterator[CatcherPart]:
        def body(mass: float) -> Reals:
            """Without weight, which is slight, so that the bearings carry just the rotor's."""
            return assembly.add_structure(np.zeros(2), mass=mass * np.eye(2))

        bearing, ribbon, hertz = self.bearing, self.ribbon, self.hertz_stiffness()
        springs = [0.1 * hertz * self.clearance**0.5, *(part.stiffness for part in (bearing, ribbon) if part)]
        first = {"name": name, "catcher": name, "clearance": self.clearance}
        first["nominal_stiffness"] = TYPICAL_SHARE / sum(1 / spring for spring in springs)
        if ribbon is not None and ribbon.mass is None:
            yield self._ribbon(BareRibbon, ribbon, rows=assembly.relative(rotor, base), **first)
            return
        outer = body(ribbon.mass) if ribbon and ribbon.mass else base
        inner = body(bearing.mass) if bearing else outer
        spin = GROUND if math.isinf(self._spin_mass) else body(self._spin_mass)
        axial = assembly.axial_point() if self.thrust else GROUND

        def inputs(point: Reals, other: Reals, along: Reals = axial) -> Reals:
            scalars = [assembly.widened(own[:1]) for own in (spin, along)]
            return np.vstack([assembly.relative(point, other), *scalars])

        yield Landing(
            rows=inputs(rotor, inner, GROUND),
            radius=self.radius or 0.0,
            friction=self.friction or 0.0,
            stiffness=hertz,
            damping=self.damping,
            spin_mass=self._spin_mass,
            **first,  # type: ignore[arg-type]
        )
        if bearing is not None:
            assembly.connect(inner, outer, damping=bearing.damping * np.eye(2))
            yield self._balls(name, bearing, inputs(inner, outer))
        if ribbon is not None:
            keys = {"name": f"{name} ribbon", "catcher": name, "nominal_stiffness": ribbon.stiffness}
            yield self._ribbon(Ribbon, ribbon, rows=assembly.relative(outer, base), **keys)
        if self.thrust is not None:
            yield self._face(name, self.thrust, inputs(rotor, inner))

    def _balls(self, name: str, bearing: RaceAndBalls, rows: Reals) -> BallSet:
        return BallSet(
            name=f"{name} balls",
            catcher=name,
            rows=rows,
            nominal_stiffness=bearing.stiffness,
            deflections=_listed(bearing.deflection),
            loads=_listed(bearing.load),
            exponent=bearing.exponent,
            drag=bearing.drag_factor * (bearing.pitch_diameter or 0.0) / self._bore,
            contact_angle=bearing.contact_angle,
            preload=bearing.preload,
            spin_mass=self._spin_mass,
            axial_gap=self.thrust.clearance if self.thrust else 0.0,
            axial_stiffness=self.thrust.stiffness(self._modulus) if self.thrust else 0.0,
        )

    @staticmethod
    def _ribbon(kind: type[Ribbon], ribbon: RibbonDamper, **keys: Any) -> Ribbon:
        return kind(
            stiffness=ribbon.stiffness,
            loss_factor=ribbon.loss_factor,
            damping=ribbon.radial_damping,
            travel=ribbon.travel or math.inf,
            stop_stiffness=ribbon.stop_stiffness or 0.0,
            **keys,
        )

    def _face(self, name: str, thrust: Thrust, rows: Reals) -> ThrustFace:
        return ThrustFace(
            name=f"{name} thrust face",
            catcher=name,
            rows=rows,
            gap=thrust.clearance,
            stiffness=thrust.stiffness(self._modulus),
            damping=thrust.damping,
            friction=thrust.friction,
            face_radius=thrust.friction_radius,
            spins=thrust.spinning,
            bore=self._bore,
            spin_mass=self._spin_mass,
        )
