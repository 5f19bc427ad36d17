"""What `[[journal_bearing]]` and `[[squeeze_film]]` share."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rotormodel.arrays import Reals
from rotormodel.assembly import Assembly
from rotormodel.elements.film.element import OilFilm
from rotormodel.modelfile.fields import Density, Length, Table, quantity
from rotormodel.modelfile.plausible import clearance_doubts

OilViscosity = Annotated[float, quantity("a dynamic viscosity", "Pa*s", "20 mPa*s")]
USUAL_LIMIT = 0.05
"""Of the clearance. In a usual bearing that is a few micrometres, about the roughness of its surfaces."""
LEAST_LIMIT = 1e-3
"""Of the clearance. The film is then ten million times as stiff as when centred."""
LONGEST = 0.5
"""Of the diameter. The theory leaves out the flow round the bush, which in a longer one relieves the film."""
_VISCOSITIES = 1e-5, 2.0
"""In Pa·s, from a gas to a cold gear oil."""


class FilmTable(Table):
    """`clearance` is radial. `density` serves only to tell whether the flow is as the theory takes it."""

    is_support = True

    name: str | None = None
    at: Length | None = None
    on: str = "ground"
    diameter: Length = Field(gt=0)
    length: Length = Field(gt=0)
    clearance: Length = Field(gt=0)
    viscosity: OilViscosity = Field(gt=0)
    density: Density = Field(860.0, gt=0)
    film_limit: Length | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.clearance > 0.05 * self.diameter:
            raise ValueError(
                "clearance is over a tenth of the radius, so no thin film; a bare number is in metres"
            )
        if self.film_limit and not LEAST_LIMIT * self.clearance <= self.film_limit < self.clearance:
            raise ValueError(
                f"film_limit is the thinnest film allowed: give one from "
                f"{1e6 * LEAST_LIMIT * self.clearance:g} µm to below the clearance"
            )
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        yield from (("clearance", doubt) for doubt in clearance_doubts(self.clearance, self.diameter / 2))
        if self.length > LONGEST * self.diameter * (1 + 1e-9):
            yield (
                "length",
                f"is {self.length / self.diameter:.2g} of the diameter, but the theory is for a short film, "
                f"up to {LONGEST:g}: it overstates the force, and so the least film",
            )
        if not _VISCOSITIES[0] <= self.viscosity <= _VISCOSITIES[1]:
            yield (
                "viscosity",
                f'{self.viscosity:g} Pa*s is unusual; a bare number is in Pa*s, and warm oil has "20 mPa*s"',
            )

    def _add(self, assembly: Assembly, kind: type[OilFilm], journal: Reals, is_cavitated: bool) -> None:
        name, bush = self.name or assembly.part_name, assembly.mount(self.on, self.at)
        film = kind(
            name=name,
            rows=assembly.relative(journal, bush),
            clearance=self.clearance,
            diameter=self.diameter,
            length=self.length,
            viscosity=self.viscosity,
            density=self.density,
            film_limit=self.film_limit or USUAL_LIMIT * self.clearance,
            is_cavitated=is_cavitated,
            weight=assembly.rotor.total_mass * (assembly.gravity or 9.81),
        )
        assembly.add_element(film)
        assembly.connect(journal, bush, damping=film.typical_damping * np.eye(2))
        # In oil whip the journal moves little beside the shaft, so amplitudes are better read elsewhere.
        assembly.add_probe(name, journal, last=True)
