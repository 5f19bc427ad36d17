"""Branches of orbits, cut into stretches."""

from dataclasses import replace
from itertools import groupby, pairwise

from hbm.shooting.branch import OrbitBranch
from rotormodel.stops import Stop
from whirlmap.mapping.stretches import GOES_ON, REASONS, Stretch, joined_at_seam


def stretches_of_orbits(branch: OrbitBranch, number: int) -> list[Stretch]:
    """Cut where the branch turns, or changes its stability or its name."""
    steps = branch.steps
    states = [replace(orbit.state, branch=number) for orbit, _ in steps]

    def nature(place: int) -> tuple[object, ...]:
        first, last = states[place : place + 2]
        is_stable = bool(first.stable and last.stable)
        return is_stable, last.speed > first.speed, last.kind, first.destructive and last.destructive

    def reason(place: int, side: int) -> str:
        if place == (len(steps) - 1) * side and branch.stops[side] is not Stop.CLOSED:
            return branch.stops[side].value
        marks = (event for orbit, event in steps if event and orbit.speed == states[place].speed)
        return next((REASONS[event] for event in marks), GOES_ON)

    found = []
    moving = [place for place, (first, last) in enumerate(pairwise(states)) if first.speed != last.speed]
    for (is_stable, rises, *_), group in groupby(moving, key=nature):
        places = list(group)
        run = [
            replace(states[place], stable=bool(is_stable))
            for place in (places[0], *(at + 1 for at in places))
        ]
        ends, order = (reason(places[0], 0), reason(places[-1] + 1, 1)), 1 if rises else -1
        found.append(Stretch(number, run[::order], bool(is_stable), ends if rises else ends[::-1]))
    if not moving:
        found.append(Stretch(number, states[:1], bool(states[0].stable), (reason(0, 0), reason(0, 0))))
    return joined_at_seam(found) if branch.stops[1] is Stop.CLOSED else found


def handed_over(stretches: list[Stretch]) -> list[Stretch]:
    """Where orbits carry on a branch of the balance, it does not end for want of harmonics."""
    joints = {
        (each.branch, each.states[-side].speed)
        for each in stretches
        for side in (0, 1)
        if each.ends[side] == Stop.MERGES.value and each.states[0].method == "shooting"
    }

    def reason(each: Stretch, side: int) -> str:
        return Stop.MERGES.value if (each.branch, each.states[-side].speed) in joints else each.ends[side]

    return [replace(each, ends=(reason(each, 0), reason(each, 1))) for each in stretches]
