"""Rolling bearings as elements, and the frequencies of their cages."""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.element import Element

ELASTIC_LIMIT = 0.01
"""The compression, as a share of the element's diameter, at which steel is past its static load rating."""


class Orders(NamedTuple):
    """FTF, BPFO, BPFI, BSF and twice BSF, at which a defect on an element strikes, each over the spin."""

    cage: float
    outer_race: float
    inner_race: float
    element_spin: float
    element_defect: float


def cage_orders(
    count: int, diameter: float, inner: float, outer: float, inner_slip: float = 0.0, outer_slip: float = 0.0
) -> Orders:
    """Jung's equations 3 and 4, from the diameters of the element and of its two tracks."""
    cage = (1 - inner_slip) * inner / ((1 - inner_slip) * inner + (1 - outer_slip) * outer)
    spin = (1 - outer_slip) * cage * outer / diameter
    return Orders(cage, count * cage, count * (1 - cage), spin, 2 * spin)


@dataclass(frozen=True, eq=False, kw_only=True)
class RollingBearing(Element):
    """Balls or rollers in a cage. Each contact has Q = `stiffness` δ^`exponent`, up to `elastic_limit`."""

    count: int
    orders: Orders
    cage_phase: float
    stiffness: float
    exponent: float
    elastic_limit: float
    radial_stiffness: float
    contact_cosine: float = 1.0

    @property
    def axisymmetric(self) -> bool:
        return False

    @property
    def typical_stiffness(self) -> float:
        return self.radial_stiffness

    @property
    def carrying_rows(self) -> Reals:
        return self.rows[:2]

    @property
    def passage_ratio(self) -> float:
        return self.orders.outer_race

    @property
    def pitch(self) -> complex:
        """The turn from one ball or roller to the next."""
        return cmath.rect(1.0, TURN / self.count)

    @property
    def deepest(self) -> float:
        return self.elastic_limit

    @property
    def overload(self) -> str:
        return f"The load on {self.name} passes its static rating, where its law no longer holds."

    def without_waviness(self) -> Self:
        return self


def radial_stiffness(count: int, stiffness: float, exponent: float, clearance: float, load: float) -> float:
    """The bearing's tangent stiffness under a steady load, as a mean over directions and cage positions.

    Each element follows Q = stiffness δ^exponent.
    """
    from scipy.optimize import brentq

    cosines = np.cos(np.linspace(0, math.pi, 720, endpoint=False) + math.pi / 1440)

    def excess(shift: float) -> float:
        depths = np.maximum(shift * cosines - clearance, 0.0)
        return float(count * stiffness * np.mean(depths**exponent * cosines) - load)

    far = 4 * abs(clearance) + 4 * (8 * load / (count * stiffness)) ** (1 / exponent)
    depths = brentq(excess, 0.0, far, xtol=1e-9 * far) * cosines - clearance
    return float(
        count * stiffness * exponent * np.sum(depths[depths > 0] ** (exponent - 1)) / (2 * depths.size)
    )
