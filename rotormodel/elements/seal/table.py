"""`[[seal]]`: Muszynska's fluid seal, with coefficients given or from Childs' formulas."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rotormodel.assembly import Assembly
from rotormodel.elements.seal.childs import short_seal
from rotormodel.elements.seal.element import NO_FLOW, Film, Flow, FluidSeal
from rotormodel.modelfile.fields import (
    Damping,
    Density,
    Length,
    Mass,
    Number,
    Pressure,
    Stiffness,
    Table,
    quantity,
)
from rotormodel.modelfile.plausible import clearance_doubts

Viscosity = Annotated[float, quantity("a dynamic viscosity", "Pa*s", "0.8 mPa*s")]
LAMINAR_REYNOLDS = 1000


class Childs(Table):
    """The seal's size and its flow."""

    radius: Length = Field(gt=0)
    length: Length = Field(gt=0)
    pressure_drop: Pressure = Field(gt=0)
    density: Density = Field(gt=0)
    viscosity: Viscosity = Field(gt=0)
    inlet_loss: Number = Field(0.1, ge=0)

    def _flow(self, clearance: float) -> Flow:
        fluid = self.pressure_drop, self.density, self.viscosity, self.inlet_loss
        return Flow(self.radius, self.length, clearance, *fluid)


class Seal(Table):
    """A fluid seal. K0, D0 and mf are `stiffness`, `damping` and `fluid_mass`. γ0 is `swirl_ratio`."""

    is_support = True

    name: str | None = None
    at: Length | None = None
    on: str = "ground"
    clearance: Length = Field(gt=0)
    stiffness: Stiffness | None = None
    damping: Damping | None = Field(None, ge=0)
    fluid_mass: Mass | None = Field(None, ge=0)
    childs: Childs | None = None
    swirl_ratio: Number = Field(0.5, ge=-1, le=1)
    film_exponent: Number = Field(2.0, ge=0, le=5)
    swirl_exponent: Number = Field(0.5, ge=0, le=5)

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.childs is None and (self.stiffness is None or self.damping is None):
            raise ValueError("give stiffness and damping, or a childs table to compute them from")
        if self.childs is not None and (self.stiffness, self.damping, self.fluid_mass) != (None, None, None):
            raise ValueError("childs computes stiffness, damping and fluid_mass: give it or them, not both")
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        radius = self.childs.radius if self.childs else None
        yield from (("clearance", doubt) for doubt in clearance_doubts(self.clearance, radius))
        if (childs := self.childs) is not None:
            if childs.length > childs.radius:
                yield "childs.length", "is more than the radius, but the formulas are for a short seal"
            velocity = short_seal(0.0, *childs._flow(self.clearance))[3]
            reynolds = childs.density * velocity * self.clearance / childs.viscosity
            if reynolds < LAMINAR_REYNOLDS:
                yield "childs", f"the axial Reynolds number is {reynolds:.3g}, but the formulas are turbulent"

    def attach(self, assembly: Assembly) -> None:
        name = self.name or assembly.part_name
        rotor, base = assembly.rotor.station(self.at).translation, assembly.mount(self.on, self.at)
        element = FluidSeal(
            name=name,
            rows=assembly.relative(rotor, base),
            clearance=self.clearance,
            given=Film(self.stiffness or 0.0, self.damping or 0.0, self.fluid_mass or 0.0),
            flow=NO_FLOW if self.childs is None else self.childs._flow(self.clearance),
            swirl_ratio=self.swirl_ratio,
            film_exponent=self.film_exponent,
            swirl_exponent=self.swirl_exponent,
        )
        # What is constant goes into the plain matrices, and only the rest into a table by speed.
        at_rest = element.centred(0.0)
        assembly.connect(rotor, base, **dict(zip(("mass", "damping", "stiffness"), at_rest, strict=True)))
        assembly.connect_by_speed(rotor, base, lambda speed: np.asarray(element.centred(speed) - at_rest))
        assembly.add_probe(name, rotor)
        assembly.add_element(element)
