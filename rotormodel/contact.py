"""The rub element: a rotor inside a ring, with Coulomb friction."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.element import Element

NormalLaw = Literal["rigid", "linear", "restitution", "hertz"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Contact(Element):
    """`offset` is the ring's centre at rest, and `runout` that of the rotor's surface at zero angle."""

    friction: float
    radius: float | None
    normal_law: NormalLaw
    stiffness: float
    damping: float
    offset: complex = 0j
    runout: complex = 0j

    is_contact: ClassVar[bool] = True

    def law_address(self) -> int:
        from rotormodel.laws.rub import rub

        return rub.address

    def parameters(self) -> list[float]:
        from rotormodel.laws.rub import NORMAL_LAWS

        surface = [self.offset.real, self.offset.imag, self.runout.real, self.runout.imag]
        law = [NORMAL_LAWS[self.normal_law], self.stiffness, self.damping]
        return [self.clearance, self.friction, self.radius or 0.0, *law, *surface]

    @property
    def axisymmetric(self) -> bool:
        return self.offset == 0

    @property
    def turns_with_rotor(self) -> bool:
        return self.runout != 0

    @property
    def exponent(self) -> float:
        """n in the steady law N = k δⁿ."""
        return 1.5 if self.normal_law == "hertz" else 1.0

    def depth(self, normal_force: Reals) -> Reals:
        """δ(N), the compression under a steady force."""
        if self.normal_law == "rigid":
            return np.zeros_like(normal_force)
        return np.asarray((np.maximum(normal_force, 0.0) / self.stiffness) ** (1 / self.exponent))
