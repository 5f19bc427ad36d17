"""A catcher bearing as a chain of elements: rotor, landing, inner race, balls, outer race, ribbon, housing.

Besides a lateral pair, an element may take two inputs that are not lateral: the inner race's turning, as
the arc that its bore has travelled, and the rotor's axial position. Either row may be all zeros.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.element import Element

if TYPE_CHECKING:
    from rotormodel.system import System

SPIN, AXIAL = 2, 3
"""The places of those two among an element's inputs."""


def _hertz_energy(stiffness: float, depth: float) -> float:
    return float(0.4 * stiffness * max(depth, 0.0) ** 2.5)


@dataclass(frozen=True, eq=False, kw_only=True)
class CatcherPart(Element):
    """`name` is the catcher's, followed by the part's unless this is the one that the rotor lands on."""

    catcher: str
    nominal_stiffness: float = 0.0

    keeps_ledger: ClassVar[bool] = True

    @property
    def typical_stiffness(self) -> float:
        return self.nominal_stiffness


@dataclass(frozen=True, eq=False, kw_only=True)
class Landing(CatcherPart):
    """The journal in the bore of the inner race. `spin_mass` is infinite for a race that cannot turn."""

    radius: float
    friction: float
    stiffness: float
    damping: float
    spin_mass: float

    is_contact: ClassVar[bool] = True

    def law_address(self) -> int:
        from rotormodel.elements.catcher.landing import landing

        return landing.address

    def parameters(self) -> list[float]:
        return [self.clearance, self.radius, self.friction, self.stiffness, self.damping, 1 / self.spin_mass]

    def energy(self, inputs: Reals) -> float:
        return _hertz_energy(self.stiffness, math.hypot(*inputs[:2]) - self.clearance)

    @property
    def bore(self) -> float:
        return self.radius + self.clearance

    @property
    def runs_on(self) -> Reals:
        return self.rows[SPIN : SPIN + 1]


@dataclass(frozen=True, eq=False, kw_only=True)
class BallSet(CatcherPart):
    """The balls between the races. The load is a power of the deflection, or is joined up from a table.

    The drag at the bore is `drag` times Harris's equivalent load, in which the axial load is the preload
    plus what a thrust face with `axial_gap` and `axial_stiffness` carries.
    """

    deflections: tuple[float, ...]
    loads: tuple[float, ...]
    exponent: float
    drag: float
    contact_angle: float
    preload: float
    spin_mass: float
    axial_gap: float
    axial_stiffness: float

    def law_address(self) -> int:
        from rotormodel.elements.catcher.ball_set import ball_set

        return ball_set.address

    def parameters(self) -> list[float]:
        harris = [self.drag, 0.9 / math.tan(self.contact_angle), self.preload, 1 / self.spin_mass]
        points = np.column_stack([[0.0, *self.deflections], [0.0, *self.loads]]).ravel()
        return [*harris, self.axial_gap, self.axial_stiffness, self.exponent, len(self.loads), *points]

    def energy(self, inputs: Reals) -> float:
        deflection = math.hypot(*inputs[:2])
        if len(self.loads) == 1:
            load = self.loads[0] * (deflection / self.deflections[0]) ** self.exponent
            return float(load * deflection / (1 + self.exponent))
        places, loads = np.array([0.0, *self.deflections]), np.array([0.0, *self.loads])
        below = min(max(int(np.searchsorted(places, deflection)), 1), len(places) - 1)
        slope = (loads[below] - loads[below - 1]) / (places[below] - places[below - 1])
        load = loads[below - 1] + slope * (deflection - places[below - 1])
        return float(np.trapezoid([*loads[:below], load], [*places[:below], deflection]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Ribbon(CatcherPart):
    """The damper k0(1 + iζ). Beyond its `travel`, which may be infinite, it is flat on a Hertz stop."""

    stiffness: float
    loss_factor: float
    damping: float
    travel: float
    stop_stiffness: float

    takes_hint: ClassVar[bool] = True

    def law_address(self) -> int:
        from rotormodel.elements.catcher.ribbon import ribbon

        return ribbon.address

    def parameters(self) -> list[float]:
        spring = [self.stiffness, self.loss_factor, self.damping]
        return [self.clearance, *spring, self.travel, self.stop_stiffness]

    def energy(self, inputs: Reals) -> float:
        depth = max(math.hypot(*inputs[:2]) - self.clearance, 0.0)
        pressed = min(depth, self.travel)
        stop = _hertz_energy(self.stop_stiffness, depth - self.travel)
        return self.stiffness * pressed * (depth - pressed / 2) + stop

    @property
    def deepest(self) -> float:
        return self.travel + (self.clearance or math.inf)


@dataclass(frozen=True, eq=False, kw_only=True)
class BareRibbon(Ribbon):
    """A ribbon that the rotor meets across the dead band, through races without mass or drag."""

    is_contact: ClassVar[bool] = True


@dataclass(frozen=True, eq=False, kw_only=True)
class ThrustFace(CatcherPart):
    """A shoulder of the rotor on either side of the inner race, rubbing on a ring of `face_radius`.

    Unless it `spins`, friction knows only the lateral motion.
    """

    gap: float
    stiffness: float
    damping: float
    friction: float
    face_radius: float
    spins: bool
    bore: float
    spin_mass: float

    def law_address(self) -> int:
        from rotormodel.elements.catcher.thrust import thrust

        return thrust.address

    def parameters(self) -> list[float]:
        turning = [self.face_radius, 1 / self.bore] if self.spins else [0.0, 0.0]
        return [self.gap, self.stiffness, self.damping, self.friction, *turning, 1 / self.spin_mass]

    def energy(self, inputs: Reals) -> float:
        return float(0.5 * self.stiffness * max(abs(inputs[AXIAL]) - self.gap, 0.0) ** 2)


class Chain(NamedTuple):
    """One catcher bearing, as places among the system's elements. `first` is what the rotor lands on."""

    name: str
    first: int
    balls: int | None
    ribbon: int | None
    face: int | None

    @property
    def radial(self) -> list[int]:
        """The parts that carry the radial load in series."""
        return sorted({place for place in (self.first, self.balls, self.ribbon) if place is not None})


def chains(system: "System") -> list[Chain]:
    parts = [(at, part) for at, part in enumerate(system.elements) if isinstance(part, CatcherPart)]

    def place(name: str, kind: type) -> int | None:
        return next((at for at, part in parts if part.catcher == name and isinstance(part, kind)), None)

    return [
        Chain(part.catcher, at, *(place(part.catcher, kind) for kind in (BallSet, Ribbon, ThrustFace)))
        for at, part in parts
        if part.is_contact
    ]


def wrecking_size(system: "System") -> float:
    """The norm of the coordinates beyond which no catcher bearing survives, and a simulation stops.

    There the typical point has moved five times as far as clearance, balls and ribbon allow together.
    Following a whirl further would take very short steps, and tell nothing more.
    """
    room = [sum(_room(system.elements[at]) for at in chain.radial) for chain in chains(system)]
    return 5 * math.sqrt(system.size / 2) * max(room, default=math.inf)


def _room(part: Element) -> float:
    if isinstance(part, BallSet):
        return part.deflections[-1]
    return part.clearance + (part.travel if isinstance(part, Ribbon) else 0.0)
