"""An orbit from shooting against the reference integrator: it must close, and if unstable it must be left."""

import math

import numpy as np

from rotormodel.arrays import Reals, to_complex, to_pairs
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from transient.integrate import Run
from transient.starts import perturbed

TOLERANCE = 1e-9
CLOSES = 1e-3
"""The share of its size by which an orbit may miss its start, for each unit of its largest multiplier."""
DISTURBANCE, GROWN = 2e-5, 100
"""An orbit is left once a disturbance this small has grown so many times, more than any passing growth."""


class Returns:
    """How far a run is from the start of an orbit, whatever its phase in time and round the axis."""

    def __init__(self, system: System, state: State) -> None:
        assert isinstance(state.motion, Snapshot)
        assert state.period is not None
        self._system, self._speed, self._period, self._start = system, state.speed, state.period, state.motion
        sizes = [float(np.linalg.norm(part)) for part in (self._start.position, self._start.velocity)]
        self._pace = max(sizes[1] / (sizes[0] or system.scales.length), system.scales.lowest_frequency)
        self._first = self._vector(self._start)
        moment = 1e-5 * state.period
        later = self._run(self._start).advance(moment, sample_rate=1 / moment).end
        free = [self._vector(later) - self._first] * (system.is_axisymmetric or not system.is_driven)
        free += [to_pairs(1j * to_complex(self._first))] * system.is_axisymmetric
        self._free = np.linalg.qr(np.reshape(free, (len(free), len(self._first))).T)[0]

    def closure(self) -> float:
        """The distance after one period, with no allowance for a shift in time."""
        record = self._run(self._start).advance(self._period, sample_rate=8 / self._period)
        return self._size(self._offset(record.end)) if record.status == "done" else math.inf

    def periods_to_leave(self, most: int) -> int | None:
        run = self._run(perturbed(self._system, self._start, DISTURBANCE))
        for count in range(1, most + 1):
            record = run.advance(self._period, sample_rate=1 / self._period)
            offset = self._offset(record.end)
            apart = self._size(offset - self._free @ (self._free.T @ offset))
            if record.status != "done" or apart > GROWN * DISTURBANCE:
                return count
        return None

    def _run(self, start: Snapshot) -> Run:
        return Run(self._system, start, self._speed, tolerance=TOLERANCE, most_steps=10**8)

    def _vector(self, now: Snapshot) -> Reals:
        return np.concatenate([now.position, now.velocity / self._pace])

    def _offset(self, now: Snapshot) -> Reals:
        here, first = to_complex(self._vector(now)), to_complex(self._first)
        if self._system.is_axisymmetric:
            here = here * np.exp(-1j * np.angle(np.vdot(first, here)))
        return to_pairs(here - first)

    def _size(self, offset: Reals) -> float:
        return float(np.linalg.norm(offset) / np.linalg.norm(self._first))
