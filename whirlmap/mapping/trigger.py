"""The smallest velocity kick that takes the clear rotor into a lasting backward whirl."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rotormodel.linear.steady import energy_of
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from transient.clear import ClearMotion
from transient.starts import kicked
from whirlmap.mapping.reference import Reference
from whirlmap.mapping.settings import SWEEP

DIRECTIONS = 4
PRECISION = 0.02
LARGEST_KICK = 200.0
"""In clearances times the lowest natural frequency."""
_RUNG = 1.2


class SoftestKick(NamedTuple):
    """`kick` is None if nothing up to `largest` starts a whirl. `into` is the whirl that it starts."""

    speed: float
    estimate: float | None
    kick: float | None
    largest: float
    into: State | None
    problems: list[str]
    element: int = 0
    """Where the kick is given."""


def trigger_at(system: System, speed: float, states: Sequence[State]) -> SoftestKick | None:
    """None where the rotor cannot run clear, or no whirl lasts."""
    clear = next((state for state in states if state.kind == "clear" and state.stable and state.motion), None)
    if clear is None or not any(state.is_backward and state.lasts for state in states):
        return None
    start = snapshot_of(system, clear)
    problems: list[str] = []
    reference = Reference(ClearMotion(system, speed), states, SWEEP.lasting_periods, problems)
    thresholds = [state for state in states if state.is_backward and not state.lasts and state.motion]
    estimate = min((_same_energy(system, start, state) for state in thresholds), default=None)
    unit = system.scales.length * system.scales.lowest_frequency
    contacts = [index for index, element in enumerate(system.elements) if element.reach]

    def outcome(size: float) -> tuple[State, int] | None:
        for index in contacts:
            for turn in range(DIRECTIONS if system.is_driven or not system.is_axisymmetric else 1):
                velocity = cmath.rect(size, 2 * math.pi * turn / DIRECTIONS)
                reached = reference.follow(kicked(system, start, velocity, index))
                if reached is not None and reached.is_backward:
                    return reached, index
        return None

    # A harder kick can fail where a softer one succeeds, so climb from below and do not just bisect.
    high = 0.4 * min(estimate or unit, 2 * unit)
    while (into := outcome(high)) is None:
        if (high := high * _RUNG) > LARGEST_KICK * unit:
            return SoftestKick(speed, estimate, None, LARGEST_KICK * unit, None, problems)
    low = high / _RUNG
    while low > 1e-3 * unit and high <= 0.8 * unit and (softer := outcome(low)) is not None:
        high, low, into = low, low / 2, softer
    while high - low > PRECISION * high:
        if (softer := outcome(middle := (low + high) / 2)) is None:
            low = middle
        else:
            high, into = middle, softer
    return SoftestKick(speed, estimate, high, LARGEST_KICK * unit, into[0], problems, into[1])


def _same_energy(system: System, clear: Snapshot, threshold: State) -> float:
    """The kick that brings as much energy as the unstable whirl holds."""
    whirl = snapshot_of(system, threshold)
    push = kicked(system, clear, 1.0 + 0j, threshold.contact or 0).velocity - clear.velocity
    held, brought = energy_of(
        system, threshold.speed, np.block([[whirl.position, whirl.velocity], [0 * push, push]])
    )
    return float(np.sqrt(held / brought))
