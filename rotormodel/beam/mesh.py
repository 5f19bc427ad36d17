"""A meshed shaft with its disks, and the `Body` that it makes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from rotormodel.arrays import QUARTER_TURN, Reals
from rotormodel.body import SAME_PLACE, Body, Station
from rotormodel.bow import Bend
from rotormodel.errors import InputError
from rotormodel.linear.undamped import RIGID_BODY


class Inertia(NamedTuple):
    """A rigid disk or a point mass."""

    at: float
    mass: float
    diametral: float
    polar: float


class ShaftMatrices(NamedTuple):
    """Each is elements x 4 x 4, with the layers added. `internal` damping turns with the shaft."""

    mass: Reals
    damping: Reals
    stiffness: Reals
    polar: Reals
    internal: Reals


def section_nodes(start: float, stop: float, elements: int, stations: Reals, tolerance: float) -> Reals:
    """Evenly spaced nodes, and one at each station between the ends."""
    step = (stop - start) / elements
    nodes = start + step * np.arange(elements + 1.0)
    nodes[-1] = stop
    inside = stations[(stations > start + tolerance) & (stations < stop - tolerance)]
    if not inside.size:
        return nodes
    inside.sort()
    inside = inside[np.diff(inside, prepend=start) > tolerance]
    # A node that is nearly at a station moves there, since a sliver of an element is needlessly stiff.
    stays = np.abs(nodes[:, None] - inside).min(axis=1) > 0.02 * step
    stays[[0, -1]] = True
    return np.sort(np.concatenate([nodes[stays], inside]))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Each node has a deflection and a rotation, and each of those that is not pinned is an (x, y) pair.

    `rigidity` is EI and `stress_per_moment` is that of the most strained fibre, at both ends of each element.
    `elastic` is the elements' stiffness without that of their tension.
    """

    nodes: Reals
    elements: ShaftMatrices
    elastic: Reals
    rigidity: Reals
    stress_per_moment: Reals
    disks: Sequence[Inertia]
    pins: Sequence[float]

    @property
    def length(self) -> float:
        return float(self.nodes[-1])

    def node(self, at: float) -> int:
        nearest = int(np.abs(self.nodes - at).argmin())
        assert abs(self.nodes[nearest] - at) <= 2 * SAME_PLACE * self.length, "the mesh has no node there"
        return nearest

    @cached_property
    def expansion(self) -> Any:
        """Gives the deflection and rotation of every node from the coordinates of one plane."""
        scale = np.tile([1.0, 10 / self.length], len(self.nodes))
        scale[[2 * self.node(at) for at in self.pins]] = 0.0
        starts = np.append(0, np.cumsum(scale > 0))
        entries = scale[scale > 0], np.arange(starts[-1]), starts
        return sparse.csr_array(entries, shape=(len(scale), starts[-1]))

    @cached_property
    def typical_frequency(self) -> float:
        """About a tenth of the first frequency that the rotor would have on pins at its ends."""
        flexibility = self.length**2 * np.sum(np.diff(self.nodes) / self.rigidity.mean(axis=1))
        return float(1 / np.sqrt(flexibility * self.total_mass))

    @cached_property
    def rounding_frequency(self) -> float:
        """What the rounding of the elements' stiffness can give a motion that strains none of them."""
        # Each element adds four such entries, and like elements all round the same way.
        spring = 4 * np.finfo(float).eps * np.abs(self.elements.stiffness[:, 0, 0]).sum()
        return float(np.sqrt(spring / self.total_mass))

    @cached_property
    def slowest_frequency(self) -> float:
        """Any slower motion is that of a rigid body."""
        return max(10 * RIGID_BODY * self.typical_frequency, self.rounding_frequency)

    @cached_property
    def total_mass(self) -> float:
        return float(self.elements.mass[:, 0::2, 0::2].sum()) + sum(disk.mass for disk in self.disks)

    def station(self, at: float) -> Station:
        node = self.node(at)
        rows = np.zeros((4, 2 * self.expansion.shape[1]))
        for place in (0, 1):
            entry = slice(*self.expansion.indptr[2 * node + place : 2 * node + place + 2])
            for column, scale in zip(self.expansion.indices[entry], self.expansion.data[entry], strict=True):
                rows[2 * place, 2 * column] = rows[2 * place + 1, 2 * column + 1] = scale
        here = [disk[1:] for disk in self.disks if self.node(disk.at) == node]
        return Station(rows[:2], rows[2:], *map(float, np.sum([(0.0, 0.0, 0.0), *here], axis=0)))

    def body(self, bend: Callable[[float | None], Bend]) -> Body:
        def station(at: float | None) -> Station:
            if at is None:
                raise InputError('on a beam rotor this needs an axial position, such as at = "0.5 m"')
            return self.station(at)

        lumped_mass, lumped_polar = np.zeros((2, 2 * len(self.nodes)))
        for disk in self.disks:
            first = 2 * self.node(disk.at)
            lumped_mass[first : first + 2] += disk.mass, disk.diametral
            lumped_polar[first + 1] += disk.polar
        shaft = self.elements
        weight = np.zeros((2 * len(self.nodes), 2))
        weight[0::2, 1] = -lumped_mass[0::2]
        np.add.at(weight[:, 1], self.places, -shaft.mass[:, :, 0::2].sum(axis=2))
        tilt = np.column_stack([self.nodes, np.ones_like(self.nodes)]).ravel()[self.places]
        return Body(
            mass=self._assembled(shaft.mass, np.eye(2), lumped_mass),
            damping=self._assembled(shaft.damping + shaft.internal, np.eye(2)),
            stiffness=self._assembled(shaft.stiffness, np.eye(2)),
            gyroscopic=self._assembled(shaft.polar, -QUARTER_TURN, lumped_polar),
            circulatory=self._assembled(shaft.internal, -QUARTER_TURN),
            weight=(self.expansion.T @ weight).ravel(),
            total_mass=self.total_mass,
            polar_inertia=float(np.einsum("ei,eij,ej", tilt, shaft.polar, tilt) + lumped_polar.sum()),
            station=station,
            bend=bend,
        )

    @cached_property
    def places(self) -> Any:
        """The four nodal values of each element."""
        return 2 * np.arange(len(self.nodes) - 1)[:, None] + np.arange(4)

    def _assembled(self, blocks: Reals, pair: Reals, lumped: Reals | None = None) -> Any:
        """The elements' matrices and a diagonal one, with each entry of one plane made a 2 x 2 `pair`."""
        slots, scales, rows, columns = self._pattern
        added = np.append(blocks, np.zeros(2 * len(self.nodes)) if lumped is None else lumped)
        values, size = np.bincount(slots, scales * added), 2 * self.expansion.shape[1]
        used, (down, across) = np.flatnonzero(values), np.nonzero(pair)
        rows, columns = (2 * rows[used, None] + down).ravel(), (2 * columns[used, None] + across).ravel()
        order = np.argsort(rows, kind="stable")
        entries = np.outer(values[used], pair[down, across]).ravel()[order]
        starts = np.searchsorted(rows[order], np.arange(size + 1))
        return sparse.csr_array((entries, columns[order], starts), shape=(size, size))

    @cached_property
    def _pattern(self) -> tuple[Any, Reals, Any, Any]:
        """The slot and scale of each value that `_assembled` adds, then each slot's row and column.

        At a pin the scale is zero.
        """
        diagonal = np.arange(size := 2 * len(self.nodes))
        rows = np.append(np.repeat(self.places, 4, axis=1), diagonal)
        columns = np.append(np.tile(self.places, 4), diagonal)
        coordinate, scale = self.expansion.indptr, self.expansion @ np.ones(self.expansion.shape[1])
        entries, slots = np.unique(rows * size + columns, return_inverse=True)
        return slots, scale[rows] * scale[columns], coordinate[entries // size], coordinate[entries % size]
