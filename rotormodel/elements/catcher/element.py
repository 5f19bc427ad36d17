"""A catcher bearing as a chain of elements: rotor, landing, inner race, balls, outer race, ribbon, housing.

Besides a lateral pair, an element may take two inputs that are not lateral: the inner race's turning, as
the arc that its bore has travelled, and the rotor's axial position. Either row may be all zeros.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.element import DrivingPoint, Element
from rotormodel.system import Kind, System

SPIN, AXIAL = 2, 3
"""The places of those two among an element's inputs."""
_LOADED_LANDING = 1e3
"""How much stiffer than its typical stiffness a landing is once the rotor leans on it."""


def _hertz_energy(stiffness: float, depth: float) -> float:
    return float(0.4 * stiffness * max(depth, 0.0) ** 2.5)


@dataclass(frozen=True, eq=False, kw_only=True)
class CatcherPart(Element):
    """A part of a catcher bearing. Its `name` is the catcher's, then its own unless the rotor lands on it."""

    nominal_stiffness: float = 0.0

    keeps_ledger = True

    @property
    def typical_stiffness(self) -> float:
        return self.nominal_stiffness

    @property
    def loaded_stiffness(self) -> float:
        """Its stiffness once the rotor leans on it, for the coupled rotor-stator modes."""
        return self.nominal_stiffness

    @property
    def scalar_rows(self) -> Reals:
        return self.rows[2:]

    @property
    def gripping_rate(self) -> float:
        """How quickly friction may end a slip, without asking for shorter steps than the machine does."""
        return 0.5 * self.machine.highest_frequency

    @property
    def room(self) -> float:
        """How far it lets the rotor move before it is wrecked."""
        return self.clearance


@dataclass(frozen=True, eq=False, kw_only=True)
class Landing(CatcherPart):
    """The journal in the bore of the inner race. `spin_mass` is infinite for a race that cannot turn."""

    radius: float
    friction: float
    stiffness: float
    damping: float
    spin_mass: float

    is_contact = True
    law_path = "rotormodel.elements.catcher.landing:landing"

    def energy(self, inputs: Reals) -> float:
        return _hertz_energy(self.stiffness, math.hypot(*inputs[:2]) - self.clearance)

    @property
    def loaded_stiffness(self) -> float:
        return self.nominal_stiffness * _LOADED_LANDING

    @property
    def bore(self) -> float:
        return self.radius + self.clearance

    @property
    def runs_on(self) -> Reals:
        return self.rows[SPIN : SPIN + 1]

    def fastest_line(self, speed: float, machine: DrivingPoint) -> float:
        """The rotor rolls backward only on a race that cannot turn."""
        rolling = speed * self.radius / self.clearance if math.isinf(self.spin_mass) else 0.0
        return min(rolling, 20 * machine.highest_frequency)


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

    law_path = "rotormodel.elements.catcher.ball_set:ball_set"

    @property
    def table(self) -> Reals:
        """The points of the curve, from (0, 0) on."""
        return np.column_stack([[0.0, *self.deflections], [0.0, *self.loads]]).ravel()

    @property
    def points(self) -> int:
        return len(self.loads)

    @property
    def axial_share(self) -> float:
        """Harris's factor on the axial load."""
        return 0.9 / math.tan(self.contact_angle)

    @property
    def room(self) -> float:
        return self.deflections[-1]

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

    takes_hint = True
    law_path = "rotormodel.elements.catcher.ribbon:ribbon"

    def energy(self, inputs: Reals) -> float:
        depth = max(math.hypot(*inputs[:2]) - self.clearance, 0.0)
        pressed = min(depth, self.travel)
        stop = _hertz_energy(self.stop_stiffness, depth - self.travel)
        return self.stiffness * pressed * (depth - pressed / 2) + stop

    @property
    def loaded_stiffness(self) -> float:
        return self.stiffness

    @property
    def deepest(self) -> float:
        return self.travel + (self.clearance or math.inf)

    @property
    def room(self) -> float:
        return self.clearance + self.travel


@dataclass(frozen=True, eq=False, kw_only=True)
class BareRibbon(Ribbon):
    """A ribbon that the rotor meets across the dead band, through races without mass or drag."""

    is_contact = True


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

    law_path = "rotormodel.elements.catcher.thrust:thrust"

    def energy(self, inputs: Reals) -> float:
        return float(0.5 * self.stiffness * max(abs(inputs[AXIAL]) - self.gap, 0.0) ** 2)


class Parts(NamedTuple):
    """The elements of one catcher bearing, with None for those that it lacks."""

    landing: Landing | None
    balls: BallSet | None
    ribbon: Ribbon | None
    face: ThrustFace | None


class Chain(NamedTuple):
    """One catcher bearing, as places among the system's elements. `first` is what the rotor lands on."""

    name: str
    first: int
    balls: int | None
    ribbon: int | None
    face: int | None
    parts: Parts

    @property
    def radial(self) -> list[int]:
        """The parts that carry the radial load in series."""
        return sorted({place for place in (self.first, self.balls, self.ribbon) if place is not None})


def chains(system: System) -> list[Chain]:
    def chain(name: str, first: int) -> Chain:
        def find(kind: type[Kind]) -> tuple[int | None, Kind | None]:
            return next(
                (each for each in system.of_kind(kind).items() if each[1].catcher == name), (None, None)
            )

        (_, landing), balls, ribbon, face = find(Landing), find(BallSet), find(Ribbon), find(ThrustFace)
        return Chain(name, first, balls[0], ribbon[0], face[0], Parts(landing, balls[1], ribbon[1], face[1]))

    return [
        chain(part.catcher, at) for at, part in enumerate(system.elements) if part.catcher and part.is_contact
    ]


def wrecking_size(system: System) -> float:
    """The norm of the coordinates beyond which no catcher bearing survives, and a simulation stops.

    There the typical point has moved five times as far as clearance, balls and ribbon allow together.
    Following a whirl further would take very short steps, and tell nothing more.
    """
    parts = system.of_kind(CatcherPart)
    room = [sum(parts[at].room for at in chain.radial) for chain in chains(system)]
    return 5 * math.sqrt(system.size / 2) * max(room, default=math.inf)
