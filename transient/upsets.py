"""An event as it meets a machine in its steady motion."""

import cmath
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, to_complex
from rotormodel.errors import SolveError
from rotormodel.events.upset import Pulse, Upset
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.clear import ClearMotion
from transient.integrate import Run
from transient.runs import runner_for
from transient.starts import NUDGE, at_rest, bent_at, perturbed

RUN_IN_PERIODS = 100
"""Of the lowest mode. With 1 % of damping they leave a five-hundredth of the start's free vibration."""


class Blow(NamedTuple):
    """One occurrence of an event: the factor on its size, its direction, and the rotor's angle."""

    scale: float
    direction: float
    phase: float

    @property
    def factor(self) -> complex:
        return cmath.rect(self.scale, self.direction)


class Struck(NamedTuple):
    """The machine and its state as the event begins, and the load that is then to pass."""

    system: System
    start: Snapshot
    pulse: Pulse | None


def struck(system: System, calm: Snapshot, upset: Upset, factor: complex) -> Struck:
    """The event, scaled and turned by the factor, on a machine in this state."""
    if upset.kind == "kick":
        velocity = upset.size * np.array([factor.real, factor.imag])
        calm = replace(calm, velocity=calm.velocity + bent_at(system, upset.rows) @ velocity)
    return Struck(struck_system(system, upset, factor), calm, upset.pulse(factor))


def struck_system(system: System, upset: Upset, factor: complex) -> System:
    """The machine after the event. Only a sudden unbalance changes it."""
    if upset.kind != "unbalance":
        return system
    return replace(system, unbalance=system.unbalance + factor * upset.size * to_complex(upset.rows[0]))


def run_in_time(system: System) -> float:
    return RUN_IN_PERIODS * TURN / system.scales.lowest_frequency


def run_in_start(system: System, speed: float, runner: type[Run] = Run) -> Snapshot:
    return perturbed(system, at_rest(system, speed, runner), NUDGE)


def calm_at(clear: ClearMotion, phase: float, runner: type[Run] | None = None) -> Snapshot | None:
    """The motion that an event meets: the clear response, or else the end of a run from rest.

    None if that run grows without bound.
    """
    if clear.exists:
        return clear.steady(phase)
    system, speed, duration = clear.system, clear.speed, run_in_time(clear.system)
    runner = runner or runner_for(system)
    start = replace(run_in_start(system, speed, runner), angle=phase - speed * duration)
    record = runner(system, start, speed).advance(duration, sample_rate=16 * RUN_IN_PERIODS / duration)
    if record.problem:
        raise SolveError(f"before the event, at {speed / TURN:.5g} Hz, {record.problem}")
    return record.end if record.status == "done" else None
