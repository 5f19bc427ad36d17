"""The solved branch from which a simulated motion comes."""

from collections.abc import Sequence
from dataclasses import replace

from rotormodel.matching import NEXT_SPEED, distance
from rotormodel.state import State
from whirlmap.mapping.attractors import Encounter
from whirlmap.mapping.stretches import Origin, Stretch
from whirlmap.mapping.tracking import rows_of


def with_origins(
    simulated: Sequence[Stretch],
    solved: Sequence[Stretch],
    encounters: Sequence[Encounter],
    resolution: float,
) -> list[Stretch]:
    """An origin is known where a run that was let go just past the end of a solved stretch came to this one.

    Of several, it is the end that the motion is most like.
    """
    ends = {
        each.states[-side].speed: Origin(each.branch, each.states[-side].speed, each.ends[side])
        for each in solved
        for side in (0, 1)
        if each.lasts
    }
    found: dict[int, tuple[float, Origin]] = {}
    for state, starts in encounters:
        left = next((start.origin for start in starts if start.origin and start.origin.speed in ends), None)
        if left is None or left.method == "simulation" or state.method != "simulation":
            continue
        fits = [
            (distance(state, row, NEXT_SPEED), place)
            for place, each in enumerate(simulated)
            for row in rows_of(each.states, [state.speed], resolution)
        ]
        if fits and min(fits)[0] <= 1:
            place, candidate = min(fits)[1], (_jump(left, state), ends[left.speed])
            found[place] = min(found.get(place, candidate), candidate)
    return [replace(each, origin=found[at][1]) if at in found else each for at, each in enumerate(simulated)]


def _jump(before: State, after: State) -> float:
    return abs((after.peak_amplitude or 0.0) - (before.peak_amplitude or 0.0))
