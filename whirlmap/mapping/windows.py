"""Where a simulated branch is periodic, so that solved orbits take its place."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from rotormodel.matching import SKETCHED, alike
from rotormodel.state import State
from whirlmap.mapping.stretches import Stretch
from whirlmap.mapping.tracking import Track, rows_of
from whirlmap.spans import Span, merged

NARROWEST_WINDOW = 2
"""In steps of the map's resolution. Past a narrower window the simulated branch is simply drawn through."""


def takes_place_of(solved: State, simulated: State) -> bool:
    """Never for a motion of another sort, so that the verdict loses no whirl."""
    sorts = [(state.is_whirl, state.is_backward, state.destructive) for state in (solved, simulated)]
    return sorts[0] == sorts[1] and alike(solved, simulated, SKETCHED)


def stands_for(solved: Stretch, simulated: State) -> bool:
    return any(takes_place_of(row, simulated) for row in rows_of(solved.states, [simulated.speed], 0.0))


def unsolved(
    track: Track, measured: Track, solved: Sequence[Stretch], resolution: float
) -> list[Span] | None:
    """The ranges of speed in which none of these stable stretches stands for a track. None if that is all.

    What is left counts if it is wider than the resolution, or holds a state that has been measured.
    """
    states = track.ordered()
    low, high = states[0].speed, states[-1].speed
    windows = merged((span for stretch in solved for span in _covered(stretch, states)), resolution / 10)
    windows = [
        (first, last)
        for first, last in windows
        if last - first > NARROWEST_WINDOW * resolution or (first <= low and high <= last)
    ]
    # A little apart from the orbits, so that a run there has left them.
    edges = [
        low,
        *(end for first, last in windows for end in (first - resolution / 2, last + resolution / 2)),
        high,
    ]
    left = [
        (first, last)
        for first, last in zip(edges[::2], edges[1::2], strict=True)
        if last - first > resolution / 2
    ]
    alone = [
        at for at in measured.states if not any(first <= at <= last for first, last in (*windows, *left))
    ]
    return sorted([*left, *((at, at) for at in alone)]) if windows else None


def _covered(solved: Stretch, states: Sequence[State]) -> Iterator[Span]:
    """The runs of states that the stretch stands for. The outermost ones reach to its ends."""
    within = [state for state in states if solved.holds(state.speed)]
    for is_covered, group in groupby(within, key=lambda state: stands_for(solved, state)):
        if is_covered:
            run = list(group)
            low = solved.states[0] if run[0] is within[0] else run[0]
            high = solved.states[-1] if run[-1] is within[-1] else run[-1]
            yield low.speed, high.speed
