"""The normal forces that several laws share, and the direction in which they act."""

import math

from rotormodel.native.compiled import inlined


@inlined
def polar(x: float, y: float) -> tuple[float, complex]:
    """Length and direction. At the centre any direction will do."""
    distance = math.sqrt(x * x + y * y)
    return distance, complex(x, y) * (1 / distance) if distance > 0 else 1 + 0j


@inlined
def hertz(stiffness: float, loss: float, depth: float, rate: float) -> tuple[float, float, float]:
    """Hertz contact with Hunt-Crossley damping, K δ^1.5 (1 + α δ'), and its derivatives by δ and δ'.

    It goes on smoothly to where the contact would pull.
    """
    secant, swell = stiffness * math.sqrt(abs(depth)), 1 + loss * rate
    return secant * depth * swell, 1.5 * secant * swell, secant * depth * loss


@inlined
def cushioned(elastic: float, viscous: float) -> tuple[float, float, float]:
    """A spring and a damper that is never the stronger, so that the force neither jumps nor pulls.

    Returns their sum, and its derivatives by each.
    """
    if abs(viscous) < elastic:
        return elastic + viscous, 1.0, 1.0
    return (2 * elastic, 2.0, 0.0) if viscous > 0 else (0.0, 0.0, 0.0)
