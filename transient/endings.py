"""How the motion after an event counts in the chance of a whirl."""

from enum import IntEnum

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.motion import snapshot_of
from rotormodel.rattle import is_self_excited
from rotormodel.state import State
from rotormodel.system import System
from transient.integrate import Run
from transient.record import Record
from transient.signals.spectrum import spectral_lines

LOOK_PERIODS = 24
"""Of the lowest mode. They tell its forward component from the spin, and from the backward one."""
HALF_POWER = 0.5**0.5
"""A backward component with half the power of the forward one counts as a whirl, to be on the safe side."""
_SAME_LINE = 2
"""In bins of the spectrum."""


class Ending(IntEnum):
    """How a trial ends.

    Friction feeds only a motion that goes backward. So on a machine with nothing else that could feed it,
    a rub that goes clearly forward is kept up by unbalance alone, and is told apart from the whirls.
    """

    NOT_RUN = 0
    CLEAR = 1
    RUB = 2
    FORWARD_RUB = 3
    WHIRL = 4
    DESTRUCTIVE = 5
    FAILED = 6


WHIRLS = (Ending.WHIRL, Ending.DESTRUCTIVE)


def ending_of(system: System, state: State | None, record: Record | None = None) -> Ending:
    """`state` is None for a rotor that has come clear. Without its `record` a short one may be made."""
    if state is None or not state.is_whirl:
        return Ending.CLEAR if state is None or state.kind == "clear" else Ending.RUB
    if state.destructive:
        return Ending.DESTRUCTIVE
    is_passive = all(part.is_contact and not part.is_users_own for part in system.elements)
    if state.is_backward or state.contact is None or not is_passive or is_self_excited(system, state.speed):
        return Ending.WHIRL
    if record is None:
        span = LOOK_PERIODS * TURN / system.scales.lowest_frequency
        record = Run(system, snapshot_of(system, state), state.speed).advance(span)
    return Ending.FORWARD_RUB if _goes_forward(record, state.contact) else Ending.WHIRL


def _goes_forward(record: Record, contact: int) -> bool:
    frequencies, amplitudes = spectral_lines(record.gaps[:, contact], record.interval)
    driven = np.array([[0.0], [record.speed[-1]]])
    is_free = np.abs(frequencies - driven).min(axis=0) > _SAME_LINE * TURN / np.ptp(record.time)
    forward, backward = (amplitudes[is_free & (way * frequencies > 0)].max(initial=0.0) for way in (1, -1))
    return bool(backward < HALF_POWER * forward)
