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
    limit: float | None = None

    is_contact: ClassVar[bool] = True

    def law_address(self) -> int:
        from rotormodel.elements.rub.law import rub

        return rub.address

    def parameters(self) -> list[float]:
        from rotormodel.elements.rub.law import NORMAL_LAWS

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
    def feels_speed(self) -> bool:
        return self.runout != 0

    @property
    def deepest(self) -> float:
        return self.limit or self.clearance

    @property
    def drives_whirl(self) -> bool:
        return self.friction > 0

    @property
    def exponent(self) -> float:
        """n in the steady law N = k δⁿ."""
        return 1.5 if self.normal_law == "hertz" else 1.0

    def depth(self, normal_force: Reals) -> Reals:
        """δ(N), the compression under a steady force."""
        if self.normal_law == "rigid":
            return np.zeros_like(normal_force)
        return np.asarray((np.maximum(normal_force, 0.0) / self.stiffness) ** (1 / self.exponent))

    def force_against(self, compliance: Reals | float) -> Reals:
        """The N > 0 with compliance · N = s + δ(N), or NaN where there is none."""
        spare = np.asarray(compliance, dtype=np.float64)
        if self.normal_law not in ("rigid", "hertz"):
            spare = spare - 1 / self.stiffness
        spare = np.where(spare > 0, spare, np.nan)
        if self.normal_law != "hertz":
            return np.asarray(self.clearance / spare)
        # With x = √δ this is a x³ − x² − s = 0, which has one real root.
        cubic = spare * self.stiffness
        shift, half = 1 / (3 * cubic), self.clearance / (2 * cubic)
        term = np.cbrt(shift**3 + half + np.sqrt(half * (half + 2 * shift**3)))
        return np.asarray(self.stiffness * (shift + term + shift**2 / term) ** 3)
