"""A slow run-up and run-down, in steps, for a map that has no branches to say where those lead."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from rotormodel.state import State
from whirlmap.mapping.attractors import Site
from whirlmap.mapping.exposure import Onset
from whirlmap.mapping.starts import Start

STEP_PERIODS = 100
"""The longest stay at one step. A steady motion moves on sooner."""
EASING_STEPS = 6
"""A step that starts a whirl is taken again in these many."""
WHIRL_STEPS = 20
"""A whirl that has begun is hard to shake off, so it is carried over the range in these few steps."""


def spontaneous_at(
    site: Callable[[float], Site], target: float, speeds: list[float], runs_clear: Callable[[float], bool]
) -> Iterator[tuple[State, Onset]]:
    """The rough motions at the target, one of the sorted `speeds`, that the rotor gets into by itself."""
    for course in (speeds, speeds[::-1]):
        for state, onset in passage(site, course, runs_clear):
            if is_strong_whirl(state):
                if whirl := _carried(site, state, target, (speeds[-1] - speeds[0]) / WHIRL_STEPS):
                    yield whirl, onset
            elif state.speed == target:
                yield state, onset


def passage(
    site: Callable[[float], Site], speeds: Sequence[float], runs_clear: Callable[[float], bool]
) -> Iterator[tuple[State, Onset]]:
    """The rough motion at each of these speeds, in their order, at which the rotor is not clear.

    After a whirl has begun nothing is given until the rotor can run clear again.
    """
    held: State | None = None
    is_whirling = False
    for before, speed in pairwise([speeds[0], *speeds]):
        if held is None and runs_clear(speed):
            is_whirling = False
        elif not is_whirling:
            ahead = _stepped(site(speed), held, site(before))
            if ahead is not None and is_strong_whirl(ahead) and speed != before:
                ahead = _stepped(site(speed), approached(site, held, before, speed), site(before))
            held = ahead
            if held is not None:
                course = "steady speed" if speed == before else "run-up" if speed > before else "run-down"
                yield held, Onset(speed, course)  # type: ignore[arg-type]
            if (held is not None and (is_whirling := is_strong_whirl(held))) or (
                held is not None and held.kind == "clear" and not held.is_whirl and runs_clear(speed)
            ):
                held = None


def approached(
    site: Callable[[float], Site], state: State | None, speed: float, target: float
) -> State | None:
    """A forced motion, or None for a clear rotor, eased most of the way to the target.

    Near a sharp resonance one step is a jolt, which can start a whirl that a slow run-up does not.
    """
    steps = (
        np.linspace(speed, target, EASING_STEPS + 1)[:-1].tolist() if site(target).lanes is not None else []
    )
    for before, at in pairwise(steps):
        if state is None or not is_strong_whirl(state):
            state = _stepped(site(at), state, site(before))
    return state


def _stepped(site: Site, state: State | None, before: Site) -> State | None:
    """The worst of what the motion, or else the clear rotor, becomes at this speed."""
    starts = site.continuing(state) if state else [Start(snapshot) for snapshot in before.calm]
    ends = [end for end, _ in site.encounters(starts, STEP_PERIODS)]
    return max(ends, key=lambda end: (end.is_whirl, _strength(end)), default=None)


def is_strong_whirl(state: State) -> bool:
    """Whether the whirl is most of the motion, and no ripple on a rub that may yet grow or pass."""
    return state.is_whirl and (state.destructive or _strength(state) > 0.5)


def _carried(site: Callable[[float], Site], state: State, target: float, stride: float) -> State | None:
    """The whirl that this one has become at the target speed, if it is one all the way there."""
    steps = int(np.ceil(abs(target - state.speed) / stride))
    for speed in np.linspace(state.speed, target, steps + 1)[1:].tolist():
        here = site(speed)
        whirls = [
            each for each in here.encounters(here.continuing(state), STEP_PERIODS) if each.state.is_whirl
        ]
        if not whirls:
            return None
        state = whirls[0].state
    return state


def _strength(state: State) -> float:
    return (state.whirl_amplitude or 0.0) / (state.peak_amplitude or 1.0)
