"""The seal element: a fluid film that turns at a share of the spin."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals, real_form
from rotormodel.element import Element
from rotormodel.elements.seal.childs import short_seal

ECCENTRICITY_LIMIT = 0.99


class Film(NamedTuple):
    """K0, D0 and mf."""

    stiffness: float
    damping: float
    mass: float


class Flow(NamedTuple):
    """What Childs' formulas take."""

    radius: float
    length: float
    clearance: float
    pressure_drop: float
    density: float
    viscosity: float
    inlet_loss: float


@dataclass(frozen=True, eq=False, kw_only=True)
class FluidSeal(Element):
    """`gap` is the seal's clearance, and `clearance` the part of it in which the law holds."""

    gap: float
    fluid: Film | Flow
    swirl_ratio: float
    film_exponent: float
    swirl_exponent: float

    def law_address(self) -> int:
        from rotormodel.elements.seal.law import seal

        return seal.address

    def parameters(self) -> list[float]:
        shape = [self.swirl_ratio, self.film_exponent, self.swirl_exponent]
        return [self.gap, self.clearance / self.gap, *shape, isinstance(self.fluid, Flow), *self.fluid]

    def film(self, speed: float) -> Film:
        return Film(*short_seal(speed, *self.fluid)[:3]) if isinstance(self.fluid, Flow) else self.fluid

    def centred(self, speed: float) -> Reals:
        """Mass, damping and stiffness of the centred seal."""
        stiffness, damping, mass = self.film(speed)
        swirl = self.swirl_ratio * speed
        values = (mass, damping - 2j * swirl * mass, stiffness - mass * swirl**2 - 1j * swirl * damping)
        return np.array([real_form(np.array([[value]])) for value in values])
