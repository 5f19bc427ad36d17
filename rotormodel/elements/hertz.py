"""The stiffness of a Hertz contact, from its geometry."""

import math

LINE_EXPONENT = 10 / 9


def point_stiffness(rolling: float, across: float, modulus: float) -> float:
    """K in Q = K δ^1.5, by Hertz's exact solution.

    `rolling` and `across` are the summed curvatures of the two bodies in the two principal planes.
    `modulus` is E/(1 − ν²), alike for both bodies.
    """
    from scipy.optimize import brentq
    from scipy.special import ellipe, ellipkm1

    ratio = max(rolling / across, across / rolling)

    def integrals(ellipticity: float) -> tuple[float, float]:
        return float(ellipkm1(ellipticity**-2)), float(ellipe(1 - ellipticity**-2))

    def mismatch(ellipticity: float) -> float:
        first, second = integrals(ellipticity)
        return (ellipticity**2 * second - first) / (first - second) - ratio

    ellipticity = float(brentq(mismatch, 1 + 1e-5, ratio + 1)) if ratio > 1 + 1e-4 else 1.0
    first, second = integrals(ellipticity)
    return math.pi * ellipticity * modulus * math.sqrt(2 * second / (9 * (rolling + across) * first**3))


def ball_stiffness(
    diameter: float, gamma: float, inner_groove: float, outer_groove: float, modulus: float
) -> float:
    """K of a ball between both races. γ = d cos α / pitch diameter; a groove's radius is a share of d."""
    inner = point_stiffness(2 / (diameter * (1 - gamma)), (2 - 1 / inner_groove) / diameter, modulus)
    outer = point_stiffness(2 / (diameter * (1 + gamma)), (2 - 1 / outer_groove) / diameter, modulus)
    return float((inner ** (-2 / 3) + outer ** (-2 / 3)) ** -1.5)


def line_stiffness(length: float, modulus: float) -> float:
    """k in Q = k δ^(10/9) for one line contact, from Palmgren's δ = 3.81 (2Q/(π E'))^0.9 / L^0.8."""
    return float(0.5 * math.pi * modulus * length ** (8 / 9) / 3.81**LINE_EXPONENT)
