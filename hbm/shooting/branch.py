"""A branch of orbits, and the orbits between its steps."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from hbm.shooting.iteration import SPEED
from hbm.shooting.newton import Orbit, correct
from hbm.shooting.problem import Guess, Shooting
from rotormodel.state import EventKind, State
from rotormodel.stops import Stop

CORNER_STEP = 1e-3
"""A branch that still turns sharply within a step this short has a corner there, as grazing gives it."""
LOCATED = 1e-3
"""The scaled distance to which an event is located."""
ONE_ORBIT = 1e-4
"""Two solves of one orbit agree to this share."""
_NEARBY = 0.03
"""Only a branch whose period and size are this near, by interpolation, is solved for a comparison."""

Step = tuple[Orbit, EventKind | None]


class Segment:
    """The cubic through two orbits and along their tangents, in a parameter from 0 to 1."""

    def __init__(self, problem: Shooting, start: Orbit, end: Orbit) -> None:
        self.problem, self.start, self.end = problem, start, end
        chord, scales = end.unknowns - start.unknowns, problem.scales(start)
        self.length = float(np.linalg.norm(chord * scales)) or 1e-300
        self._normal = chord * scales**2 / self.length
        alongs = [(each.tangent, float(each.tangent @ self._normal)) for each in (start, end)]
        # Across a corner the tangents say nothing of the way between.
        leaving, arriving = (
            tangent * self.length / along if along > 0.7 else chord for tangent, along in alongs
        )
        self._cubic = np.array(
            [start.unknowns, leaving, 3 * chord - 2 * leaving - arriving, leaving + arriving - 2 * chord]
        )

    def guess(self, place: float) -> Guess:
        return self.start.moved(np.dot((1.0, place, place**2, place**3), self._cubic))

    def at(self, place: float) -> Orbit | None:
        near = self.start if place < 0.5 else self.end
        return correct(self.problem, self.guess(place), self._normal, near, self.length + CORNER_STEP)

    def locate(self, function: Callable[[Orbit], float], precision: float = LOCATED) -> "Segment":
        """The short part of the segment across which a function turns positive, or ceases to be."""
        part, weights, moved = self, [1.0, 1.0], -1
        for _ in range(16):
            if part.length < precision:
                break
            first, last = weights[0] * function(part.start), weights[1] * function(part.end)
            # Aim a little beyond the zero, so that both ends close in on it.
            margin = min(0.4 * precision / part.length, 0.5)
            place = min(max(first / ((first - last) or 1.0), margin), 1 - margin)
            if (inner := part.at(place) or part.at(0.5)) is None:
                break
            side = int((function(inner) > 0) == (function(part.end) > 0))
            weights[side], weights[1 - side] = 1.0, weights[1 - side] * (0.3 if side == moved else 1.0)
            part, moved = Segment(self.problem, *((part.start, inner) if side else (inner, part.end))), side
        return part

    def at_speed(self, speed: float) -> Orbit | None:
        """The orbit at a speed between those of the ends."""
        for end in (self.start, self.end):
            if end.speed == speed:
                return end
        return self._pinned(speed) or self.locate(
            lambda orbit: orbit.speed - speed, 0.02 * self.length
        )._pinned(speed)

    def _pinned(self, speed: float) -> Orbit | None:
        places = np.linspace(0.0, 1.0, 33)
        sense = math.copysign(1.0, self.end.speed - self.start.speed)
        speeds = np.maximum.accumulate(sense * np.polyval(self._cubic[::-1, SPEED], places))
        guess = self.guess(place := float(np.interp(sense * speed, speeds, places)))
        guess.unknowns[SPEED] = speed
        near = self.start if place < 0.5 else self.end
        if (orbit := correct(self.problem, guess, None, near, self.length + CORNER_STEP)) is None:
            return None
        # Beside a fold, Newton's method at a fixed speed can slip over to the other side.
        along = (orbit.unknowns - self.start.unknowns) @ self._normal
        return headed(orbit, sense) if -LOCATED < along < self.length + LOCATED else None


@dataclass(eq=False)
class OrbitBranch:
    """`stops` says why it ends before its first step and after its last.

    Stability and the sense of the speed change only at a step that has an event.
    """

    problem: Shooting
    steps: list[Step]
    stops: tuple[Stop, Stop]

    @cached_property
    def _speeds(self) -> list[float]:
        return [orbit.speed for orbit, _ in self.steps]

    def stable_span(self, place: int) -> float:
        """The range of speed of the stable orbits that adjoin this step."""
        sides = (takewhile(lambda step: step[0].state.stable, self.steps[place::way]) for way in (1, -1))
        speeds = [orbit.speed for side in sides for orbit, _ in side]
        return max(speeds, default=0.0) - min(speeds, default=0.0)

    def crossings(self, speed: float) -> Iterator[tuple[Orbit, Orbit]]:
        """The neighbouring orbits between which this speed lies. An orbit at that very speed comes once."""
        speeds = self._speeds
        for place in range(len(speeds) - 1) if min(speeds) <= speed <= max(speeds) else ():
            is_met = speeds[place] == speed and (place > 0 or self.stops[1] is Stop.CLOSED)
            if (speeds[place] - speed) * (speeds[place + 1] - speed) <= 0 and not is_met:
                yield self.steps[place][0], self.steps[place + 1][0]
        if len(self.steps) == 1 and self.steps[0][0].speed == speed:
            yield self.steps[0][0], self.steps[0][0]

    def holds(self, orbit: Orbit, within: float = 1e-3) -> bool:
        for low, high in self.crossings(orbit.speed):
            share = (orbit.speed - low.speed) / ((high.speed - low.speed) or 1.0)
            sizes = low.state.peak_amplitude or 0.0, high.state.peak_amplitude or 0.0
            period = low.period + share * (high.period - low.period)
            if is_nearby(orbit, period, sizes[0] + share * (sizes[1] - sizes[0])):
                there = Segment(self.problem, low, high).at_speed(orbit.speed)
                if there is not None and is_same(orbit.state, there.state, within):
                    return True
        return False

    def entered_at(self, start: Orbit, end: Orbit) -> float:
        return entry(start.speed, end.speed, [self.steps[-side][0].speed for side in (0, 1)])


def entry(start: float, end: float, edges: list[float]) -> float:
    """The speed at which a step comes onto a branch that has these ends."""
    return next((edge for edge in edges if (start - edge) * (end - edge) < 0), end)


def headed(orbit: Orbit, sense: float) -> Orbit:
    return replace(orbit, tangent=sense * orbit.tangent, orientation=sense * orbit.orientation)


def is_nearby(orbit: Orbit, period: float, size: float) -> bool:
    is_in_step = math.isclose(orbit.period, period, rel_tol=_NEARBY)
    return is_in_step and math.isclose(orbit.state.peak_amplitude or 0.0, size, rel_tol=_NEARBY)


def is_same(first: State, second: State, within: float = 1e-3) -> bool:
    """Whether two solutions at one speed are one orbit, whatever their phase."""
    pairs = [(first.period, second.period), (first.peak_amplitude, second.peak_amplitude)]
    is_alike = all(math.isclose(one or 0.0, other or 0.0, rel_tol=within) for one, other in pairs)
    floor = within * (first.peak_force or 0.0)
    return (
        is_alike
        and first.stable == second.stable
        and math.isclose(
            first.normal_force or 0.0, second.normal_force or 0.0, rel_tol=3 * within, abs_tol=floor
        )
    )
