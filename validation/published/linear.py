"""Natural frequencies of beam rotors, from Friswell et al. and Rajasekhar et al."""

from typing import Any

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.linear.machine import LinearMachine
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from validation.published import Comparison
from whirl.linear.modes import modes_at

_TOLERANCE = 1e-3
_STEEL = {"density": 7810, "youngs_modulus": "211 GPa", "shear_modulus": "81.2 GPa"}

# Disks as (position, diameter), bearings as (position, stiffness), and rad/s at 0 and at 4000 rpm.
_FRISWELL = {
    "5.9.1": (
        [(0.5, 0.28), (1.0, 0.35)],
        [(0.0, 1e6), (1.5, 1e6)],
        {
            0: [-86.66, 86.66, -274.31, 274.31, -716.79, 716.79],
            4000: [-85.39, 87.80, -251.78, 294.71, -600.18],
        },
    ),
    "5.9.9": (
        [(1.5, 0.35)],
        [(0.0, 1e7), (1.0, 1e7)],
        {
            0: [-90.14, 90.14, -630.73, 630.73, -830.43, 830.43],
            4000: [-76.19, 103.91, -565.99, 634.23, -647.75],
        },
    ),
}
# Timoshenko's exact values for the paper's shaft. The paper's own come from a coarse mesh.
_BARE_SHAFT_HZ = (98.252, 388.78, 859.70)


def _frequencies(tables: dict[str, Any], speed: float, up_to: float) -> Reals:
    system = assemble(Model(**tables), Demand(speed=speed, frequency=up_to))
    return modes_at(LinearMachine(system), speed).frequencies


def comparisons() -> list[Comparison]:
    rows = []
    for example, (disks, bearings, published) in _FRISWELL.items():
        tables = {
            "rotor": {
                "kind": "beam",
                "material": _STEEL,
                "shaft": [{"length": 1.5, "diameter": 0.05, "elements": 6}],
            },
            "disk": [{"at": at, "diameter": diameter, "bore": 0.05, "width": 0.07} for at, diameter in disks],
            "bearing": [{"at": at, "stiffness": stiffness} for at, stiffness in bearings],
        }
        source = f"Friswell et al., Dynamics of Rotating Machines, example {example}"
        for rpm, values in published.items():
            computed = _frequencies(tables, rpm * np.pi / 30, 2000.0)
            rows += [
                Comparison(
                    source, f"Mode {index + 1} at {rpm} rpm, rad/s", value, float(computed[index]), _TOLERANCE
                )
                for index, value in enumerate(values)
            ]
    material = {"density": 7810, "youngs_modulus": "197 GPa", "shear_modulus": "80 GPa"}
    shaft = [{"length": 1.0, "diameter": 0.05, "elements": 120}]
    rotor = {"kind": "beam", "material": material, "shear_factor": 0.65, "shaft": shaft, "pinned": [0.0, 1.0]}
    forward = _frequencies({"rotor": rotor}, 0.0, 1000 * TURN)[1::2] / TURN
    source = "Rajasekhar et al., the bare shaft on pins (exact Timoshenko values)"
    return rows + [
        Comparison(source, f"Bending mode {index + 1}, Hz", value, float(forward[index]), _TOLERANCE)
        for index, value in enumerate(_BARE_SHAFT_HZ)
    ]
