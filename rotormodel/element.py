"""A nonlinear element, and all that it declares to the solvers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from rotormodel.arrays import Reals


class DrivingPoint(NamedTuple):
    """The linear machine as an element's first pair of inputs feels it."""

    mass: float
    stiffness: float
    lowest_frequency: float
    highest_frequency: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Element:
    """A force law on a few coordinates. `rows` (d x n, d even) gives its inputs, and its force f is −rowsᵀ f.

    The element is its law's record of parameters: the law reads any numeric field or property by name.
    """

    name: str
    rows: Reals
    clearance: float = 0.0
    """The radial gap round the centred rotor. Negative for a preload."""
    radius: float | None = None
    """The rotor's, at which a contact's friction acts."""
    offset: complex = 0j
    """The stator's centre at rest."""
    runout: complex = 0j
    """The centre of the rotor's surface at zero angle."""
    catcher: str = ""
    """The catcher bearing that it is part of. Nothing centres a rotor that lies in one."""
    machine: DrivingPoint = DrivingPoint(0.0, 0.0, 0.0, 0.0)  # noqa: RUF009 - it is immutable
    """Filled in only for the law."""

    law_path: ClassVar[str]
    """`module:function` of the law, which is imported late so that reading a model needs no compiler."""
    is_contact: ClassVar[bool] = False
    """A contact is open or closed, and its normal force is what a `State` reports."""
    takes_hint: ClassVar[bool] = False
    """Whether the law needs its hint during time integration although it is no contact."""
    keeps_ledger: ClassVar[bool] = False
    """Whether the law's ledger and `energy` account for all the work that it does."""
    is_users_own: ClassVar[bool] = False
    """Whether the law is known only from trial calls."""
    is_wiped_past_limit: ClassVar[bool] = False
    """Whether any lasting motion that passes `deepest` destroys it, and not only a backward whirl."""

    @property
    def table(self) -> Reals:
        """The parameters whose number varies. The law finds them with `table_of`."""
        return np.zeros(0)

    # The range of its law.

    @property
    def deepest(self) -> float:
        """The greatest DEPTH at which the law holds. For a contact that is the penetration."""
        return self.clearance if self.is_contact else math.inf

    @property
    def overload(self) -> str:
        """What it means to the user that an element which is no contact passes `deepest`."""
        return f"The rotor passes the limit of {self.name}, where its law no longer holds."

    def doubts(self, speed: float) -> Iterator[str]:
        """Why its law may not hold at speeds up to this one."""
        return iter(())

    @property
    def extent(self) -> float:
        """The displacement at which a contact closes, or another law ends. Zero if there is none."""
        return self.clearance if self.is_contact else self.deepest if self.deepest < math.inf else 0.0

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

    # Its symmetries, by which harmonic balance chooses its harmonics.

    @property
    def axisymmetric(self) -> bool:
        """Whether turning the motion and the rotor together just turns the force."""
        return self.offset == 0

    @property
    def turns_with_rotor(self) -> bool:
        """Whether the force depends on the rotor's angle."""
        return self.runout != 0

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
        """BPFO over the spin, for a law that repeats with TRAVEL as balls pass. Otherwise zero."""
        return 0.0

    @property
    def wave_lines(self) -> tuple[tuple[int, int], ...]:
        """The harmonics that waviness or the like drives, each as multiples of BPFO and of the spin."""
        return ()

    def fastest_line(self, speed: float, machine: DrivingPoint) -> float:
        """The highest frequency that it can put into the motion, which a record must not alias."""
        return 3 * self.passage_ratio * speed

    # What the polynomial and the lanes can make of it.

    @property
    def rings(self) -> tuple["Ring", ...]:
        """The rings whose polynomials give or seed its circular whirls.

        The first stands for it in fast sliding, and the last in rolling.
        """
        return ()

    @property
    def has_exact_roots(self) -> bool:
        """Whether it is its own ring. Otherwise a root is only a seed, and no roots prove nothing."""
        return self.rings == (self,)

    @property
    def fits_lanes(self) -> bool:
        """Whether the lanes, which have the law of a `Ring` built in, may simulate it."""
        return self.has_exact_roots

    @property
    def drives_whirl(self) -> bool:
        """Whether its friction can feed a backward whirl, which is destructive beyond `deepest`."""
        return False

    @property
    def oil_swirl(self) -> float:
        """The mean speed of its oil over the spin. The oil feeds any forward whirl that is slower."""
        return 0.0

    # What it is to the linear machine.

    @property
    def typical_damping(self) -> float:
        """Non-zero for a film: that of the centred one, which the linear matrices hold.

        A film's tangents depend on its seat, into which it creeps too slowly for a simulation to find it.
        """
        return 0.0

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

    def energy(self, inputs: Reals) -> float:
        """The elastic energy of an element that `keeps_ledger`."""
        raise NotImplementedError

    # Its own coordinates.

    @property
    def scalar_rows(self) -> Reals:
        """The rows of inputs that are no lateral motion, such as an axial position."""
        return self.rows[:0]

    @property
    def runs_on(self) -> Reals:
        """The rows of inputs that may grow for ever, such as the turning of a race."""
        return self.rows[:0]

    @property
    def inner_rows(self) -> Reals:
        """The rows of the coordinates that `condensed` leaves idle."""
        return self.rows[:0]

    def condensed(self) -> "Element":
        """The element as the frequency domain takes it, without its inner coordinates."""
        return self

    def seats(self, position: Reals, angle: float, speed: float) -> Reals:
        """Where the condensed element takes its inner coordinates to be."""
        return np.zeros(0)

    def rotor_rows(self, rotor_size: int) -> Reals:
        """The rows that give the rotor's own place here, whatever the stator does."""
        return self.rows[:2] * (np.arange(self.rows.shape[1]) < rotor_size)


@dataclass(frozen=True, eq=False, kw_only=True)
class Ring(Element):
    """The contact that the polynomial solves: a steady normal force N = k δⁿ, and Coulomb friction μN."""

    friction: float
    normal_law: Literal["rigid", "linear", "restitution", "hertz"]
    stiffness: float
    damping: float

    is_contact: ClassVar[bool] = True

    @property
    def is_rigid(self) -> bool:
        return self.normal_law == "rigid"

    @property
    def is_hertz(self) -> bool:
        return self.normal_law == "hertz"

    @property
    def damps_approach(self) -> bool:
        """False for the restitution law, whose damper acts only as the surfaces part."""
        return self.normal_law != "restitution"

    @property
    def exponent(self) -> float:
        return 1.5 if self.is_hertz else 1.0

    @property
    def drives_whirl(self) -> bool:
        return self.friction > 0

    def fastest_line(self, speed: float, machine: DrivingPoint) -> float:
        return speed * (self.radius or 0.0) / self.clearance

    def depth(self, normal_force: Reals) -> Reals:
        """δ(N), the penetration under a steady force."""
        if self.is_rigid:
            return np.zeros_like(normal_force)
        return np.asarray((np.maximum(normal_force, 0.0) / self.stiffness) ** (1 / self.exponent))

    def force_against(self, compliance: Reals | float) -> Reals:
        """The N > 0 with compliance · N = s + δ(N), or NaN where there is none."""
        spare = np.asarray(compliance, dtype=np.float64)
        if not (self.is_rigid or self.is_hertz):
            spare = spare - 1 / self.stiffness
        spare = np.where(spare > 0, spare, np.nan)
        if not self.is_hertz:
            return np.asarray(self.clearance / spare)
        # With x = √δ this is a x³ − x² − s = 0, which has one real root.
        cubic = spare * self.stiffness
        shift, half = 1 / (3 * cubic), self.clearance / (2 * cubic)
        term = np.cbrt(shift**3 + half + np.sqrt(half * (half + 2 * shift**3)))
        return np.asarray(self.stiffness * (shift + term + shift**2 / term) ** 3)
