"""The source of branches that adds, to those of harmonic balance, the orbits that only shooting can solve.

They are seeded by the search in time, so a machine in which that finds nothing periodic pays nothing for them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise

from hbm.measure import LOCKING_REVOLUTIONS, MAY_LOCK
from hbm.shooting.atlas import OrbitAtlas, entry
from hbm.shooting.continuation import Course, OrbitBranch, is_same
from hbm.shooting.locking import may_hold, tongue
from hbm.shooting.newton import Orbit
from hbm.shooting.problem import Shooting, can_shoot
from hbm.shooting.seeds import orbit_near
from rotormodel.matching import LISTED, SETTLED, alike
from rotormodel.motion import snapshot_of
from rotormodel.state import Event, State
from rotormodel.stops import Stop
from rotormodel.system import System
from whirlmap.mapping.branches import HarmonicBranches
from whirlmap.mapping.settings import Effort, MapOptions
from whirlmap.mapping.stretches import GOES_ON, REASONS, Stretch, joined_at_seam
from whirlmap.mapping.tracking import rows_of
from whirlmap.mapping.windows import takes_place_of

NOT_LOCKED = "near a small ratio to the spin, but not locked to it"
BALANCE_ERROR = 0.01
"""A truncated series and a shot orbit are one motion if they agree to this share."""


class PeriodicBranches(HarmonicBranches):
    """Orbits are numbered after the balance's branches, or as the one of those that they carry on."""

    def __init__(
        self,
        system: System,
        traced: tuple[float, float],
        asked: Sequence[float],
        options: MapOptions,
        effort: Effort,
    ) -> None:
        super().__init__(system, traced, asked, options, effort)
        work = math.inf if options.exhaustive else effort.unstable_work
        self._course = Course(*self.window, options.step, options.exhaustive, work, narrowest=self.resolution)
        self._most_work = math.inf if options.exhaustive else effort.orbit_work
        self._unlocked: set[tuple[float, int | None]] = set()
        self._asked = set(asked)
        self._orbit_stretches: dict[tuple[int, int], list[Stretch]] = {}
        self._orbits: OrbitAtlas | None = None

    @cached_property
    def _shooting(self) -> Shooting:
        return Shooting(self.system, self.span, self._most_work)

    def orbit_of(self, simulated: State, is_rough: bool) -> State | None:
        is_wanted = not simulated.unbounded and (self._options.exhaustive or not simulated.destructive)
        if not (is_wanted and can_shoot(self.system)) or (is_rough and self.atlas.problem.is_costly):
            return None
        start, speed = snapshot_of(self.system, simulated), simulated.speed
        orbit = orbit_near(self._shooting, start, speed, simulated.whirl_frequency)
        if orbit is None or not takes_place_of(orbit.state, simulated):
            return None
        if len(self.asked) > 1 or self._options.exhaustive:
            self._follow(orbit)
        listed = (state for state in self._with_orbits(speed) if is_same(orbit.state, state, BALANCE_ERROR))
        return next(listed, orbit.state if len(self.asked) == 1 else None)

    def lock(self) -> None:
        near = [
            state
            for speed in self._asked
            for state in self.solved(speed)
            if can_shoot(self.system) and MAY_LOCK in (state.note or "")
        ]
        for whirl in sorted((state for state in near if state.stable), key=lambda state: state.speed):
            ratio = Fraction((whirl.whirl_frequency or 0.0) / whirl.speed).limit_denominator(
                LOCKING_REVOLUTIONS
            )
            if (
                samples := tongue(self._shooting, snapshot_of(self.system, whirl), whirl.speed, ratio)
            ) is None:
                continue
            if may_hold(samples, whirl.speed):
                self._follow(min(samples, key=lambda orbit: orbit.growth))
            else:
                self._unlocked.add((whirl.speed, whirl.branch))

    def states(self, speed: float) -> list[State]:
        """At a speed that only the search visits, the stable orbits are interpolated and the rest left out."""
        if speed in self._asked:
            return self._with_orbits(speed)
        lasting = (each for each in self.orbit_stretches() if each.lasts and each.holds(speed))
        return super().states(speed) + [row for each in lasting for row in rows_of(each.states, [speed], 0.0)]

    def _with_orbits(self, speed: float) -> list[State]:
        balanced = [self._unless_locked(state) for state in super().states(speed)]
        if self._orbits is None:
            return balanced
        numbers = self._numbers()
        orbits = [
            replace(orbit.state, branch=numbers[place])
            for place, orbit in self._orbits.at(speed)
            if not any(is_same(orbit.state, state, BALANCE_ERROR) for state in balanced)
        ]
        return [state for state in balanced if not any(_is_locked(state, orbit) for orbit in orbits)] + orbits

    def _unless_locked(self, state: State) -> State:
        if (state.speed, state.branch) not in self._unlocked or MAY_LOCK not in (state.note or ""):
            return state
        return replace(state, note=(state.note or "").replace(MAY_LOCK, NOT_LOCKED))

    def solved(self, speed: float) -> list[State]:
        return super().solved(speed) and self.states(speed)

    def forget(self, speeds: Sequence[float]) -> None:
        super().forget(speeds)
        for speed in speeds if self._orbits else ():
            self._orbits.forget(speed)  # type: ignore[union-attr]

    def stretches(self) -> list[Stretch]:
        found = super().stretches()
        return _handed_over(found + self.orbit_stretches()) if self._branches else found

    def orbit_stretches(self) -> list[Stretch]:
        found = []
        for place, (branch, number) in enumerate(zip(self._branches, self._numbers(), strict=True)):
            if (place, number) not in self._orbit_stretches:
                self._orbit_stretches[place, number] = _stretches_of(branch, number)
            found += self._orbit_stretches[place, number]
        return found

    def stops(self) -> dict[int, tuple[Stop, Stop]]:
        stops = {number: list(ends) for number, ends in super().stops().items()}
        for branch, number in zip(self._branches, self._numbers(), strict=True):
            if joint := self._joint(branch):
                _, its_side, own_side = joint
                stops[number][its_side] = branch.stops[1 - own_side]
            else:
                stops[number] = list(branch.stops)
        return {number: (first, last) for number, (first, last) in stops.items()}

    def events(self) -> Iterator[Event]:
        yield from super().events()
        for branch, number in zip(self._branches, self._numbers(), strict=True):
            for orbit, kind in branch.steps:
                if kind is not None:
                    yield Event(kind, orbit.speed, orbit.state.whirl_frequency, number)

    def failures(self) -> set[tuple[int, float]]:
        numbers, own = self._numbers(), self._orbits.failures if self._orbits else ()
        return super().failures() | {(numbers[place], speed) for place, speed in own}

    @property
    def _branches(self) -> list[OrbitBranch]:
        return [] if self._orbits is None else self._orbits.branches

    def _follow(self, orbit: Orbit) -> None:
        self._orbits = self._orbits or OrbitAtlas(self._shooting, self._course, self._balanced)
        self._orbits.add(orbit)

    def _numbers(self) -> list[int]:
        numbers, count = [], len(self.atlas.branches)
        for joint in map(self._joint, self._branches):
            numbers.append(count if joint is None else joint[0])
            count += joint is None
        return numbers

    def _joint(self, branch: OrbitBranch) -> tuple[int, int, int] | None:
        """The balance's branch that these orbits carry on, the end of it at which they do, and their own."""
        for own in (side for side in (0, 1) if branch.stops[side] is Stop.MERGES):
            for number, other in enumerate(self.atlas.branches):
                for side in (0, 1):
                    if other.steps[-side][0].speed == branch.steps[-own][0].speed not in self.window:
                        return number, side, own
        return None

    def _balanced(self, start: Orbit, end: Orbit) -> float | None:
        """See `continuation.Known`."""
        near = (
            row
            for stretch in self.balanced_stretches()
            for row in rows_of(stretch.states, [end.speed], 0.0)
            if math.isclose(row.period or 0.0, end.period, rel_tol=0.25)
        )
        if any(alike(end.state, row, LISTED) for row in near):
            for state in super().states(end.speed):
                if state.branch is not None and is_same(end.state, state, BALANCE_ERROR):
                    steps = self.atlas.branches[state.branch].steps
                    return entry(start.speed, end.speed, [steps[-side][0].speed for side in (0, 1)])
        return None


def _is_locked(whirl: State, orbit: State) -> bool:
    """Whether a stable orbit is what a whirl of the balance, which cannot lock, truly is."""
    return (
        MAY_LOCK in (whirl.note or "")
        and whirl.lasts
        and orbit.lasts
        and takes_place_of(orbit, whirl)
        and alike(orbit, whirl, SETTLED)
    )


def _stretches_of(branch: OrbitBranch, number: int) -> list[Stretch]:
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


def _handed_over(stretches: list[Stretch]) -> list[Stretch]:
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
