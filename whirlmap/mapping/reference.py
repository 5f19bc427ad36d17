"""Following one start with the reference integrator, only for as long as it takes to know where it ends."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.errors import SolveError, sentence_of
from rotormodel.matching import GLIMPSED, NEXT_SPEED, RERUN, SETTLED, alike, nearest, recognised
from rotormodel.motion import snapshot_of
from rotormodel.oil_whirl import oil_name
from rotormodel.state import Snapshot, State
from transient.clear import ClearMotion
from transient.implicit.newmark import ImplicitRun
from transient.integrate import Run, natural_sample_rate
from transient.record import Record
from transient.runs import new_run, runner_for
from transient.settle import WRECKING_CHANGE, Settled, cycle_of, settle
from transient.signals.measure import is_regular, measure
from transient.signals.spectrum import quick_length
from transient.starts import perturbed
from whirlmap.mapping.labels import as_irregular

TOLERANCE = 1e-5
LOOK_PERIODS, MOST_LOOKS = 12, 10
"""A start is first run in these short looks, any of which may show a known motion."""
LOOK_SAMPLES, GROWING_LOOKS = 384, 4
IMPLICIT_LOOK = 1e-4
"""The implicit integrator's tolerance in a look. It halves the steps, and errs far less than GLIMPSED."""
REGULAR_CYCLES, IRREGULAR_CYCLES, GLANCE_CYCLES = 48, 120, 18
"""The cycles over which a tracked motion is measured. Of a destructive one only the frequency is read."""
LEAST_REVOLUTIONS, MOST_SAMPLES = 6, 2**15
PATIENCE = 2
"""A motion that keeps changing is run this many times as long, and then once more after a push."""
FIRM_PUSH = 0.05
"""It tells a lasting motion from one that is only slow in leaving an unstable state."""
SLIGHT, VANISHED = 0.05, 1e-4
"""The share of an orbit, or of the clearance, that is only the last of a transient; and that is no motion."""
_STEADY_FORCE = 1e-4
_BOUNDLESS = 1000
"""In clearances. The integrator has this limit too, but counts from the start of each run."""
_STILL_GROWING = 100
"""In clearances. An undamped oil whip grows only in proportion to time, so it has no bound from here."""


class Reference:
    """The reference integrator's runs at one speed, of at most `periods` each.

    `known` grows by every new motion that they find.
    """

    def __init__(self, clear: ClearMotion, known: Sequence[State], periods: int, problems: list[str]) -> None:
        self.system, self.speed, self.periods = clear.system, clear.speed, periods
        self._clear, self._problems = clear, problems
        self._unstable = [
            state for state in known if not state.lasts and state.method in ("harmonic-balance", "shooting")
        ]
        self.known = [state for state in known if state.lasts]
        self.found: list[State] = []

    def follow(self, start: Snapshot, frequency: float | None = None, roughly: bool = False) -> State | None:
        """The lasting motion that the start leads to. None if the rotor comes clear, or the run fails.

        `roughly` takes a destructive whirl that is not dying down as it is, without good figures.
        """
        span = LOOK_PERIODS * TURN / self.system.scales.lowest_frequency
        is_implicit = runner_for(self.system) is ImplicitRun
        run = self._run(start, span * MOST_LOOKS, IMPLICIT_LOOK if is_implicit else TOLERANCE)
        before, forces, peaks = None, [], []
        for _ in range(MOST_LOOKS):
            record = run.advance(span, sample_rate=LOOK_SAMPLES / span)
            if record.status != "done":
                if runaway := next((state for state in self.known if state.unbounded), None):
                    return runaway
                if record.problem:
                    self._problems.append(f"At {self.speed / TURN:.5g} Hz {record.problem}.")
                    return None
                return self.settle(start, frequency)
            if not record.peak_force[-20:].any() and self._clear.is_reached_from(run.now):
                return None
            near = self._shown_by(record)
            if near is not None and near is before:
                return near
            before = near
            peaks.append(float(np.abs(record.probe).max()))
            if self.system.films and (wreck := self._wreck_shown_by(record, peaks)) is not None:
                return wreck
            forces.append(float(record.normal_force[1:].sum()))
            is_held = roughly and len(forces) > 1 and forces[-1] > (1 - WRECKING_CHANGE) * forces[-2]
            if is_held and (seen := measure(self.system, record)).destructive:
                return seen
            if near is None and len(forces) > 2 and np.ptp(forces[-3:]) < _STEADY_FORCE * forces[-1]:
                break  # it has arrived, and at nothing that is known
        return self.settle(run.now, frequency)

    def confirm(self, rough: State, exhaustive: bool) -> State | None:
        """The motion that the lanes found, with this integrator's figures, or what it gives way to."""
        if rough.destructive and (seen := self.figures(rough, exhaustive)) is not None and seen.destructive:
            return self._kept(seen)
        return self.settle(snapshot_of(self.system, rough), rough.whirl_frequency)

    def figures(self, rough: State, exhaustive: bool) -> State | None:
        """One run on a motion that is known to last. None if it is lost even so."""
        if rough.unbounded:
            return self.settle(snapshot_of(self.system, rough), rough.whirl_frequency)
        cycles = IRREGULAR_CYCLES if rough.kind == "bouncing" else REGULAR_CYCLES
        span = cycles * cycle_of(self.system, rough.whirl_frequency)
        if rough.destructive and rough.whirl_frequency and not exhaustive:
            span = GLANCE_CYCLES * TURN / abs(rough.whirl_frequency)
        elif self.system.is_driven and self.speed:
            span = max(span, min(LEAST_REVOLUTIONS * TURN / self.speed, 2 * span))
        run = self._run(snapshot_of(self.system, rough), 2 * span)
        samples = quick_length(int(min(span * natural_sample_rate(self.system, self.speed), MOST_SAMPLES)))
        if run.advance(span / 3, sample_rate=3 / span).status != "done":
            return None
        record = run.advance(span, sample_rate=samples / span)
        if record.status != "done" or not alike(rough, seen := measure(self.system, record), NEXT_SPEED):
            return None
        seen = replace(seen, speed=self.speed)
        return seen if seen.destructive or is_regular(self.system, record) else as_irregular(seen)

    def settle(self, start: Snapshot, frequency: float | None, again: bool = False) -> State | None:
        """As `follow`, for a start that is known to be on its motion already."""
        try:
            settled = settle(
                self.system,
                start,
                self.speed,
                frequency=frequency,
                cycles=self.periods,
                precision=2e-3,
                patience=PATIENCE,
                tolerance=TOLERANCE,
            )
        except SolveError as error:
            self._problems.append(sentence_of(error))
            return None
        state = replace(settled.state, speed=self.speed)
        if state.kind == "clear" and self._clear.exists:
            return None
        is_growing_whip = bool(self.system.films) and settled.drifting and state.is_whirl
        if (state.peak_amplitude or 0.0) > (_STILL_GROWING if is_growing_whip else _BOUNDLESS) * self._widest:
            state = state.without_bound()
        # Without damping, a rotor that comes clear keeps a free vibration that just grazes the ring.
        is_grazing = not state.unbounded and (state.contact_fraction or 0.0) < 1e-3
        if is_grazing and self._clear.exists and self._clear.is_undamped:
            return None
        if (known := self._approached(state, settled.drifting) or self._crept_to(settled)) is not None:
            return known
        is_poised = settled.drifting or any(alike(state, other, SETTLED) for other in self._unstable)
        # A subcritical oil whirl grows slowly and then leaps, perhaps in the stretch that is averaged.
        is_poised |= bool(self.system.films) and not (settled.converged or state.has_impacts)
        if is_poised and not again and not state.destructive and not recognised(state, self.known, False):
            pushed = perturbed(self.system, snapshot_of(self.system, state), FIRM_PUSH)
            return self.settle(pushed, frequency, again=True)
        return self._kept(state if settled.regular or state.note else as_irregular(state))

    def _approached(self, state: State, is_drifting: bool) -> State | None:
        """The known motion that a slow run is still on its way to, as it is on either side of an onset."""
        peak, length = state.peak_amplitude or 0.0, self.system.scales.length
        if state.unbounded or not (is_drifting or peak < VANISHED * length):
            return None

        def apart(known: State) -> float:
            size = known.peak_amplitude or 0.0
            if (
                not (state.peak_force or known.peak_force or known.unbounded)
                and abs(peak - size) < SLIGHT * length
            ):
                return abs(peak - size)
            is_dying = known.whirl_frequency is None and (state.whirl_amplitude or 0.0) < SLIGHT * size
            return abs(peak - size) if is_dying and abs(peak - size) < 2 * SLIGHT * size else math.inf

        best = min(self.known, key=apart, default=None)
        return nearest(state, self.known, RERUN) or (best if best and apart(best) < math.inf else None)

    def _crept_to(self, settled: Settled) -> State | None:
        """The solution that a motion on films still creeps towards. A thin film hardly damps the shaft.

        That is the next oil whirl in its direction, or the steady response if it dwindles unfed by oil.
        """
        state, record = settled.state, settled.record
        if not (self.system.films and settled.drifting and record) or state.peak_force or state.unbounded:
            return None
        early, late = (np.std(half) for half in np.array_split(record.probe, 2))
        if oil_name(self.system, state) is None:
            ahead = [each for each in self.known if each.kind == "clear" and late < early]
        else:
            ahead = [
                each
                for each in self.known
                if each.method != "simulation"
                and math.isclose(
                    each.whirl_frequency or 0, state.whirl_frequency or 0, rel_tol=GLIMPSED.frequency
                )
                and ((each.whirl_amplitude or 0) > (state.whirl_amplitude or 0)) == (late > early)
            ]
        return min(
            ahead,
            key=lambda each: abs((each.peak_amplitude or 0) - (state.peak_amplitude or 0)),
            default=None,
        )

    def _wreck_shown_by(self, record: Record, peaks: list[float]) -> State | None:
        """The destructive whirl that a motion on films heads for, if the peaks of its looks grow fast.

        A thin film all but pins its journal, so a lightly damped oil whip grows for many cycles.
        """
        if len(peaks) <= GROWING_LOOKS or min(np.diff(np.log(peaks))[-GROWING_LOOKS:]) < SLIGHT:
            return None
        sized = [state.peak_amplitude or 0.0 for state in self.known if not state.destructive]
        wrecks = [state for state in self.known if state.destructive and state.is_whirl]
        if wrecks and peaks[-1] > 2 * max(sized, default=0.0):
            return wrecks[0]
        if peaks[-1] > _STILL_GROWING * self._widest and (state := measure(self.system, record)).is_whirl:
            return self._kept(replace(state, speed=self.speed).without_bound())
        return None

    @cached_property
    def _widest(self) -> float:
        return max((element.extent for element in self.system.elements if element.extent), default=math.inf)

    def _kept(self, state: State) -> State:
        if (known := recognised(state, self.known, False)) is not None:
            return known
        self.known.append(state)
        self.found.append(state)
        return state

    def _shown_by(self, record: Record) -> State | None:
        """The known motion that a look shows. Its force is compared first, since that costs nothing."""
        contacts = [element.is_contact for element in self.system.elements]
        force = float(record.normal_force[1:, contacts].mean(axis=0).max(initial=0.0))
        likely = [
            known
            for known in self.known
            if not known.unbounded
            and (not known.normal_force or math.isclose(force, known.normal_force, rel_tol=GLIMPSED.contact))
        ]
        return nearest(measure(self.system, record), likely, GLIMPSED) if likely else None

    def _run(self, start: Snapshot, duration: float, tolerance: float = TOLERANCE) -> Run:
        most_steps = int(20 * duration * self._quickest) + 100_000
        return new_run(self.system, start, self.speed, tolerance=tolerance, most_steps=most_steps)

    @cached_property
    def _quickest(self) -> float:
        """The highest frequency that a bounded motion could ring at."""
        quickest = 100 * self.system.scales.lowest_frequency + 2 * self.system.scales.highest_frequency
        for index, machine in enumerate(self.system.driving_points):
            stiffness = self.system.elements[index].typical_stiffness
            if ring := self.system.rings.get(index):
                stiffness = ring.stiffness * ring.clearance ** (ring.exponent - 1)
                quickest += ring.fastest_line(self.speed, machine) + ring.damping / machine.mass
            quickest += math.sqrt(stiffness / machine.mass)
        return float(quickest)
