"""The short oil film as an element."""

import math
from dataclasses import dataclass

from rotormodel.element import Element


@dataclass(frozen=True, eq=False, kw_only=True)
class OilFilm(Element):
    """A journal in a bush, on a film that holds down to the thickness `film_limit`.

    `weight` is the rotor's, even without gravity. It sizes the typical stiffness and that of the bush.
    """

    diameter: float
    length: float
    viscosity: float
    density: float
    film_limit: float
    is_cavitated: bool
    weight: float

    law_path = "rotormodel.elements.film.law:short_film"
    is_wiped_past_limit = True

    @property
    def viscous_scale(self) -> float:
        """ηRL³/c³, which turns the film's integrals into dampings."""
        return self.viscosity * self.diameter / 2 * (self.length / self.clearance) ** 3

    @property
    def typical_damping(self) -> float:
        return self.viscous_scale * (math.pi / 2 if self.is_cavitated else math.pi)

    @property
    def bush_stiffness(self) -> float:
        """It stands for the rough surfaces, so that a journal which no film carries has a place to rest."""
        return self.weight / self.film_limit

    @property
    def deepest(self) -> float:
        return self.clearance - self.film_limit

    @property
    def reach(self) -> float:
        """A large orbit may last where a small one dies, so a film is kicked."""
        return self.deepest

    @property
    def overload(self) -> str:
        return (
            f"The film of {self.name} thins past its film_limit of {1e6 * self.film_limit:.3g} µm, where the "
            "surfaces touch and its law no longer holds. Running on so is destructive."
        )
