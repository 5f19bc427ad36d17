"""Linear connections between two points of the machine."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.linear.speed_table import SpeedTable

MATRICES = ("mass", "damping", "stiffness", "gyroscopic", "circulatory")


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


def coefficients_over(coefficients: Callable[[float], Reals], speeds: Reals) -> Reals:
    if isinstance(coefficients, SpeedTable):
        return coefficients.over(speeds)
    return np.array([coefficients(speed) for speed in speeds.tolist()])
