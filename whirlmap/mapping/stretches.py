"""Branches cut into stretches of one kind and one stability, each with the reasons for its ends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from hbm.branch import Branch
from hbm.continuation import Stop
from hbm.measure import state_of
from rotormodel.state import Event, EventKind, State
from whirlmap.mapping.sweep import Trail

RANGE_ENDS = Stop.RANGE.value
REASONS: dict[EventKind, str] = {
    "fold": "it meets an unstable motion at a fold, and both vanish",
    "neimark-sacker": "it loses stability to a second frequency (Neimark-Sacker)",
    "period-doubling": "it loses stability by period doubling",
    "slip": "the contact changes between rolling and sliding",
    "lift-off": "the contact force falls to zero once in a cycle",
    "contact": "contact begins or ends",
}


@dataclass(frozen=True)
class Stretch:
    """`states` rise in speed. `ends` says why it goes no lower, and why no higher."""

    branch: int
    states: list[State]
    lasts: bool
    ends: tuple[str, str]


def stretches_of(branch: Branch, number: int) -> list[Stretch]:
    steps = branch.steps
    states = [state_of(branch.problem, point, number) for point, _ in steps]
    # At an event the point belongs to both sides, so the nature of a step is read at its other end.
    natures = []
    for place, ((start, before), (end, after)) in enumerate(pairwise(steps)):
        if start.regimes == end.regimes and start.speed != end.speed:
            at_corner = place > 0 and steps[place - 1][0].regimes != start.regimes
            typical = states[place + 1 if (before or at_corner) and not after else place]
            natures.append(
                (place, (typical.kind, typical.stable, end.speed > start.speed, start.regimes), typical)
            )

    def reason(place: int, side: int) -> str:
        marks = [event for _, event in steps[max(place - 1, 0) : place + 1] if event]
        if place == (len(steps) - 1) * side and branch.stops[side] is not Stop.CLOSED:
            return branch.stops[side].value
        return REASONS[marks[-1]] if marks else "it goes on as another motion"

    found = []
    for (kind, stable, rising, _), group in groupby(natures, key=lambda nature: nature[1]):
        places = [place for place, _, _ in group]
        first, last = places[0], places[-1] + 1
        run = [replace(state, kind=kind, stable=stable) for state in states[first : last + 1]]
        ends = reason(first, 0), reason(last, 1)
        found.append(
            Stretch(number, run if rising else run[::-1], bool(stable), ends if rising else ends[::-1])
        )
    return _joined_at_seam(found) if branch.stops[1] is Stop.CLOSED else found


def _joined_at_seam(found: list[Stretch]) -> list[Stretch]:
    """A closed branch starts and ends in the middle of one stretch."""
    low, high = sorted((found[0], found[-1]), key=lambda stretch: stretch.states[0].speed)
    if len(found) < 3 or low.states[-1].speed != high.states[0].speed or low.lasts != high.lasts:
        return found
    return [replace(low, states=low.states + high.states[1:], ends=(low.ends[0], high.ends[1])), *found[1:-1]]


def events_of(branch: Branch, number: int) -> Iterator[Event]:
    """Where the force has corners, a branch zigzags a little at a fold: those turns count once, or cancel."""
    kept: list[Event] = []
    for point, kind in branch.steps:
        if kind is not None:
            event = Event(kind, point.speed, state_of(branch.problem, point).whirl_frequency, number)
            repeats = (
                kept
                and kept[-1].kind == kind
                and abs(kept[-1].speed - event.speed) < 1e-4 * branch.course.span
            )
            if not repeats:
                kept.append(event)
    yield from kept


def stretch_of_trail(trail: Trail, number: int, low: float, high: float) -> Stretch:
    states = [replace(state, branch=number) for state in trail.ordered()]

    def reason(end: State, beyond: State | None) -> str:
        if end.speed in (low, high):
            return RANGE_ENDS
        if beyond is None:
            return "in simulation the rotor comes clear"
        return f"in simulation it gives way to {describe(beyond)}"

    return Stretch(
        number, states, True, (reason(states[0], trail.beyond[0]), reason(states[-1], trail.beyond[1]))
    )


def runaway_stretches(
    found: Sequence[Sequence[State]], number: int, low: float, high: float
) -> Iterator[Stretch]:
    """`found` lists the unbounded whirls at rising speeds."""
    for present, group in groupby(found, key=bool):
        if present:
            states = [replace(some[0], branch=number) for some in group]
            first, last = (
                RANGE_ENDS if end.speed in (low, high) else "it is bounded" for end in (states[0], states[-1])
            )
            yield Stretch(number, states, True, (first, last))


def describe(state: State) -> str:
    names = {
        "clear": "running clear",
        "synchronous": "a synchronous rub",
        "rolling": "a rolling whirl",
        "whip": "a whip",
        "forward": "a forward whirl",
        "bouncing": "a bouncing whirl",
    }
    return "growth without bound" if state.unbounded else names[state.kind]
