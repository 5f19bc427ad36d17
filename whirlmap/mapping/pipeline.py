"""The one map: seed, continue, search in time, track, and rate each lasting motion by its exposure."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from statistics import median_low

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import chains
from rotormodel.errors import InputError, Interrupted
from rotormodel.lightened import Lightened
from rotormodel.state import State
from rotormodel.system import System
from rotormodel.threads import Progress, in_threads, no_progress, one_blas_thread, together
from whirlmap.mapping import caveats
from whirlmap.mapping.attractors import Encounter
from whirlmap.mapping.catchers import CatcherBranches
from whirlmap.mapping.exposure import Family, Onset, families_of, meets
from whirlmap.mapping.meter import Meter
from whirlmap.mapping.origins import with_origins
from whirlmap.mapping.passage import spontaneous_at
from whirlmap.mapping.periodic import PeriodicBranches
from whirlmap.mapping.rows import Rows
from whirlmap.mapping.search import Search
from whirlmap.mapping.settings import MapOptions
from whirlmap.mapping.source import BranchSource
from whirlmap.mapping.stretches import RANGE_ENDS, Stretch, stretches_of_track
from whirlmap.mapping.system_map import SystemMap
from whirlmap.mapping.thermal import ThermalSearch
from whirlmap.mapping.trigger import trigger_at

FIRST_LOOK = (0.5, 0.9, 0.2)
"""The places among the searched speeds that come first, for the provisional verdict."""
MOST_RELEASES = 10
"""A release can find a new motion, whose own ends are then released: windows and chaos may long alternate."""
MOST_ROUNDS = 3
"""The starts that are to prove one whirl remote can find another."""
Glimpse = Callable[[System, list[Encounter]], None]
"""Told once of the lasting circles and the rough motions that the first look has found."""


class _TimeIsUp(Exception):
    pass


def map_system(
    system: System,
    speeds: Reals,
    options: MapOptions | None = None,
    progress: Progress = no_progress,
    glimpse: Glimpse | None = None,
) -> SystemMap:
    speeds, options = np.unique(speeds), options or MapOptions()
    if options.two_term and system.seeded:
        raise InputError(f"two-term: {system.seeded[0].name} is no rub of constant friction; leave it out")
    if system.hot_spots and chains(system):
        raise InputError(
            "rub: a map on catcher bearings takes no heat; leave that out, or use `whirlmap thermal`"
        )
    light, meter = Lightened(system), Meter()
    found = SystemMap(_traced(light.system, speeds, options))
    deadline = time.monotonic() + (options.time_limit or np.inf)

    mapping = _Mapping(found, light.system, speeds.tolist(), options, meter)
    stop: BaseException | None = None

    def work() -> None:
        mapping.run(glimpse)
        meter.finish()

    def watch(*_: object) -> None:
        progress(*meter.reading)
        if time.monotonic() > deadline and not meter.is_done:
            raise _TimeIsUp

    # A trial step may overflow; it is then refused. BLAS threads only slow matrices as small as these.
    with np.errstate(all="ignore"), one_blas_thread():
        try:
            # In a thread of its own, so that Ctrl-C never lands in the middle of a solve.
            together([work], "", watch)
        except (_TimeIsUp, KeyboardInterrupt) as error:
            stop, found.is_searched, found.is_cut_short = error, False, True
            found.problems.append(caveats.stopped(isinstance(error, KeyboardInterrupt), mapping.unconfirmed))
        mapping.conclude()
    found.states = [light.restored(caveats.annotated(system, state)) for state in found.states]
    for stretch in found.stretches:
        stretch.states[:] = map(light.restored, stretch.states)
    if options.simulate and stop is None:
        found.problems += caveats.holes(found, speeds)
    found.problems = sorted(set(found.problems), key=found.problems.index)
    for family in found.families:
        family.is_searched &= found.is_complete
    if isinstance(stop, KeyboardInterrupt):
        raise Interrupted(found) from None
    return found


def _traced(system: System, speeds: Reals, options: MapOptions) -> tuple[float, float]:
    low, high = options.reach or (speeds[0], speeds[-1])
    low, high = float(min(low, speeds[0])), float(max(high, speeds[-1]))
    return (low, high) if low < high else (0.0, max(1.5 * high, system.scales.lowest_frequency))


class _Mapping:
    """A map in the making. `run` does the work, most important first.

    `conclude` fills the map from whatever of it is done.
    """

    def __init__(
        self, found: SystemMap, system: System, asked: list[float], options: MapOptions, meter: Meter
    ) -> None:
        self._found, self._system, self._asked, self._options, self._meter = (
            found,
            system,
            asked,
            options,
            meter,
        )
        source = CatcherBranches if chains(system) else PeriodicBranches
        self._effort = found.effort = source.sweep if len(asked) > 1 else source.one_speed
        self._branches: BranchSource = source(system, found.traced, asked, options, self._effort)
        self._search = Search(self._branches, options, self._effort)
        self._rows = Rows(self._branches, self._search if options.simulate else None)
        self._passed: list[tuple[State, Onset]] = []
        self._summits: list[State] = []
        found.thermal = ThermalSearch(system, asked) if system.hot_spots else None

    @property
    def unconfirmed(self) -> list[State]:
        return [state for some in self._search.waiting.values() for state, _ in some if state.is_whirl]

    def run(self, glimpse: Glimpse | None) -> None:
        meter, search, simulate = self._meter, self._search, self._options.simulate
        self._seed_and_search(glimpse)
        if simulate:
            self._branches.lock()
            search.identify(meter.stage("Following simulated motions", 0.7))
            self._release_ends(meter.stage("Finding where each motion leads", 0.78))
            search.simulated.measure(meter.stage("Measuring simulated motions", 0.88))
        self._rows.solve(meter.stage("Solving at the speeds asked for", 0.93))
        if simulate:
            self._rows.patch(self._stretches())
            meter.stage("Trying to reach the other whirls", 0.99)
            if not search.is_tracking:
                self._pass_slowly()
            self._prove_remote()
            search.label_loose()
        if search.is_tracking:
            self._summits = list(self._branches.summits())
        if self._found.thermal is not None:
            stretches, report = self._stretches(), meter.stage("Following the heat of each rub", 0.995)
            self._found.thermal.run(stretches, self._rows.listed(stretches, False), report)
        if self._options.trigger:
            self._find_softest_kicks(meter.stage("Finding the softest kicks", 1.0))
        self._found.is_searched = simulate

    def conclude(self) -> None:
        found, branches, search = self._found, self._branches, self._search
        if found.is_cut_short:
            branches.is_simulated = False
            search.simulated.hold_ends()
            search.keep_first()
        found.stretches = self._stretches()
        found.stops = branches.stops()
        found.events = sorted(branches.events(), key=lambda event: event.speed)
        found.states = self._rows.listed(found.stretches, self._options.two_term) + self._summits
        found.states.sort(
            key=lambda state: (state.speed, -(state.whirl_frequency or 0.0), state.peak_amplitude or 0.0)
        )
        found.families = self._families(found.stretches, found.states)
        found.is_searched &= not any(caveats.blind_spots(found, branches))
        found.coverage = search.coverage
        found.hardest_kick = float(search.design.hardest.min()) if search.design.elements else None
        found.problems += sorted(search.problems)
        found.problems += branches.problems()
        found.problems += found.thermal.problems if found.thermal else []
        found.unchecked += caveats.unchecked(found, branches, self._options)

    def _seed_and_search(self, glimpse: Glimpse | None) -> None:
        """The lanes need only the roots, and run beside the continuation. The stepper waits for it."""
        branches, search, meter = self._branches, self._search, self._meter
        speeds = search.speeds
        first = list(dict.fromkeys(speeds[int(share * len(speeds))] for share in FIRST_LOOK))
        meter.stage("A first look", 0.05)
        branches.find_roots(first)
        simulate, early = (
            self._options.simulate,
            self._options.simulate and search.site(first[0]).lanes is not None,
        )
        looked = first if early and search.is_tracking else []
        in_threads(search.explore, looked, "", no_progress)
        circles = [
            Encounter(root, [])
            for at in first
            for root in (*branches.roots(at).states, *branches.roots(at).unbounded)
            if root.lasts
        ]
        if glimpse is not None:
            glimpse(self._system, [*(each for speed in looked for each in search.waiting[speed]), *circles])

        search.confirm_first()

        branches.find_roots(speeds)
        rest = [speed for speed in speeds if speed not in looked] if simulate else []
        report, shares = meter.stage("Following branches, and trying starts", 0.6), [0.0, float(not rest)]

        def advance(part: int, share: float) -> None:
            shares[part] = share
            report(sum(shares) / 2)

        def follow() -> None:
            branches.follow(partial(advance, 0))
            branches.states_at(speeds)
            self._rows.prepare()

        def explore(speed: float, is_early: bool) -> None:
            if is_early == (bool(looked) and search.site(speed).lanes is not None):
                search.explore(speed)
                advance(1, shares[1] + 1 / len(rest))

        jobs: list[Callable[[], None]] = [follow, *(partial(explore, speed, True) for speed in rest)]
        together(jobs, "", no_progress)
        # In waves, so that most runs of the stepper can stop as soon as they meet a motion that is tracked.
        for wave in (rest[4::8], rest[0::8], rest[2::4], rest[1::2]):
            in_threads(partial(explore, is_early=False), wave, "", no_progress)
            if not looked:
                search.identify()

    def _release_ends(self, report: Callable[[float], None]) -> None:
        """Just past each end of a lasting solution another motion takes over, perhaps only briefly."""
        branches = self._branches
        released: set[tuple[float, float]] = set()
        for done in range(MOST_RELEASES if self._search.is_tracking else 0):
            report(done / (done + 2))
            lasting = [each for each in branches.stretches() if each.lasts]
            steps = [*_past_ends(lasting, branches), *((each, each.speed) for each in branches.unvisited())]
            steps = [step for step in steps if (step[0].speed, step[1]) not in released]
            if not steps:
                return
            released |= {(state.speed, speed) for state, speed in steps}
            self._search.release(steps)

    def _prove_remote(self) -> None:
        """A whirl that lives at few speeds has met few starts, and gets more before it is called remote."""
        search = self._search
        for _ in range(MOST_ROUNDS):
            stretches = self._stretches()
            families = self._families(stretches, self._rows.listed(stretches, False))
            open_ones = (family for family in families if family.is_whirl and family.exposure is None)
            if not (speeds := {median_low(state.speed for state in family.states) for family in open_ones}):
                return
            branches = self._branches.stops()
            search.prove(sorted(speeds))
            search.simulated.measure()
            if self._branches.stops() != branches:
                self._rows.solve()

    def _pass_slowly(self) -> None:
        """One speed has no branches that reach beyond it, so a run-up and a run-down are simulated."""
        search, (speed,) = self._search, self._asked
        rows = self._rows.listed(self._stretches(), False)
        if all(family.onset for family in self._families([], rows)):
            return
        clear = [each for each in self._branches.stretches() if each.lasts and each.states[0].kind == "clear"]
        steps = self._effort.passage_steps if search.site(speed).lanes is not None else self._effort.speeds
        speeds = np.union1d(np.linspace(*self._found.traced, steps + 1), [speed]).tolist()
        for rough, onset in spontaneous_at(
            search.site, speed, speeds, lambda at: any(each.holds(at) for each in clear)
        ):
            if (state := search.identified(rough)) is not None:
                self._passed.append((state, onset))

    def _find_softest_kicks(self, report: Callable[[float], None]) -> None:
        rows = self._rows.listed(self._stretches(), False)
        jobs = [(speed, list(states)) for speed, states in groupby(rows, key=lambda state: state.speed)]
        kicks = in_threads(
            lambda job: trigger_at(self._system, *job), jobs, "", lambda _, done, total: report(done / total)
        )
        self._found.softest_kicks = list(filter(None, kicks))
        for softest in self._found.softest_kicks:
            if softest.into is not None and softest.kick is not None:
                self._search.add_kick(softest.into, softest.kick, softest.element)
        self._found.problems += [problem for kick in self._found.softest_kicks for problem in kick.problems]

    def _stretches(self) -> list[Stretch]:
        branches, search = self._branches, self._search
        found = branches.stretches()
        first = max([len(branches.stops()), *(stretch.branch + 1 for stretch in found)])
        tracks = enumerate(search.simulated.measured, first)
        simulated = [
            each for number, track in tracks for each in stretches_of_track(track, number, branches.window)
        ]
        return found + with_origins(simulated, found, search.encounters, branches.resolution)

    def _families(self, stretches: list[Stretch], rows: list[State]) -> list[Family]:
        """Of the stretches, and of the lasting rows that lie on none. At one speed only its rows count."""
        search = self._search
        pieces = stretches if search.is_tracking else []
        for row in (row for row in rows if row.lasts):
            if not any(
                each.lasts and each.branch == row.branch and each.holds(row.speed, self._branches.resolution)
                for each in pieces
            ):
                pieces = [*pieces, Stretch(-1 - len(pieces), [row], True, (RANGE_ENDS, RANGE_ENDS))]
        families = families_of(pieces, search.encounters, self._passed, self._branches.resolution)
        for family in families:
            family.is_searched = any(map(family.holds, search.proven))
        return families


def _past_ends(lasting: list[Stretch], branches: BranchSource) -> Iterator[tuple[State, float]]:
    (low, high), step = branches.window, branches.resolution
    for stretch in (stretch for stretch in lasting if not stretch.states[0].destructive):
        if (
            not any(meets(other, stretch, step) for other in lasting)
            and (end := stretch.states[0]).speed > low
        ):
            yield end, max(end.speed - step, low)
        if (
            not any(meets(stretch, other, step) for other in lasting)
            and (end := stretch.states[-1]).speed < high
        ):
            yield end, min(end.speed + step, high)
