"""What `[[ball_bearing]]` and `[[roller_bearing]]` share."""

import math
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from rotormodel.arrays import Reals
from rotormodel.assembly import Assembly
from rotormodel.modelfile.fields import Angle, Damping, Length, Number, Pressure, Table
from rotormodel.modelfile.plausible import modulus_doubts

MOST_ELEMENTS = 200
STEEL_LOSS = 0.3
"""Hunt and Crossley's factor for steel on steel, in s/m."""


class RollingTable(Table):
    """A rolling bearing. `clearance` is radial, half of a catalogue's figure, and negative for a preload."""

    is_support = True
    is_bearing = True

    name: str | None = None
    at: Length | None = None
    on: str = "ground"
    pitch_diameter: Length = Field(gt=0)
    clearance: Length = 0.0
    damping: Damping = Field(0.0, ge=0)
    cage_phase: Angle = 0.0
    youngs_modulus: Pressure = Field(208e9, gt=0)
    poisson_ratio: Number = Field(0.3, ge=0, lt=0.5)

    def _check_fit(self, count: int, diameter: float, noun: str) -> None:
        if diameter > self.pitch_diameter * math.sin(math.pi / count):
            raise ValueError(
                f"{count} {noun}s of {1e3 * diameter:g} mm do not fit on a pitch_diameter of "
                f"{1e3 * self.pitch_diameter:g} mm: take fewer or smaller ones"
            )
        if abs(self.clearance) > 0.5 * diameter:
            raise ValueError(f"clearance is more than a {noun}'s radius; a bare number is in metres")

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if abs(self.clearance) > 0.005 * self.pitch_diameter:
            yield "clearance", f"{1e6 * self.clearance:g} µm is unusually large for a rolling bearing"
        yield from (("youngs_modulus", doubt) for doubt in modulus_doubts(self.youngs_modulus))

    @property
    def _contact_modulus(self) -> float:
        return self.youngs_modulus / (1 - self.poisson_ratio**2)

    def _journal(self, assembly: Assembly, name: str, base: Reals) -> Reals:
        journal = assembly.rotor.station(self.at).translation
        assembly.connect(journal, base, damping=self.damping * np.eye(2))
        assembly.add_probe(name, journal)
        return journal


def typical_load(assembly: Assembly) -> float:
    """Half of the rotor's weight, even without gravity: it only sets the stiffness of the linear machine."""
    return 0.5 * assembly.rotor.total_mass * (assembly.gravity or 9.81)
