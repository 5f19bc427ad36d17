"""An implicit integrator of Newmark's family, for models so stiff that explicit steps would be tiny.

It is Chung and Hulbert's generalised-α method: second order, stable at any step, and it damps what the
step cannot resolve. A step is the sample interval, halved as often as the error estimate asks.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Integers, Reals, to_pairs
from rotormodel.elements.catcher.element import chains
from rotormodel.elements.ledger import LEDGER_SIZE, STUCK, TORQUE
from rotormodel.elements.packing import packed
from rotormodel.elements.protocol import (
    ANGLE,
    DEPTH,
    FORCE,
    MOMENT_SIZE,
    NORMAL_FORCE,
    PARTIAL,
    SPEED,
    SPIN_ACCELERATION,
    TOUCH,
    TRAVEL,
)
from rotormodel.errors import InputError
from rotormodel.native.compiled import kernel
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient import tally
from transient.equations import pulse_table
from transient.explicit import stepper
from transient.forces import passing_load, until_kink
from transient.implicit.alpha_step import (
    ACCELERATION,
    AUXILIARY,
    POSITION,
    VELOCITY,
    Scheme,
    Scratch,
    multiply,
    take_step,
)
from transient.integrate import Progress, Run, natural_sample_rate
from transient.record import Record, Status

HIGH_FREQUENCY_RADIUS = 0.6
"""What is left, after one step, of a vibration far too quick for it."""
FINEST = 30
START = FINEST + 1
"""A step of no length, which finds the first accelerations."""
SPEED_SPAN = 1e-3
"""On a ramp the matrices are held while the speed changes by this share."""

SAMPLE, TICK, LEVEL, STEPS = range(4)
PAUSED, UNBOUNDED, STALLED, UNPREPARED = range(4)


class Course(NamedTuple):
    angle: float
    speed: float
    ramp: float
    tolerance: float
    length: float
    bound: float
    is_contact: Integers
    readings: Reals
    prepared: Integers
    time: float
    pulse: Reals
    pulse_rows: Reals


class ImplicitRun(Run):
    """A `Run` at a prescribed speed. It neither coasts nor meters its energy."""

    def __init__(self, system: System, start: Snapshot, speed: float, **options: Any) -> None:
        super().__init__(system, start, speed, **options)
        if self._coasting or self._metered:
            raise ValueError("the implicit integrator neither coasts nor meters")
        if chains(system):
            raise InputError('integrator: catcher bearings need the "explicit" one; leave the option out')
        self._states, self._forces = np.zeros((2, 4, system.size)), np.zeros((2, len(system.rows)))
        self._tallied = np.zeros((len(system.elements), 3))
        self._left: Snapshot | None = None
        self._step = math.inf

    def advance(
        self,
        duration: float,
        *,
        to: float | None = None,
        sample_rate: float | None = None,
        progress: Progress | None = None,
    ) -> Record:
        if sample_rate is None:
            rate = sample_rate_of(self, max(self.speed, to or 0.0))
            sample_rate = min(rate, self.most_samples() / duration)
        return super().advance(duration, to=to, sample_rate=sample_rate, progress=progress)

    def _fill(
        self, log: tally.Log, control: stepper.Control, ramp: float, progress: Progress | None
    ) -> tuple[Status, int]:
        system, samples = self.system, len(log.readings)
        scheme, work = _scheme(system, log.interval), _scratch(system)
        contacts = np.array([element.is_contact for element in system.elements], dtype=np.int64)
        prepared = np.zeros(START + 1, dtype=np.int64)
        limits = control.tolerance, control.length, control.bound
        rows = np.ascontiguousarray(self._pulse.rows) if self._pulse else np.zeros((2, system.size))
        passing = float(self.time), pulse_table(self._pulse), rows
        course = Course(
            self.now.angle, self.speed, ramp, *limits, contacts, self._readings, prepared, *passing
        )
        coarsest = _level(log.interval, control.longest_step)
        clock = np.array([0, 0, max(coarsest, _level(log.interval, self._step)), 0], dtype=np.int64)
        if self.now is not self._left:
            self._states[0, POSITION], self._states[0, VELOCITY] = self.now.position, self.now.velocity
            self._states[0, ACCELERATION:], clock[LEVEL] = 0.0, START
        top = max(self.speed, self.speed + ramp * log.interval * samples)
        held = max(int(SPEED_SPAN * top / abs(ramp * log.interval)), 1) if ramp else samples
        status: Status = "done"
        last = 0
        while status == "done" and clock[SAMPLE] < samples:
            if clock[SAMPLE] >= last:
                first, last = max(last, 1) - 1, min(max(last, 1) + held, samples)
                matrices = system.matrices(self.speed + ramp * log.interval * (first + last - 1) / 2)
                matrices[2] += ramp * system.gyroscopic
                scheme.forces[:, : 2 * system.size], prepared[:] = -np.hstack([matrices[2], matrices[1]]), 0
            state = self._states, self._forces, self._tallied
            stop = _march(scheme, work, course, log, *state, clock, coarsest, last, control.steps)
            if stop == UNPREPARED:
                _prepare(scheme, int(clock[LEVEL]), matrices)
                prepared[clock[LEVEL]] = 1
            elif stop != PAUSED:
                status = "unbounded" if stop == UNBOUNDED else "stalled"
            elif clock[STEPS] >= (self._most_steps - self.steps) * max(clock[SAMPLE] / samples, 0.01):
                status = "step-limit"
            if progress is not None:
                progress(self.time + log.interval * max(int(clock[SAMPLE]) - 1, 0))
        taken = max(int(clock[SAMPLE]), 1)
        time = log.interval * (taken - 1 + int(clock[TICK]) / 2**FINEST)
        angle = self.now.angle + time * (self.speed + 0.5 * ramp * time)
        self.now = self._left = Snapshot(
            self._states[0, POSITION].copy(), self._states[0, VELOCITY].copy(), angle
        )
        self.speed += ramp * time
        self._step = float(scheme.steps[min(clock[LEVEL], FINEST)])
        self.steps += int(clock[STEPS])
        return status, taken


def sample_rate_of(run: Run, speed: float) -> float:
    """The natural sample rate, but an implicit run's ignores the highest modes, which it damps."""
    system = run.system
    if not isinstance(run, ImplicitRun):
        return natural_sample_rate(system, speed)
    rates = [system.scales.lowest_frequency, speed]
    rates += [element.passage_ratio * speed for element in system.elements]
    rates += [ring.fastest_line(speed, system.driving_points[at]) / 32 for at, ring in system.rings.items()]
    return min(128 * max(rates) / TURN, natural_sample_rate(system, speed))


def _level(interval: float, step: float) -> int:
    return min(math.ceil(math.log2(max(interval / step, 1.0)) - 1e-9), FINEST)


def _scheme(system: System, interval: float) -> Scheme:
    radius, laws, (inputs, size) = HIGH_FREQUENCY_RADIUS, packed(system), system.rows.shape
    alpha_m, alpha_f = (2 * radius - 1) / (radius + 1), radius / (radius + 1)
    gamma = 0.5 + alpha_f - alpha_m
    loads = [system.static_load, to_pairs(system.unbalance), to_pairs(1j * system.unbalance)]
    loads += [system.bow.real, -system.bow.imag]
    mass = system.matrices(0.0)[0]
    owners = np.repeat(np.arange(len(system.elements)), np.diff(laws.starts))
    return Scheme(
        alpha_m,
        alpha_f,
        0.25 * (gamma + 0.5) ** 2,
        gamma,
        np.column_stack([np.zeros((size, 2 * size)), *loads]),
        np.ascontiguousarray(system.rows),
        system.rows @ np.linalg.solve(mass, system.rows.T) * (owners[:, None] == owners),
        laws.addresses,
        laws.parameters,
        laws.starts,
        force_scales=np.array([system.driving_points[at].stiffness for at in owners]) * system.scales.length,
        steps=np.append(interval / 2.0 ** np.arange(START), 0.0),
        inverses=np.empty((START + 1, size, size)),
        responses=np.empty((START + 1, size, inputs)),
        couplings=np.empty((START + 1, inputs, inputs)),
    )


def _prepare(scheme: Scheme, level: int, matrices: Reals) -> None:
    step, share = scheme.steps[level], (1 - scheme.alpha_f) / (1 - scheme.alpha_m)
    weights = [1.0, step * scheme.gamma * share, step**2 * scheme.beta * share]
    scheme.inverses[level] = np.linalg.inv(np.tensordot(weights, matrices, 1))
    scheme.responses[level] = scheme.inverses[level] @ scheme.rows.T
    scheme.couplings[level] = scheme.rows @ scheme.responses[level]


def _scratch(system: System) -> Scratch:
    inputs, size = system.rows.shape
    return Scratch(
        np.zeros(2 * size + 5),
        np.zeros(size),
        np.zeros((5, inputs)),
        np.zeros(3 * inputs),
        np.zeros((len(system.elements), FORCE + inputs + LEDGER_SIZE)),
        np.zeros((3, inputs, inputs), dtype=np.complex128),
        np.zeros((inputs, inputs), dtype=np.complex128),
        np.zeros(inputs, dtype=np.int64),
        np.zeros(inputs, dtype=np.complex128),
        passing=np.zeros(system.size),
    )


@kernel
def _march(
    scheme: Scheme,
    work: Scratch,
    course: Course,
    log: tally.Log,
    states: Reals,
    forces: Reals,
    tallied: Reals,
    clock: Integers,
    coarsest: int,
    last: int,
    attempts: int,
) -> int:
    """Step until sample `last` is due. `tallied` has each element's latest force, depth and torque."""
    size, old, new, factored = states.shape[2], states[0], states[1], -1
    moment = np.zeros(MOMENT_SIZE)
    moment[SPIN_ACCELERATION], moment[TOUCH] = course.ramp, PARTIAL
    for _ in range(attempts):
        sample, level = clock[SAMPLE], clock[LEVEL]
        if sample == last:
            break
        if not course.prepared[level]:
            return UNPREPARED
        step = scheme.steps[level] if sample else 0.0
        time = log.interval * (max(sample - 1, 0) + clock[TICK] / 2**FINEST) + step
        if len(course.pulse):
            # A step may cross one kink of a passing load. Crossing two, it could miss a spike.
            kink = course.time + time - step + until_kink(course.pulse, course.time + time - step)
            if level < FINEST and kink + until_kink(course.pulse, kink) < course.time + time:
                clock[LEVEL] += 1
                continue
            x, y = passing_load(course.pulse, course.time + time)
            for i in range(size):
                work.passing[i] = x * course.pulse_rows[0, i] + y * course.pulse_rows[1, i]
        moment[ANGLE] = moment[TRAVEL] = course.angle + time * (course.speed + 0.5 * course.ramp * time)
        moment[SPEED] = course.speed + course.ramp * time
        if sample or level == START:
            for i in range(forces.shape[1]):
                forces[1, i] = forces[0, i]
            solved = take_step(scheme, work, level, moment, old, new, forces[1], factored != level)
            clock[STEPS], factored, jerk, extent = clock[STEPS] + 1, level, 0.0, (1e-3 * course.length) ** 2
            for i in range(size):
                jerk += (new[AUXILIARY, i] - old[AUXILIARY, i]) ** 2
                extent += new[POSITION, i] ** 2
            # Zienkiewicz and Xie's estimate of the error in the displacements.
            error = (scheme.beta - 1 / 6) * step * step * math.sqrt(jerk / extent) / course.tolerance
            if not (solved and error <= 1):
                if level >= FINEST:
                    return STALLED
                clock[LEVEL] += 1
                continue
            for i in range(size):
                for row in range(4):
                    old[row, i] = new[min(row, ACCELERATION) if level == START else row, i]
            for i in range(forces.shape[1]):
                forces[0, i] = forces[1, i]
            for e in range(len(tallied)):
                normal, counts = work.outs[e, NORMAL_FORCE], log.tallies[sample, e]
                counts[tally.IMPULSE] += 0.5 * step * (normal + tallied[e, 0])
                if course.is_contact[e]:
                    counts[tally.TIME_CLOSED] += 0.5 * step * ((normal > 0) + (tallied[e, 0] > 0))
                    counts[tally.TIME_STUCK] += step * work.outs[e, FORCE + 2 + STUCK]
                    torque = work.outs[e, FORCE + 2 + TORQUE]
                    counts[tally.BRAKING] += 0.5 * step * (torque + tallied[e, 2])
                    tallied[e, 2] = torque
                tallied[e, 0], tallied[e, 1] = normal, work.outs[e, DEPTH]
            if level == START:
                clock[LEVEL] = coarsest
            else:
                clock[TICK] += 1 << (FINEST - level)
                if error < 0.08 and level > coarsest and clock[TICK] % (2 << (FINEST - level)) == 0:
                    clock[LEVEL] -= 1
            if extent > course.bound**2:
                return UNBOUNDED
        for e in range(len(tallied)):
            counts = log.tallies[sample, e]
            counts[tally.PEAK_FORCE] = max(counts[tally.PEAK_FORCE], tallied[e, 0])
            counts[tally.GREATEST_DEPTH] = max(counts[tally.GREATEST_DEPTH], tallied[e, 1])
        if sample == 0 or clock[TICK] == 1 << FINEST:
            for i in range(size):
                work.vector[i], work.vector[size + 1 + i] = old[POSITION, i], old[VELOCITY, i]
            work.vector[size], work.vector[2 * size + 1] = moment[ANGLE], moment[SPEED]
            multiply(course.readings, work.vector, log.readings[sample])
            clock[SAMPLE], clock[TICK] = sample + 1, 0
    return PAUSED
