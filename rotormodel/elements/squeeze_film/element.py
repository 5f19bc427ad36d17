"""The squeeze-film damper as an element."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rotormodel.arrays import TURN
from rotormodel.elements.film.element import OilFilm
from rotormodel.linear.steady import static_deflection
from rotormodel.system import System

INERTIAL_REYNOLDS = 10.0
"""The ρωc²/η at which the oil's inertia gives about as much force as its viscosity."""
TURBULENT_REYNOLDS = 2000.0
"""The ρωRc/η from which the flow may be turbulent, in an orbit that fills the clearance."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Damper(OilFilm):
    """A `[[squeeze_film]]`. It `is_uncentred` if no spring holds its journal, which then lies in it."""

    is_uncentred: bool = False

    @property
    def feels_speed(self) -> bool:
        return False

    @property
    def typical_stiffness(self) -> float:
        return self.weight / self.clearance if self.is_uncentred else 0.0

    def doubts(self, speed: float) -> Iterator[str]:
        slowness = self.density * self.clearance / self.viscosity
        if speed > (inertial := INERTIAL_REYNOLDS / (slowness * self.clearance)):
            yield f"above {inertial / TURN:.4g} Hz the oil's inertia matters, which the law leaves out"
        if speed > (turbulent := TURBULENT_REYNOLDS / (slowness * self.diameter / 2)):
            yield f"above {turbulent / TURN:.4g} Hz a large orbit is turbulent, but the law is laminar"


def with_uncentred_dampers(system: System) -> System:
    """The system, with each damper marked that alone carries its journal."""
    if not (dampers := system.of_kind(Damper)):
        return system
    elements, stiffness = list(system.elements), system.matrices(0.0)[2] + system.supporting_stiffness
    for at, damper in dampers.items():
        is_held = static_deflection(system, stiffness, damper.rows[1])[1]
        elements[at] = replace(damper, is_uncentred=not is_held)
    return replace(system, elements=tuple(elements))
