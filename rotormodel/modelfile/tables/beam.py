"""`[rotor] kind = "beam"`: a shaft of Timoshenko elements, and `[[disk]]`."""

import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rotormodel.body import SAME_PLACE
from rotormodel.modelfile.fields import (
    Count,
    Density,
    Force,
    Inertia,
    Length,
    Mass,
    Number,
    Pressure,
    Table,
    Time,
    quantity,
)
from rotormodel.modelfile.plausible import density_doubts, modulus_doubts

MOST_ELEMENTS = 5000
DEFAULT_ELEMENTS = 40
_MOST_ANISOTROPY = 100
"""Young's modulus over the shear modulus. Carbon fibre reaches about half of this."""

Rate = Annotated[float, quantity("a rate", "s^-1", "2 s^-1")]
Switch = Annotated[bool, Field(strict=True)]
ShearFactor = Literal["cowper", "hutchinson"] | Annotated[Number, Field(gt=0)]


class Material(Table):
    density: Density = Field(ge=0)
    youngs_modulus: Pressure = Field(gt=0)
    shear_modulus: Pressure | None = Field(None, gt=0)
    poisson_ratio: Number | None = Field(None, gt=-1, le=0.5)

    @model_validator(mode="after")
    def _check_shear(self) -> Self:
        if (self.shear_modulus is None) == (self.poisson_ratio is None):
            raise ValueError("give exactly one of shear_modulus and poisson_ratio")
        return self

    def _unlike_a_solid(self) -> Iterator[tuple[str, str]]:
        """Only a shaft's own material must be one, since a layer may add just mass or just stiffness."""
        yield from (("density", doubt) for doubt in density_doubts(self.density))
        yield from (("youngs_modulus", doubt) for doubt in modulus_doubts(self.youngs_modulus))
        if not 1 / _MOST_ANISOTROPY <= self.rigidity_modulus / self.youngs_modulus <= 1:
            yield from (("shear_modulus", doubt) for doubt in modulus_doubts(self.rigidity_modulus))

    @property
    def rigidity_modulus(self) -> float:
        return self.shear_modulus or self.youngs_modulus / (2 + 2 * (self.poisson_ratio or 0.0))

    @property
    def poisson(self) -> float:
        return self.youngs_modulus / (2 * self.rigidity_modulus) - 1


class Theory(Table):
    """The beam theory: of the whole rotor, and again of any section or layer that differs."""

    shear: Switch = True
    shear_factor: ShearFactor = "cowper"
    rotary_inertia: Switch = True
    gyroscopic: Switch = True
    mass_damping: Rate = Field(0.0, ge=0)
    stiffness_damping: Time = Field(0.0, ge=0)
    internal_damping: Time = Field(0.0, ge=0)


class Layer(Theory):
    """A tube. With `diameter_end` or `bore_end` it tapers."""

    diameter: Length = Field(gt=0)
    bore: Length = Field(0.0, ge=0)
    diameter_end: Length | None = Field(None, gt=0)
    bore_end: Length | None = Field(None, ge=0)
    material: str | None = None
    axial_force: Force | None = None

    @model_validator(mode="after")
    def _check_wall(self) -> Self:
        if any(inner >= outer for inner, outer in zip(self.bores, self.diameters, strict=True)):
            raise ValueError("the bore must be smaller than the diameter, at both ends")
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.diameter > 5:
            yield "diameter", f"{self.diameter:g} m is unusually large; a bare number is in metres"

    @property
    def diameters(self) -> tuple[float, float]:
        return self.diameter, self.diameter_end or self.diameter

    @property
    def bores(self) -> tuple[float, float]:
        return self.bore, self.bore if self.bore_end is None else self.bore_end


class Section(Layer):
    """A length of shaft. Its `layers` are further tubes that bend with it."""

    length: Length = Field(gt=0)
    elements: Count | None = Field(None, ge=1, le=MOST_ELEMENTS)
    layers: tuple[Layer, ...] = ()


class Disk(Table):
    """A rigid disk, by its geometry or by its mass and inertias. With only a mass it is a point mass."""

    name: str | None = None
    at: Length
    diameter: Length | None = Field(None, gt=0)
    bore: Length = Field(0.0, ge=0)
    width: Length | None = Field(None, gt=0)
    density: Density | None = Field(None, gt=0)
    mass: Mass | None = Field(None, ge=0)
    diametral_inertia: Inertia = Field(0.0, ge=0)
    polar_inertia: Inertia = Field(0.0, ge=0)

    @model_validator(mode="after")
    def _check_description(self) -> Self:
        by_geometry = self.diameter or self.width or self.bore or self.density
        by_inertia = self.mass is not None or self.diametral_inertia or self.polar_inertia
        if (by_geometry and by_inertia) or not (self.mass is not None or (self.diameter and self.width)):
            raise ValueError("give either diameter and width, or mass with any inertias, and not both")
        if self.diameter is not None and self.bore >= self.diameter:
            raise ValueError("the bore must be smaller than the diameter")
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        yield from (("density", doubt) for doubt in density_doubts(self.density or 0.0))
        if self.diametral_inertia and self.polar_inertia > 2.001 * self.diametral_inertia:
            yield "polar_inertia", "is over twice the diametral inertia, which no rigid body has"

    def inertias(self, density: float) -> tuple[float, float, float]:
        """Mass, diametral inertia and polar inertia. `density` serves a disk that gives none."""
        if self.diameter is None or self.width is None:
            return self.mass or 0.0, self.diametral_inertia, self.polar_inertia
        mass = (self.density or density) * math.pi / 4 * (self.diameter**2 - self.bore**2) * self.width
        polar = mass * (self.diameter**2 + self.bore**2) / 8
        return mass, polar / 2 + mass * self.width**2 / 12, polar


class Beam(Theory):
    """A beam rotor. The sections of `shaft` follow one another from the axial position zero."""

    kind: Literal["beam"]
    material: Material
    materials: dict[str, Material] = Field(default_factory=dict)
    shaft: tuple[Section, ...] = Field(min_length=1, max_length=MOST_ELEMENTS)
    pinned: tuple[Length, ...] = ()
    axial_force: Force = 0.0
    damping_ratio: Number = Field(0.0, ge=0, le=1)

    @model_validator(mode="after")
    def _check_shaft(self) -> Self:
        faults = [
            f"shaft.{index}: there is no material {layer.material!r}; add [rotor.materials.{layer.material}]"
            for index, section in enumerate(self.shaft)
            for layer in (section, *section.layers)
            if layer.material is not None and layer.material not in self.materials
        ]
        faults += self.off_the_shaft((f"pinned.{index}", at) for index, at in enumerate(self.pinned))
        if (count := sum(self.element_counts())) > MOST_ELEMENTS:
            faults.append(f"shaft: {count} elements are more than the limit of {MOST_ELEMENTS}; use fewer")
        shortest = 10 * SAME_PLACE * self.length
        faults += [
            f"shaft.{index}.length: is under {shortest:.3g} m, too short to mesh; join it to a neighbour"
            for index, section in enumerate(self.shaft)
            if section.length < shortest
        ]
        if faults:
            raise ValueError("\n".join(faults))
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        # The default material also serves the disks.
        for name in dict.fromkeys([None, *(section.material for section in self.shaft)]):
            path, material = (
                ("material", self.material) if name is None else (f"materials.{name}", self.materials[name])
            )
            yield from ((f"{path}.{key}", doubt) for key, doubt in material._unlike_a_solid())
        if 10 * self.length < min(section.diameter for section in self.shaft) < 5:
            yield "shaft", f"is {1e3 * self.length:g} mm long, far less than its diameter; check the units"

    @property
    def length(self) -> float:
        return math.fsum(section.length for section in self.shaft)

    def off_the_shaft(self, positions: Iterable[tuple[str, float]]) -> list[str]:
        length = self.length
        return [
            f"{key}: {at:g} m is off the shaft; give a position from 0 to {length:g} m"
            for key, at in positions
            if abs(at - length / 2) > (0.5 + SAME_PLACE) * length
        ]

    def element_counts(self) -> list[int]:
        longest = self.length / DEFAULT_ELEMENTS * (1 + SAME_PLACE)
        return [section.elements or math.ceil(section.length / longest) for section in self.shaft]

    def material_of(self, layer: Layer) -> Material:
        return self.material if layer.material is None else self.materials[layer.material]

    def setting(self, layer: Layer, key: str) -> Any:
        """A key of `Theory` for this tube."""
        return getattr(layer if key in layer.model_fields_set else self, key)
