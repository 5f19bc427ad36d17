"""The segment of a branch between two solutions, and finding places on it."""

from collections.abc import Callable

import numpy as np

from hbm.newton import correct, weights
from hbm.point import Guess, Point, carried
from hbm.problem import Problem
from rotormodel.arrays import Reals

_HERMITE = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [0, -2, 3, -1], [0, 1, -2, 1]])
_STEEPEST = 2.0
"""No step turns so far that a slope is this many times its chord. Such a tangent belongs to a point where the
balance is all but singular, as at rest, where lines of a whirl coincide."""


class Segment:
    """A cubic through both points and along their tangents, in a parameter from 0 to 1."""

    def __init__(self, problem: Problem, start: Point, end: Point, span: float) -> None:
        self.problem, self.start, self.end = problem, start, end
        self.lines = max(start.lines, end.lines, key=len)
        first, last = (carried(point.unknowns, point.lines, self.lines) for point in (start, end))
        squares = weights(problem, Guess(self.lines, end.regimes, last), span) ** 2
        chord = last - first
        self._across = (weighted := chord * squares) / (chord.dot(weighted) or 1.0)
        leaving, arriving = (self._slope(point, chord, squares) for point in (start, end))
        self._cubic = _HERMITE.dot(np.array([first, leaving, chord, arriving]))

    def _slope(self, point: Point, chord: Reals, squares: Reals) -> Reals:
        tangent = carried(point.tangent, point.lines, self.lines)
        if (along := float(tangent.dot(self._across))) <= 0:
            return chord
        slope = tangent / along
        return slope if (slope**2 - (_STEEPEST * chord) ** 2).dot(squares) <= 0 else chord

    def guess(self, place: float) -> Guess:
        return Guess(self.lines, self.end.regimes, np.dot((1.0, place, place**2, place**3), self._cubic))

    def at(self, place: float) -> Point | None:
        return correct(self.problem, self.guess(place), self._across)

    def locate(self, function: Callable[[Point], float], precision: float = 1e-7) -> Point:
        """Where a function that changes sign on the segment is zero, by the Illinois method.

        If a solve fails on the way, the solution nearest to the zero so far is returned.
        """
        low, high, at_low, at_high = 0.0, 1.0, function(self.start), function(self.end)
        best, least = (self.start, abs(at_low)) if abs(at_low) < abs(at_high) else (self.end, abs(at_high))
        small = precision * abs(at_high - at_low)
        if at_low * at_high > 0:
            return best
        for _ in range(40):
            if least <= small or abs(high - low) < precision:
                break
            place = (low * at_high - high * at_low) / (at_high - at_low)
            if (point := self.at(place)) is None:
                break
            value = function(point)
            if abs(value) < least or abs(place - high) < precision:
                best, least = point, abs(value)
            low, at_low = (high, at_high) if value * at_high < 0 else (low, at_low / 2)
            high, at_high = place, value
        return best

    def at_speed(self, speed: float) -> Point | None:
        """The solution at a speed between those of the ends."""
        constant, linear, square, cube = self._cubic[:, -1].tolist()
        low, high, rise = 0.0, 1.0, linear + square + cube
        place = (speed - constant) / (rise or 1.0)
        # Newton's method on the cubic, with bisection where that would leave the bracket.
        for _ in range(30):
            excess = constant - speed + place * (linear + place * (square + place * cube))
            if abs(excess) <= 1e-9 * abs(rise):
                break
            low, high = (low, place) if excess * rise > 0 else (place, high)
            place -= excess / ((linear + place * (2 * square + 3 * place * cube)) or rise or 1.0)
            place = place if low < place < high else (low + high) / 2
        point = self._pinned(self.guess(place), speed)
        # Beside a fold, Newton's method at a fixed speed can slip over to the other side.
        if point is None or not -1e-3 < (point.unknowns - self._cubic[0]).dot(self._across) < 1 + 1e-3:
            point = self._pinned(self.locate(lambda trial: trial.speed - speed, 1e-10), speed)
        return point

    def _pinned(self, guess: Guess, speed: float) -> Point | None:
        unknowns = guess.unknowns.copy()
        unknowns[-1] = speed
        point = correct(self.problem, Guess(guess.lines, guess.regimes, unknowns))
        if point is not None and self.end.speed < self.start.speed:
            point.tangent = -point.tangent
        return point
