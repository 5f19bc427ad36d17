"""A track: one simulated motion from speed to speed, sparsely in the middle and closely at its ends."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from rotormodel.matching import RERUN, SETTLED, Likeness, alike, distance
from rotormodel.state import ContactState, State

STRAIGHT = Likeness(0.04, 0.1)
"""Between two states that are this alike, a straight line will do."""
_BLENDED = (
    "whirl_frequency",
    "whirl_amplitude",
    "synchronous_amplitude",
    "peak_amplitude",
    "normal_force",
    "peak_force",
    "contact_fraction",
    "friction_torque",
)

Carry = Callable[[State, float], tuple[State | None, bool]]
"""What a motion becomes at another speed, and whether that is still the same motion."""


@dataclass(eq=False)
class Track:
    """One motion by speed. `beyond` holds what took over past its low (0) and high (1) end, if known.

    If solved orbits stand for some of it, `unsolved` holds the ranges of speed that are left.
    """

    states: dict[float, State]
    beyond: dict[int, State | None] = field(default_factory=dict)
    unsolved: list[tuple[float, float]] | None = None

    def ordered(self) -> list[State]:
        return [self.states[speed] for speed in sorted(self.states)]

    def pieces(self) -> list[list[State]]:
        """The states of each range that is left to simulation, with one at either end."""
        states = self.ordered()
        if self.unsolved is None:
            return [states]
        inner = [{*ends, *(at for at in self.states if ends[0] < at < ends[1])} for ends in self.unsolved]
        return [rows_of(states, sorted(speeds), 0.0) for speeds in inner]


def extend(
    track: Track, side: int, grid: Sequence[float], resolution: float, carries: Sequence[Carry]
) -> None:
    """Go on from the low (0) or the high (1) end over these sorted speeds, as far as the motion lasts.

    Where one way to carry it loses the motion, the next, which is surer and slower, takes over if it can.
    """
    (carry, *surer), speed = carries, (min, max)[side](list(track.states))
    for target in [at for at in grid if at > speed] if side else [at for at in grid[::-1] if at < speed]:
        failed: float | None = None
        while speed != target:
            # A step can fail only for being long, so the speed that failed is tried again from close by.
            trial = target if failed is None else failed
            if failed is not None and abs(failed - speed) > resolution:
                trial = (speed + failed) / 2
            state, goes_on = carry(track.states[speed], trial)
            if state is not None and goes_on:
                track.states[trial], speed, failed = state, trial, None if trial == failed else failed
            elif abs(trial - speed) > resolution:
                failed = trial
            elif surer and (held := surer[0](track.states[speed], target))[0] is not None and held[1]:
                track.states[target], speed, (carry, *surer) = held[0], target, surer
            else:
                track.beyond[side] = state
                return


def fill(track: Track, resolution: float, carry: Carry) -> None:
    """Halve the gaps across which a straight line would not do."""
    gaps = list(pairwise(sorted(track.states)))
    while gaps:
        low, high = gaps.pop()
        if high - low > 4 * resolution and not alike(track.states[low], track.states[high], STRAIGHT):
            state, goes_on = carry(track.states[low], middle := (low + high) / 2)
            if state is not None and goes_on:
                track.states[middle] = state
                gaps += [(low, middle), (middle, high)]


def corners(states: Sequence[State], longest: float) -> list[State]:
    """The fewest of these, at most `longest` apart in speed, between which straight lines give the others."""
    if len(states) < 3:
        return list(states)
    inner = states[1:-1]
    lines = rows_of([states[0], states[-1]], [state.speed for state in inner], 0.0)
    gaps = [distance(state, line, _line_likeness(state)) for state, line in zip(inner, lines, strict=True)]
    if max(gaps) <= 1 and states[-1].speed - states[0].speed <= longest:
        return [states[0], states[-1]]
    split = 1 + gaps.index(max(gaps)) if max(gaps) > 1 else len(states) // 2
    return corners(states[: split + 1], longest) + corners(states[split:], longest)[1:]


def _line_likeness(state: State) -> Likeness:
    """The lanes' figures for a motion that bounces scatter by more than a line could be wrong."""
    return RERUN if state.kind == "bouncing" else SETTLED


def rows_of(states: Sequence[State], speeds: Sequence[float], margin: float) -> list[State]:
    """States that rise in speed, at these speeds. An end holds for `margin` more, where it was gone."""
    rows, simulated = [], [state.speed for state in states]
    for speed in speeds:
        slack = 0.999 * margin + 1e-9 * speed
        if not simulated[0] - slack <= speed <= simulated[-1] + slack:
            continue
        after = bisect_left(simulated, speed)
        low, high = states[max(after - 1, 0)], states[min(after, len(states) - 1)]
        nearest = min(low, high, key=lambda state: abs(state.speed - speed))
        if abs(nearest.speed - speed) <= 1e-9 * speed:
            rows.append(replace(nearest, speed=speed))
        else:
            share = 0.0 if low.speed == high.speed else (speed - low.speed) / (high.speed - low.speed)
            rows.append(_blend(nearest, low, high, share, speed))
    return rows


def _blend(nearest: State, low: State, high: State, share: float, speed: float) -> State:
    if low.destructive != high.destructive:
        low = high = nearest
    values = {name: (getattr(low, name), getattr(high, name)) for name in _BLENDED}
    blended = {name: a + share * (b - a) for name, (a, b) in values.items() if None not in (a, b)}
    contacts = tuple(
        ContactState(
            first.element, *(a + share * (b - a) for a, b in zip(first[1:], second[1:], strict=True))
        )
        for first, second in zip(low.contacts, high.contacts, strict=False)
    )
    return replace(nearest, speed=speed, interpolated=True, contacts=contacts or nearest.contacts, **blended)
