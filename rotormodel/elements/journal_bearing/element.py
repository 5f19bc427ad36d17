"""The journal bearing as an element."""

import math
from collections.abc import Iterator

from rotormodel.arrays import TURN
from rotormodel.elements.film.element import OilFilm

TAYLOR_VORTICES = 41.2
"""Times √(R/c), the Reynolds number at which vortices begin. From twice that the flow is turbulent."""


class Journal(OilFilm):
    """A `[[journal_bearing]]`."""

    @property
    def oil_swirl(self) -> float:
        return 0.5

    @property
    def typical_stiffness(self) -> float:
        """At usual eccentricities a film is about twice its load over its clearance, and carries half."""
        return self.weight / self.clearance

    def reynolds_number(self, speed: float) -> float:
        return self.density * speed * self.diameter / 2 * self.clearance / self.viscosity

    def doubts(self, speed: float) -> Iterator[str]:
        turbulent = 2 * TAYLOR_VORTICES * math.sqrt(self.diameter / (2 * self.clearance))
        if self.reynolds_number(speed) > turbulent:
            yield (
                f"the flow is turbulent above {turbulent / self.reynolds_number(TURN):.4g} Hz, where the "
                f"Reynolds number passes {turbulent:.0f}, but the law is laminar: it understates the force"
            )
