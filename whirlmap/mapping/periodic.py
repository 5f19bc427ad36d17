"""The source of branches that adds, to those of harmonic balance, the orbits that only shooting can solve.

They are seeded by the search in time, so a machine in which that finds nothing periodic pays nothing.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

from hbm.measure import LOCKING_REVOLUTIONS, MAY_LOCK
from hbm.shooting.atlas import OrbitAtlas
from hbm.shooting.branch import OrbitBranch, entry, is_same
from hbm.shooting.continuation import Course
from hbm.shooting.locking import may_hold, tongue
from hbm.shooting.newton import Orbit
from hbm.shooting.problem import Shooting, Simulate, can_shoot
from hbm.shooting.seeds import orbit_near
from rotormodel.matching import LISTED, SETTLED, alike
from rotormodel.motion import snapshot_of
from rotormodel.state import Event, State
from rotormodel.stops import Stop
from rotormodel.system import System
from whirlmap.mapping.branches import HarmonicBranches
from whirlmap.mapping.orbit_stretches import handed_over, stretches_of_orbits
from whirlmap.mapping.seeding import glimpse
from whirlmap.mapping.settings import Effort, MapOptions
from whirlmap.mapping.stretches import Stretch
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
        speed = simulated.speed
        orbit = orbit_near(self._shooting, self._runner(simulated), speed, simulated.whirl_frequency)
        if orbit is None or not takes_place_of(orbit.state, simulated):
            return None
        if len(self.asked) > 1 or self._options.exhaustive:
            self._follow(orbit)
        listed = (state for state in self._exact(speed) if is_same(orbit.state, state, BALANCE_ERROR))
        return next(listed, orbit.state if len(self.asked) == 1 else None)

    def lock(self) -> None:
        rows = [state for speed in sorted(self._asked) for state in self.solved(speed)]
        for whirl in (row for row in rows if row.stable and MAY_LOCK in (row.note or "")):
            order = Fraction((whirl.whirl_frequency or 0.0) / whirl.speed)
            ratio = order.limit_denominator(LOCKING_REVOLUTIONS)
            if (samples := tongue(self._shooting, self._runner(whirl), whirl.speed, ratio)) is None:
                continue
            if may_hold(samples, whirl.speed):
                self._follow(min(samples, key=lambda orbit: orbit.growth))
            else:
                self._unlocked.add((whirl.speed, whirl.branch))

    def states(self, speed: float) -> list[State]:
        """At a speed that only the search visits, there are just the stable orbits, interpolated."""
        if speed in self._asked:
            return self._exact(speed)
        lasting = (each for each in self.orbit_stretches() if each.lasts and each.holds(speed))
        return super().states(speed) + [row for each in lasting for row in rows_of(each.states, [speed], 0.0)]

    def _exact(self, speed: float) -> list[State]:
        return self._with_orbits(super().states(speed), self._orbits.at(speed) if self._orbits else [])

    def _with_orbits(self, balanced: list[State], shot: list[tuple[int, Orbit]]) -> list[State]:
        balanced = [self._unless_locked(state) for state in balanced]
        if not shot:
            return balanced
        numbers = self._numbers()
        orbits = [
            replace(orbit.state, branch=numbers[place])
            for place, orbit in shot
            if not any(is_same(orbit.state, state, BALANCE_ERROR) for state in balanced)
        ]
        return [state for state in balanced if not any(_is_locked(state, orbit) for orbit in orbits)] + orbits

    def _unless_locked(self, state: State) -> State:
        if (state.speed, state.branch) not in self._unlocked or MAY_LOCK not in (state.note or ""):
            return state
        return replace(state, note=(state.note or "").replace(MAY_LOCK, NOT_LOCKED))

    def solved(self, speed: float) -> list[State]:
        return self._with_orbits(super().solved(speed), self._orbits.solved(speed) if self._orbits else [])

    def forget(self, speeds: Sequence[float]) -> None:
        super().forget(speeds)
        if self._orbits is not None:
            self._orbits.forget(speeds)

    def stretches(self) -> list[Stretch]:
        found = super().stretches()
        return handed_over(found + self.orbit_stretches()) if self._branches else found

    def orbit_stretches(self) -> list[Stretch]:
        found = []
        for place, (branch, number) in enumerate(zip(self._branches, self._numbers(), strict=True)):
            if (place, number) not in self._orbit_stretches:
                self._orbit_stretches[place, number] = stretches_of_orbits(branch, number)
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

    def unchecked(self) -> Iterator[str]:
        yield from super().unchecked()
        if self._orbits is not None and self._orbits.is_full:
            yield "There are more periodic partial rubs than can be followed, so the rest were simulated."

    def lost(self, rows: Sequence[State]) -> list[tuple[float, State]]:
        """With the speeds just past a stable orbit's end, where a narrow band of chaos may lie."""
        lasting = [each for each in self.orbit_stretches() if each.lasts]
        beside = {
            (speed, end.speed): end
            for each in lasting
            for end, sense in ((each.states[0], -1), (each.states[-1], 1))
            for speed in self.asked
            if 0 < sense * (speed - end.speed) < self.resolution
            and not any(row.speed == speed and row.lasts and takes_place_of(row, end) for row in rows)
        }
        return super().lost(rows) + [(speed, end) for (speed, _), end in beside.items()]

    def failures(self) -> set[tuple[int, float]]:
        numbers, own = self._numbers(), self._orbits.failures if self._orbits else ()
        return super().failures() | {(numbers[place], speed) for place, speed in own}

    @property
    def _branches(self) -> list[OrbitBranch]:
        return [] if self._orbits is None else self._orbits.branches

    def _runner(self, state: State) -> Simulate:
        return partial(glimpse, self.system, snapshot_of(self.system, state), state.speed)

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
