"""Builds a `System` part by part.

A point is a 2 x n matrix that gives its (x, y) from the coordinates. One made before later
coordinates were added is narrower, and is widened with zeros wherever it is used.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rotormodel.arrays import Reals, to_complex
from rotormodel.body import Body
from rotormodel.element import Element
from rotormodel.system import SpeedDependent, System

GROUND: Reals = np.zeros((2, 0))
_MATRICES = ("mass", "damping", "stiffness", "gyroscopic", "circulatory")


class Assembly:
    def __init__(self, rotor: Body, gravity: float) -> None:
        self.rotor = rotor
        self.gravity = gravity
        self.elements: list[Element] = []
        self._matrices: dict[str, Reals] = {name: getattr(rotor, name).copy() for name in _MATRICES}
        self._static_load = gravity * rotor.weight
        self._unbalance = np.zeros(len(rotor.weight))
        self._tables: list[SpeedDependent] = []
        self._probes: dict[str, Reals] = {}

    @property
    def size(self) -> int:
        return len(self._static_load)

    def add_structure(self, weight: Reals, **matrices: Reals) -> Reals:
        """New coordinates, an even number and all lengths. Returns the matrix that picks them out."""
        first, count = self.size, len(weight)
        for name, matrix in self._matrices.items():
            self._matrices[name] = np.pad(matrix, (0, count))
            self._matrices[name][first:, first:] = matrices.get(name, 0.0)
        self._static_load = np.concatenate([self._static_load, self.gravity * weight])
        self._unbalance = np.concatenate([self._unbalance, np.zeros(count)])
        return np.eye(count, self.size, first)

    def add_mass(self, mass: float) -> Reals:
        """A new point with this mass."""
        return self.add_structure(np.array([0.0, -mass]), mass=mass * np.eye(2))

    def relative(self, point: Reals, base: Reals) -> Reals:
        return self._widened(point) - self._widened(base)

    def connect(self, point: Reals, base: Reals, **coefficients: Reals) -> None:
        """Join two points by 2 x 2 matrices, each named as in `System`."""
        rows = self.relative(point, base)
        for name, matrix in coefficients.items():
            self._matrices[name] += rows.T @ matrix @ rows

    def connect_by_speed(self, point: Reals, base: Reals, coefficients: Callable[[float], Reals]) -> None:
        """Join two points by a mass, a damping and a stiffness (3 x 2 x 2) that depend on speed."""
        self._tables.append(SpeedDependent(self.relative(point, base), coefficients))

    def add_load(self, point: Reals, force: complex) -> None:
        self._static_load = self._static_load + np.array([force.real, force.imag]) @ self._widened(point)

    def add_unbalance(self, point: Reals, amount: complex) -> None:
        self._unbalance += np.array([amount.real, amount.imag]) @ self._widened(point)

    def add_element(self, element: Element) -> None:
        self.elements.append(element)

    def add_probe(self, name: str, point: Reals) -> None:
        while name in self._probes:
            name += "'"
        self._probes[name] = point

    def finish(self) -> System:
        probes = self._probes or {"rotor": self.rotor.station(None).translation}
        return System(
            **self._matrices,
            static_load=self._static_load,
            unbalance=to_complex(self._unbalance),
            tables=tuple(replace(table, rows=self._widened(table.rows)) for table in self._tables),
            elements=tuple(replace(element, rows=self._widened(element.rows)) for element in self.elements),
            probes={name: self._widened(point) for name, point in probes.items()},
            rotor_size=len(self.rotor.weight),
        )

    def _widened(self, rows: Reals) -> Reals:
        return np.pad(rows, ((0, 0), (0, self.size - rows.shape[1])))
