"""Machines on oil films, and the closed form of a short bearing's load."""

import math

from machines import machine
from scipy.optimize import brentq

JOURNAL = {"diameter": 0.1, "length": 0.03, "clearance": 1e-4, "viscosity": 0.1}
DAMPER = {"diameter": 0.1, "length": 0.012, "clearance": 1.5e-4, "viscosity": 0.02}


def static_load(ratio, speed):
    """Of `JOURNAL`, at an eccentricity ratio."""
    scale = 0.1 * speed * 0.05 * 0.03**3 / (4 * 1e-4**2)
    return scale * ratio * math.sqrt(16 * ratio**2 + math.pi**2 * (1 - ratio**2)) / (1 - ratio**2) ** 2


def eccentricity_under(load, speed):
    return brentq(lambda ratio: static_load(ratio, speed) - load, 0.0, 0.999, xtol=1e-14)


def friswell():
    """The rotor of example 5.9.6 of Friswell et al."""
    steel = {"density": 7810.0, "youngs_modulus": 211e9, "shear_modulus": 81.2e9}
    return machine(
        {"material": steel, "shaft": [{"length": 1.5, "diameter": 0.05, "elements": 6}]},
        gravity=9.81,
        disk=[
            {"at": at, "diameter": size, "bore": 0.05, "width": 0.07}
            for at, size in ((0.5, 0.28), (1.0, 0.35))
        ],
        journal_bearing=[JOURNAL | {"at": at} for at in (0.0, 1.5)],
        speeds={"start": "500 rpm", "stop": "3000 rpm", "points": 6},
    )
