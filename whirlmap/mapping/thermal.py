"""Where a rub is thermally unstable: its drift from cold at even speeds, and by bisection between those."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from rotormodel.errors import SolveError
from rotormodel.motion import snapshot_of
from rotormodel.state import State
from rotormodel.system import System
from whirlmap.drift.course import Fate, worst_drift
from whirlmap.drift.machine import HeatedMachine
from whirlmap.mapping.passage import is_strong_whirl
from whirlmap.mapping.settings import THERMAL_RESOLUTION, THERMAL_SPACING
from whirlmap.mapping.stretches import Stretch
from whirlmap.spans import Span, merged


class Warmed(NamedTuple):
    """How the worst drift at one speed ends, when it does if it is lost, and the most that it reaches."""

    speed: float
    fate: Fate | None
    is_unstable: bool = False
    time: float | None = None
    peak_amplitude: float | None = None
    peak_force: float | None = None


class ThermalSearch:
    """`points` and `problems` grow as it goes, so that a map which is cut short keeps them."""

    def __init__(self, system: System, asked: Sequence[float]) -> None:
        self._system, self._low, self._high = system, asked[0], asked[-1]
        self._points: dict[float, Warmed] = {}
        self._rubs: list[State] = []
        self._spans: list[Span] = []
        self.problems: list[str] = []

    @property
    def points(self) -> list[Warmed]:
        return [self._points[speed] for speed in sorted(self._points)]

    @property
    def unstable(self) -> list[Span]:
        """Each range ends halfway to the next speed that was found stable, or else with the rub."""
        found = []
        for low, high in self._spans:
            points = [each for each in self.points if low <= each.speed <= high]
            edges = [low, *((first.speed + second.speed) / 2 for first, second in pairwise(points)), high]
            found += [span for each, span in zip(points, pairwise(edges), strict=False) if each.is_unstable]
        return merged(found, 0.0)

    def run(
        self, stretches: Sequence[Stretch], rows: Sequence[State], report: Callable[[float], None]
    ) -> None:
        """Over the speeds at which these have a heated rub that can last."""
        runs = [stretch.states for stretch in stretches if stretch.lasts and self._low < self._high]
        runs += [[row] for row in rows if row.lasts]
        self._rubs = [state for run in runs for state in run if self._heats(state)]
        width = self._high - self._low
        self._spans = merged((span for run in runs for span in self._heated(run)), THERMAL_RESOLUTION * width)
        grids = [self._grid(*span) for span in self._spans]
        for done, speed in enumerate(speeds := [speed for grid in grids for speed in grid]):
            report(0.7 * done / len(speeds))
            self._is_unstable(speed)
        for near, far in (pair for grid in grids for pair in pairwise(grid)):
            while (
                self._is_unstable(near) != self._is_unstable(far) and far - near > THERMAL_RESOLUTION * width
            ):
                middle = (near + far) / 2
                near, far = (
                    (middle, far) if self._is_unstable(middle) == self._is_unstable(near) else (near, middle)
                )

    def _heats(self, state: State) -> bool:
        touched = {each.element for each in state.contacts if each.contact_fraction}
        is_heated = any(spot.element in touched for spot in self._system.hot_spots)
        return is_heated and state.in_range and not (state.unbounded or is_strong_whirl(state))

    def _heated(self, run: Sequence[State]) -> Iterator[Span]:
        """A rub begins somewhere between its first state and the one before."""
        for heats, group in groupby(range(len(run)), lambda place: self._heats(run[place])):
            places = list(group)
            low = max(run[max(places[0] - 1, 0)].speed, self._low)
            high = min(run[min(places[-1] + 1, len(run) - 1)].speed, self._high)
            if heats and high > 0 and low <= high:
                yield low, high

    def _grid(self, low: float, high: float) -> list[float]:
        if low == high:
            return [low]
        width = self._high - self._low
        # At its very ends a rub has no force, or is about to vanish.
        margin = min(THERMAL_RESOLUTION * width / 2, (high - low) / 4)
        count = max(math.ceil((high - low) / (THERMAL_SPACING * width)), 2) + 1
        return list(np.linspace(low + margin, high - margin, count).tolist())

    def _is_unstable(self, speed: float) -> bool:
        if speed not in self._points:
            try:
                self._points[speed] = self._warmed(speed)
            except SolveError as error:
                self._points[speed] = Warmed(speed, None)
                self.problems.append(f"The thermal drift could not begin: {error}.")
        return self._points[speed].is_unstable

    def _warmed(self, speed: float) -> Warmed:
        known = (state for state in self._rubs if state.motion is not None)
        nearest = min(known, key=lambda state: abs(state.speed - speed), default=None)
        start = snapshot_of(self._system, nearest) if nearest else None
        drift, _ = worst_drift(HeatedMachine(self._system, speed), start=start)
        self.problems += [drift.problem] if drift.problem else []
        sized = [
            each.vibration for each in drift.samples if not (each.vibration.whirl or each.vibration.exceeded)
        ]
        return Warmed(
            speed,
            drift.fate,
            drift.is_unstable,
            drift.samples[-1].time if drift.fate in (Fate.WHIRLS, Fate.DIVERGES) else None,
            max((each.peak_amplitude for each in sized), default=None),
            max((each.peak_force for each in sized), default=None),
        )
