"""The rub element: a rotor inside a ring, with Coulomb friction."""

from dataclasses import dataclass

from rotormodel.element import Ring


@dataclass(frozen=True, eq=False, kw_only=True)
class Contact(Ring):
    """A `[[rub]]`. Its law holds up to the penetration `limit`, or else up to one clearance."""

    limit: float | None = None

    law_path = "rotormodel.elements.rub.law:rub"

    @property
    def lever(self) -> float:
        """The radius, or zero for a rotor that always slides forward."""
        return self.radius or 0.0

    @property
    def deepest(self) -> float:
        return self.limit or self.clearance

    @property
    def feels_speed(self) -> bool:
        return self.turns_with_rotor

    @property
    def rings(self) -> tuple[Ring, ...]:
        return (self,)
