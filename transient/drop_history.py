"""What a drop keeps besides any run's history: its first moments, its whirl over time, and its energies."""

import math

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.catcher.element import chains
from rotormodel.system import System
from transient.history import History
from transient.record import Record

OPENING_SAMPLES = 6000
MOST_WINDOWS = 2000


class DropHistory(History):
    """A drop's history. Its whirl is the rate of going round the most loaded catcher, in short windows."""

    def __init__(
        self, system: System, duration: float, sample_rate: float, drop_time: float, top_speed: float
    ) -> None:
        lowest = system.scales.lowest_frequency
        self._period, self._drop_time = TURN / lowest, drop_time
        frame = min(duration / 8, max(8 * self._period, duration / 60))
        super().__init__(duration, sample_rate, duration / 3, frame, max(1.25 * top_speed, 5 * lowest))
        self._firsts = [chain.first for chain in chains(system)]
        self._clearances = np.array([system.elements[first].clearance for first in self._firsts])
        self._window = max(duration / MOST_WINDOWS, min(self._period / 2, duration / 50))
        windows = math.ceil(duration / self._window - 1e-9)
        self._turns, self._impulses = np.zeros((2, windows, len(self._firsts)))
        self._spans = np.zeros(windows)
        self._opening: list[dict[str, np.ndarray]] = []
        self.touchdown = math.inf
        self.spin_work = self.friction_heat = self.other_loss = 0.0

    def settled_end(self, since: float) -> Record:
        """The last third of the time from `since`, or so much of it as has nearly one speed."""
        end = self.end()
        slower = np.abs(end.speed - end.speed[-1]) > 0.01 * max(end.speed[-1], TURN / self._period)
        steady = end.time[np.flatnonzero(slower)[-1]] if slower.any() else -math.inf
        first = max((since + 2 * end.time[-1]) / 3, min(steady, end.time[-1] - 12 * self._period))
        return end.part(slice(max(min(int(np.searchsorted(end.time, first)), len(end.time) - 2), 0), None))

    def whirl(self) -> tuple[Reals, Reals]:
        """The middle of each window, and the whirl frequency in it: NaN where nothing was touched."""
        seen = np.flatnonzero(self._spans)
        loaded = self._impulses[seen].argmax(axis=1)
        rates = self._turns[seen, loaded] / self._spans[seen]
        return (seen + 0.5) * self._window, np.where(self._impulses[seen].any(axis=1), rates, np.nan)

    def opening(self) -> dict[str, np.ndarray]:
        """The way down and the first impacts, finely enough to draw."""
        pieces = self._opening
        return {
            key: np.concatenate([piece[key] for piece in pieces]) for key in (pieces[0] if pieces else ())
        }

    def _add(self, record: Record) -> None:
        super()._add(record)
        speeds = (record.speed[1:] + record.speed[:-1]) / 2
        self.spin_work += record.interval * float(speeds @ record.torque[1:].sum(axis=1))
        self.friction_heat += float(record.friction_heat.sum())
        self.other_loss += float(record.other_loss.sum())
        gaps, count = record.gaps[:, self._firsts], len(self._spans)
        windows = np.minimum((record.time[:-1] / self._window + 1e-9).astype(np.int64), count - 1)
        # Near the centre the angle swings wildly, and means nothing.
        turns = np.angle(gaps[1:] * gaps[:-1].conj()) * (np.abs(gaps[1:]) > 0.3 * self._clearances)
        self._spans += record.interval * np.bincount(windows, minlength=count)
        for column, first in enumerate(self._firsts):
            self._turns[:, column] += np.bincount(windows, turns[:, column], count)
            self._impulses[:, column] += np.bincount(windows, record.peak_force[1:, first], count)
        self._add_opening(record)

    def _add_opening(self, record: Record) -> None:
        touched = record.time[
            record.peak_force[:, self._firsts].any(axis=1) & (record.time >= self._drop_time)
        ]
        self.touchdown = min(self.touchdown, touched.min(initial=math.inf))
        inside = (record.time >= self._drop_time) & (record.time <= self.touchdown + 8 * self._period)
        if not inside.any() or sum(len(piece["time"]) for piece in self._opening) > 10 * OPENING_SAMPLES:
            return
        step = math.ceil(8 * self._period * self._rate / OPENING_SAMPLES)
        part = record.part(slice(int(inside.argmax()), int(np.flatnonzero(inside)[-1]) + 1))
        peaks = np.maximum.reduceat(part.peak_force, np.arange(0, len(part.time), step))
        samples = {"time": part.time, "gaps": part.gaps, "axial": part.watched[:, -1]}
        self._opening.append(
            {key: own[::step].copy() for key, own in samples.items()} | {"peak_force": peaks}
        )
