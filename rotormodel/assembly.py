"""Builds a `System` part by part.

A point is a 2 x n matrix that gives its (x, y) from the coordinates. One made before later
coordinates were added is narrower, and is widened with zeros wherever it is used.
Parts see the whole mesh, and `system.finished` projects what they added onto the reduced coordinates.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Reals, real_form
from rotormodel.body import Body, Matrix
from rotormodel.bow import Bend, HotSpot, bow_phasor
from rotormodel.element import Element
from rotormodel.errors import InputError
from rotormodel.events.upset import Upset
from rotormodel.link import MATRICES, Link

GROUND: Reals = np.zeros((2, 0))
RIGID_FREQUENCY = 1e7
"""A support on which the whole rotor would ring faster than this, in rad/s, is rigid."""
Mount = Callable[[float | None], Reals]


class Structure(NamedTuple):
    """A run of coordinates, with the matrices that act within it."""

    span: slice
    matrices: dict[str, Matrix]


@dataclass
class Assembly:
    """`top_speed` ends the model's speed range, and `part_name` serves a part that has no name.

    A part that reduces a structure of its own keeps it within `tolerance` up to `frequency`.
    """

    rotor: Body
    gravity: float
    top_speed: float = 0.0
    frequency: float = 0.0
    tolerance: float = 0.0
    part_name: str = "part"
    levitated: bool = False
    """Magnetic bearings are plain links, and catcher bearings are left out."""
    takes_events: bool = False
    axial: Reals | None = None
    elements: list[Element] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    upsets: list[Upset] = field(default_factory=list)
    structures: list[Structure] = field(default_factory=list)
    unbalance_on_pins: list[tuple[float, complex]] = field(default_factory=list)
    """Positions and amounts. These move nothing, but load their pins."""
    bows: list[tuple[Bend, complex]] = field(default_factory=list)
    hot_spots: list[HotSpot] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.static_load, self.unbalance = np.zeros(0), np.zeros(0)
        self._probes: dict[str, Reals] = {}
        self._last_probes: dict[str, Reals] = {}
        self._mounts: dict[str, Mount] = {"ground": lambda at: GROUND}
        self.add_coordinates(self.rotor.weight, **{name: getattr(self.rotor, name) for name in MATRICES})
        self.carried_mass: Reals = real_form(-self.rotor.weight[None, 1::2])
        """The force (2 x n) that each coordinate needs to follow a unit acceleration of the ground."""

    @property
    def size(self) -> int:
        return len(self.static_load)

    @property
    def bow(self) -> Complexes:
        """The load of all `bows`, as in `System`."""
        loads = (bow_phasor(self.widened(bend.rows), amount) for bend, amount in self.bows)
        return sum(loads, np.zeros(self.size, dtype=np.complex128))

    @property
    def has_probe(self) -> bool:
        return any(point.any() for point in self._probes.values())

    @property
    def probes(self) -> dict[str, Reals]:
        return self._probes | self._last_probes

    def add_coordinates(self, weight: Reals, **matrices: Matrix) -> int:
        """New coordinates, an even number and all lengths. Returns the index of the first."""
        first = self.size
        self.structures.append(Structure(slice(first, first + len(weight)), matrices))
        self.static_load = np.concatenate([self.static_load, self.gravity * weight])
        self.unbalance = np.concatenate([self.unbalance, np.zeros(len(weight))])
        return first

    def add_structure(self, weight: Reals, **matrices: Reals) -> Reals:
        """As `add_coordinates`, but returns the matrix that picks them out."""
        first = self.add_coordinates(weight, **matrices)
        return np.eye(len(weight), self.size, first)

    def add_mass(self, mass: float, mass_y: float | None = None) -> Reals:
        """A new point with this mass."""
        masses = np.diag([mass, mass_y or mass])
        point = self.add_structure(-masses[1], mass=masses)
        self.carry(masses @ point)
        return point

    def carry(self, rows: Reals) -> None:
        """Add to the `carried_mass`."""
        self.carried_mass = self.widened(self.carried_mass) + self.widened(rows)

    def axial_point(self) -> Reals:
        """The point whose x is the axial position of the rotor, as a rigid body. Its y is idle."""
        if self.axial is None:
            self.axial = self.add_structure(np.zeros(2), mass=self.rotor.total_mass * np.eye(2))
        return self.axial

    def add_mount(self, name: str, point_at: Mount) -> None:
        if name in self._mounts or name == "rotor":
            raise InputError(f"the name {name!r} is taken; choose another")
        self._mounts[name] = point_at

    def mount(self, on: str, at: float | None) -> Reals:
        """The point that a part stands on: "ground", a housing by its name, or "casing" at a position."""
        if on not in self._mounts:
            raise InputError(
                f"there is no {on!r} to stand on; choose from {', '.join(self._mounts)}, "
                "or define it before this part"
            )
        return self._mounts[on](at)

    def relative(self, point: Reals, base: Reals) -> Reals:
        return self.widened(point) - self.widened(base)

    def connect(self, point: Reals, base: Reals, name: str = "", /, **coefficients: Reals) -> None:
        """Join two points by 2 x 2 matrices, each named as in `System`. A named link reports its force."""
        if "stiffness" in coefficients:
            coefficients["stiffness"] = self.at_most_rigid(coefficients["stiffness"])
        self.links.append(Link(name, self.relative(point, base), coefficients))

    def at_most_rigid(self, stiffness: Reals) -> Reals:
        """Matrices, scaled down in each direction that is stiffer than a rigid support needs to be.

        A stiffer one changes no result, but adding it to a housing's or a shaft's would round those away.
        The rotor counts as at least a kilogram, so that no real bearing is touched.
        """
        rigid = RIGID_FREQUENCY**2 * max(self.rotor.total_mass, 1.0)
        scale = np.sqrt(rigid / np.maximum(np.diagonal(stiffness, axis1=-2, axis2=-1), rigid))
        return np.asarray(stiffness * scale[..., None] * scale[..., None, :])

    def connect_by_speed(
        self, point: Reals, base: Reals, coefficients: Callable[[float], Reals], name: str = ""
    ) -> None:
        """Join two points by a mass, a damping and a stiffness (3 x 2 x 2) that depend on speed."""
        self.links.append(Link(name, self.relative(point, base), {}, coefficients))

    def add_load(self, point: Reals, force: complex) -> None:
        self.static_load = self.static_load + np.array([force.real, force.imag]) @ self.widened(point)

    def add_unbalance(self, point: Reals, amount: complex) -> None:
        self.unbalance += np.array([amount.real, amount.imag]) @ self.widened(point)

    def add_element(self, element: Element) -> None:
        if not element.rows[:2].any():
            raise InputError("at: the shaft is pinned there, so this could not act; move it or the pin")
        self.elements.append(element)

    def add_probe(self, name: str, point: Reals, last: bool = False) -> None:
        """A probe that is `last` never becomes the first, at which amplitudes are reported."""
        while name in self.probes:
            name += "'"
        (self._last_probes if last else self._probes)[name] = point

    def widened(self, rows: Reals) -> Reals:
        wide = np.zeros((len(rows), self.size))
        wide[:, : rows.shape[1]] = rows
        return wide

    def reported_probes(self) -> dict[str, Reals]:
        """Simulation tells a whirl at the first probe, which must therefore not be on a pin."""
        probes = self._probes or {"rotor": self.rotor.station(None).translation}
        return dict(sorted(probes.items(), key=lambda probe: not probe[1].any())) | self._last_probes
