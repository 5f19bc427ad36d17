"""Where starts at one speed end: in the lanes if those can take the machine, and otherwise one by one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.matching import is_one_end
from rotormodel.motion import snapshot_of
from rotormodel.native.singles import LANES
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from transient.clear import UNDAMPED, ClearMotion
from transient.ensemble.ensemble import ensemble_of
from transient.starts import at_rest, perturbed
from whirlmap.mapping.reference import Reference
from whirlmap.mapping.starts import NUDGE, Design, Start, scattered

PHASES = 8
"""The moments in a revolution at which a kick may come."""
SURVIVING_SHARE = 0.25
"""A chaotic motion may end by chance. It lasts if this share of the lanes is still in it."""
TRIES = 3
"""The runs in which the reference integrator must lose such a motion before it is taken to pass."""


class Encounter(NamedTuple):
    """A motion, and the starts at its speed that ended in it."""

    state: State
    starts: list[Start]


class Site:
    """The machine at one speed. `known` gives the states there, and `problems` gains each run that fails.

    `release` gives the start of a machine that does not begin at rest, as a rotor that drops does not.
    """

    def __init__(
        self,
        system: System,
        speed: float,
        known: Callable[[float], list[State]],
        problems: list[str],
        release: Callable[[float], Snapshot | None] = lambda _: None,
    ) -> None:
        self.system, self.speed, self._known, self._problems = system, speed, known, problems
        self._release, self.clear = release, ClearMotion(system, speed)
        self.lanes = ensemble_of(self.clear)

    def reference(self, periods: int, known: list[State] | None = None) -> Reference:
        """A run stops early on any of the `known` motions, which by default are all."""
        return Reference(
            self.clear, self._known(self.speed) if known is None else known, periods, self._problems
        )

    def encounters(
        self, starts: Sequence[Start], periods: int, known: list[State] | None = None
    ) -> list[Encounter]:
        """What does not come clear, commonest first. From the lanes it is rough, and may yet pass."""
        snapshots = [start.snapshot for start in starts]
        if self.lanes is not None and starts:
            frequency = (starts[0].origin and starts[0].origin.whirl_frequency) or 0.0
            ends = self.lanes.suited_to(frequency).ends(snapshots, periods)
        else:
            ends = list(map(self.reference(periods, known).follow, snapshots))
        found: list[Encounter] = []
        homes: dict[int, Encounter] = {}
        for start, end in zip(starts, ends, strict=True):
            if end is not None and id(end) not in homes:
                same = (each for each in found if self.lanes is not None and is_one_end(end, each.state))
                if (home := next(same, None)) is None:
                    found.append(home := Encounter(end, []))
                homes[id(end)] = home
            if end is not None:
                homes[id(end)].starts.append(start)
        return sorted(found, key=lambda each: -len(each.starts))

    def designed(
        self, design: Design, block: int, counts: tuple[int, int], is_proof: bool = False
    ) -> list[Start]:
        """A block of the design. `counts` are those for the lanes, and for each contact without them."""
        count = counts[0] if self.lanes is not None else math.ceil(counts[1] * design.shares)
        return design.starts(self.calm, block, count, is_proof) if count else []

    def from_rest(self) -> list[Start]:
        """Only where the rotor cannot run clear, since otherwise it does."""
        if self._released is not None:
            return [Start(self._released, is_rest=True)]
        if self.clear.exists or (self.lanes is None and self._steady is not None):
            return []
        return [Start(perturbed(self.system, at_rest(self.system, self.speed), NUDGE), is_rest=True)]

    def continuing(self, state: State) -> list[Start]:
        """Starts on a motion of a neighbouring speed, in every lane."""
        start = snapshot_of(self.system, state)
        if state.unbounded:
            # Go back to a size from which it may as well die out.
            shrink = 10 * self.system.scales.length / np.abs(start.position).max()
            start = Snapshot(start.position * shrink, start.velocity * shrink, start.angle)
        copies = scattered(self.system, start, 1 if self.lanes is None else LANES)
        return [Start(copy, origin=state) for copy in copies]

    @cached_property
    def calm(self) -> list[Snapshot]:
        """The motion that a kick meets, at even steps of a revolution if it is known at all of them."""
        if self._released is not None:
            return [self._released]
        if self.clear.exists:
            return [self.clear.steady(TURN * phase / PHASES) for phase in range(PHASES)]
        steady = None if self.lanes is not None else self._steady
        return [at_rest(self.system, self.speed) if steady is None else snapshot_of(self.system, steady)]

    @property
    def is_idle(self) -> bool:
        """Whether runs would tell nothing, because a mode has no damping.

        Either a whirl grows as the algebra has already found, or every start keeps a motion of its own size.
        Nor do they tell anything where the steady motion is already beyond the law of a film.
        """
        if self.system.films and self._steady is not None:
            return any(self.system.elements[at].is_wiped_past_limit for at in self._steady.exceeded)
        if not self.clear.is_undamped:
            return False
        rings = self.clear.rings
        is_lossy = any(
            ring.damping or (ring.friction and (self.speed or ring.radius is None)) for ring in rings
        )
        is_lossless = (
            not is_lossy and np.ptp(self.clear.rates.real) < UNDAMPED * self.system.scales.highest_frequency
        )
        return bool(is_lossless) or any(state.unbounded for state in self._known(self.speed))

    @cached_property
    def _released(self) -> Snapshot | None:
        return self._release(self.speed)

    @cached_property
    def _steady(self) -> State | None:
        steady = (state for state in self._known(self.speed) if state.stable and state.motion is not None)
        return next((state for state in steady if state.kind == "clear" and not state.is_whirl), None)


def is_held(encounters: Sequence[Encounter], starts: Sequence[Start]) -> bool:
    return sum(len(each.starts) for each in encounters) >= SURVIVING_SHARE * len(starts)


def tries(system: System, rough: State, count: int = TRIES) -> list[State]:
    """The starts for the reference integrator. With impacts, a motion may be chaotic and end by chance."""
    if not rough.has_impacts:
        return [rough]
    copies = scattered(system, snapshot_of(system, rough), count - 1)
    return [rough, *(replace(rough, motion=copy) for copy in copies)]
