"""The rings that stand for a user's contact in the polynomial, from trial calls of its law.

A fast dry whirl may lie beyond every kick, and is then found only by starting on a root.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.elements.force.shape import DIRECTIONS, LONGEST, PRESSED, SPEED, STRAIGHT, Force
from rotormodel.elements.rub.element import Contact

DEPTHS = np.geomspace(1e-6, 1e4, 81)
"""In clearances: the penetrations at which the normal force is tabulated."""
SPINS = (SPEED / 10, SPEED, 10 * SPEED)
"""Those at which friction is probed, in rad/s."""
LEVERS = np.geomspace(1e-5, 10.0, 13)
"""The rotor's radii, in m, among which friction is tried for a change of sign."""
SLIPS = np.geomspace(1.0, 1e-4, 9)
"""In surface speeds. Static friction shows only at the smallest."""
ALIKE = 0.05
"""Two radii, frictions or powers within this share of each other seed the same whirls."""
_HALVINGS = 40


class Fit(NamedTuple):
    """A contact's steady normal force at the `DEPTHS`, its damper, and its dry friction."""

    forces: Reals
    damping: float
    """The slope of the normal force against the rate of penetration, one clearance deep."""
    radius: float | None
    """The friction changes sign where a rotor of this radius would roll. None if it never does."""
    frictions: tuple[float, ...]
    """The coefficient in fast sliding, then the greatest one if that is another."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TabulatedRing(Contact):
    """A ring whose circles have the normal `forces` at the `DEPTHS`. Their stability is a rub's like it."""

    forces: Reals

    def depth(self, normal_force: Reals) -> Reals:
        logs = np.interp(np.log(np.maximum(normal_force, 1e-300)), np.log(self.forces), np.log(DEPTHS))
        return np.where(normal_force > 0, self.clearance * np.exp(logs), 0.0 * normal_force)

    def force_against(self, compliance: Reals | float) -> Reals:
        give = np.asarray(compliance, dtype=np.float64) / self.clearance
        closes = give[..., None] * self.forces >= 1 + DEPTHS
        first = closes.argmax(axis=-1)
        low, high = DEPTHS[np.maximum(first - 1, 0)], DEPTHS[first]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_deep = give * _force_at(self.forces, middle) >= 1 + middle
            low, high = np.where(is_deep, low, middle), np.where(is_deep, middle, high)
        return np.asarray((1 + high) / np.where(closes.any(axis=-1), give, np.nan))


def rings_of(fit: Fit, name: str, rows: Reals, clearance: float, deepest: float) -> tuple[TabulatedRing, ...]:
    """A law that hardens for ever is taken for Hertz's, and any other for a linear one."""
    force, hardens = float(_force_at(fit.forces, 1.0)), _last_power(fit.forces) > 1 + ALIKE
    linear = max(force, fit.forces[-1] / DEPTHS[-1]) / clearance
    return tuple(
        TabulatedRing(
            name=name,
            rows=rows,
            clearance=clearance,
            limit=deepest,
            radius=fit.radius,
            friction=friction,
            forces=fit.forces,
            normal_law="hertz" if hardens else "linear",
            stiffness=force / clearance**1.5 if hardens else linear,
            damping=fit.damping / force if hardens else fit.damping,
        )
        for friction in fit.frictions
    )


@np.errstate(all="ignore")
def fit_of(force: Force, gap: float, limit: float | None) -> Fit | None:
    """None unless the normal force never falls with depth, and friction turns only where a rotor rolls."""
    probe = _Probe(force, gap, (limit or LONGEST) / gap - 1)
    forces, radii = probe.normal_forces(), [probe.rolling_radius(spin) for spin in SPINS]
    if forces is None or not math.isclose(min(radii), max(radii), rel_tol=ALIKE):
        return None
    radius = radii[-1] if 0 < radii[-1] < math.inf else None
    # Without a radius no slip is known, so the rotor goes backward at all the paces that were tried.
    levers = LEVERS[::-1] if radius is None else radius * (1 - SLIPS)
    frictions = [probe.friction(spin, lever) for spin in SPINS[::-1] for lever in levers.tolist()]
    damping = probe.damping()
    if not np.isfinite([damping, *frictions]).all():
        return None
    sliding, greatest = (each if each > STRAIGHT else 0.0 for each in (frictions[0], max(frictions)))
    is_constant = math.isclose(sliding, greatest, rel_tol=ALIKE)
    return Fit(forces, damping, radius, (greatest,) if is_constant else (sliding, greatest))


def _force_at(forces: Reals, depth: Reals | float) -> Reals:
    return np.asarray(np.exp(np.interp(np.log(depth), np.log(DEPTHS), np.log(forces))))


def _last_power(forces: Reals) -> float:
    return math.log(forces[-1] / forces[-2]) / math.log(DEPTHS[1] / DEPTHS[0])


class _Probe:
    """Depths are in clearances, and the law holds up to the `deepest`."""

    def __init__(self, force: Force, gap: float, deepest: float) -> None:
        self.force, self.gap, self.deepest = force, gap, deepest
        self.pressed = min(PRESSED - 1, deepest)

    def at(self, depth: float, velocity: complex = 0j, spin: float = SPEED) -> complex:
        """N + iT on the ring, as the mean all round. `velocity` is outward + i forward. NaN if it fails."""
        distance = self.gap * (1 + depth)
        try:
            pushes = [
                complex(self.force(distance * outward, velocity * outward, spin, float(angle))) / outward
                for angle, outward in enumerate(DIRECTIONS)
            ]
        except Exception:  # noqa: BLE001 - it is the user's code, and far from where it was meant for
            return complex(math.nan, math.nan)
        return -sum(pushes) / len(pushes)

    def normal_forces(self) -> Reals | None:
        """Beyond the range of the law they go on by its last power."""
        forces = np.array([self.at(depth).real for depth in DEPTHS[self.deepest >= DEPTHS].tolist()])
        forces = forces[np.logical_and.accumulate(np.isfinite(forces))]
        if len(forces) < 2 or forces[0] <= 0 or (forces[1:] < (1 - STRAIGHT) * forces[:-1]).any():
            return None
        forces = np.maximum.accumulate(forces)
        beyond = DEPTHS[len(forces) :] / DEPTHS[len(forces) - 1]
        return np.append(forces, forces[-1] * beyond ** _last_power(forces))

    def damping(self) -> float:
        depth, rate = min(1.0, self.deepest), 1e-3 * SPEED * self.gap
        return max((self.at(depth, rate) - self.at(depth, -rate)).real / (2 * rate), 0.0)

    def friction(self, spin: float, lever: float) -> float:
        """T/N while the rotor goes backward as fast as one of radius `lever` would roll."""
        push = self.at(self.pressed, -1j * spin * lever, spin)
        return push.imag / push.real if push.real > 0 else math.nan

    def rolling_radius(self, spin: float) -> float:
        """Where friction stops driving a backward whirl: zero if it never does drive, infinite if always."""
        if not self.friction(spin, 0.0) > STRAIGHT:
            return 0.0
        low, high = 0.0, next((at for at in LEVERS.tolist() if not self.friction(spin, at) > 0), math.inf)
        for _ in range(_HALVINGS if high < math.inf else 0):
            middle = (low + high) / 2
            low, high = (middle, high) if self.friction(spin, middle) > 0 else (low, middle)
        return high
