"""What the laws of a catcher bearing share: forces along and across a radius, and their derivatives."""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.protocol import FORCE, HIGHEST_FREQUENCY
from rotormodel.native.compiled import hot_subroutine


@hot_subroutine
def gripping_rate(p: Reals) -> float:
    """How quickly friction may end a slip, without asking for shorter steps than the machine does anyway."""
    return float(0.5 * p[HIGHEST_FREQUENCY])


@hot_subroutine
def polar(x: float, y: float) -> tuple[float, complex]:
    """Length and direction. At the centre any direction will do."""
    distance = math.sqrt(x * x + y * y)
    return distance, complex(x, y) * (1 / distance) if distance > 0 else 1 + 0j


@hot_subroutine
def cushioned(elastic: float, viscous: float) -> tuple[float, float, float]:
    """A spring and a damper that is never the stronger, so that the force neither jumps nor pulls.

    Returns their sum, and its derivatives by each.
    """
    if abs(viscous) < elastic:
        return elastic + viscous, 1.0, 1.0
    return (2 * elastic, 2.0, 0.0) if viscous > 0 else (0.0, 0.0, 0.0)


@hot_subroutine
def put_lateral(out: Reals, inputs: int, kind: int, column: int, change: complex) -> None:
    """The change of the lateral force with one input's displacement (`kind` 0) or velocity (1)."""
    at = FORCE + inputs + kind * inputs * inputs + column
    out[at], out[at + inputs] = change.real, change.imag


@hot_subroutine
def put_scalar(out: Reals, row: int, kind: int, column: int, change: float) -> None:
    """The same for the force on an input that is not lateral, in a law of four inputs."""
    out[FORCE + 4 + 16 * kind + 4 * row + column] = change
