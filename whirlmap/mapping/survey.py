"""The map of one system.

Branches are sought at speeds that depend on the range alone, so the result does not depend on which speeds
were asked for. Those are solved afterwards, on the branches.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from hbm.atlas import Atlas
from hbm.continuation import Course, Stop
from hbm.lines import passage_ratio
from hbm.measure import state_of
from hbm.problem import Accuracy, Problem
from hbm.two_term import two_term
from rotormodel.arrays import TURN, Reals
from rotormodel.catcher import chains
from rotormodel.lightened import Lightened
from rotormodel.motion import snapshot_of
from rotormodel.state import Event, State, alike
from rotormodel.system import System
from whirl.circular import Roots, find_roots
from whirlmap.arguments import Progress, no_progress
from whirlmap.mapping.landed import map_landed
from whirlmap.mapping.scout import Scout, is_undamped
from whirlmap.mapping.search import search_speed
from whirlmap.mapping.seeding import balances_whirls, critical_speeds, is_near, seed_synchronous, seed_whirls
from whirlmap.mapping.stretches import Stretch, events_of, runaway_stretches, stretch_of_trail, stretches_of
from whirlmap.mapping.sweep import LATTICE, STRIDE, Sweep, rows_of
from whirlmap.threads import in_threads, one_blas_thread

MOST_HOLES = 60


@dataclass(frozen=True)
class MapOptions:
    """`reach` widens the range of speeds over which branches are followed."""

    simulate: bool = True
    accuracy: Accuracy = field(default_factory=Accuracy)
    step: float = 0.04
    reach: tuple[float, float] | None = None
    two_term: bool = False


@dataclass
class SystemMap:
    traced: tuple[float, float]
    states: list[State] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    stops: dict[int, tuple[Stop, Stop]] = field(default_factory=dict)
    searched: int = 0
    """The number of speeds at which the rotor was kicked."""
    unchecked: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def map_system(
    system: System, speeds: Reals, options: MapOptions | None = None, progress: Progress = no_progress
) -> SystemMap:
    if chains(system):
        found = SystemMap(_traced(system, np.unique(speeds), options or MapOptions()))
        with np.errstate(all="ignore"), one_blas_thread():
            map_landed(found, system, np.unique(speeds), options is None or options.simulate, progress)
        return found
    light = Lightened(system)
    survey = _Survey(light.system, np.unique(speeds), options or MapOptions(), progress)
    # A trial step may overflow; it is then refused. BLAS threads only slow matrices as small as these.
    with np.errstate(all="ignore"), one_blas_thread():
        found = survey.run()
    found.states = [light.restored(state) for state in found.states]
    return found


def _traced(system: System, speeds: Reals, options: MapOptions) -> tuple[float, float]:
    low, high = options.reach or (speeds[0], speeds[-1])
    low, high = float(min(low, speeds[0])), float(max(high, speeds[-1]))
    return (low, high) if low < high else (0.0, max(1.5 * high, system.scales.lowest_frequency))


class _Survey:
    def __init__(self, system: System, speeds: Reals, options: MapOptions, progress: Progress) -> None:
        self.system, self.speeds, self.options, self.progress = system, speeds, options, progress
        low, high = _traced(system, speeds, options)
        self.lattice = np.linspace(low, high, LATTICE + 1)
        self.atlas = Atlas(Problem(system, options.accuracy), Course(low, high, options.step))
        self.roots: dict[float, Roots] = {}
        self._surveyed: dict[float, Roots] = {}
        self.unrefined: dict[float, list[State]] = {}
        self.is_single = len(speeds) == 1
        self.map = SystemMap((low, high))

    def run(self) -> SystemMap:
        self._find_branches()
        found, atlas = self.map, self.atlas
        for first in range(0, len(self.speeds), 500):
            batch = self.speeds[first : first + 500]
            atlas.solve_at(batch)
            for done, speed in enumerate(batch.tolist()):
                self.progress("Harmonic balance", first + done, len(self.speeds))
                found.states += self._balanced(speed)
            if len(self.speeds) > 2000:
                atlas.forget(batch)
        for number, branch in enumerate(atlas.branches):
            found.stretches += stretches_of(branch, number)
            found.events += (self._with_onset(event) for event in events_of(branch, number))
            found.stops[number] = branch.stops
            if not self.is_single and (top := branch.summit()) is not None:
                peak = state_of(atlas.problem, top, number)
                if self.speeds[0] <= peak.speed <= self.speeds[-1]:
                    found.states.append(replace(peak, note="the largest amplitude on its branch"))
        self._add_runaways()
        if self.options.simulate:
            self._simulate_one() if self.is_single else self._simulate_all()
        self._add_unrefined()
        if self.options.simulate:
            self._fill_holes()
        found.states = [self._annotated(state) for state in found.states]
        if self.options.two_term:
            self._use_two_terms()
        found.unchecked += self._unchecked()
        found.problems = list(dict.fromkeys([*found.problems, *self._problems()]))
        found.states.sort(
            key=lambda state: (state.speed, -(state.whirl_frequency or 0.0), state.peak_amplitude or 0.0)
        )
        found.events.sort(key=lambda event: event.speed)
        return found

    def _find_branches(self) -> None:
        coarse, span = self.lattice[::STRIDE], self.atlas.course.span
        # Rolling lives at speeds that are low by the ratio of clearance to radius.
        slow = self.lattice[0] + span * np.geomspace(1e-3, 0.02, 5)
        survey = np.unique(np.concatenate([coarse, slow, critical_speeds(self.system, coarse)]))
        self._surveyed = {roots.speed: roots for roots in find_roots(self.system, survey)}
        asked = np.setdiff1d(self.speeds, survey)
        self.roots = self._surveyed | {roots.speed: roots for roots in find_roots(self.system, asked)}
        for done, speed in enumerate(survey.tolist()):
            self.progress("Following branches", done, 2 * len(survey))
            seed_synchronous(self.atlas, speed)
        for done, speed in enumerate(survey.tolist()):
            self.progress("Following branches", len(survey) + done, 2 * len(survey))
            self.unrefined[speed] = seed_whirls(self.atlas, self.roots[speed], thorough=True)
        for speed in self._beside_slips():
            seed_whirls(self.atlas, self._roots_alone(speed), thorough=True)
        if self.is_single:
            seed_synchronous(self.atlas, float(self.speeds[0]))
        self.atlas.solve_at(self.speeds[:2000])
        for speed in self.speeds.tolist():
            if speed not in self.unrefined:
                self.unrefined[speed] = seed_whirls(self.atlas, self.roots[speed], self.is_single)

    def _with_onset(self, event: Event) -> Event:
        """Where a rotor that touches nothing loses stability, the frequency of the whirl that is born."""
        problem, near = self.atlas.problem, 0.002 * self.atlas.course.span
        if event.kind == "neimark-sacker" and event.whirl_frequency is None:
            for branch in self.atlas.branches:
                first = branch.steps[0][0]
                is_born = branch.stops[0] is Stop.JOINS and abs(first.speed - event.speed) < near
                if is_born and first.regimes == problem.clear:
                    return replace(event, whirl_frequency=state_of(problem, first).whirl_frequency)
        return event

    def _beside_slips(self) -> list[float]:
        """Where a whip ends by sticking, rolling takes over, though it may be over very few speeds."""
        ends = [
            branch.steps[-side][0].speed
            for branch in self.atlas.branches
            for side in (0, 1)
            if branch.stops[side] is Stop.STICK_SLIP
        ]
        beside = {factor * speed for speed in ends for factor in (0.95, 1.05)}
        return sorted(speed for speed in beside if self.lattice[0] < speed < self.lattice[-1])

    def _balanced(self, speed: float) -> list[State]:
        return [state_of(self.atlas.problem, point, number) for number, point in self.atlas.at(speed)]

    def _known(self, speed: float) -> list[State]:
        """The frequency domain's states. A root that could not be refined is only a place to start from."""
        roots = self._roots_alone(speed)
        points = [point for _, point in self.atlas.at(speed)]
        doubtful = [
            replace(root, stable=False)
            for root in roots.states
            if not any(is_near(root, point) for point in points)
        ]
        return [*self._balanced(speed), *doubtful, *roots.unbounded]

    def _roots_alone(self, speed: float) -> Roots:
        """Found among other speeds they differ by rounding, which a chaotic run would magnify."""
        if speed not in self._surveyed:
            self._surveyed[speed] = find_roots(self.system, np.array([speed]))[0]
        return self._surveyed[speed]

    def _next_number(self) -> int:
        return max([len(self.atlas.branches), *(stretch.branch + 1 for stretch in self.map.stretches)])

    def _add_runaways(self) -> None:
        number, course = self._next_number(), self.atlas.course
        found = [self.roots[speed].unbounded for speed in sorted(self.roots)]
        self.map.stretches += runaway_stretches(found, number, course.low, course.high)
        for speed in self.speeds.tolist():
            self.map.states += [replace(state, branch=number) for state in self.roots[speed].unbounded]

    def _search(self, speeds: list[float], sweep: Sweep | None = None, thorough: bool = False) -> list[Scout]:
        jobs = [(speed, self._known(speed) + (sweep.at(speed) if sweep else [])) for speed in speeds]

        def search(job: tuple[float, list[State]]) -> Scout:
            return search_speed(self.system, *job, self._roots_alone(job[0]), thorough)

        scouts = in_threads(search, jobs, "Simulating", self.progress)
        self.map.searched += len(speeds)
        return scouts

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
        self.map.states += scout.found
        self.map.problems += scout.problems

    def _simulate_all(self) -> None:
        found, course, sweep = self.map, self.atlas.course, self._sweep((0, LATTICE), [])
        found.problems += sweep.problems
        sweep.label(self.progress)
        for trail in sweep.trails:
            stretch = stretch_of_trail(trail, self._next_number(), course.low, course.high)
            found.stretches.append(stretch)
            rows = rows_of(trail, self.speeds.tolist(), course.span / LATTICE)
            found.states += [replace(row, branch=stretch.branch) for row in rows]

    def _sweep(self, window: tuple[int, int], had: list[State]) -> Sweep:
        """Search at even steps, and follow what turns up, unless it is like one of the motions `had`."""
        lattice = self.lattice.tolist()
        places = sorted({*range(0, LATTICE + 1, STRIDE), *self._places_of_note()})
        places = [place for place in places if window[0] <= place <= window[1]]
        sweep = Sweep(self.system, lattice, self._known, window)
        # In waves, so that most runs can stop as soon as they meet a motion that is already traced.
        for wave in (places[4::8], places[0::8], places[2::4], places[1::2]):
            scouts = self._search([lattice[place] for place in wave], sweep)
            for place, scout in zip(wave, scouts, strict=True):
                sweep.problems += scout.problems
                for state in scout.found:
                    self.progress("Following simulated motions", self.map.searched, len(places))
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

    def _add_unrefined(self) -> None:
        """Roots that harmonic balance could not refine stay on the map, unless a simulation says better."""
        lasting: dict[float, list[State]] = {}
        for state in self.map.states:
            if state.lasts:
                lasting.setdefault(state.speed, []).append(state)
        for speed in self.speeds.tolist():
            for root in self.unrefined[speed]:
                note = "harmonic balance found no motion in lasting contact near this circle"
                if not balances_whirls(self.system):
                    note = "a circle of the machine with linear bearings, from which a simulation may start"
                if root.stable and self.options.simulate:
                    here = lasting.setdefault(speed, [])
                    if not any(alike(root, state, 0.05, 0.25) for state in here):
                        scout = Scout(self.system, speed, here)
                        scout.follow(snapshot_of(self.system, root), root.whirl_frequency)
                        here += scout.found
                        self.map.states += scout.found
                        self.map.problems += scout.problems
                    if any(alike(root, state, 0.05, 0.25) for state in here):
                        continue
                    note = "stable as a circle, but left in simulation under the machine's loads"
                    root = replace(root, stable=False, growth_rate=None)
                self.map.states.append(replace(root, note=note))

    def _empty_speeds(self) -> list[float]:
        covered = {state.speed for state in self.map.states if state.lasts}
        return [speed for speed in self.speeds.tolist() if speed not in covered]

    def _fill_holes(self) -> None:
        """A force with corners can defeat the balance at one speed of a branch. Simulate from the next."""
        lasting = [state for state in self.map.states if state.stable and state.motion is not None]
        for speed in self._empty_speeds()[: MOST_HOLES if lasting else 0]:
            scout = Scout(self.system, speed, [])
            scout.carry(lasting[int(np.argmin([abs(state.speed - speed) for state in lasting]))])
            self.map.states += scout.found
            self.map.problems += scout.problems

    def _use_two_terms(self) -> None:
        """Put the paper's approximation, for every root, in place of the refined whirls."""
        found = self.map
        found.states = [
            state
            for state in found.states
            if state.unbounded or state.method == "simulation" or not state.is_backward
        ]
        roots = [root for speed in self.speeds.tolist() for root in self.roots[speed].states]
        found.states += [two_term(self.atlas.problem, root) for root in roots]
        found.unchecked.append(
            "The rows of whirls are the two-term approximation; events and curves are not."
        )

    def _annotated(self, state: State) -> State:
        if abs(state.whirl_frequency or 0.0) <= self.system.trusted_frequency:
            return state
        doubt = "faster than the reduced model was checked for"
        return replace(state, note=f"{state.note}; {doubt}" if state.note else doubt)

    def _unchecked(self) -> Iterator[str]:
        if not self.options.simulate:
            yield "Bouncing and irregular whirls were not looked for, because simulation was turned off."
            open_speeds = [state.speed for state in self.map.states if state.is_backward and not state.lasts]
            if open_speeds:
                low, high = min(open_speeds) / TURN, max(open_speeds) / TURN
                yield f"From {low:.4g} to {high:.4g} Hz there are unstable whirls, near which one may bounce."
        if is_undamped(self.system, float(self.speeds[-1])):
            yield "A mode has no damping, so a free vibration lasts at any size. Those are not listed."
        if self.options.simulate and self.atlas.problem.contacts:
            yield "Bouncing whirls are found by trial, so one that few starts lead to may be missing."
        if passage_ratio(self.system) is None:
            yield "The bearings' balls pass at different rates, so only simulation was used."
        elif not balances_whirls(self.system) and self.atlas.problem.contacts:
            yield "With ball passage a whirl has three frequencies, so whirls were found by simulation only."

    def _problems(self) -> Iterator[str]:
        if self.atlas.is_full:
            yield "There are more branches than can be followed. Map a narrower range of speeds."
        if (empty := self._empty_speeds()) and self.options.simulate:
            yield (
                f"No lasting motion of any kind was found at {len(empty)} speeds between "
                f"{empty[0] / TURN:.5g} and {empty[-1] / TURN:.5g} Hz. Map them one at a time, with --speed."
            )
