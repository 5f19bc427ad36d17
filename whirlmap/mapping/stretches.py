"""Branches cut into stretches of one kind and one stability, each with the reasons for its ends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from hbm.continuation.branch import SAME_FOLD, Branch
from hbm.measure import state_of
from rotormodel.matching import NEXT_SPEED, continues, distance
from rotormodel.state import Event, EventKind, State
from rotormodel.stops import Stop
from whirlmap.mapping.tracking import Track

RANGE_ENDS = Stop.RANGE.value
NOT_FOLLOWED = "it was not followed further"
GOES_ON = "it goes on as another motion"
REPEATS = "it goes on as a periodic motion, which is solved"
BACK_IN_RANGE = "it comes within the range of its force law"
REASONS: dict[EventKind, str] = {
    "fold": "it meets an unstable motion at a fold, and both vanish",
    "neimark-sacker": "it loses stability to a second frequency (Neimark-Sacker)",
    "period-doubling": "it loses stability by period doubling",
    "divergence": "it loses stability to a real exponent, without turning back (divergence)",
    "slip": "the contact changes between rolling and sliding",
    "lift-off": "the contact force falls to zero once in a cycle",
    "contact": "contact begins or ends",
}


class Origin(NamedTuple):
    """The end of a solved stretch, and why it ends there."""

    branch: int
    speed: float
    reason: str


@dataclass(frozen=True)
class Stretch:
    """A branch segment, with `states` rising in speed.

    `ends` says why it goes no lower, and why no higher.
    """

    branch: int
    states: list[State]
    lasts: bool
    ends: tuple[str, str]
    origin: Origin | None = None
    """For a simulated stretch: where a solved motion gives way to it."""

    def leaves_range(self, side: int) -> bool:
        return self.ends[side] == RANGE_ENDS

    def holds(self, speed: float, margin: float = 0.0) -> bool:
        return self.states[0].speed - margin <= speed <= self.states[-1].speed + margin


def stretches_of(branch: Branch, number: int) -> list[Stretch]:
    steps = branch.steps
    states = [state_of(branch.problem, point, number) for point, _ in steps]
    # At an event the point belongs to both sides, so the nature of a step is read at its other end.
    natures = []
    for place, ((start, before), (end, after)) in enumerate(pairwise(steps)):
        if start.regimes == end.regimes and start.speed != end.speed:
            at_corner = place > 0 and steps[place - 1][0].regimes != start.regimes
            typical = states[place + 1 if (before or at_corner) and not after else place]
            is_beyond = states[place].destructive and states[place + 1].destructive
            natures.append(
                (place, (typical.kind, typical.stable, end.speed > start.speed, start.regimes, is_beyond))
            )

    def reason(place: int, side: int) -> str:
        marks = [event for _, event in steps[max(place - 1, 0) : place + 1] if event]
        if place == (len(steps) - 1) * side and branch.stops[side] is not Stop.CLOSED:
            return branch.stops[side].value
        return REASONS[marks[-1]] if marks else GOES_ON

    found = []
    for (kind, stable, rising, _, destructive), group in groupby(natures, key=lambda nature: nature[1]):
        places = [place for place, _ in group]
        first, last = places[0], places[-1] + 1
        run = [replace(state, kind=kind, stable=stable) for state in states[first : last + 1]]
        if not destructive:  # its end may lie on the limit
            run = [
                replace(state, destructive=False, in_range=True) if state.destructive else state
                for state in run
            ]
        ends = reason(first, 0), reason(last, 1)
        found.append(
            Stretch(number, run if rising else run[::-1], bool(stable), ends if rising else ends[::-1])
        )
    return joined_at_seam(found) if branch.stops[1] is Stop.CLOSED else found


def joined_at_seam(found: list[Stretch]) -> list[Stretch]:
    """A closed branch starts and ends in the middle of one stretch."""
    low, high = sorted((found[0], found[-1]), key=lambda stretch: stretch.states[0].speed)
    if len(found) < 3 or low.states[-1].speed != high.states[0].speed or low.lasts != high.lasts:
        return found
    return [replace(low, states=low.states + high.states[1:], ends=(low.ends[0], high.ends[1])), *found[1:-1]]


def events_of(branch: Branch, number: int) -> Iterator[Event]:
    """A branch's events.

    Where the force has corners, a branch zigzags a little at a fold: those turns count once, or cancel.
    """
    kept: list[Event] = []
    for point, kind in branch.steps:
        if kind is not None:
            event = Event(kind, point.speed, state_of(branch.problem, point).whirl_frequency, number)
            repeats = (
                kept
                and kept[-1].kind == kind
                and abs(kept[-1].speed - event.speed) < SAME_FOLD * branch.course.span
            )
            if not repeats:
                kept.append(event)
    yield from kept


def stretches_of_track(track: Track, number: int, window: tuple[float, float]) -> list[Stretch]:
    """A simulated branch, cut where it passes the range of its law, and without what has been solved."""
    return [each for piece in track.pieces() for each in _stretches_of_piece(track, piece, number, window)]


def _stretches_of_piece(
    track: Track, piece: list[State], number: int, window: tuple[float, float]
) -> list[Stretch]:
    runs = [
        [replace(state, branch=number) for state in run]
        for _, run in groupby(piece, key=lambda state: state.destructive)
    ]

    def reason(run: list[State], side: int) -> str:
        if run is not runs[-side]:
            return Stop.DESTRUCTIVE.value if not run[0].destructive else BACK_IN_RANGE
        if run[-side].speed in window:
            return RANGE_ENDS
        if run[-side].speed != (min, max)[side](list(track.states)):
            return REPEATS
        if side not in track.beyond:
            return NOT_FOLLOWED
        if (beyond := track.beyond[side]) is None:
            return "in simulation the rotor comes clear"
        return f"in simulation it gives way to {describe(beyond)}"

    found = [Stretch(number, run, True, (reason(run, 0), reason(run, 1))) for run in runs]
    # The speeds between two runs go to the destructive one.
    for lower, upper in pairwise(runs):
        if lower[-1].destructive:
            lower.append(replace(lower[-1], speed=upper[0].speed, interpolated=True))
        else:
            upper.insert(0, replace(upper[0], speed=lower[-1].speed, interpolated=True))
    return found


def circle_stretches(
    found: Sequence[Sequence[State]], number: int, window: tuple[float, float]
) -> list[Stretch]:
    """Branch segments from the sustained circular whirls `found` at rising speeds.

    Each goes on from its like at the one before.
    """
    runs: list[list[State]] = []
    ending: list[list[State]] = []
    for here in found:
        before, ending = ending, []
        for state in here:
            fits = [run for run in before if run[-1].contact == state.contact and _goes_on(run[-1], state)]
            if fits:
                run = min(fits, key=lambda run: distance(run[-1], state, NEXT_SPEED))
                before = [other for other in before if other is not run]
            else:
                runs.append(run := [])
            run.append(state)
            ending.append(run)

    def reason(end: State) -> str:
        if end.speed in window:
            return RANGE_ENDS
        return "it is bounded" if end.unbounded else "no such circle is stable beyond"

    return [
        Stretch(
            branch, [replace(state, branch=branch) for state in run], True, (reason(run[0]), reason(run[-1]))
        )
        for branch, run in enumerate(runs, number)
    ]


def _goes_on(before: State, after: State) -> bool:
    is_alike = (before.destructive, before.unbounded) == (after.destructive, after.unbounded)
    return is_alike and continues(before, after)


def describe(state: State) -> str:
    names = {
        "clear": "running clear",
        "synchronous": "a synchronous rub",
        "rolling": "a rolling whirl",
        "whip": "a whip",
        "forward": "a forward whirl",
        "bouncing": "a bouncing whirl",
    }
    if state.unbounded:
        return "growth without bound"
    return "a destructive whirl" if state.destructive else names[state.kind]
