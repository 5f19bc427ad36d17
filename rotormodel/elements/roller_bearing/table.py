"""`[[roller_bearing]]`: Jung's bearing, with line contacts and an outer race that may bend."""

import math
from typing import Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from rotormodel.arrays import TURN, Reals
from rotormodel.assembly import Assembly
from rotormodel.elements.hertz import LINE_EXPONENT, line_stiffness
from rotormodel.elements.roller_bearing.element import Rollers
from rotormodel.elements.rolling.element import ELASTIC_LIMIT, cage_orders, radial_stiffness
from rotormodel.elements.rolling.table import MOST_ELEMENTS, STEEL_LOSS, RollingTable, typical_load
from rotormodel.modelfile.fields import (
    Count,
    Damping,
    Density,
    Length,
    Mass,
    Number,
    Pressure,
    Stiffness,
    Table,
)
from rotormodel.modelfile.units import Dimension, parse_quantity

STEEL_DENSITY = 7810.0


class Race(Table):
    """A ring of beam segments, whose nodes rest on radial springs and dampers in the housing.

    The support's stiffness and damping are those that the whole ring meets when it shifts.
    """

    outer_diameter: Length = Field(gt=0)
    width: Length | None = Field(None, gt=0)
    support_stiffness: Stiffness = Field(gt=0)
    support_damping: Damping = Field(0.0, ge=0)
    segments: Count = Field(12, ge=6, le=200)
    modes: Count = Field(6, ge=0, le=100)
    damping_ratio: Number = Field(0.02, ge=0)
    youngs_modulus: Pressure | None = Field(None, gt=0)
    density: Density = Field(STEEL_DENSITY, gt=0)


def _law_dimension(key: str, m1: float, m2: float, m3: float | None) -> Dimension:
    """The exponents of a unit are written to four figures."""
    if key == "stiffness":
        unit = f"N/m^{m1:.4g}"
        return Dimension("a contact stiffness", unit, f"900 M{unit}")
    unit = f"N*s^{m2:.4g}/m^{m2 + (m1 if m3 is None else m3):.4g}"
    return Dimension("a contact damping", unit, f"300 M{unit}")


class RollerBearing(RollingTable):
    """A roller bearing. Without `race` the outer race is rigid; `roller_mass = 0` gives massless rollers."""

    rollers: Count = Field(ge=3, le=MOST_ELEMENTS)
    roller_diameter: Length = Field(gt=0)
    roller_length: Length = Field(gt=0)
    roller_mass: Mass | None = Field(None, ge=0)
    inner_slip: Number = Field(0.0, ge=0, lt=1)
    outer_slip: Number = Field(0.0, ge=0, lt=1)
    friction: Number = Field(0.0, ge=0)
    stiffness_exponent: Number = Field(LINE_EXPONENT, ge=1, le=3)
    damping_exponent: Number = Field(1.0, ge=1, le=3)
    indentation_exponent: Number | None = Field(None, ge=0, le=3)
    stiffness: float | None = Field(None, gt=0)
    contact_damping: float | None = Field(None, ge=0)
    race: Race | None = None

    @field_validator("stiffness", "contact_damping", mode="before")
    @classmethod
    def _read_by_exponents(cls, value: Any, info: ValidationInfo) -> float | None:
        known = info.data
        exponents = known.get("stiffness_exponent", LINE_EXPONENT), known.get("damping_exponent", 1.0)
        dimension = _law_dimension(str(info.field_name), *exponents, known.get("indentation_exponent"))
        return None if value is None else parse_quantity(value, dimension)

    def _dimension(self, key: str) -> Dimension | None:
        by_law = key in ("stiffness", "contact_damping")
        return _law_dimension(key, *self._exponents) if by_law else super()._dimension(key)

    @property
    def _exponents(self) -> tuple[float, float, float]:
        m1, m3 = self.stiffness_exponent, self.indentation_exponent
        return m1, self.damping_exponent, m1 if m3 is None else m3

    @model_validator(mode="after")
    def _check_law(self) -> Self:
        self._check_fit(self.rollers, self.roller_diameter, "roller")
        m1, m2, m3 = self._exponents
        if self.stiffness is None and abs(m1 - LINE_EXPONENT) > 1e-3:
            raise ValueError("give a stiffness: the estimate holds only for a stiffness_exponent of 10/9")
        if self.contact_damping is None and (m2, m3) != (1, m1):
            raise ValueError("give a contact_damping to go with damping_exponent and indentation_exponent")
        if self.friction and not (self.inner_slip or self.outer_slip):
            raise ValueError("friction acts only where the rollers slip: give inner_slip or outer_slip")
        if self.race and self.race.outer_diameter <= self.pitch_diameter + self.roller_diameter:
            raise ValueError("race.outer_diameter must be larger than pitch_diameter + roller_diameter")
        return self

    def attach(self, assembly: Assembly) -> None:
        name = self.name or assembly.part_name
        base, diameter, exponent = (
            assembly.mount(self.on, self.at),
            self.roller_diameter,
            self.stiffness_exponent,
        )
        journal = self._journal(assembly, name, base)
        race, bending, shapes = base, np.zeros((0, 0)), np.zeros((1, 0, 2))
        if self.race is not None:
            race, bending, shapes = self._attach_race(assembly, self.race, base)
            assembly.add_probe(f"{name} race", race)
        stiffness = self.stiffness or line_stiffness(self.roller_length, self._contact_modulus)
        in_series, load = stiffness / 2**exponent, typical_load(assembly)
        carrying = radial_stiffness(self.rollers, in_series, exponent, self.clearance, load)
        steel = STEEL_DENSITY * math.pi * diameter**2 * self.roller_length / 4
        mass = steel if self.roller_mass is None else self.roller_mass
        inputs, hold = [assembly.relative(journal, race), bending], (0.0, 0.0)
        if mass:
            # About what a loaded roller meets between its two contacts.
            spring = 16 * carrying / self.rollers
            hold = spring, 0.2 * math.sqrt(spring * mass)
            each = np.eye(self.rollers + self.rollers % 2)
            matrices = {"mass": mass * each, "stiffness": hold[0] * each, "damping": hold[1] * each}
            inputs += [race, assembly.add_structure(np.zeros(len(each)), **matrices)]
        tracks = self.pitch_diameter - diameter, self.pitch_diameter + diameter
        assembly.add_element(
            Rollers(
                name=name,
                rows=np.vstack([assembly.widened(rows) for rows in inputs]),
                elastic_limit=ELASTIC_LIMIT * diameter,
                count=self.rollers,
                orders=cage_orders(self.rollers, diameter, *tracks, self.inner_slip, self.outer_slip),
                cage_phase=self.cage_phase,
                clearance=self.clearance,
                stiffness=stiffness,
                radial_stiffness=carrying,
                damping=STEEL_LOSS * stiffness if self.contact_damping is None else self.contact_damping,
                exponent=exponent,
                damping_exponent=self.damping_exponent,
                indentation_exponent=self._exponents[2],
                friction=self.friction,
                mass=mass,
                pitch_radius=0.5 * self.pitch_diameter,
                typical_depth=(4 * load / (self.rollers * stiffness)) ** (1 / exponent),
                shapes=shapes,
                hold_stiffness=hold[0],
                hold_damping=hold[1],
            )
        )

    def _attach_race(self, assembly: Assembly, race: Race, base: Reals) -> tuple[Reals, Reals, Reals]:
        """The rows of the race's shift and of its bending modes, and the shapes of those."""
        from rotormodel.elements.roller_bearing.race import race_modes

        bore = self.pitch_diameter + self.roller_diameter
        ring = (race.outer_diameter + bore) / 4, (race.outer_diameter - bore) / 2
        material = race.youngs_modulus or self.youngs_modulus, race.density
        modes = race_modes(*ring, race.width or self.roller_length, *material, race.segments, race.modes)
        # Coordinates come in pairs. The one that fills up an odd count has no shape, and so stays at rest.
        spare = len(modes.frequencies) % 2
        shapes = np.pad(modes.shapes, ((0, 0), (0, spare), (0, 0)))
        rates = np.diag(np.append(modes.frequencies, modes.frequencies[-1:][:spare]))
        mass = 0.5 * modes.ring_mass
        shift = assembly.add_mass(modes.ring_mass)
        bending = assembly.add_structure(
            np.zeros(len(rates)),
            mass=mass * np.eye(len(rates)),
            damping=2 * race.damping_ratio * mass * rates,
            stiffness=mass * rates**2,
        )
        angles = TURN * np.arange(race.segments) / race.segments
        outward = np.column_stack([np.cos(angles), np.sin(angles)]) @ assembly.relative(shift, base)
        each = 2 / race.segments * np.eye(race.segments)
        support = {"stiffness": race.support_stiffness * each, "damping": race.support_damping * each}
        assembly.connect(outward, -shapes[..., 0] @ bending, **support)
        return shift, bending, shapes
