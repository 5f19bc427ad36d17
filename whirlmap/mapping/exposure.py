"""Exposure: whether a sustained motion starts by itself, by a credible kick, or by no credible start."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal, NamedTuple

from rotormodel.matching import NEXT_SPEED, SETTLED, SKETCHED, alike, distance
from rotormodel.state import State
from whirlmap.mapping.attractors import Encounter
from whirlmap.mapping.starts import Kick
from whirlmap.mapping.stretches import Stretch
from whirlmap.mapping.tracking import rows_of

Exposure = Literal["spontaneous", "triggered", "remote"]
WORST_FIRST: tuple[Exposure | None, ...] = ("spontaneous", "triggered", None, "remote")
"""A motion whose exposure is not known may be anything, so it ranks above a remote one."""


class Onset(NamedTuple):
    """Where and how the rotor gets into a motion by itself."""

    speed: float
    course: Literal["steady speed", "run-up", "run-down"]


class Trigger(NamedTuple):
    speed: float
    kick: Kick

    @property
    def rank(self) -> tuple[bool, float]:
        """A plain kick is what an engineer can picture and repeat, so a throw counts only without one."""
        return self.kick.form == "throw", self.kick.velocity


@dataclass(eq=False)
class Family:
    """Sustained branch segments that pass into one another with speed, and the ways into them."""

    stretches: list[Stretch]
    onset: Onset | None = None
    trigger: Trigger | None = None
    is_searched: bool = False
    """Whether enough credible starts were tried at its speeds to call it remote."""
    leads_to: "list[tuple[Family, Onset]]" = field(default_factory=list)

    @property
    def states(self) -> list[State]:
        return [state for stretch in self.stretches for state in stretch.states]

    @property
    def is_whirl(self) -> bool:
        return any(state.is_whirl for state in self.states)

    @property
    def exposure(self) -> Exposure | None:
        if self.onset is not None:
            return "spontaneous"
        if self.trigger is not None and self.trigger.kick.is_credible:
            return "triggered"
        return "remote" if self.is_searched else None

    def holds(self, speed: float) -> bool:
        return any(stretch.holds(speed) for stretch in self.stretches)


def families_of(
    stretches: Sequence[Stretch],
    encounters: Sequence[Encounter],
    passed: Sequence[tuple[State, Onset]],
    resolution: float,
) -> list[Family]:
    """Join the lasting stretches, whose ends are known to `resolution`, and find the ways into each.

    `passed` are motions that a simulated run-up or run-down has reached.
    """
    families = _joined([stretch for stretch in stretches if stretch.lasts], resolution)
    for state, starts in encounters:
        if (reached := _family_of(state, families, resolution)) is None:
            continue
        for start in starts:
            if start.kick is not None:
                reached.trigger = _softer(reached.trigger, Trigger(state.speed, start.kick))
        for origin in {id(start.origin): start.origin for start in starts if start.origin}.values():
            if origin.destructive:
                continue  # no machine is run up or down in one
            onset = Onset(state.speed, "run-up" if state.speed > origin.speed else "run-down")
            if (left := _family_of(origin, families, resolution)) is not None and left is not reached:
                left.leads_to.append((reached, onset))
    running = [next(filter(_runs_clear, stretch.states), None) for stretch in stretches if stretch.lasts]
    resting = [state for state, starts in encounters if any(start.is_rest for start in starts)]
    steady = [
        [(state, Onset(state.speed, "steady speed")) for state in some if state]
        for some in (running, resting)
    ]
    # A run-up says more than a start from rest, so it is tried first.
    for ways in (steady[0], passed, steady[1]):
        for state, onset in ways:
            if (reached := _family_of(state, families, resolution)) is not None and reached.onset is None:
                reached.onset = onset
        _pass_on(families)
    return families


def _runs_clear(state: State) -> bool:
    return state.kind == "clear" and not state.is_whirl


def _softer(first: Trigger | None, second: Trigger) -> Trigger:
    return second if first is None or second.rank < first.rank else first


def _pass_on(families: Sequence[Family]) -> None:
    """What a motion gives way to as the speed changes slowly is reached as easily as that motion."""
    for _ in families:
        for left in families:
            for reached, onset in left.leads_to:
                if reached.onset is None and left.onset is not None:
                    reached.onset = left.onset if left.is_whirl else onset
                elif reached.exposure not in WORST_FIRST[:2] and left.exposure == "triggered":
                    reached.trigger = left.trigger


def _joined(stretches: Sequence[Stretch], resolution: float) -> list[Family]:
    homes = {id(stretch): Family([stretch]) for stretch in stretches}
    for first, second in combinations(stretches, 2):
        kept, other = homes[id(first)], homes[id(second)]
        if kept is not other and (meets(first, second, resolution) or meets(second, first, resolution)):
            kept.stretches += other.stretches
            homes |= dict.fromkeys(map(id, other.stretches), kept)
    return list({id(family): family for family in homes.values()}.values())


def meets(lower: Stretch, upper: Stretch, resolution: float) -> bool:
    """Whether one stretch goes on as the other."""
    end, beginning = lower.states[-1], upper.states[0]
    if lower.branch == upper.branch and end.speed in (beginning.speed, upper.states[-1].speed):
        return lower is not upper and any(alike(end, upper.states[-side], SETTLED) for side in (0, 1))
    is_touching = abs(end.speed - beginning.speed) <= resolution and end.speed < upper.states[-1].speed
    return is_touching and alike(end, beginning, SKETCHED)


def _family_of(state: State, families: Sequence[Family], resolution: float) -> Family | None:
    best, least = None, 1.0
    for family in families:
        for stretch in family.stretches:
            for row in rows_of(stretch.states, [state.speed], resolution):
                if (apart := distance(state, row, NEXT_SPEED)) <= least:
                    best, least = family, apart
    return best
