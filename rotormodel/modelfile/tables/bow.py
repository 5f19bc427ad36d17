"""`[[bow]]`: a shaft that is not straight when it is unstressed."""

import cmath
from collections.abc import Iterator

from pydantic import Field

from rotormodel.assembly import Assembly
from rotormodel.modelfile.fields import Angle, Length, Table


class Bow(Table):
    """A runout of `amount` at the angle `phase`. A beam has a kink `at` one place, or else an even arc."""

    at: Length | None = None
    amount: Length = Field(ge=0)
    phase: Angle = 0.0

    @property
    def is_on_rotor(self) -> bool:
        """Whether it has a place of its own there."""
        return self.at is not None

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.amount > 0.01:
            yield "amount", f"{1e3 * self.amount:g} mm is unusually large; a bare number is in metres"

    def attach(self, assembly: Assembly) -> None:
        bend = assembly.rotor.bend(self.at)
        if self.amount:
            assembly.bows.append((bend, cmath.rect(self.amount, self.phase)))
