"""Pseudo-arclength continuation of one circular whirl on the catcher bearings, round folds and corners.

The balance is smooth only piecewise. Where a contact closes or starts to slide, the tangent turns at once,
by any angle. Lengths are relative changes of the unknowns, and for the speed a share of the range.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals, to_complex
from rotormodel.stops import Stop
from whirl.catcher.balance import CircleBalance
from whirl.catcher.search import CONVERGED, Trials, linearised
from whirl.catcher.states import Circle, circle_of

LONGEST_STEP, SHORTEST_STEP = 0.2, 1e-4
"""Events and corners are located to the shortest."""
MOST_STEPS, MOST_ITERATIONS = 1000, 8
MOST_DRIFT, LEAST_COSINE = 0.3, 0.9
"""A step that drifts or turns more may have jumped to another branch."""
CORNER_REACHES = SHORTEST_STEP * np.array([0.125, 0.5, 2.0, 8.0, 32.0, 128.0])
"""How far past a corner its other side is sought. A Hertz contact that has just closed needs the longest."""
_SPEED_NUDGE, _JUST_PAST = 1e-6, 1.001


class Point(NamedTuple):
    """`place` holds the unknowns of the balance, and then the speed. `tangent` is in `Curve.units`."""

    place: Reals
    tangent: Reals
    rises: bool
    circle: Circle

    @property
    def speed(self) -> float:
        return float(self.place[-1])

    @property
    def nature(self) -> tuple[object, ...]:
        """All whose change is worth locating."""
        state, loading, _, pressed, rolling = self.circle
        return self.rises, state.stable, state.destructive, loading, pressed, rolling


class _Solved(NamedTuple):
    place: Reals
    tangent: Reals


class Curve:
    """The solutions of one balance over speed. A walk has a point at each of the sorted `lattice` speeds."""

    def __init__(self, balance: CircleBalance, reach: Reals, lattice: list[float]) -> None:
        self._balance, self._reach, self._lattice = balance, reach, lattice
        self._span, self._grips = lattice[-1] - lattice[0] or 1.0, slice(2 * len(balance.parts), -2)

    def units(self, place: Reals) -> Reals:
        """A grip is measured by its range while rolling, or by its size beyond that."""
        pairs = 2 * len(self._balance.parts)
        sizes = np.maximum(np.abs(to_complex(place[:pairs])), self._balance.clearances.min())
        grips = np.maximum(np.abs(place[self._grips]), 2.0)
        return np.concatenate([np.repeat(sizes, 2), grips, [abs(place[-2]), self._span]])

    def start(self, unknowns: Reals, speed: float, circle: Circle) -> Point:
        """A solution as a point that heads for higher speeds."""
        place = np.append(unknowns, speed)
        return Point(place, self._tangent(place, np.eye(len(place))[-1]), True, circle)

    def walk(self, point: Point) -> Generator[Point, None, Stop]:
        """The points after this one along its tangent. Two close ones enclose each change of nature."""
        length = LONGEST_STEP
        for _ in range(MOST_STEPS):
            if point.speed == self._lattice[-1 if point.rises else 0]:
                return Stop.RANGE
            ahead, grown = self._step(point, length), 2 * length
            while ahead is None and length > SHORTEST_STEP:
                length = grown = length / 4
                ahead = self._step(point, length)
            if (ahead := ahead or self._round_corner(point)) is None:
                return Stop.STALLED
            if not self._lattice[0] <= ahead.place[-1] <= self._lattice[-1]:
                return Stop.RANGE
            for each in self._located(point, self._judged(ahead, point)):
                if isinstance(each, Stop):
                    return each
                yield (point := each)
            length = min(max(grown, SHORTEST_STEP), LONGEST_STEP)
        return Stop.STEPS

    def at_speed(self, first: Point, second: Point, speed: float) -> Circle | None:
        """Between two neighbouring points. None if Newton's method fails."""
        ends = [first.place, second.place]
        for _ in range(MOST_ITERATIONS):
            guess = ends[0] + (ends[1] - ends[0]) * (speed - ends[0][-1]) / (ends[1][-1] - ends[0][-1])
            guess[-1] = speed
            solved = self._corrected(guess, first.tangent, is_speed_fixed=True)
            if solved and self._apart(solved.place, guess) <= self._apart(*ends) + SHORTEST_STEP:
                point = self._judged(solved, first)
                return point.circle if isinstance(point, Point) else None
            # Near a fold the speed is a poor parameter, so close in along the branch.
            if (middle := self._halfway(*ends)) is None:
                break
            ends[int((middle.place[-1] - speed) * (ends[0][-1] - speed) <= 0)] = middle.place
        return None

    def _step(self, point: Point, length: float) -> _Solved | None:
        stride, lattice = length * point.tangent * self.units(point.place), self._lattice
        target = lattice[
            (bisect_right if point.rises else bisect_left)(lattice, point.speed) - (not point.rises)
        ]
        share = stride[-1] / (target - point.speed)
        guess = point.place + stride / max(share, 1.0)
        guess[-1] = target if share >= 1 else guess[-1]
        ahead = self._corrected(guess, point.tangent, is_speed_fixed=bool(share >= 1))
        if ahead is None or (ahead.place[-1] - point.speed) / (target - point.speed) > 1:
            return None
        is_near = self._apart(ahead.place, guess) < MOST_DRIFT * length
        return ahead if is_near and ahead.tangent @ point.tangent > LEAST_COSINE else None

    def _round_corner(self, point: Point) -> _Solved | None:
        """Take the tangent of the piece that lies just beyond, in the sense that keeps the orientation.

        Along a piecewise smooth curve the Jacobian, bordered by the tangent, keeps the sign of its
        determinant. The angle tells nothing, since a corner may turn the curve almost straight back.
        """
        units, orientation = self.units(point.place), self._orientation(point.place, point.tangent)
        # Two catchers may start to roll within one shortest step, so the nearest grip's corner comes first.
        grips, rates = point.place[self._grips], (point.tangent * units)[self._grips]
        corners = (np.array([[-1.0], [1.0]]) - grips) / rates * _JUST_PAST
        nearest = np.sort(corners[(corners > 0) & (corners < CORNER_REACHES[-1])])[:1]
        for reach in (*nearest, *CORNER_REACHES):
            beyond = point.place + reach * point.tangent * units
            tangent = self._tangent(beyond, point.tangent)
            for sense in (tangent, -tangent):
                ahead = self._corrected(beyond + 2 * reach * sense * units, sense)
                is_near = ahead is not None and self._apart(ahead.place, point.place) < 10 * reach
                if ahead is not None and is_near and self._orientation(*ahead) == orientation:
                    return ahead
        return None

    def _located(self, start: Point, end: Point | tuple[Reals, Stop]) -> Iterator[Point | Stop]:
        """The points that enclose each change between these two, by bisection, and then the end."""
        low = start
        while True:
            high = end
            while not (isinstance(high, Point) and high.nature == low.nature):
                is_wide = self._apart(low.place, high[0]) > SHORTEST_STEP
                if not is_wide or (solved := self._halfway(low.place, high[0])) is None:
                    break
                middle = self._judged(solved, low)
                is_before = isinstance(middle, Point) and middle.nature == low.nature
                low, high = (middle, high) if is_before and isinstance(middle, Point) else (low, middle)
            if low is not start:
                yield low
            yield high if isinstance(high, Point) else high[1]
            if high is end or not isinstance(high, Point):
                return
            start = low = high

    def _halfway(self, first: Reals, second: Reals) -> _Solved | None:
        chord, guess = (second - first) / self.units(first), (first + second) / 2
        middle = self._corrected(guess, chord)
        is_between = middle and max(self._apart(middle.place, end) for end in (first, second))
        return middle if is_between and is_between < LEAST_COSINE * self._apart(first, second) else None

    def _judged(self, solved: _Solved, before: Point) -> Point | tuple[Reals, Stop]:
        """The point, or its place and why that is no circular whirl."""
        place, tangent = solved
        circle = circle_of(self._balance.at(float(place[-1])), Trials(place[None, :-1], self._reach))
        if isinstance(circle, Stop):
            return place, circle
        # While only the grip of an open contact changes the speed stands still, and that is no fold.
        is_level = abs(tangent[-1]) * self._span <= 10 * _SPEED_NUDGE * place[-1]
        return Point(place, tangent, before.rises if is_level else bool(tangent[-1] > 0), circle)

    def _corrected(self, guess: Reals, heading: Reals, is_speed_fixed: bool = False) -> _Solved | None:
        """Newton's method across the heading, or else at the speed of the guess."""
        place, units = guess, self.units(guess)
        across = np.eye(len(guess))[-1] if is_speed_fixed else heading
        for _ in range(MOST_ITERATIONS):
            misfit, jacobian = self._linearised(place, units)
            try:
                step = np.linalg.solve(np.vstack([jacobian, across]), np.append(-misfit, 0.0))
            except np.linalg.LinAlgError:
                return None
            step[-1] *= not is_speed_fixed
            before, place, size = place, place + units * step, np.abs(step).max()
            # However short, a step across the corner of a grip was made with the wrong Jacobian.
            held, holds = (np.abs(at[self._grips]) < 1 for at in (before, place))
            if size < CONVERGED and np.array_equal(held, holds):
                return _Solved(place, _null_vector(jacobian, heading))
            if not size < 2 * LONGEST_STEP:
                break
        return None

    def _tangent(self, place: Reals, heading: Reals) -> Reals:
        return _null_vector(self._linearised(place, self.units(place))[1], heading)

    def _orientation(self, place: Reals, tangent: Reals) -> float:
        jacobian = self._linearised(place, self.units(place))[1]
        return float(np.linalg.slogdet(np.vstack([jacobian, tangent]))[0])

    def _linearised(self, place: Reals, units: Reals) -> tuple[Reals, Reals]:
        unknowns, speed = place[None, :-1], float(place[-1])
        (misfit,), (jacobian,) = linearised(
            self._balance.at(speed), Trials(unknowns, self._reach), units[None, :-1]
        )
        nudge = _SPEED_NUDGE * (abs(speed) + units[-2])
        nudged = self._balance.at(speed + nudge)
        faster = np.append(nudged.residual(unknowns, nudged.loads(unknowns, self._reach)), 0.0)
        return misfit, np.column_stack([jacobian, (faster - misfit) * self._span / nudge])

    def _apart(self, first: Reals, second: Reals) -> float:
        return float(np.linalg.norm((second - first) / self.units(first)))


def _null_vector(jacobian: Reals, heading: Reals) -> Reals:
    vector = np.linalg.qr(jacobian.T, mode="complete")[0][:, -1]
    return np.asarray(vector if vector @ heading >= 0 else -vector)
