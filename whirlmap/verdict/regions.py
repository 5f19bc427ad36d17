"""The speeds at which each thing happens in a map: whirl, contact, instability, chaos and overload."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from rotormodel.state import State
from rotormodel.system import System
from whirlmap.mapping.settings import SWEEP
from whirlmap.mapping.stretches import Stretch
from whirlmap.mapping.system_map import SystemMap
from whirlmap.spans import Span, merged
from whirlmap.verdict.motions import Motion, motions_of


class Regions(NamedTuple):
    """A map's motions and ranges of speed, known to `gap`. `overloaded` is by the element's index."""

    gap: float
    motions: list[Motion]
    backward_whirl: list[Span]
    contact: list[Span] | None
    unstable_clear: list[Span]
    chaotic: list[Span]
    overloaded: dict[int, list[Span]]


def _outside(span: Span, others: Sequence[Span], gap: float) -> list[Span]:
    """What is left of a span without these sorted ones, but for slivers."""
    met = [other for other in others if other[0] <= span[1] and span[0] <= other[1]]
    edges = [span[0], *(end for other in met for end in other), span[1]]
    return [
        (low, high) for low, high in zip(edges[::2], edges[1::2], strict=True) if high - low > gap or not met
    ]


def resolution_of(span: Span) -> float:
    """A step of speed, a little over that to which the ends of a simulated branch are known."""
    return 1.03 * SWEEP.resolution * (span[1] - span[0])


def regions_of(system: System, found: SystemMap, span: Span, slow_limit: float) -> Regions:
    """The regions of a map. With one speed as the span, only the states there count."""
    stretches, states, gap = found.stretches, found.states, resolution_of(span)
    runs = [stretch.states for family in found.families for stretch in family.stretches]
    motions = motions_of(system, found.families, slow_limit)
    backward = [motion for motion in motions if motion.is_whirl and motion.is_backward]
    leaving = [run.states for run in stretches if not run.lasts and span[0] < span[1]]
    leaving += [[state] for state in states if not state.lasts]
    unstable = [(run[0].speed, run[-1].speed) for run in leaving if run[0].kind == "clear"]
    clear = merged((each for motion in motions if motion.sort == "clear" for each in motion.spans), gap)
    unstable = [part for whole in merged(unstable, gap) for part in _outside(whole, clear, gap)]
    return Regions(
        gap,
        [motion for motion in motions if motion.sort != "clear"],
        merged((each for motion in backward for each in motion.spans), gap),
        None if found.is_cut_short else merged(_touching(stretches, states, span), 0.0),
        merged(unstable, 0.0),
        _where(runs, lambda state: state.label == "chaotic", 0.5, gap),
        {
            index: where
            for index, element in enumerate(system.elements)
            if not (element.is_contact or element.catcher)
            and (where := _where(runs, partial(_exceeds, index), 1.0, gap))
        },
    )


def _exceeds(element: int, state: State) -> bool:
    return state.unbounded or element in state.exceeded


def _where(
    runs: Iterable[Sequence[State]], holds: Callable[[State], bool], share: float, gap: float
) -> list[Span]:
    """The speeds at which a test holds. A state reaches this `share` of the way to its neighbours."""
    spans = []
    for run in runs:
        speeds = [state.speed for state in (run[0], *run, run[-1])]
        for state, below, above in zip(run, speeds, speeds[2:], strict=False):
            if holds(state):
                spans.append(
                    (state.speed - share * (state.speed - below), state.speed + share * (above - state.speed))
                )
    return merged(spans, gap)


def _touching(stretches: Sequence[Stretch], states: Sequence[State], span: Span) -> list[Span]:
    """The speeds at which the steady response, stable or not, does not fit inside the clearance."""

    def is_free(state: State) -> bool:
        return not state.unbounded and not state.contact_fraction

    if span[0] == span[1]:
        return [] if any(map(is_free, states)) else [span]
    free: list[Span] = []
    for run in stretches:
        if run.states[0].method == "simulation":
            step = resolution_of(span)
            pieces = [list(piece) for clear, piece in groupby(run.states, key=is_free) if clear]
            free += [(piece[0].speed - step, piece[-1].speed + step) for piece in pieces]
        elif is_free(run.states[len(run.states) // 2]) or run.states[0].kind == "clear":
            free.append((run.states[0].speed, run.states[-1].speed))
    edges = [span[0], *(end for piece in merged(free, 0.0) for end in piece), span[1]]
    pairs = zip(edges[::2], edges[1::2], strict=True)
    return [(low, high) for low, high in pairs if high - low > 1e-6 * (span[1] - span[0])]
