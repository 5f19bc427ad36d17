"""How the elements of a rolling bearing share a steady radial load."""

import cmath
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from rotormodel.elements.packing import LawResults, evaluate_law
from rotormodel.elements.protocol import MOMENT_SIZE, NORMAL_FORCE
from rotormodel.elements.rolling.element import RollingBearing
from rotormodel.idealised import condensed
from rotormodel.system import System


class LoadZone(NamedTuple):
    deflection: float
    heaviest: float
    """The normal force on the most loaded ball or roller."""
    stribeck_ratio: float
    """That force over the mean share, Z Q cos α / F."""


def load_zone(system: System, index: int, load: float) -> LoadZone:
    """The load distribution at rest, between rigid races, with the load on the first ball or roller."""
    system = condensed(system)
    bearing = system.of_kind(RollingBearing)[index]
    direction = cmath.rect(1.0, bearing.cage_phase)
    towards = np.array([direction.real, direction.imag])

    def law(deflection: float) -> LawResults:
        motion = np.zeros((1, 3 * len(bearing.rows)))
        motion[0, :2] = deflection * towards
        return evaluate_law(system, index, np.zeros((1, MOMENT_SIZE)), motion)

    def excess(deflection: float) -> float:
        return float(law(deflection).force[0, :2] @ towards) - load

    far = bearing.deepest
    while excess(far) < 0 or excess(-far) > 0:
        far *= 2
    deflection = float(brentq(excess, -far, far, xtol=1e-14 * far))
    heaviest = float(law(deflection).slots[0, NORMAL_FORCE])
    return LoadZone(deflection, heaviest / bearing.contact_cosine, bearing.count * heaviest / load)
