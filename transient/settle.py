"""Simulation until the motion no longer changes."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.errors import SolveError
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from transient.clear import ClearMotion
from transient.integrate import TOLERANCE, Run, natural_sample_rate
from transient.record import Record, joined
from transient.runs import new_run
from transient.signals.measure import is_regular, measure
from transient.signals.poincare import passage_ratios
from transient.signals.spectrum import quick_length, window

WINDOW_CYCLES = 24
PATIENCE = 4
"""A whirl that keeps growing or shrinking is followed for this many times the cycles asked for."""
WRECKING_CHANGE = 0.05
"""A destructive whirl is run only until its force changes by less than this from one window to the next."""
MOST_STEPS = 200_000_000


@dataclass(frozen=True)
class Settled:
    state: State
    converged: bool
    """Successive windows agreed, and what drift was left would not have added up to more."""
    regular: bool
    """A few lines hold nearly all of the motion and the force."""
    duration: float
    drifting: bool = False
    """The whirl was still growing or shrinking steadily at the end, so the state is only a passing one."""
    record: Record | None = field(default=None, repr=False, compare=False)
    """The stretch that the state was measured on."""


def settle(
    system: System,
    start: Snapshot,
    speed: float,
    *,
    frequency: float | None = None,
    cycles: int = 600,
    precision: float = 1e-3,
    patience: int = PATIENCE,
    tolerance: float = TOLERANCE,
) -> Settled:
    """Where the motion from `start` ends up. `frequency` is that of the whirl expected, if one is.

    Motion that has not converged after `cycles` periods is averaged over the later half of the run.
    """
    period = cycle_of(system, frequency)
    span = min(WINDOW_CYCLES, max(cycles / 4, 8)) * period
    if system.is_driven and speed > 0:
        span = max(span, min(6 * TURN / speed, cycles * period / 6))
    if speed > 0 and (passages := passage_ratios(system)):
        # Stiff bearings ring far faster than they are driven, and a window must tell the driven lines apart.
        slowest = speed * min([1.0] * system.is_driven + passages)
        span = max(span, min(12 * TURN / slowest, 2400 * period))
    run = new_run(system, start, speed, tolerance=tolerance, most_steps=MOST_STEPS)
    planned = max(math.ceil(cycles * period / span), 4)
    samples = min(1.1 * span * natural_sample_rate(system, speed), run.most_samples() / planned)
    rate = quick_length(max(int(samples), 64)) / span
    clear: ClearMotion | None = None
    records: list[Record] = []
    history: list[Reals] = []
    wrecking = math.inf
    while True:
        record = run.advance(span, sample_rate=rate)
        if record.problem:
            raise SolveError(f"at {speed / TURN:.5g} Hz {record.problem}")
        if record.status == "unbounded":
            return Settled(measure(system, joined([*records[-1:], record])), False, False, run.time)
        if not record.peak_force[-len(record.time) // 8 :].any():
            clear = clear or ClearMotion(system, speed)
            if clear.is_reached_from(run.now):
                return _come_clear(system, clear.steady(run.now.angle), speed, run.time, tolerance)
        state = measure(system, record)
        records = [*records[-(planned // 2) :], record]
        history.append(_features(system, record, state))
        if state.destructive and math.isclose(wrecking, state.peak_force or 0.0, rel_tol=WRECKING_CHANGE):
            return Settled(state, False, is_regular(system, record), run.time, record=record)
        wrecking = (state.peak_force or 0.0) if state.destructive else math.inf
        if _has_converged(np.array(history[-4:]), precision):
            regular = is_regular(system, joined(records[-2:]))
            return Settled(state, True, regular, run.time, record=record)
        if len(history) >= planned:
            drifting = _is_drifting(np.array(history[-max(planned // 3, 4) :]), precision)
            if not drifting or len(history) >= patience * planned:
                later = joined(records[-2:] if drifting else records[1:])
                state = measure(system, later)
                if drifting:
                    state = replace(state, note="the motion was still changing when the simulation ended")
                return Settled(state, False, is_regular(system, later), run.time, drifting, later)


def cycle_of(system: System, frequency: float | None) -> float:
    """The time by which runs are counted: the whirl's period, but not far from that of the lowest mode."""
    lowest = system.scales.lowest_frequency
    return TURN / (min(max(abs(frequency), lowest / 20), 4 * lowest) if frequency else lowest)


def is_steady(system: System, record: Record) -> bool:
    """Whether the two halves of a record show the same motion, as nearly as its regularity allows."""
    if len(record.time) < 64:
        return False
    halves = record.part(slice(len(record.time) // 2)), record.last(0.5)
    states = [measure(system, half) for half in halves]
    early, late = (_features(system, half, state) for half, state in zip(halves, states, strict=True))
    turns = abs(states[1].whirl_frequency or system.scales.lowest_frequency) * np.ptp(record.time) / TURN
    scatter = 0.05 if states[1].kind == "bouncing" or not is_regular(system, record) else 2e-3
    return bool(turns >= 6 and np.abs(late - early).max() < scatter)


def _features(system: System, record: Record, state: State) -> Reals:
    """What must stop changing: the frequency, then amplitudes, force and race speeds, as logarithms."""
    floor = 1e-2 * (state.peak_amplitude or 0.0) + 1e-6 * system.scales.length
    whirl, synchronous = state.whirl_amplitude or 0.0, state.synchronous_amplitude or 0.0
    return np.log(
        [
            abs(state.whirl_frequency or 0.0) + 1e-3 * system.scales.lowest_frequency,
            whirl + floor,
            _swing(record) + floor,
            synchronous + 10 * floor,
            (state.normal_force or 0.0) + 1e-300,
            *np.abs(record.end.velocity[system.runs_on])
            + system.scales.length * system.scales.lowest_frequency,
        ]
    )


def _has_converged(history: Reals, precision: float) -> bool:
    """Whether the changes still to come, taken as a geometric series, are within the precision."""
    if len(history) < 4:
        return False
    changes = np.abs(np.diff(history, axis=0))
    ratio = np.minimum((changes[1:] / (changes[:-1] + 1e-300)).max(axis=0), 0.98)
    steady = np.abs(np.sign(np.diff(history, axis=0)).sum(axis=0)) == 3
    # Changes of either sign are beats between lines, and do not add up.
    to_come = changes[-1] * np.where(steady, np.maximum(ratio / (1 - ratio), 10), 3)
    return bool((to_come < precision).all() and (changes[-2] < precision).all())


def _swing(record: Record) -> float:
    """The root mean square of the orbit about its centre."""
    weights = window(len(record.time))
    return math.sqrt(weights @ np.square(np.abs(record.probe - weights @ record.probe)))


def _is_drifting(history: Reals, precision: float) -> bool:
    """Whether anything has moved one way in every window, and by more than the precision in all."""
    changes = np.diff(history, axis=0)
    one_way = (changes > 0).all(axis=0) | (changes < 0).all(axis=0)
    return bool((one_way & (np.abs(changes.sum(axis=0)) > precision)).any())


def _come_clear(system: System, steady: Snapshot, speed: float, elapsed: float, tolerance: float) -> Settled:
    """Measure the steady response, without waiting for the free vibration to die."""
    span = 4 * TURN / max(speed, 1e-2 * system.scales.lowest_frequency) if speed else 1e-9
    record = Run(system, steady, speed, tolerance=tolerance).advance(span, sample_rate=512 / span)
    return Settled(measure(system, record), True, True, elapsed, record=record)
