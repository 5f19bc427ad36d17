"""Following one start in time, only for as long as it takes to know where it ends."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.contact import Contact
from rotormodel.disturbance import exponents
from rotormodel.errors import SolveError
from rotormodel.laws.packing import packed
from rotormodel.laws.protocol import EFFECTIVE_MASS
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, Spectrum, State, alike
from rotormodel.system import System
from transient.clear import ClearMotion
from transient.integrate import Run
from transient.record import Record
from transient.settle import settle
from transient.spectrum import turning
from transient.starts import perturbed
from whirlmap.mapping.labels import IRREGULAR, is_in_doubt, labelled

TOLERANCE = 1e-5
CYCLES = 600
"""A motion lasts if it is still there after this many periods."""
SWEEP_CYCLES = 250
"""Enough where a motion is carried from speed to speed, and so has to last through all of those runs."""
_LOOK_CYCLES, _MOST_LOOKS = 8, 14
_STEADY = 1e-4
_BOUNDLESS = 1000
"""In clearances. The integrator has this limit too, but counts from the start of each run."""


def is_undamped(system: System, speed: float) -> bool:
    """Whether the machine is linear away from its rings, and a free vibration never dies."""
    if not all(isinstance(element, Contact) for element in system.elements):
        return False
    values = exponents(system.matrices(speed))
    return bool(abs(values.real.max()) < 1e-9 * system.scales.highest_frequency)


class Scout:
    """Simulations at one speed. `known` grows by every new motion that they find."""

    def __init__(self, system: System, speed: float, known: Sequence[State], cycles: int = CYCLES) -> None:
        self.system, self.speed, self.cycles = system, speed, cycles
        self._unstable = [state for state in known if not state.lasts and state.method == "harmonic-balance"]
        self.known = [state for state in known if state.lasts]
        self.found: list[State] = []
        self.problems: list[str] = []

    def follow(self, start: Snapshot, frequency: float | None = None) -> State | None:
        """The lasting motion that the start leads to. None if the rotor comes clear, or the run fails."""
        span = _LOOK_CYCLES * TURN / self.system.scales.lowest_frequency
        most_steps = int(20 * span * _MOST_LOOKS * self._quickest) + 100_000
        run = Run(self.system, start, self.speed, tolerance=TOLERANCE, most_steps=most_steps)
        before, forces = None, []
        for _ in range(_MOST_LOOKS):
            record = run.advance(span, sample_rate=200 / span)
            if record.status != "done":
                if runaway := next((state for state in self.known if state.unbounded), None):
                    return runaway
                if record.problem:
                    self.problems.append(f"At {self.speed / TURN:.5g} Hz {record.problem}.")
                    return None
                return self._settle(start, frequency)
            if not record.peak_force[-20:].any() and self._clear.is_reached_from(run.now):
                return None
            near = next((state for state in self.known if _shows(self.system, record, state)), None)
            if near is not None and near is before:
                return near
            before = near
            forces.append(float(record.normal_force[1:].sum()))
            if near is None and len(forces) > 2 and np.ptp(forces[-3:]) < _STEADY * forces[-1]:
                break  # it has arrived, and at nothing that is known
        return self._settle(run.now, frequency)

    def carry(self, state: State) -> State | None:
        """What a motion found at another speed becomes at this one."""
        start = snapshot_of(self.system, state)
        if state.unbounded:
            # Go back to a size from which it may as well die out.
            shrink = 10 * self.system.scales.length / np.abs(start.position).max()
            start = replace(start, position=start.position * shrink, velocity=start.velocity * shrink)
        return self.follow(start, state.whirl_frequency)

    def _settle(self, start: Snapshot, frequency: float | None, again: bool = False) -> State | None:
        try:
            settled = settle(
                self.system,
                start,
                self.speed,
                frequency=frequency,
                cycles=self.cycles,
                precision=2e-3,
                tolerance=TOLERANCE,
            )
        except SolveError as error:
            self.problems.append(f"{str(error)[0].upper()}{str(error)[1:]}.")
            return None
        state = replace(settled.state, speed=self.speed)
        if state.kind == "clear" and self._clear.exists:
            return None
        if (state.peak_amplitude or 0.0) > _BOUNDLESS * max(self._clearances, default=math.inf):
            state = state.without_bound()
        if not state.unbounded and (state.contact_fraction or 0.0) < 1e-3 and self._only_rings:
            return None
        for known in self.known:
            loose = known.method == "simulation" or settled.drifting
            if alike(state, known, *((0.012, 0.06) if loose else (0.005, 0.02))):
                return known
            if settled.drifting and _is_dying_on(state, known):
                return known
        if not again and (
            settled.drifting or any(alike(state, other, 0.005, 0.02) for other in self._unstable)
        ):
            # It may only be slow in leaving an unstable state. A firm push tells.
            pushed = perturbed(self.system, snapshot_of(self.system, state), 0.05)
            return self._settle(pushed, frequency, again=True)
        if not settled.regular and state.note is None:
            state = replace(state, note=IRREGULAR)
        if self.cycles >= CYCLES and is_in_doubt(self.system, state):
            state = labelled(self.system, state)
        self.known.append(state)
        self.found.append(state)
        return state

    @cached_property
    def _clear(self) -> ClearMotion:
        return ClearMotion(self.system, self.speed)

    @cached_property
    def _clearances(self) -> list[float]:
        return [element.clearance for element in self.system.elements if element.clearance]

    @cached_property
    def _only_rings(self) -> bool:
        """Without damping, a rotor that comes clear keeps a free vibration that just grazes the ring."""
        return is_undamped(self.system, self.speed) and self._clear.exists

    @cached_property
    def _quickest(self) -> float:
        """The highest frequency that a bounded motion could ring at."""
        quickest = 100 * self.system.scales.lowest_frequency + 2 * self.system.scales.highest_frequency
        for element, mass in zip(
            self.system.elements, packed(self.system).parameters[:, EFFECTIVE_MASS], strict=True
        ):
            stiffness = element.stiffness if isinstance(element, Contact) else element.typical_stiffness
            if isinstance(element, Contact):
                stiffness *= element.clearance ** (element.exponent - 1)
                quickest += self.speed * (element.radius or 0.0) / element.clearance + element.damping / mass
            quickest += math.sqrt(stiffness / mass)
        return float(quickest)


def _is_dying_on(state: State, known: State) -> bool:
    """Whether the state is a forced motion with the last of a weakly damped whirl on it."""
    peak = known.peak_amplitude or 0.0
    is_weak = known.whirl_frequency is None and (state.whirl_amplitude or 0.0) < 0.05 * peak
    return is_weak and math.isclose(state.peak_amplitude or 0.0, peak, rel_tol=0.1)


def _shows(system: System, record: Record, state: State) -> bool:
    """Whether a short stretch has the force, size, share of contact and frequency of a known motion."""
    if state.unbounded or state.peak_amplitude is None:
        return False
    is_exact = isinstance(state.motion, Spectrum)
    force = 0.0 if state.contact is None else float(record.normal_force[1:, state.contact].mean())
    if not math.isclose(force, state.normal_force or 0.0, rel_tol=0.02 if is_exact else 0.1):
        return False
    fraction = 0.0 if state.contact is None else float(record.contact_fraction[1:, state.contact].mean())
    if abs(fraction - (state.contact_fraction or 0.0)) > (0.02 if is_exact else 0.15):
        return False
    frequency, amplitude = state.whirl_frequency or 0.0, state.whirl_amplitude or 0.0
    if abs(frequency) < 8 * system.scales.lowest_frequency and amplitude > state.peak_amplitude / 3:
        line = np.vdot(turning(frequency * record.interval, len(record.time)), record.probe)
        if abs(line) < 0.6 * amplitude * len(record.time):
            return False
    return math.isclose(np.abs(record.probe).max(), state.peak_amplitude, rel_tol=0.03 if is_exact else 0.08)
