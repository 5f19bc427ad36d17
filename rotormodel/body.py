"""A rotor on its own, before anything is attached to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rotormodel.arrays import Reals
from rotormodel.bow import Bend

SAME_PLACE = 1e-6
"""Axial positions that differ by less than this share of the shaft's length are one."""

Matrix = Any
"""A dense array, or one of scipy's sparse arrays."""


@dataclass(frozen=True)
class Station:
    """A place on the rotor. Each 2 x n matrix gives an (x, y) pair from the rotor's coordinates.

    On a pin, `translation` is zero.
    """

    translation: Reals
    slope: Reals | None
    mass: float = 0.0
    diametral_inertia: float = 0.0
    polar_inertia: float = 0.0


@dataclass(frozen=True)
class Body:
    """The rotor's share of the matrices of `System`, which says what they mean.

    `weight` is the load of a unit gravity along -y. `station` and `bend` take an axial position, or
    None. A beam rotor has sparse matrices.
    """

    mass: Matrix
    damping: Matrix
    stiffness: Matrix
    gyroscopic: Matrix
    circulatory: Matrix
    weight: Reals
    total_mass: float
    polar_inertia: float
    station: Callable[[float | None], Station]
    bend: Callable[[float | None], Bend]
