"""Time integration of any `System`, at a fixed speed, on a ramp or coasting."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from rotormodel.arrays import TURN, Reals, to_complex
from rotormodel.elements.catcher.element import chains, wrecking_size
from rotormodel.elements.protocol import OPEN, PARTIAL, SPIN_ACCELERATION
from rotormodel.events.upset import Pulse
from rotormodel.native.doubles import padded
from rotormodel.state import Snapshot
from rotormodel.system import System
from rotormodel.threads import stop_if_abandoned
from transient import tally
from transient.equations import IS_CONTACT, Coasting, Equations, aligned, equations_of
from transient.explicit import stepper
from transient.explicit.methods import REACH
from transient.explicit.tableau import WEIGHTS_ROOM
from transient.forces import MOMENT_ROOM, NEAR_COSINE, TRUE_ACCELERATION
from transient.record import Record, Status

TOLERANCE = 1e-6
MOST_STEPS = 1_000_000_000
MOST_NUMBERS = 12_000_000
"""The size of a record whose sample rate was not chosen by the caller."""

Progress = Callable[[float], None]
"""Called now and then with the time reached."""

_STATUSES: dict[int, Status] = {
    stepper.DONE: "done",
    stepper.UNBOUNDED: "unbounded",
    stepper.STALLED: "stalled",
}


def integrate(
    system: System,
    start: Snapshot,
    speed: float,
    duration: float,
    *,
    to: float | None = None,
    tolerance: float = TOLERANCE,
    sample_rate: float | None = None,
    progress: Progress | None = None,
) -> Record:
    """Simulate for `duration`, with the speed going evenly to `to`. `sample_rate` is in samples a second."""
    run = Run(system, start, speed, tolerance=tolerance)
    return run.advance(duration, to=to, sample_rate=sample_rate, progress=progress)


def natural_sample_rate(system: System, speed: float) -> float:
    """Samples a second that draw the slow orbits well and fold no whirl, however fast it rolls."""
    _, lowest, fastest = system.scales
    if chains(system):
        fastest = min(fastest, 3 * system.trusted_frequency)
    for element, machine in zip(system.elements, system.driving_points, strict=True):
        fastest = max(fastest, element.fastest_line(speed, machine))
    return max(32 * max(speed, lowest), 2.5 * fastest) / TURN


class Run:
    """A simulation that goes on from where it stopped.

    `watch` has rows on (q, q') to be recorded. A `metered` run counts the work that an energy balance needs.
    A `pulse` begins at the `time` zero.
    """

    def __init__(
        self,
        system: System,
        start: Snapshot,
        speed: float,
        *,
        tolerance: float = TOLERANCE,
        watch: Reals | None = None,
        coasting: Coasting | None = None,
        metered: bool = False,
        longest_step: float = math.inf,
        most_steps: int = MOST_STEPS,
        time: float = 0.0,
        pulse: Pulse | None = None,
    ) -> None:
        self.system, self.now, self.speed, self.time = system, start, float(speed), time
        self.steps = 0
        self.damper_loss = self.work_in = 0.0
        """The energy taken by the linear dampers, and that given by unbalance and cross-coupling."""
        self._tolerance, self._coasting, self._metered = tolerance, coasting, metered
        self._longest_step, self._most_steps, self._pulse = longest_step, most_steps, pulse
        self._readings, self._watches = _readings(system, watch), watch is not None
        counted, masses = np.ones(system.size), np.diag(system.mass)
        counted[system.runs_on] = 0.0
        self._counted = np.zeros((2, padded(system.size + 1)))
        self._counted[:, : system.size] = counted, masses / masses[: system.rotor_size].max()
        length, lowest, highest = system.scales
        reach = [
            np.abs(counted * start.position).max(),
            np.abs(counted * start.velocity).max() / (10 * highest),
        ]
        clearances = [max(element.extent, element.reach) for element in system.elements if element.reach]
        passing = np.abs(pulse.rows).max(axis=0) * np.abs(pulse.values).max() if pulse else 0.0
        sag = ((np.abs(system.static_load) + passing) / masses).max() / lowest**2
        self._bound = 1000 * float(max(length, sag, *reach, *(clearances or [1e-4])))
        self._bound = min(self._bound, float(max(wrecking_size(system), 30 * sag)))
        self._step = 0.01 / highest
        self._equations: Equations | None = None

    def most_samples(self) -> int:
        return MOST_NUMBERS // (len(self._readings) + tally.TALLIES * len(self.system.elements))

    def advance(
        self,
        duration: float,
        *,
        to: float | None = None,
        sample_rate: float | None = None,
        progress: Progress | None = None,
    ) -> Record:
        system, (length, lowest, highest) = self.system, self.system.scales
        ramp = 0.0 if to is None else (to - self.speed) / duration
        top_speed = max(self.speed, to or 0.0)
        if sample_rate is None:
            sample_rate = min(natural_sample_rate(system, top_speed), self.most_samples() / duration)
        intervals = max(math.ceil(duration * sample_rate - 1e-6), 1)
        log = tally.Log(
            duration / intervals,
            np.empty((intervals + 1, len(self._readings))),
            np.zeros((intervals + 1, len(system.elements), tally.TALLIES)),
            np.zeros(4),
        )
        log.tallies[:, :, tally.GREATEST_DEPTH] = -np.inf
        passage = max([1.0, *(element.passage_ratio for element in system.elements)])
        # The error estimate would find this limit too, but only by failing again and again.
        stable = REACH / highest if chains(system) else math.inf
        control = stepper.Control(
            tolerance=float(self._tolerance),
            length=float(length),
            shortest_time=0.1 / highest,
            bound=self._bound,
            longest_step=float(min(self._longest_step, stable, 0.8 / max(lowest, passage * top_speed))),
            speed_span=float(2e-3 * max(top_speed, lowest) if system.tables else math.inf),
            steps=min(20_000_000 // (system.size * (8 + system.size // 8)) + 1, self._most_steps),
            counted=self._counted.ravel(),
        )
        status, samples = self._fill(log, control, ramp, progress)
        if status == "done" and self._coasting is None:
            self.speed = self.speed if to is None else float(to)
        record = self._record(log, samples, status)
        self.time = float(record.time[-1])
        self.damper_loss += float(log.work_done[0])
        self.work_in += float(log.work_done[1])
        return record

    def _fill(
        self, log: tally.Log, control: stepper.Control, ramp: float, progress: Progress | None
    ) -> tuple[Status, int]:
        varies, n = ramp != 0 or self._coasting is not None, self.system.size
        equations = self._equations_now(varies)
        stride, duration = equations.stride, log.interval * (len(log.readings) - 1)
        work, weights = aligned(np.zeros(8 * equations.length)), np.zeros(WEIGHTS_ROOM)
        work[: n + 2] = *self.now.position, self.now.angle, self.time
        work[stride : stride + n + 2] = *self.now.velocity, self.speed, 1.0
        touches = np.where(equations.elements[:, IS_CONTACT], OPEN, PARTIAL).astype(np.int64)
        moment, clock = np.zeros(MOMENT_ROOM), np.zeros(6)
        moment[[SPIN_ACCELERATION, TRUE_ACCELERATION, NEAR_COSINE]] = ramp, ramp, 1.0
        clock[stepper.STEP] = self._step
        status = None
        while status is None:
            stop_if_abandoned()
            status = _STATUSES.get(
                stepper.advance(equations, control, log, touches, moment, work, weights, clock)
            )
            row = work[int(clock[stepper.FIRST_ROW]) * equations.length :]
            self.speed = float(row[stride + n])
            if abs(self.speed - equations.speed) > control.speed_span:
                equations = self._equations_now(varies)
            if progress is not None:
                progress(self.time + clock[stepper.TIME])
            # The first hundredth of the allowance shows whether the rest will do.
            allowed = (self._most_steps - self.steps) * max(clock[stepper.TIME] / duration, 0.01)
            if status is None and clock[stepper.STEPS] >= allowed:
                status = "step-limit"
        self.now = Snapshot(row[:n].copy(), row[stride : stride + n].copy(), float(row[n]))
        self._step = float(clock[stepper.STEP])
        self.steps += int(clock[stepper.STEPS])
        return status, int(clock[stepper.SAMPLE])

    def _equations_now(self, varies: bool) -> Equations:
        known = self._equations
        # Without tables the expansion about one speed is exact at every other.
        is_stale = known is None or (known.speed != self.speed and (not varies or bool(self.system.tables)))
        if known is None and not (varies or self._metered or self._watches or self._pulse):
            known = self._equations = _plain_equations(self.system, self.speed)
        elif known is None or is_stale or known.speed_varies != varies:
            known = self._equations = equations_of(
                self.system,
                self.speed,
                self._readings,
                speed_varies=varies,
                coasting=self._coasting,
                metered=self._metered,
                pulse=self._pulse,
            )
        return known

    def _record(self, log: tally.Log, samples: int, status: Status) -> Record:
        readings, tallies = log.readings[:samples], log.tallies[:samples]
        probes, pairs = len(self.system.probes), len(self.system.probes) + 1 + len(self.system.elements)
        points = to_complex(readings[:, 2 : 2 + 2 * pairs])
        peak = np.maximum(tallies[:, :, tally.PEAK_FORCE], 0.0)
        mean = np.maximum(tallies[:, :, tally.IMPULSE] / log.interval, 0.0)
        closed = tallies[:, :, tally.TIME_CLOSED] / log.interval
        mean[0], closed[0] = peak[0], peak[0] > 0
        return Record(
            time=self.time + log.interval * np.arange(samples),
            angle=readings[:, 0],
            speed=readings[:, 1],
            probes=points[:, :probes],
            probe_velocity=points[:, probes],
            gaps=points[:, probes + 1 :],
            watched=readings[:, 2 + 2 * pairs :],
            normal_force=mean,
            peak_force=peak,
            contact_fraction=closed,
            stuck_fraction=tallies[:, :, tally.TIME_STUCK] / log.interval,
            depth=tallies[:, :, tally.GREATEST_DEPTH],
            torque=tallies[:, :, tally.BRAKING] / log.interval,
            friction_heat=tallies[:, :, tally.FRICTION_HEAT],
            other_loss=tallies[:, :, tally.OTHER_LOSS],
            end=self.now,
            status=status,
            steps=self.steps,
        )


@lru_cache(maxsize=16)
def _plain_equations(system: System, speed: float) -> Equations:
    """A search makes many short runs at one speed."""
    return equations_of(system, speed, _readings(system, None))


def _readings(system: System, watch: Reals | None) -> Reals:
    """Rows on (q, angle, q', speed), in the order in which `Run._record` takes them apart."""
    n = system.size
    watch = np.zeros((0, 2 * n)) if watch is None else watch
    probes = np.vstack(list(system.probes.values()))
    gaps = np.vstack([np.zeros((0, n)), *(element.rows[:2] for element in system.elements)])
    rows = np.zeros((2 + len(probes) + 2 + len(gaps) + len(watch), 2, n + 1))
    rows[0, 0, n] = rows[1, 1, n] = 1.0
    first = 2 + len(probes)
    rows[2:first, 0, :n] = probes
    rows[first : first + 2, 1, :n] = system.probe
    rows[first + 2 : first + 2 + len(gaps), 0, :n] = gaps
    rows[first + 2 + len(gaps) :, :, :n] = watch.reshape(-1, 2, n)
    return rows.reshape(len(rows), -1)
