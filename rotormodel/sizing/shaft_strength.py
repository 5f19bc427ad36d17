"""A round shaft under a bending moment M and a torque T, after Vunadavalli et al."""

import math
from typing import NamedTuple


class Criterion(NamedTuple):
    """A strength criterion: `moment` over the section modulus may reach the `allowable` stress."""

    name: str
    moment: float
    allowable: float

    def diameter(self, bore_ratio: float) -> float:
        return math.cbrt(self.moment / self.allowable / section_modulus(1.0, bore_ratio))


def criteria(
    moment: float, torque: float, shear: float | None, bending: float | None, shocks: tuple[float, float]
) -> list[Criterion]:
    """The criteria with a load and an allowable stress. `shocks` multiply the moment and the torque."""
    shocked = shocks[0] * moment, shocks[1] * torque
    candidates = (
        ("torsion", torque / 2, shear),
        ("bending", moment, bending),
        ("combined shear", greatest_shear(moment, torque), shear),
        ("combined bending", greatest_normal(moment, torque), bending),
        ("fluctuating shear", greatest_shear(*shocked), shear),
        ("fluctuating bending", greatest_normal(*shocked), bending),
    )
    return [Criterion(name, load, allowable) for name, load, allowable in candidates if load and allowable]


def section_modulus(diameter: float, bore_ratio: float) -> float:
    """Z = π d³ (1 − k⁴) / 32. In torsion it is twice that."""
    return math.pi * diameter**3 * (1 - bore_ratio**4) / 32


def greatest_shear(moment: float, torque: float) -> float:
    """Z times the greatest shear stress."""
    return math.hypot(moment, torque) / 2


def greatest_normal(moment: float, torque: float) -> float:
    """Z times the greatest principal stress."""
    return (moment + math.hypot(moment, torque)) / 2


def von_mises(moment: float, torque: float) -> float:
    """Z times √(σ² + 3τ²)."""
    return math.sqrt(moment**2 + 0.75 * torque**2)


def bending_sag(
    load: float, arm: float, span: float, modulus: float, diameter: float, bore_ratio: float
) -> float:
    """Mid-span, on simple supports with one `load` at `arm` from each: W a (3L² − 4a²) / 24EI."""
    rigidity = modulus * section_modulus(diameter, bore_ratio) * diameter / 2
    return load * arm * (3 * span**2 - 4 * arm**2) / (24 * rigidity)
