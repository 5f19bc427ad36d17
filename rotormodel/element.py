"""A nonlinear element: a force law acting on a few coordinates."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rotormodel.arrays import Reals


@dataclass(frozen=True, eq=False, kw_only=True)
class Element(ABC):
    """`rows` (d x n, d even) gives the law's inputs; its force f loads the machine with −rowsᵀ f."""

    name: str
    rows: Reals
    clearance: float = 0.0
    radius: float | None = None
    """The rotor's, at which a contact's friction acts."""

    is_contact: ClassVar[bool] = False
    """A contact is open or closed, and its normal force is what a `State` reports."""
    takes_hint: ClassVar[bool] = False
    """Whether the law needs its hint during time integration although it is no contact."""
    keeps_ledger: ClassVar[bool] = False
    """Whether the law's ledger and `energy` account for all the work that it does."""

    @abstractmethod
    def law_address(self) -> int:
        """Where the compiled law is; see `rotormodel.elements.protocol`."""

    @abstractmethod
    def parameters(self) -> list[float]:
        """What the law reads after the header."""

    @property
    def axisymmetric(self) -> bool:
        """Whether turning the motion and the rotor together just turns the force."""
        return True

    @property
    def turns_with_rotor(self) -> bool:
        """Whether the force depends on the rotor's angle, as with a runout."""
        return False

    @property
    def typical_stiffness(self) -> float:
        """Non-zero for an element that carries the rotor, which would otherwise have no receptance."""
        return 0.0

    @property
    def carrying_rows(self) -> Reals:
        """The rows on which the typical stiffness acts."""
        return self.rows

    @property
    def support(self) -> Reals:
        """The typical stiffness, as a matrix on the system's coordinates."""
        return self.typical_stiffness * self.carrying_rows.T @ self.carrying_rows

    @property
    def feels_speed(self) -> bool:
        """False if the force at a given motion is the same at every spin speed, unless the rotor rolls."""
        return True

    @property
    def feels_acceleration(self) -> bool:
        """Whether harmonic balance is to give the law its inputs' acceleration as the hint."""
        return False

    @property
    def passage_ratio(self) -> float:
        """Non-zero for a law that repeats with TRAVEL at this multiple of the spin, as balls pass."""
        return 0.0

    @property
    def wave_lines(self) -> tuple[tuple[int, int], ...]:
        """Where waviness or the like drives lines, each as multiples of the passage and of the spin."""
        return ()

    @property
    def deepest(self) -> float:
        """The greatest depth at which the law holds, for an element that has a clearance."""
        return self.clearance

    @property
    def drives_whirl(self) -> bool:
        """Whether its friction can feed a backward whirl, which is destructive beyond `deepest`."""
        return False

    @property
    def reach(self) -> float:
        """The displacement at which its force sets in or becomes strongly nonlinear, which sizes a kick.

        Zero for an element that is not kicked. A seal or a bearing shows what it does in a small motion.
        """
        return self.clearance if self.is_contact else 0.0

    @property
    def is_searchable(self) -> bool:
        """False if `reach` is a guess, so that kicks of that size prove nothing."""
        return True

    @property
    def runs_on(self) -> Reals:
        """The rows of inputs that may grow for ever, such as the turning of a race."""
        return self.rows[:0]

    def rotor_rows(self, rotor_size: int) -> Reals:
        """The rows that give the rotor's own place here, whatever the ring does."""
        return self.rows[:2] * (np.arange(self.rows.shape[1]) < rotor_size)

    def energy(self, inputs: Reals) -> float:
        """The elastic energy of an element that `keeps_ledger`."""
        raise NotImplementedError

    def condensed(self) -> "Element":
        """The element as the frequency domain takes it, which may be without its inner coordinates."""
        return self
