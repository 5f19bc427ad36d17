"""The part of a map that only simulation gives."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotormodel.motion import snapshot_of
from rotormodel.state import State, alike
from rotormodel.threads import in_threads
from whirlmap.mapping.balanced import Balanced
from whirlmap.mapping.scout import Scout
from whirlmap.mapping.search import search_speed
from whirlmap.mapping.stretches import stretch_of_trail
from whirlmap.mapping.sweep import LATTICE, STRIDE, Sweep, rows_of

MOST_HOLES = 60


class Simulated:
    def __init__(self, balanced: Balanced) -> None:
        self.balanced, self.map, self.lattice = balanced, balanced.map, balanced.lattice
        self.system, self.speeds, self.progress = balanced.system, balanced.speeds, balanced.progress

    def fill(self) -> None:
        self._simulate_one() if self.balanced.is_single else self._simulate_all()
        for speed, nearest in self.balanced.lost():
            self._carry(nearest, speed)

    def fill_holes(self) -> None:
        """A force with corners can defeat the balance at one speed of a branch. Simulate from the next."""
        lasting = [state for state in self.map.states if state.stable and state.motion is not None]
        for speed in self.map.speeds_without_a_motion(self.speeds)[: MOST_HOLES if lasting else 0]:
            self._carry(lasting[int(np.argmin([abs(state.speed - speed) for state in lasting]))], speed)

    def holds(self, root: State, lasting: list[State]) -> bool:
        """Whether a motion like this circle lasts. What the run finds joins the map, and `lasting`."""
        if not any(alike(root, state, 0.05, 0.25) for state in lasting):
            scout = Scout(self.system, root.speed, lasting)
            scout.follow(snapshot_of(self.system, root), root.whirl_frequency)
            lasting += scout.found
            self._take(scout)
        return any(alike(root, state, 0.05, 0.25) for state in lasting)

    def _carry(self, state: State, speed: float) -> None:
        scout = Scout(self.system, speed, [known for known in self.map.states if known.speed == speed])
        scout.carry(state)
        self._take(scout)

    def _take(self, scout: Scout) -> None:
        self.map.states += scout.found
        self.map.problems += scout.problems

    def _simulate_one(self) -> None:
        """Search thoroughly, and bring in what a sweep finds at the speeds on either side."""
        speed = float(self.speeds[0])
        (scout,) = self._search([speed], thorough=True)
        nearest = int(np.abs(self.lattice - speed).argmin())
        reach = 2 * STRIDE
        sweep = self._sweep((max(nearest - reach, 0), min(nearest + reach, LATTICE)), scout.found)
        for trail in sweep.trails:
            if min(trail.states) - 1 <= nearest <= max(trail.states) + 1:
                scout.carry(trail.states[min(trail.states, key=lambda place: abs(place - nearest))])
        self._take(scout)
        self.map.problems += sweep.problems

    def _simulate_all(self) -> None:
        found, course, sweep = self.map, self.balanced.atlas.course, self._sweep((0, LATTICE), [])
        found.problems += sweep.problems
        sweep.label()
        for trail in sweep.trails:
            stretch = stretch_of_trail(trail, self.map.next_branch(), course.low, course.high)
            found.stretches.append(stretch)
            rows = rows_of(trail, self.speeds.tolist(), course.span / LATTICE)
            found.states += [replace(row, branch=stretch.branch) for row in rows]

    def _search(self, speeds: list[float], sweep: Sweep | None = None, thorough: bool = False) -> list[Scout]:
        known = zip(speeds, self.balanced.known_at(speeds), strict=True)
        jobs = [(speed, states + (sweep.at(speed) if sweep else [])) for speed, states in known]

        def search(job: tuple[float, list[State]]) -> Scout:
            return search_speed(self.system, *job, self.balanced.roots_alone(job[0]), thorough)

        scouts = in_threads(search, jobs, "Simulating", self.progress)
        self.map.searched += len(speeds)
        return scouts

    def _sweep(self, window: tuple[int, int], had: list[State]) -> Sweep:
        """Search at even steps, and follow what turns up, unless it is like one of the motions `had`."""
        lattice = self.lattice.tolist()
        places = sorted({*range(0, LATTICE + 1, STRIDE), *self._places_of_note()})
        places = [place for place in places if window[0] <= place <= window[1]]
        sweep = Sweep(self.system, lattice, self.balanced.known, window, self.progress)
        # In waves, so that most runs can stop as soon as they meet a motion that is already traced.
        for wave in (places[4::8], places[0::8], places[2::4], places[1::2]):
            scouts = self._search([lattice[place] for place in wave], sweep)
            for place, scout in zip(wave, scouts, strict=True):
                sweep.problems += scout.problems
                for state in scout.found:
                    if not any(alike(state, other, 0.05, 0.15) for other in had):
                        sweep.add(place, state)
        return sweep

    def _places_of_note(self) -> Iterator[int]:
        """Just past each end of a lasting motion, where another may take over for a short while only."""
        for stretch in self.map.stretches:
            if stretch.lasts:
                below = int(np.searchsorted(self.lattice, stretch.states[0].speed)) - 1
                above = int(np.searchsorted(self.lattice, stretch.states[-1].speed, side="right"))
                yield from (place for place in (below, above) if 0 <= place <= LATTICE)
