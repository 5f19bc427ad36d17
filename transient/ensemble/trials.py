"""Many occurrences of one event in the lanes, each with its own friction and clearances."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals, to_complex, to_pairs
from rotormodel.events.upset import Upset
from rotormodel.linear.steady import unbalance_phasors
from rotormodel.state import State
from rotormodel.system import System
from transient.endings import Ending, ending_of
from transient.ensemble.ensemble import Ensemble
from transient.ensemble.modal import ModalMachine, Variants
from transient.record import Record
from transient.signals.measure import measure
from transient.starts import bent_at
from transient.upsets import run_in_start, run_in_time, struck_system


def with_rings(system: System, friction: Reals, clearance: Reals) -> System:
    """A machine whose only elements are rings, with these values for them."""
    values = zip(system.rings.values(), friction.tolist(), clearance.tolist(), strict=True)
    return replace(
        system, elements=tuple(replace(ring, friction=mu, clearance=gap) for ring, mu, gap in values)
    )


class LaneTrials:
    """A machine at one speed, with a row of `friction` and of `clearance` for each of some samples."""

    def __init__(self, machine: ModalMachine, friction: Reals, clearance: Reals) -> None:
        self._machine, self._clear = machine, machine.clear
        self._system, self._speed = machine.clear.system, machine.clear.speed
        self._before = Variants(friction, clearance, np.tile(self._clear.phasors, (len(friction), 1)))
        self.runs_clear = machine.room(self._before).min(axis=1) > 0
        """For each sample, whether there is a clear response for an event to meet."""

    def ends(
        self, upset: Upset, phases: Reals, samples: Integers, factors: Complexes, periods: int
    ) -> list[Ending]:
        """How each trial ends.

        Each sample has one of the `phases`. Each trial is one of the `samples`, with a factor on the event.
        """
        states, angles = self._calm(phases)[samples], phases[samples]
        friction, clearance, phasors = self._before.among(samples)
        if upset.kind == "kick":
            shapes = upset.size * bent_at(self._system, upset.rows)
            states[:, self._system.size :] += to_pairs(factors[:, None]) @ shapes.T
        elif upset.kind == "unbalance":
            added = to_complex(upset.size * upset.rows[0])
            alone = replace(self._system, unbalance=added, bow=0 * self._system.bow)
            matrices, speeds = self._system.matrices(self._speed)[None], np.array([self._speed])
            phasors = phasors + factors[:, None] * unbalance_phasors(alone, matrices, speeds)

        endings: dict[int, Ending] = {}

        def measured(trial: int, record: Record, _: bool) -> State:
            system = with_rings(self._system, friction[trial], clearance[trial])
            state = measure(system := struck_system(system, upset, factors[trial]), record)
            endings[id(state)] = ending_of(system, state, record)
            return state

        lanes = Ensemble(self._machine, Variants(friction, clearance, phasors), measured)
        with np.errstate(invalid="ignore", over="ignore"):  # a lane may have grown without bound
            if pulse := upset.pulse(1.0):
                course = pulse.means(self._machine.step)
                states = lanes.driven(states, angles, pulse.rows, course, factors)
                angles = angles + self._speed * self._machine.step * len(course)
            ends = lanes.ends_from(states, angles, periods)
        return [endings.get(id(state)) or ending_of(self._system, state) for state in ends]

    def _calm(self, phases: Reals) -> Reals:
        """As `upsets.calm_at`, for each sample."""
        states, rubbing = self._clear.states(phases), np.flatnonzero(~self.runs_clear)
        if rubbing.size:
            steps = math.ceil(run_in_time(self._system) / self._machine.step)
            lanes = Ensemble(self._machine, self._before.among(rubbing))
            none = np.zeros(steps, dtype=np.complex128), np.zeros(len(rubbing), dtype=np.complex128)
            angles = phases[rubbing] - self._speed * self._machine.step * steps
            with np.errstate(invalid="ignore", over="ignore"):
                states[rubbing] = lanes.driven(
                    np.tile(self._rest, (len(rubbing), 1)), angles, np.zeros((2, self._system.size)), *none
                )
        return states

    @cached_property
    def _rest(self) -> Reals:
        start = run_in_start(self._system, self._speed)
        return np.concatenate([start.position, start.velocity])
