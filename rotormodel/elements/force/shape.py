"""What trial calls show of a user's force law along the radius: where it sets in, and how it pushes."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN

Force = Callable[[complex, complex, float, float], complex]

SHORTEST, LONGEST = 1e-8, 1.0
"""The displacements between which a law is probed, in m. No machine has a clearance outside them."""
SPEED = 300.0
"""The spin and the rate of motion at which it is probed, in rad/s."""
STRAIGHT = 1e-3
"""The change of direction on logarithmic axes, in rad, below which a curve is a power law."""
PRESSED = 1.25
"""This many times its reach, a law is well into its nonlinear part."""
DIRECTIONS = [cmath.rect(1, TURN * (step + 0.1) / 6) for step in range(6)]
_RATES = (0j, SPEED * (1 + 1j))
_SAMPLES = 49


class Shape(NamedTuple):
    reach: float | None
    """Where the force bends most sharply. None for a pure power of the displacement, a linear one too."""
    is_linear: bool
    gap: float | None
    """The radius of a circle within which there is no force, and on all of which the force begins."""
    stiffness: float
    """The secant stiffness beyond that circle, or zero without one."""
    pushes_backward: bool
    """Whether a rotor that spins, and is held to one side, is pushed against its spin, as by friction."""


@np.errstate(all="ignore")
def shape_of(force: Force, limit: float | None) -> Shape:
    """`limit` is the displacement up to which the law holds."""
    probe = _Probe(force, limit or LONGEST)
    reach, exponent = probe.sharpest_bend()
    gap = probe.gap(reach) if reach else None
    reach = gap or reach
    radius = min(PRESSED * (reach or math.sqrt(SHORTEST * probe.longest)), probe.longest)
    push = sum(probe.at(radius, direction, 0j) / direction for direction in DIRECTIONS) / len(DIRECTIONS)
    return Shape(
        reach,
        is_linear=reach is None and abs(exponent - 1) < STRAIGHT,
        gap=gap,
        stiffness=abs(push) / (radius - gap) if gap and cmath.isfinite(push) else 0.0,
        pushes_backward=push.imag < -STRAIGHT * abs(push),
    )


class _Probe:
    def __init__(self, force: Force, longest: float) -> None:
        self.force, self.longest = force, longest
        self.centred = complex(force(0j, 0j, SPEED, 0.0))

    def at(self, radius: float, direction: complex, rate: complex, angle: float = 0.0) -> complex:
        """The force, less that at the centre. NaN where the law fails."""
        place = radius * direction
        try:
            return complex(self.force(place, rate * place, SPEED, angle)) - self.centred
        except Exception:  # noqa: BLE001 - it is the user's code, and far from where it was meant for
            return complex(math.nan)

    def size(self, radius: float) -> float:
        return sum(abs(self.at(radius, direction, rate)) for direction in DIRECTIONS for rate in _RATES)

    def sharpest_bend(self) -> tuple[float | None, float]:
        """Where force against displacement turns most on logarithmic axes, and the power at the start."""
        radii = np.geomspace(SHORTEST, self.longest, _SAMPLES)
        sizes = np.array([self.size(radius) for radius in radii.tolist()])
        sizes = sizes[np.logical_and.accumulate(np.isfinite(sizes))]
        if len(sizes) < 3:
            return None, math.nan
        if not sizes.any():
            return None, 1.0
        slopes = np.diff(np.log(sizes + 1e-300)) / math.log(radii[1] / radii[0])
        bends = np.abs(np.diff(np.arctan(slopes)))
        return (float(radii[bends.argmax() + 1]) if bends.max() > STRAIGHT else None), float(slopes[0])

    def gap(self, near: float) -> float | None:
        """By bisection between `near`'s neighbours, then checked all round."""
        step = (self.longest / SHORTEST) ** (2 / (_SAMPLES - 1))
        inside, outside = near / step, min(near * step, self.longest)
        if self.centred or self.size(inside) or not self.size(outside):
            return None
        while outside - inside > 1e-13 * outside:
            middle = (inside + outside) / 2
            inside, outside = (inside, middle) if self.size(middle) else (middle, outside)
        gap = float(f"{outside:.12g}")
        for angle, direction in enumerate(DIRECTIONS):
            within = (
                self.at(share * gap, direction, rate, angle) for share in (0.1, 0.5, 0.999) for rate in _RATES
            )
            if any(within) or not self.at(1.001 * gap, direction, 0j, angle):
                return None
        return gap
