"""Motions that only simulation finds, followed over speed: sparsely in the middle, closely at their ends."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from rotormodel.state import State, alike
from rotormodel.system import System
from rotormodel.threads import Outcome, Progress, in_threads, together
from whirlmap.mapping.labels import is_in_doubt, labelled, spaced
from whirlmap.mapping.scout import SWEEP_CYCLES, Scout, is_undamped

LATTICE = 300
"""Simulations run at these many equal steps of the speed range, whatever speeds were asked for."""
STRIDE = 10
MOST_TRAILS = 30
"""Beyond these many, a motion is listed where it was found and not followed."""
_MOST_DROPPED = 3
_MOST_MET = 2
"""Two passing motions can give way to each other for ever."""
_BLENDED = (
    "whirl_frequency",
    "whirl_amplitude",
    "synchronous_amplitude",
    "peak_amplitude",
    "normal_force",
    "peak_force",
    "contact_fraction",
)


@dataclass(eq=False)
class Trail:
    """One motion at places on the lattice. `beyond` holds what took over past its low and its high end."""

    states: dict[int, State]
    beyond: list[State | None]

    def ordered(self) -> list[State]:
        return [self.states[place] for place in sorted(self.states)]


class Sweep:
    """Motions are followed between the two places of `window`."""

    def __init__(
        self,
        system: System,
        lattice: Sequence[float],
        known: Callable[[float], list[State]],
        window: tuple[int, int],
        progress: Progress,
    ) -> None:
        self.progress = progress
        self.system, self.lattice, self.known, self.window = system, lattice, known, window
        self._visits: Counter[int] = Counter()
        self._met: list[tuple[int, State]] = []
        self.trails: list[Trail] = []
        self.problems: list[str] = []

    def at(self, speed: float) -> list[State]:
        return [row for trail in self.trails for row in rows_of(trail, [speed], 0.0)]

    def add(self, place: int, state: State) -> None:
        """Follow a motion both ways from where it was found, and then any other that it gave way to."""
        self._met.append((place, state))
        while self._met:
            # Threads add to these in any order, which must not change the map.
            self._met.sort(key=lambda met: (met[0], met[1].peak_amplitude or 0.0))
            self._follow(*self._met.pop())
        self.problems.sort()

    def label(self) -> None:
        """Impacts are irregular as a rule. Elsewhere the exponent is worth its cost, at some places."""
        system = self.system
        if all(element.is_contact for element in system.elements):
            return
        for trail in self.trails:
            places = [place for place in sorted(trail.states) if is_in_doubt(system, trail.states[place])]
            chosen = spaced(places, STRIDE // 2)
            jobs = [trail.states[place] for place in chosen]
            found = in_threads(partial(labelled, system), jobs, "Lyapunov exponents", self.progress)
            for place in places:
                nearest = found[int(np.abs(np.array(chosen) - place).argmin())]
                trail.states[place] = replace(trail.states[place], label=nearest.label, note=nearest.note)

    def _follow(self, place: int, state: State) -> None:
        if any(alike(state, other, 0.03, 0.12) for other in self.at(state.speed)):
            return
        trail = Trail({place: state}, [None, None])
        if len(self.trails) >= MOST_TRAILS:
            self.trails.append(trail)
            self.problems.append("Too many irregular motions to follow: some last further than is shown.")
            return
        trail.beyond = self._together(
            trail, [partial(self._extend, trail, place, last) for last in self.window]
        )
        self._fill(trail)
        if self._confirm_ends(trail):
            self._keep(trail)

    def _together(self, trail: Trail, jobs: list[Callable[[], Outcome]]) -> list[Outcome]:
        def report(stage: str, done: int, total: int) -> None:
            places = list(trail.states)
            self.progress(stage, max(places) - min(places), self.window[1] - self.window[0])

        return together(jobs, "Following a simulated motion", report)

    def _keep(self, trail: Trail) -> None:
        """A chaotic motion can be lost by chance and found again one place further on. Those are joined."""
        for other in list(self.trails):
            low, high = sorted((trail, other), key=lambda each: min(each.states))
            end, start = max(low.states), min(high.states)
            last, first = low.states[end], high.states[start]
            if 0 <= start - end <= 2 and last.kind == first.kind and alike(last, first, 0.03, 0.25):
                self.trails.remove(other)
                trail = Trail(low.states | high.states, [low.beyond[0], high.beyond[1]])
        self.trails.append(trail)

    def _confirm_ends(self, trail: Trail) -> bool:
        """Near its ends a motion may only be slow to die. Drop those places; False if none is left."""

        def confirm(place: int) -> tuple[State | None, bool]:
            return self._carry(trail.states[place], place, 2 * SWEEP_CYCLES)

        ends = sorted({min(trail.states), max(trail.states)})
        ready = dict(
            zip(ends, self._together(trail, [partial(confirm, place) for place in ends]), strict=True)
        )
        for side, end in enumerate((min, max)):
            for _ in range(_MOST_DROPPED):
                place = end(trail.states)
                state, continues = ready.pop(place) if place in ready else confirm(place)
                if state is not None and continues:
                    trail.states[place] = state
                    break
                trail.beyond[side] = state
                del trail.states[place]
                if not trail.states:
                    return False
                self._extend(trail, end(trail.states), place + (1, -1)[side])
        return True

    def _extend(self, trail: Trail, place: int, last: int) -> State | None:
        """Go as far towards `last` as the motion lasts. Returns what takes over if it ends sooner."""
        stride, direction = STRIDE, 1 if last > place else -1
        while place != last:
            target = place + direction * min(stride, STRIDE - (direction * place) % STRIDE, abs(last - place))
            state, continues = self._carry(trail.states[place], target)
            if state is not None and continues:
                trail.states[target] = state
                place, stride = target, stride + 1 if stride < STRIDE else stride
            elif abs(target - place) == 1:
                # A chaotic motion can be lost by chance, so one leap is tried before it is given up.
                if target == last:
                    return state
                leap = place + direction * min(3, abs(last - place))
                beyond, continues = self._carry(trail.states[place], leap)
                if beyond is None or not continues:
                    return state
                trail.states[leap], place = beyond, leap
            else:
                stride = abs(target - place) // 2
        return None

    def _fill(self, trail: Trail) -> None:
        """Halve the gaps across which a straight line would not do."""
        gaps = list(pairwise(sorted(trail.states)))
        while wide := [
            (low, (low + high) // 2, high)
            for low, high in gaps
            if high - low > 2 and not alike(trail.states[low], trail.states[high], 0.04, 0.1)
        ]:
            carried = self._together(
                trail, [partial(self._carry, trail.states[low], middle) for low, middle, _ in wide]
            )
            gaps = []
            for (low, middle, high), (state, continues) in zip(wide, carried, strict=True):
                if state is not None and continues:
                    trail.states[middle] = state
                    gaps += [(low, middle), (middle, high)]

    def _carry(self, state: State, place: int, cycles: int = SWEEP_CYCLES) -> tuple[State | None, bool]:
        """What the motion becomes at another speed, and whether that is still the same one."""
        speed = self.lattice[place]
        scout = Scout(self.system, speed, [*self.known(speed), *self.at(speed)], cycles)
        runaway = next((known for known in scout.known if known.unbounded), None)
        if runaway is not None and is_undamped(self.system, speed):
            return runaway, False
        ahead = scout.carry(state)
        self.problems += scout.problems
        if ahead is None or not scout.found:
            return ahead, False
        if ahead.kind == "rolling" == state.kind:
            return ahead, True  # its frequency follows the speed, however far that moved
        continues = alike(ahead, state, 0.15, 0.5)
        if not continues and self._visits[place] < _MOST_MET:
            self._visits[place] += 1
            self._met.append((place, ahead))
        return ahead, continues


def rows_of(trail: Trail, speeds: Sequence[float], spacing: float) -> list[State]:
    """The trail at these speeds. An end holds for up to `spacing` more, where it was seen to be gone."""
    states, rows = trail.ordered(), []
    simulated = [state.speed for state in states]
    for speed in speeds:
        if (
            not simulated[0] - 0.999 * spacing - 1e-9 * speed
            <= speed
            <= simulated[-1] + 0.999 * spacing + 1e-9 * speed
        ):
            continue
        after = bisect_left(simulated, speed)
        low, high = states[max(after - 1, 0)], states[min(after, len(states) - 1)]
        nearest = min(low, high, key=lambda state: abs(state.speed - speed))
        if abs(nearest.speed - speed) <= 1e-9 * speed:
            rows.append(replace(nearest, speed=speed))
            continue
        share = 0.0 if low is high else (speed - low.speed) / (high.speed - low.speed)
        values = {name: (getattr(low, name), getattr(high, name)) for name in _BLENDED}
        blended = {name: a + share * (b - a) for name, (a, b) in values.items() if None not in (a, b)}
        rows.append(replace(nearest, speed=speed, interpolated=True, **blended))
    return rows
