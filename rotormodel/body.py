"""A rotor on its own, before anything is attached to it."""

from collections.abc import Callable
from dataclasses import dataclass

from rotormodel.arrays import Reals


@dataclass(frozen=True)
class Station:
    """A place on the rotor. Each 2 x n matrix gives an (x, y) pair from the rotor's coordinates."""

    translation: Reals
    slope: Reals | None
    mass: float = 0.0
    diametral_inertia: float = 0.0
    polar_inertia: float = 0.0


@dataclass(frozen=True)
class Body:
    """The rotor's share of the matrices of `System`, which says what they mean.

    `weight` is the load of a unit gravity along -y. `station` takes an axial position, or None.
    """

    mass: Reals
    damping: Reals
    stiffness: Reals
    gyroscopic: Reals
    circulatory: Reals
    weight: Reals
    total_mass: float
    polar_inertia: float
    station: Callable[[float | None], Station]
