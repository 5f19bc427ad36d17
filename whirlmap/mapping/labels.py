"""Whether the motions that simulation found are periodic, quasi-periodic or chaotic."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rotormodel.errors import SolveError
from rotormodel.motion import snapshot_of
from rotormodel.state import State
from rotormodel.system import System
from rotormodel.threads import in_threads, no_progress
from transient.lyapunov import character
from transient.signals.poincare import passage_ratios

LABEL_SPACING = 5
"""In steps of the map's resolution. An exponent is costly, so it stands for the speeds this near to it."""


def as_irregular(state: State) -> State:
    return replace(state, irregular=True, note="irregular")


def label(system: System, states: dict[float, State], resolution: float) -> None:
    """Label the states of one motion. Impacts are irregular as a rule, so there it is not worth the cost."""
    if all(element.is_contact for element in system.elements):
        return
    speeds = [speed for speed in sorted(states) if is_in_doubt(system, states[speed])]
    chosen = _spaced(speeds, LABEL_SPACING * resolution)
    found = in_threads(partial(labelled, system), [states[speed] for speed in chosen], "", no_progress)
    for speed in speeds:
        nearest = min(found, key=lambda state: abs(state.speed - speed))
        states[speed] = replace(states[speed], label=nearest.label, note=nearest.note)


def is_in_doubt(system: System, state: State) -> bool:
    """Beside the sag, a rattle in the bearings is too small to make a motion look irregular."""
    is_odd = state.irregular or (state.note is None and bool(passage_ratios(system)))
    return is_odd and not state.destructive


def labelled(system: System, state: State) -> State:
    try:
        label = character(system, snapshot_of(system, state), state.speed).label
    except SolveError:
        return as_irregular(state)
    return replace(state, label=label, note=None)


def _spaced(speeds: Sequence[float], least: float) -> list[float]:
    """The middle one of these sorted speeds, and outward from it those at least so far apart."""
    chosen = list(speeds[len(speeds) // 2 :][:1])
    for speed in sorted(speeds, key=lambda speed: abs(speed - speeds[len(speeds) // 2])):
        if all(abs(speed - other) >= least for other in chosen):
            chosen.append(speed)
    return chosen
