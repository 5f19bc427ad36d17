"""The damping that gives a contact its coefficient of restitution in a square impact."""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import spsolve

from rotormodel.arrays import Reals
from rotormodel.assembly import Assembly

_ROUNDS = 40
"""The mass and the pace of the impact depend on each other. Each round at least halves the error."""


def damping_ratio(restitution: float) -> float:
    """Of a spring and damper that part once their force is zero: e = exp(−2ζ arccos ζ / √(1 − ζ²))."""

    def excess(ratio: float) -> float:
        turned = np.arccos(complex(ratio))
        return -2 * ratio / float(np.sinc(turned / np.pi).real) - math.log(restitution)

    return float(brentq(excess, 0.0, 1 / restitution))


def hunt_crossley(restitution: float) -> float:
    """The factor α of K δⁿ (1 + α δ') times the speed of impact: x (1 + e) = ln((1 + x) / (1 − e x))."""
    e = restitution

    def excess(product: float) -> float:
        return (product * (1 + e) - math.log1p(product) + math.log1p(-e * product)) / product**2

    # At a low restitution the root is within rounding of the pole.
    pole = (1 - 1e-15) / e
    if e > 1 - 1e-4:
        return 1.5 * (1 - e) / e
    return float(brentq(excess, (1 - e) / 2, pole)) if excess(pole) < 0 else pole


def impact_mass(assembly: Assembly, gap: Reals, stiffness: float) -> float:
    """The mass that a contact this stiff meets in the time of one impact.

    That is too short for the supports to act, and of a shaft only a part moves so soon.
    """
    touched = [(gap[:, span], parts) for span, parts in assembly.structures if gap[:, span].any()]
    mass = assembly.rotor.total_mass
    for _ in range(_ROUNDS):
        squared_rate, compliance = stiffness / mass, 0.0
        for rows, parts in touched:
            dynamic = sparse.csc_array(squared_rate * parts["mass"] + parts.get("stiffness", 0.0))
            compliance += float(np.trace(rows @ spsolve(dynamic, rows.T))) / 2
        mass, before = 1 / (squared_rate * compliance), mass
        if math.isclose(mass, before, rel_tol=1e-6) or mass > 2 * assembly.rotor.total_mass:
            break
    return mass
