"""Whether the motions that simulation found are periodic, quasi-periodic or chaotic."""

from collections.abc import Sequence
from dataclasses import replace

from rotormodel.errors import SolveError
from rotormodel.motion import snapshot_of
from rotormodel.state import State
from rotormodel.system import System
from transient.lyapunov import character
from transient.poincare import passage_ratios

IRREGULAR = "irregular"


def is_in_doubt(system: System, state: State) -> bool:
    """Beside the sag, a rattle in the bearings is too small to make a motion look irregular."""
    return state.note == IRREGULAR or (state.note is None and bool(passage_ratios(system)))


def labelled(system: System, state: State) -> State:
    try:
        label = character(system, snapshot_of(system, state), state.speed).label
    except SolveError:
        return replace(state, note=IRREGULAR)
    return replace(state, label=label, note=None)


def spaced(places: Sequence[int], least: int) -> list[int]:
    """The middle one of these sorted places, and outward from it those at least so far apart."""
    chosen = list(places[len(places) // 2 :][:1])
    for place in sorted(places, key=lambda place: abs(place - places[len(places) // 2])):
        if all(abs(place - other) >= least for other in chosen):
            chosen.append(place)
    return chosen
