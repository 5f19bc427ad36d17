"""The rub element: a rotor inside a ring, with dry friction."""

from dataclasses import dataclass, replace

from rotormodel.element import Ring


@dataclass(frozen=True, eq=False, kw_only=True)
class Contact(Ring):
    """A `[[rub]]`. Its law holds up to the penetration `limit`, or else up to one clearance."""

    limit: float | None = None
    stiction: float = 0.0
    """The static coefficient less the kinetic one, which is `friction`."""
    decay_speed: float = 0.0
    """The slip speed at which 1/e of the stiction is left."""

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
        return self.turns_with_rotor or self.stiction != 0

    @property
    def drives_whirl(self) -> bool:
        return self.friction > 0 or self.stiction > 0

    @property
    def rings(self) -> tuple[Ring, ...]:
        """The true friction of any whirl lies between the kinetic and the static one."""
        if not self.stiction:
            return (self,)
        kinetic = replace(self, stiction=0.0)
        return kinetic, replace(kinetic, friction=self.friction + self.stiction)
