"""Whether the motions that simulation found are periodic, quasi-periodic or chaotic."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from rotormodel.errors import SolveError
from rotormodel.motion import snapshot_of
from rotormodel.state import State
from rotormodel.system import System
from rotormodel.threads import in_threads, no_progress
from transient.lyapunov import character
from transient.signals.poincare import passage_ratios

LABEL_SPACING = 5
"""In steps of the map's resolution. An exponent is costly, so it stands for the speeds this near to it."""
SPARSE = 10
Thoroughness = Literal["hasty", "sparse", "full"]
"""With rings alone: no label, one in every SPARSE spacings, or one in each."""


def as_irregular(state: State) -> State:
    return replace(state, irregular=True, note="irregular")


def label(system: System, states: dict[float, State], resolution: float, thoroughness: Thoroughness) -> None:
    """Label the states of one motion."""
    has_only_rings = all(element.is_contact for element in system.elements)
    if has_only_rings and thoroughness == "hasty":
        return  # impacts are irregular as a rule
    is_all = has_only_rings or thoroughness == "full"
    speeds = [
        at
        for at in sorted(states)
        if is_in_doubt(system, states[at]) or (is_all and not states[at].destructive)
    ]
    reach = LABEL_SPACING * resolution
    chosen = _spaced(speeds, reach * (SPARSE if has_only_rings and thoroughness == "sparse" else 1))
    found = in_threads(partial(labelled, system), [states[speed] for speed in chosen], "", no_progress)
    for speed in speeds:
        nearest = min(found, key=lambda state: abs(state.speed - speed))
        if abs(nearest.speed - speed) <= reach:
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
