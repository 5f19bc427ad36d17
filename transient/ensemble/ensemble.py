"""Where each of many starts ends, at one speed, and a rough record of each motion that they end in."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rotormodel.arrays import TURN, Complexes, Integers, Reals, to_complex, to_pairs
from rotormodel.naming import kind_of
from rotormodel.native.singles import LANES, Singles
from rotormodel.state import Snapshot, State
from rotormodel.threads import stop_if_abandoned
from transient.clear import ClearMotion
from transient.ensemble import sorting
from transient.ensemble import step as lanes
from transient.ensemble.modal import ModalMachine, Variants
from transient.record import Record
from transient.signals.measure import measure
from transient.signals.spectrum import quick_length

LEG_PERIODS = 5
"""Of the lowest mode. Most starts that come clear have done so after two such legs."""
RECORD_PERIODS, LEAST_SAMPLES, MOST_SAMPLES = 16, 640, 4096
"""A record is long enough to tell a slow whirl from the spin, even beside a fast one."""
SAMPLES_IN_A_CYCLE = 12
"""Of the whirl or the spin, which shows the size of an orbit with sidebands to a per cent or two."""
WHIRL_ANGLE, MOST_FINENESS = 0.35, 4
"""A whirl that turns this far in a step feels its forces to 1 %. None is faster than its contact allows."""
MOST_STEPS_IN_A_PERIOD = 200_000
"""Beyond this the stepper, which takes long steps between impacts, is the quicker."""
_STEPS_IN_A_CALL = 1_000_000


def ensemble_of(clear: ClearMotion, fineness: int = 1) -> "Ensemble | None":
    """None for a machine that the lanes cannot take: a free rotor, or one with another law."""
    if not (clear.is_linear and clear.rings and all(part.fits_lanes for part in clear.system.elements)):
        return None
    machine = ModalMachine(clear, fineness)
    steps = TURN / (clear.system.scales.lowest_frequency * machine.step)
    return Ensemble(machine) if machine.is_sound and steps < fineness * MOST_STEPS_IN_A_PERIOD else None


class Ensemble:
    """Starts on one machine, or each on its own of the `variants`.

    `measured` makes the state from a start's number, its record, and whether it never became steady.
    """

    def __init__(
        self,
        machine: ModalMachine,
        variants: Variants | None = None,
        measured: Callable[[int, Record, bool], State] | None = None,
    ) -> None:
        self.machine, clear, variants = machine, machine.clear, variants or machine.as_it_is
        self._own, self._room, self._phasors = machine.own(variants), machine.room(variants), variants.phasors
        self._measure = measured or (
            lambda _, record, is_unsteady: replace(measure(clear.system, record), irregular=is_unsteady)
        )
        self.system, self.speed = clear.system, clear.speed
        self._period = period = TURN / self.system.scales.lowest_frequency
        # A slow rotor that is driven into its ring shows its motion only over whole revolutions.
        is_slow = (self.system.is_driven or self._phasors.any()) and self._room.min() < 0 and self.speed > 0
        span = max(LEG_PERIODS * period, min(TURN / self.speed, 20 * period) if is_slow else 0.0)
        self._leg = math.ceil(span / machine.step)

    def suited_to(self, frequency: float) -> "Ensemble":
        """With a step short enough to give rough figures for a whirl this fast."""
        fineness = min(math.ceil(abs(frequency) * self.machine.step / WHIRL_ANGLE), MOST_FINENESS)
        return self if fineness <= 1 else Ensemble(ModalMachine(self.machine.clear, fineness))

    def ends(self, starts: Sequence[Snapshot], periods: float) -> list[State | None]:
        """The motion of each start after at most these many periods. None if it has come clear.

        Starts that end alike share one `State`. Its figures are good to a few per cent, and worse for a
        whirl that is nearly as fast as the contact's own vibration.
        """
        angles = np.array([start.angle for start in starts])
        states = np.hstack([[start.position for start in starts], [start.velocity for start in starts]])
        return self.ends_from(states, angles, periods)

    def ends_from(self, starts: Reals, angles: Reals, periods: float) -> list[State | None]:
        """As `ends`, for rows of (q, q') and the rotor's angles."""
        queue = self._sorted(starts, angles, max(math.ceil(periods / LEG_PERIODS), 1))
        homes = np.where(queue.fates >= 0, queue.fates, np.arange(len(starts)))
        lasting = np.flatnonzero(np.isin(queue.fates, (sorting.STEADY, sorting.UNSTEADY)))
        states: dict[int, State | None] = {}
        for first in range(0, len(lasting), LANES):
            states |= self._measured(queue, lasting[first : first + LANES])
        lost = np.flatnonzero(queue.fates == sorting.UNBOUNDED).tolist()
        for is_backward in (False, True):
            if some := [start for start in lost if (self._last_turning(queue, start) < 0) == is_backward]:
                states |= dict.fromkeys(some, self._unbounded(queue, some[0]))
        return [states.get(home) for home in homes.tolist()]

    def driven(
        self, starts: Reals, angles: Reals, rows: Reals, course: Complexes, factors: Complexes
    ) -> Reals:
        """Rows of (q, q') after a step for each value of the `course`, times each start's factor, as a load
        with these rows."""
        from transient.ensemble.forcing import drive

        machine, seats = self.machine, self._lanes()
        modes, forces = machine.modes_of(starts, angles, self._phasors), to_pairs(course).astype(np.float32)
        forcing, turned, idle = machine.forcing(rows), _rows(2), _rows(len(seats.own))
        for some in np.split(np.arange(len(starts)), range(LANES, len(starts), LANES)):
            # Spare lanes repeat the others.
            filled = np.resize(some, LANES)
            seats.modes[:], seats.own[:], seats.contacts[:] = (
                modes[filled].T,
                self._of(self._own, filled).T,
                0,
            )
            seats.angle[:] = np.cos(angles[filled]), np.sin(angles[filled])
            turned[:], idle[:] = (factors[filled].real, factors[filled].imag), seats.own
            for first in range(0, len(forces), 2 * _STEPS_IN_A_CALL):
                drive(
                    machine.tables,
                    seats,
                    *forcing,
                    forces[first : first + 2 * _STEPS_IN_A_CALL],
                    turned,
                    idle,
                )
                stop_if_abandoned()
            modes[some] = seats.modes.T[: len(some)]
        return machine.states_of(modes, angles + self.speed * machine.step * len(course), self._phasors)

    def _of(self, rows: np.ndarray, starts: Integers | int) -> np.ndarray:
        """The rows of the starts' variants."""
        return np.asarray(rows[starts % len(rows)])

    def _sorted(self, starts: Reals, angles: Reals, legs: int) -> sorting.Queue:
        machine, count, width = self.machine, len(starts), 2 + 2 * len(self.machine.gains)
        queue = sorting.Queue(
            machine.modes_of(starts, angles, self._phasors),
            np.column_stack([np.cos(angles), np.sin(angles)]).astype(np.float32),
            self._own,
            self._room,
            np.full(count, sorting.WAITING, dtype=np.int64),
            np.zeros(count, dtype=np.int64),
            np.zeros((count, legs, width)),
            np.zeros((count, width)),
            np.zeros(count),
        )
        rows, seats = self._lanes(), np.append(np.full(LANES, -1, dtype=np.int64), 0)
        slow = 0.3 * TURN * machine.step / self._period
        arguments = machine.tables, rows, queue, seats, machine.gains, self._leg, slow
        while not sorting.sort_starts(*arguments, 1 + _STEPS_IN_A_CALL // self._leg):
            stop_if_abandoned()
        stop_if_abandoned()
        return queue

    def _lanes(self) -> lanes.Lanes:
        turns, laws = self.machine.tables.turns, self.machine.tables.laws
        sizes = turns.size, 2, lanes.CONTACT_SIZE * len(laws), self._own.shape[1]
        modes, angle, contacts, own = map(_rows, sizes)
        angle[0], own[:] = 1.0, self._own[:1].T
        return lanes.Lanes(modes, angle, contacts, own, np.zeros(len(laws), dtype=np.int64))

    def _last_turning(self, queue: sorting.Queue, start: int) -> float:
        """In rad/s, over the start's last finite leg, or over its first."""
        turning = queue.history[start, max(queue.ages[start] - 1, 0), sorting.TURNING]
        return float(turning) / self.machine.step if np.isfinite(turning) else -TURN / self._period

    def _unbounded(self, queue: sorting.Queue, start: int) -> State:
        angle = math.atan2(queue.angles[start, 1], queue.angles[start, 0])
        state = self.machine.states_of(
            queue.modes[[start]], np.array([angle]), self._of(self._phasors, start)
        )
        position, velocity = state.reshape(2, -1)
        frequency = self._last_turning(queue, start)
        return State(
            speed=self.speed,
            kind=kind_of(frequency),
            method="simulation",
            whirl_frequency=frequency,
            motion=Snapshot(position, velocity, angle),
        ).without_bound()

    def _measured(self, queue: sorting.Queue, starts: Integers) -> dict[int, State | None]:
        """Motions of like pace are recorded together."""
        step, floor = self.machine.step, max(self.speed, 2 * TURN / self._period)
        paces = np.maximum(np.abs(queue.means[starts, sorting.TURNING]) / step, floor)
        found: dict[int, State | None] = {}
        while len(starts):
            alike = paces > paces.max() / 2
            stride = max(int(TURN / (SAMPLES_IN_A_CYCLE * paces.max() * step)), 1)
            for start, record in zip(starts[alike], self._records(queue, starts[alike], stride), strict=True):
                is_unsteady = bool(queue.fates[start] == sorting.UNSTEADY)
                found[int(start)] = self._state(int(start), record, is_unsteady)
            starts, paces = starts[~alike], paces[~alike]
        return found

    def _state(self, start: int, record: Record, is_unsteady: bool) -> State | None:
        can_run_clear = self._of(self._room, start).min() > 0
        if not np.isfinite(record.probe).all() or (can_run_clear and not record.peak_force.any()):
            return None  # without damping a free vibration lasts, and never proves that it stays clear
        return self._measure(start, record, is_unsteady)

    def _records(self, queue: sorting.Queue, starts: Integers, stride: int) -> list[Record]:
        machine, system, rows, count = self.machine, self.system, self._lanes(), len(starts)
        rows.modes[:, :count], rows.angle[:, :count] = queue.modes[starts].T, queue.angles[starts].T
        rows.own[:, :count] = self._of(self._own, starts).T
        wanted = RECORD_PERIODS * self._period / (stride * machine.step)
        samples = quick_length(int(np.clip(wanted, LEAST_SAMPLES, MOST_SAMPLES))) + 1
        modes = np.empty((samples, count, len(rows.modes)), dtype=np.float32)
        contacts = np.empty((samples, count, len(rows.contacts)), dtype=np.float32)
        sorting.sample(machine.tables, rows, stride, modes, contacts)
        time = stride * machine.step * np.arange(1, samples + 1, dtype=np.float64)
        probes, records = np.vstack(list(system.probes.values())), []
        for lane, (cosine, sine) in enumerate(queue.angles[starts].tolist()):
            angles, phasors = (
                math.atan2(sine, cosine) + self.speed * time,
                self._of(self._phasors, starts[lane]),
            )
            places = machine.seen_by(np.vstack([probes, system.rows]), modes[:, lane], angles, phasors)
            end = machine.states_of(modes[-1:, lane], angles[-1:], phasors).reshape(2, -1)
            tallies: Reals = contacts[:, lane].reshape(len(time), -1, lanes.CONTACT_SIZE).T.astype(np.float64)
            none = np.zeros_like(tallies[0].T)
            records.append(
                Record(
                    time=time,
                    speed=np.full(len(time), self.speed),
                    angle=angles,
                    probes=to_complex(places[:, : len(probes)]),
                    probe_velocity=np.zeros(len(time), dtype=np.complex128),
                    gaps=to_complex(places[:, len(probes) :]),
                    watched=none[:, :0],
                    normal_force=tallies[lanes.IMPULSE].T * (machine.force / stride),
                    peak_force=tallies[lanes.PEAK_FORCE].T * machine.force,
                    contact_fraction=tallies[lanes.CLOSED].T / stride,
                    stuck_fraction=tallies[lanes.STUCK].T / stride,
                    depth=tallies[lanes.DEPTH].T * machine.length,
                    torque=none,
                    friction_heat=none,
                    other_loss=none,
                    end=Snapshot(end[0], end[1], float(angles[-1] % TURN)),
                    status="done",
                    steps=stride * len(time),
                )
            )
        return records


def _rows(count: int) -> Singles:
    """Zeros that start on a cache line, so that no row straddles two."""
    room = np.zeros((count + 1) * LANES, dtype=np.float32)
    first = -room.ctypes.data // room.itemsize % LANES
    return room[first : first + count * LANES].reshape(count, LANES)
