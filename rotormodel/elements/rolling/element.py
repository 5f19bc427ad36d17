"""Rolling bearings as elements, and the frequencies of their cages."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.element import Element
from rotormodel.state import Snapshot
from rotormodel.system import System

LINE_EXPONENT = 10 / 9
ELASTIC_LIMIT = 0.01
"""The compression, as a share of the element's diameter, at which steel is past its static load rating."""
_ONSET = 0.02
"""Over this share of the typical depth a roller comes to follow the journal. A jump would stall Newton."""


class Orders(NamedTuple):
    """A bearing's frequencies as multiples of the spin. A defect on an element strikes twice in its turn."""

    cage: float
    outer_race: float
    inner_race: float
    element_spin: float
    element_defect: float


def cage_orders(
    count: int, diameter: float, inner: float, outer: float, inner_slip: float = 0.0, outer_slip: float = 0.0
) -> Orders:
    """Jung's equations 3 and 4, from the diameters of the element and of its two tracks."""
    cage = (1 - inner_slip) * inner / ((1 - inner_slip) * inner + (1 - outer_slip) * outer)
    spin = (1 - outer_slip) * cage * outer / diameter
    return Orders(cage, count * cage, count * (1 - cage), spin, 2 * spin)


class Wave(NamedTuple):
    amplitude: float
    order: int
    phase: float
    on_inner_race: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class RollingBearing(Element):
    """`play` is the radial clearance, and `clearance` the compression up to which the law holds."""

    count: int
    orders: Orders
    cage_phase: float
    play: float
    stiffness: float
    radial_stiffness: float
    contact_cosine: float = 1.0

    @property
    def axisymmetric(self) -> bool:
        return False

    @property
    def typical_stiffness(self) -> float:
        return self.radial_stiffness

    @property
    def carrying_rows(self) -> Reals:
        return self.rows[:2]

    @property
    def passage_ratio(self) -> float:
        return self.orders.outer_race

    def parameters(self) -> list[float]:
        return [self.count, self.orders.cage, self.cage_phase, self.play, self.stiffness]


@dataclass(frozen=True, eq=False, kw_only=True)
class Balls(RollingBearing):
    """`stiffness` and `loss` are as the radial direction feels them, whatever the contact angle."""

    loss: float
    waves: tuple[Wave, ...]

    def law_address(self) -> int:
        from rotormodel.elements.ball_bearing.law import ball

        return ball.address

    def parameters(self) -> list[float]:
        return [*super().parameters(), self.loss, len(self.waves), *(x for wave in self.waves for x in wave)]

    @property
    def turns_with_rotor(self) -> bool:
        return any(by_spin for _, by_spin in self.wave_lines)

    @property
    def wave_lines(self) -> tuple[tuple[int, int], ...]:
        """The sum over all balls keeps, of a wave's order, the nearest multiple of their count."""
        return tuple(
            (round(wave.order / self.count), -wave.order * wave.on_inner_race)
            for wave in self.waves
            if wave.amplitude
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Rollers(RollingBearing):
    """`raceway.py` describes the rows. `hold` is the spring and damper on which the linear part
    keeps a roller that moves, so that its coordinate is harmless once the element is condensed."""

    damping: float
    exponents: tuple[float, float, float]
    friction: float
    mass: float
    pitch_radius: float
    typical_depth: float
    shapes: Reals
    hold: tuple[float, float] | None

    def law_address(self) -> int:
        from rotormodel.elements.roller_bearing.law import roller

        return roller.address

    def parameters(self) -> list[float]:
        segments, modes, _ = self.shapes.shape
        start, lead = np.moveaxis(self.shapes * [1.0, TURN / segments], 2, 0)
        rise, tail = np.roll(start, -1, axis=0) - start, np.roll(lead, -1, axis=0)
        cubics = np.stack([start, lead, 3 * rise - 2 * lead - tail, lead + tail - 2 * rise], axis=1)
        law = [self.damping, *self.exponents, self.friction, self.mass, self.pitch_radius]
        law += [_ONSET * self.typical_depth, math.cos(TURN / self.count), math.sin(TURN / self.count)]
        layout = [len(self.rows), self.hold is not None, *(self.hold or (0.0, 0.0)), modes, segments]
        return [*super().parameters(), *law, *layout, *cubics.ravel()]

    @property
    def feels_acceleration(self) -> bool:
        return self.hold is None and self.mass > 0

    @property
    def roller_rows(self) -> Reals:
        """Those of the rollers' radial places, if they have any. One more fills up an odd count."""
        return self.rows[4 + self.shapes.shape[1] :]

    def condensed(self) -> "Rollers":
        """Without the rollers' own coordinates, and without the race's place if it cannot move."""
        if self.hold is None:
            return self
        shift = 2 + self.shapes.shape[1]
        return replace(self, rows=self.rows[: shift + 2 * self.rows[shift : shift + 2].any()], hold=None)

    def seats(self, position: Reals, angle: float, speed: float) -> Reals:
        """Where the condensed element takes its rollers to be."""
        from scipy.interpolate import CubicHermiteSpline

        from rotormodel.elements.roller_bearing.law import inner_share

        segments, modes, _ = self.shapes.shape
        inputs = self.rows @ position
        angles = self.orders.cage * angle + self.cage_phase + TURN * np.arange(self.count) / self.count
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        nodes = np.einsum("nmk,m->kn", self.shapes, inputs[2 : 2 + modes])[:, [*range(segments), 0]]
        bulge = CubicHermiteSpline(np.linspace(0, TURN, segments + 1), *nodes)(angles % TURN)
        exponent = self.exponents[0]
        surplus = self.mass * self.pitch_radius * (self.orders.cage * speed) ** 2 / self.stiffness
        totals = directions @ inputs[:2] - bulge - self.play
        inner = np.array([inner_share(total, surplus, exponent)[0] for total in totals])
        outer = (inner**exponent + surplus) ** (1 / exponent)
        return np.asarray(directions @ inputs[2 + modes : 4 + modes] + bulge + outer)


def seated(system: System, start: Snapshot, speed: float) -> Snapshot:
    """A state of the condensed system, with every roller put in its place so that it does not rattle."""
    position, velocity = start.position.copy(), start.velocity.copy()
    for element in system.elements:
        if isinstance(element, Rollers) and element.hold is not None:
            own = element.roller_rows[: element.count]
            step = 1e-4 / max(speed, system.scales.lowest_frequency)
            before, now, after = (
                element.seats(start.position + time * start.velocity, start.angle + time * speed, speed)
                for time in (-step, 0.0, step)
            )
            position += own.T @ (now - own @ position)
            velocity += own.T @ ((after - before) / (2 * step) - own @ velocity)
    return replace(start, position=position, velocity=velocity)


def radial_stiffness(count: int, stiffness: float, exponent: float, play: float, load: float) -> float:
    """The bearing's tangent stiffness under a steady load, as a mean over directions and cage positions.

    Each element follows Q = stiffness δ^exponent.
    """
    from scipy.optimize import brentq

    cosines = np.cos(np.linspace(0, math.pi, 720, endpoint=False) + math.pi / 1440)

    def excess(shift: float) -> float:
        depths = np.maximum(shift * cosines - play, 0.0)
        return float(count * stiffness * np.mean(depths**exponent * cosines) - load)

    far = 4 * abs(play) + 4 * (8 * load / (count * stiffness)) ** (1 / exponent)
    depths = brentq(excess, 0.0, far, xtol=1e-9 * far) * cosines - play
    return float(
        count * stiffness * exponent * np.sum(depths[depths > 0] ** (exponent - 1)) / (2 * depths.size)
    )
