"""The search in time over the speeds: starts are sorted, and their survivors are identified."""

from collections.abc import Callable, Sequence

from rotormodel.matching import SKETCHED, alike, recognised
from rotormodel.state import State
from rotormodel.threads import in_threads, no_progress, stop_if_abandoned
from whirlmap.mapping.attractors import Encounter, Site, is_held, tries
from whirlmap.mapping.labels import labelled
from whirlmap.mapping.meter import unreported
from whirlmap.mapping.passage import approached, is_strong_whirl
from whirlmap.mapping.seeding import is_partial_rub
from whirlmap.mapping.settings import Effort, MapOptions
from whirlmap.mapping.simulated import SimulatedBranches
from whirlmap.mapping.source import BranchSource
from whirlmap.mapping.starts import Design, Start, suggested_starts
from whirlmap.mapping.system_map import Coverage
from whirlmap.mapping.tracking import Track

MOST_TRACKS = 30
"""Beyond these many, a motion is listed where it was found and not followed."""
ENOUGH_WITNESSES = 4
"""A partial rub that fewer starts end in must hold again in the lanes before it gets a reference run."""


class Search:
    """The search for attractors by simulation.

    `encounters` holds the motions that have been identified, and `waiting` those that have not. `loose`
    motions were found at one speed and not followed. At the `proven` speeds, all the credible starts were
    tried that must fail before a whirl is called remote.
    """

    def __init__(self, branches: BranchSource, options: MapOptions, effort: Effort) -> None:
        self.branches, self._effort, self._exhaustive = branches, effort, options.exhaustive
        self.design = Design(branches.system, options.hardest_kick)
        self.is_tracking = len(branches.asked) > 1
        self.speeds = branches.grid if self.is_tracking else list(branches.asked)
        self.simulated = SimulatedBranches(branches, self.site, effort, options.exhaustive)
        self.waiting: dict[float, list[Encounter]] = {}
        self.encounters: list[Encounter] = []
        self.loose: list[State] = []
        self.problems: list[str] = []
        self.proven: list[float] = []
        self._first: Encounter | None = None
        self._starts: list[int] = []
        self._designed: list[int] = []
        self._sites: dict[float, Site] = {}

    @property
    def coverage(self) -> Coverage:
        return Coverage(sum(self._starts), len(self._designed), min(self._designed, default=0))

    def site(self, speed: float) -> Site:
        if speed not in self._sites:
            self._sites[speed] = Site(
                self.branches.system, speed, self.known, self.problems, self.branches.release
            )
        return self._sites[speed]

    def known(self, speed: float) -> list[State]:
        loose = (state for state in self.loose if state.speed == speed)
        return [*self.branches.known(speed), *self.simulated.at(speed), *loose]

    def explore(self, speed: float) -> None:
        """Run the design, and what the algebra suggests, at one of the `speeds`."""
        site, roots, number = self.site(speed), self.branches.roots(speed), self.speeds.index(speed)
        if site.lanes is None and site.is_idle:
            return self._run(site, [])
        # The lanes do not wait for the branches, so they start from the circles.
        guides = roots.states if site.lanes is not None and self.is_tracking else self.known(speed)
        designed = site.designed(self.design, number, (self._effort.starts, self._effort.stepper_starts))
        suggested = suggested_starts(self.design, roots, guides, number if self.is_tracking else None)
        self._run(site, [*suggested, *site.from_rest(), *designed])
        self._designed.append(len(designed))

    def confirm_first(self) -> None:
        """Confirm the most exposed whirl that is waiting, so that a map which is cut short can show it."""
        whirls = [
            each
            for some in self.waiting.values()
            for each in some
            if each.state.is_whirl and not each.state.unbounded
        ]
        if first := min(whirls, key=lambda each: (_urgency(each)[0], -each.state.speed), default=None):
            rough = first.state
            if (
                state := self.site(rough.speed)
                .reference(self._effort.lasting_periods, [])
                .figures(rough, False)
            ):
                self._first = Encounter(state, first.starts)

    def keep_first(self) -> None:
        """Put that whirl on the map, unless the search has come to it since."""
        if self._first and any(
            each.starts is self._first.starts for each in self.waiting[self._first.state.speed]
        ):
            self.simulated.measured.append(Track({self._first.state.speed: self._first.state}))
            self.encounters.append(self._first)

    def add_kick(self, reached: State, velocity: float, element: int) -> None:
        """A kick that was found in another way."""
        kick = self.design.kick(velocity, self.design.elements.index(element), "kick")
        self.encounters.append(Encounter(reached, [Start(self.site(reached.speed).calm[0], kick)]))

    def prove(self, speeds: Sequence[float]) -> None:
        counts = self._effort.proof_starts, self._effort.stepper_proof_starts

        def run(job: tuple[int, float]) -> None:
            site = self.site(job[1])
            self._run(site, site.designed(self.design, job[0], counts, is_proof=True))

        in_threads(run, list(enumerate(speeds, len(self.speeds) + len(self.proven))), "", no_progress)
        self.identify()
        self.proven += [speed for speed in speeds if not self.site(speed).is_idle]

    def release(self, steps: Sequence[tuple[State, float]]) -> None:
        """Let each motion go at a speed where it is not known to last, and identify where it ends."""
        speeds = sorted({speed for _, speed in steps})
        self.branches.states_at(speeds)

        def run(speed: float) -> None:
            for state in (state for state, at in steps if at == speed):
                site, periods = self.site(speed), self._effort.lasting_periods
                found = site.encounters(starts := site.continuing(state), periods)
                if not state.is_whirl and any(is_strong_whirl(each.state) for each in found):
                    eased = approached(self.site, state, state.speed, speed)
                    starts = (
                        [start._replace(origin=state) for start in site.continuing(eased)] if eased else []
                    )
                    found = [Encounter(each.state, []) for each in found] + site.encounters(starts, periods)
                self._wait(site, found, len(starts))

        in_threads(run, speeds, "", no_progress)
        self.identify()

    def label_loose(self) -> None:
        """With no branch to measure, a map of one speed has the time to label every simulated motion."""

        def run(state: State) -> State:
            is_wanted = state.method == "simulation" and not state.destructive
            return labelled(self.branches.system, state) if is_wanted else state

        if self._effort.labels_loose:
            self.loose = in_threads(run, self.loose, "", no_progress)

    def visit(self, state: State, speed: float) -> None:
        """Let a motion go at one speed, and keep what is new there without following it."""
        reference = self.site(speed).reference(self._effort.lasting_periods)
        reference.follow(self.site(speed).continuing(state)[0].snapshot, state.whirl_frequency)
        self.loose += reference.found

    def identify(self, report: Callable[[float], None] = unreported) -> None:
        """Take each waiting motion for a known one, or confirm it and follow it."""
        self.branches.states_at(sorted(speed for speed, some in self.waiting.items() if some))
        done = 0
        while queue := [each for speed in sorted(self.waiting) for each in self.waiting[speed]]:
            for encounter in sorted(queue, key=_urgency):
                stop_if_abandoned()
                report(done / (done + sum(map(len, self.waiting.values()))))
                if (state := self.identified(encounter.state, len(encounter.starts))) is not None:
                    self.encounters.append(Encounter(state, encounter.starts))
                here, done = self.waiting[encounter.state.speed], done + 1
                here[:] = [each for each in here if each is not encounter]

    def identified(self, rough: State, witnesses: int = 1) -> State | None:
        """The lasting motion that a rough one is, or gives way to. So many starts had ended in it."""
        site, known = self.site(rough.speed), self.known(rough.speed)
        if (same := recognised(rough, known)) is not None or site.is_idle:
            return same
        if site.lanes is None:
            return self._added(rough)
        if is_partial_rub(rough) and (solved := self._solved(rough, True)) is not None:
            return solved
        if rough.kind == "bouncing" and witnesses < ENOUGH_WITNESSES:
            # Of many starts, one may linger in a chaotic motion that seldom lasts.
            starts = site.continuing(rough)
            found = site.encounters(starts, self._effort.lasting_periods)
            if not is_held([each for each in found if alike(rough, each.state, SKETCHED)], starts):
                others = [each.state for each in found if not alike(rough, each.state, SKETCHED)]
                if not others or (same := recognised(rough := others[0], known)) is not None:
                    return same
        reference, state = site.reference(self._effort.lasting_periods), None
        for start in tries(site.system, rough):
            state = reference.confirm(start, self._exhaustive)
            if state is not None and reference.found:
                return self._added(state)
            if state is not None and alike(rough, state, SKETCHED):
                break
        return state

    def _run(self, site: Site, starts: list[Start]) -> None:
        self._wait(site, site.encounters(starts, self._effort.lasting_periods), len(starts))

    def _wait(self, site: Site, found: list[Encounter], starts: int) -> None:
        self.waiting.setdefault(site.speed, []).extend(found)
        self._starts.append(starts)

    def _solved(self, simulated: State, is_rough: bool) -> State | None:
        solved = self.branches.orbit_of(simulated, is_rough)
        if solved is None or solved.branch is not None:
            return solved
        return self._kept_loose(solved)

    def _kept_loose(self, solved: State) -> State:
        if (known := recognised(solved, self.loose, False)) is None:
            self.loose.append(solved)
        return known or solved

    def _added(self, state: State) -> State:
        """A new motion goes to harmonic balance, or else to shooting, or else is followed in time."""
        is_seed = (self._exhaustive or not state.destructive) and self.branches.seed_from(state)
        if is_seed and (solved := recognised(state, self.branches.states_at([state.speed])[0])) is not None:
            return solved
        if (solved := self._solved(state, False)) is not None:
            return solved
        if self.is_tracking and len(self.simulated.tracks) < MOST_TRACKS:
            for encounter in self.simulated.follow(state):
                self.waiting.setdefault(encounter.state.speed, []).append(encounter)
            return state
        if self.is_tracking:
            self.problems.append("Too many irregular motions to follow: some last further than is shown.")
        self.loose.append(state)
        return state


def _urgency(encounter: Encounter) -> tuple[bool, bool, bool, int]:
    """What a credible start reaches comes first. Of that, what the balance may take saves most work."""
    state, starts = encounter
    return (
        not any(start.is_credible for start in starts),
        state.destructive,
        state.kind == "bouncing",
        -len(starts),
    )
