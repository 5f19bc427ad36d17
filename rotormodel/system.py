"""The assembled machine, which is all that a solver knows of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals, is_isotropic
from rotormodel.element import Element
from rotormodel.elements.catcher.element import CatcherPart
from rotormodel.linear.speed_table import SpeedTable
from rotormodel.linear.undamped import elastic_frequencies

if TYPE_CHECKING:
    from rotormodel.beam.full import FullModel

MATRICES = ("mass", "damping", "stiffness", "gyroscopic", "circulatory")
RIGID_BODY = 1e-4
"""A motion slower than this share of the lowest elastic frequency is that of a rigid body."""


@dataclass(frozen=True)
class SpeedDependent:
    """A connection whose mass, damping and stiffness (3 x 2 x 2) are any function of speed."""

    rows: Reals
    coefficients: Callable[[float], Reals]


@dataclass(frozen=True, eq=False)
class Link:
    """A linear connection, kept to find its force. Its `constant` matrices are named as in `System`."""

    name: str
    rows: Reals
    constant: dict[str, Reals]
    table: Callable[[float], Reals] | None = None

    def coefficients(self, speed: float) -> Reals:
        """Mass, damping and stiffness, stacked."""
        if self.table is not None:
            return self.table(speed)
        none = np.zeros((len(self.rows),) * 2)
        mass, damping, stiffness, gyroscopic, circulatory = (
            self.constant.get(name, none) for name in MATRICES
        )
        return np.array([mass, damping + speed * gyroscopic, stiffness + speed * circulatory])


class DampedModes(NamedTuple):
    """Columns of unit modal mass, the mass matrix times those, and the 2ζω of each."""

    shapes: Reals
    momenta: Reals
    rates: Reals


@dataclass(frozen=True, eq=False)
class Reduced:
    """How a beam rotor was reduced. `error` is that of the receptance up to `frequency`.

    The rotor's coordinates are the `kept` ones of the mesh, then `modes` more, each an (x, y) pair.
    The sparse `basis` gives the coordinates of the `full` model. That model lacks the modal damping
    of the `damped_modes`.
    """

    method: str
    frequency: float
    error: float
    kept: Integers
    modes: int
    basis: Any
    full: "FullModel"
    damped_modes: DampedModes | None = None

    @cached_property
    def deflection_rows(self) -> Reals:
        """Gives the (x, y) of every node."""
        shapes = self.basis[: self.full.rotor_size].toarray()
        nodal = self.full.mesh.expansion @ shapes.reshape(len(shapes) // 2, -1)
        return np.asarray(nodal[0::2].reshape(-1, shapes.shape[1]))


def coefficients_over(coefficients: Callable[[float], Reals], speeds: Reals) -> Reals:
    if isinstance(coefficients, SpeedTable):
        return coefficients.over(speeds)
    return np.array([coefficients(speed) for speed in speeds.tolist()])


class Scales(NamedTuple):
    """Typical sizes, so that no tolerance depends on units or on the size of the machine."""

    length: float
    lowest_frequency: float
    highest_frequency: float


@dataclass(frozen=True, eq=False)
class System:
    """M q'' + (C + ΩG) q' + (K + ΩH + Ω'G) q = static_load + (Ω² − iΩ') unbalance e^{iφ} − Σ Bᵀ f(Bq, Bq').

    G is `gyroscopic`, H is `circulatory`, and each element has its `rows` B and its law f.
    The coordinates are interleaved (x, y) pairs, the rotor's first, and are all scaled to be lengths.
    Amplitudes are reported at the first of the `probes`.
    The `links` are already counted in the matrices or the tables.
    Above `trusted_frequency` a reduced model no longer stands for the machine.
    """

    mass: Reals
    damping: Reals
    stiffness: Reals
    gyroscopic: Reals
    circulatory: Reals
    static_load: Reals
    unbalance: Complexes
    tables: tuple[SpeedDependent, ...]
    elements: tuple[Element, ...]
    probes: dict[str, Reals]
    rotor_size: int
    links: tuple[Link, ...] = ()
    reduced: Reduced | None = None
    trusted_frequency: float = np.inf
    polar_inertia: float = 0.0

    @property
    def size(self) -> int:
        return len(self.static_load)

    @property
    def probe(self) -> Reals:
        return next(iter(self.probes.values()))

    def matrices(self, speed: float) -> Reals:
        """Mass, damping and stiffness at a constant speed, stacked."""
        stack = self._at_rest + speed * self._for_each_speed
        if self.tables:
            coefficients = np.array([table.coefficients(speed) for table in self.tables])
            loads = coefficients.transpose(1, 0, 2, 3) @ self._table_rows
            stack += self._table_rows.reshape(-1, self.size).T @ loads.reshape(3, -1, self.size)
        return stack

    def matrices_over(self, speeds: Reals) -> Reals:
        """`matrices` for many speeds at once, along a first axis."""
        stacks = self._at_rest + speeds[:, None, None, None] * self._for_each_speed
        if self.tables:
            coefficients = np.stack(
                [coefficients_over(table.coefficients, speeds) for table in self.tables], 2
            )
            stacks += (coefficients.reshape(3 * len(speeds), -1) @ self._table_patterns).reshape(stacks.shape)
        return stacks

    def slopes(self, speed: float) -> Reals:
        """The derivative of `matrices` with respect to speed."""
        if not self.tables:
            return self._for_each_speed
        step = 1e-5 * (speed + self.scales.lowest_frequency)
        return (self.matrices(speed + step) - self.matrices(speed - step)) / (2 * step)

    def exceeded_by(self, depths: Reals | list[float]) -> tuple[int, ...]:
        """The elements whose laws do not hold as far as these greatest depths."""
        return tuple(
            at for at, part in enumerate(self.elements) if part.clearance and part.deepest < depths[at]
        )

    @cached_property
    def rows(self) -> Reals:
        """The rows of all elements, one below the other."""
        return np.vstack([np.zeros((0, self.size)), *(element.rows for element in self.elements)])

    @cached_property
    def runs_on(self) -> Integers:
        """The coordinates that may grow for ever. Each is the first of a pair whose second is idle."""
        rows = np.vstack([np.zeros((0, self.size)), *(element.runs_on for element in self.elements)])
        return np.flatnonzero(rows.any(axis=0))

    @cached_property
    def is_lateral(self) -> np.ndarray:
        """False for the pairs that hold a race's turning or the rotor's axial position."""
        scalars = [element.rows[2:] for element in self.elements if isinstance(element, CatcherPart)]
        return np.repeat(np.abs(np.vstack([np.zeros(self.size), *scalars])).sum(axis=0)[::2] == 0, 2)

    @cached_property
    def has_isotropic_structure(self) -> bool:
        """Whether the linear part is alike in every lateral direction."""
        speeds = self.scales.lowest_frequency * np.array([0.0, 0.7, 3.0, 10.0])
        matrices = [matrix for speed in speeds for matrix in self.matrices(speed)]
        return all(map(is_isotropic, [*matrices, self.rows, self.probe]))

    @cached_property
    def is_axisymmetric(self) -> bool:
        """Whether nothing marks a direction in space, so that a whirl is periodic in a turning frame."""
        alike = self.has_isotropic_structure and all(element.axisymmetric for element in self.elements)
        return alike and not self.static_load.any()

    @cached_property
    def is_driven(self) -> bool:
        """Whether any force turns with the rotor."""
        return bool(self.unbalance.any()) or any(element.turns_with_rotor for element in self.elements)

    @cached_property
    def supporting_stiffness(self) -> Reals:
        """The typical stiffness of the elements that carry the rotor."""
        return sum((element.support for element in self.elements), np.zeros((self.size, self.size)))

    @cached_property
    def scales(self) -> Scales:
        mass, _, stiffness = self.matrices(0.0)
        slowest = self.reduced.full.mesh.slowest_frequency if self.reduced else 0.0
        elastic = elastic_frequencies(mass, stiffness + self.supporting_stiffness, slowest)
        if not elastic.size:
            elastic = np.ones(1)
        eccentricity = float(np.abs(self.unbalance).max() / np.diag(mass).max())
        lengths = [element.clearance for element in self.elements if element.clearance > 0]
        return Scales(min(lengths, default=eccentricity or 1e-4), float(elastic.min()), float(elastic.max()))

    @property
    def slowest_frequency(self) -> float:
        """Any slower motion is that of a rigid body, whose zero rounding has moved."""
        rounding = self.reduced.full.mesh.rounding_frequency if self.reduced else 0.0
        return max(RIGID_BODY * self.scales.lowest_frequency, rounding)

    @cached_property
    def _at_rest(self) -> Reals:
        return np.array([self.mass, self.damping, self.stiffness])

    @cached_property
    def _for_each_speed(self) -> Reals:
        return np.array([np.zeros_like(self.mass), self.gyroscopic, self.circulatory])

    @cached_property
    def _table_rows(self) -> Reals:
        return np.array([table.rows for table in self.tables])

    @cached_property
    def _table_patterns(self) -> Reals:
        """What a unit of each tabulated coefficient adds to a matrix, flattened."""
        return np.asarray(np.einsum("tai,tbj->tabij", self._table_rows, self._table_rows)).reshape(
            -1, self.size**2
        )
