"""The seal element: a fluid film that turns at a share of the spin."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals, real_form
from rotormodel.element import Element
from rotormodel.elements.seal.childs import short_seal

ECCENTRICITY_LIMIT = 0.99


class Film(NamedTuple):
    """A seal's stiffness K0, damping D0 and fluid mass mf."""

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


NO_FLOW = Flow(*[0.0] * 7)


@dataclass(frozen=True, eq=False, kw_only=True)
class FluidSeal(Element):
    """A `[[seal]]`. Its centred film is `given`, unless there is a `flow` to compute it from."""

    given: Film
    flow: Flow
    swirl_ratio: float
    film_exponent: float
    swirl_exponent: float

    law_path = "rotormodel.elements.seal.law:seal"

    @property
    def has_flow(self) -> bool:
        return self.flow != NO_FLOW

    @property
    def deepest(self) -> float:
        return ECCENTRICITY_LIMIT * self.clearance

    @property
    def overload(self) -> str:
        return (
            f"The rotor reaches the clearance of {self.name}. The seal's law ends at "
            f"{100 * ECCENTRICITY_LIMIT:g} % of it, so these figures do not hold: to follow the "
            "contact, add a [[rub]] there with a slightly smaller clearance."
        )

    def film(self, speed: float) -> Film:
        return Film(*short_seal(speed, *self.flow)[:3]) if self.has_flow else self.given

    def centred(self, speed: float) -> Reals:
        """Mass, damping and stiffness of the centred seal."""
        stiffness, damping, mass = self.film(speed)
        swirl = self.swirl_ratio * speed
        values = (mass, damping - 2j * swirl * mass, stiffness - mass * swirl**2 - 1j * swirl * damping)
        return np.array([real_form(np.array([[value]])) for value in values])
