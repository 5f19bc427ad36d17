"""The search in time over the speeds: starts are sorted, survivors identified, and new motions tracked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from rotormodel.matching import SKETCHED, alike, continues
from rotormodel.motion import snapshot_of
from rotormodel.state import State
from rotormodel.threads import in_threads, no_progress, stop_if_abandoned, together
from whirlmap.mapping.attractors import Encounter, Site, recognised
from whirlmap.mapping.branches import Branches
from whirlmap.mapping.labels import label
from whirlmap.mapping.meter import unreported
from whirlmap.mapping.seeding import seed_from_simulation
from whirlmap.mapping.settings import Effort, MapOptions
from whirlmap.mapping.starts import Design, Start, scattered, suggested_starts
from whirlmap.mapping.system_map import Coverage
from whirlmap.mapping.tracking import Track, corners, extend, fill, rows_of

MOST_TRACKS = 30
"""Beyond these many, a motion is listed where it was found and not followed."""
SURVIVING_SHARE = 0.25
"""A chaotic motion may end by chance. It lasts if this share of the lanes is still in it."""
LONGEST_LINE = 0.15
"""The share of the range over which the rows of a simulated motion may be interpolated."""
DESTRUCTIVE_PERIODS = 60
"""No machine survives for longer, so a whirl beyond its law need not be shown to."""


class Search:
    """`encounters` holds the motions that have been identified, and `waiting` those that have not.

    `loose` motions were found at one speed and not followed.
    """

    def __init__(self, branches: Branches, options: MapOptions, effort: Effort) -> None:
        self.branches, self.system, self._options, self._effort = branches, branches.system, options, effort
        self.design = Design(self.system, options.hardest_kick)
        self.is_tracking = len(branches.asked) > 1
        self.speeds = branches.grid if self.is_tracking else list(branches.asked)
        self.waiting: dict[float, list[Encounter]] = {}
        self.encounters: list[Encounter] = []
        self.tracks: list[Track] = []
        self.loose: list[State] = []
        self.problems: list[str] = []
        self.proven: list[float] = []
        self._starts: list[int] = []
        self._designed: list[int] = []
        self._sites: dict[float, Site] = {}
        self._measured: dict[Track, Track] = {}
        self._finished: set[Track] = set()

    @property
    def coverage(self) -> Coverage:
        return Coverage(sum(self._starts), len(self._designed), min(self._designed, default=0))

    def site(self, speed: float) -> Site:
        if speed not in self._sites:
            self._sites[speed] = Site(self.system, speed, self.known, self.problems)
        return self._sites[speed]

    def known(self, speed: float) -> list[State]:
        margin = self.branches.resolution
        tracked = [row for track in self.tracks for row in rows_of(track.ordered(), [speed], margin)]
        return [
            *self.branches.known(speed),
            *tracked,
            *(state for state in self.loose if state.speed == speed),
        ]

    def explore(self, speed: float) -> None:
        """Run the design and what the algebra suggests at one of the `speeds`."""
        site, roots, effort, number = (
            self.site(speed),
            self.branches.roots(speed),
            self._effort,
            self.speeds.index(speed),
        )
        # The lanes do not wait for the branches, so they start from the circles.
        guides = roots.states if site.lanes is not None and self.is_tracking else self.known(speed)
        if site.lanes is None and site.is_idle:
            return self._run(site, [])
        designed = site.designed(self.design, number, (effort.starts, effort.stepper_starts))
        suggested = suggested_starts(self.design, roots, guides, number if self.is_tracking else None)
        self._run(site, [*suggested, *site.from_rest(), *designed])
        self._designed.append(len(designed))

    def prove(self, speeds: Sequence[float]) -> None:
        """Try at each speed the credible starts that must fail before a whirl there is called remote."""
        counts = self._effort.proof_starts, self._effort.stepper_proof_starts

        def run(job: tuple[int, float]) -> None:
            site = self.site(job[1])
            self._run(site, site.designed(self.design, job[0], counts, is_proof=True))

        in_threads(run, list(enumerate(speeds, len(self.speeds) + len(self.proven))), "", no_progress)
        self.identify()
        self.proven += speeds

    def release(self, steps: Sequence[tuple[State, float]]) -> None:
        """Let each motion go at a speed where it is not known to last."""

        def run(step: tuple[State, float]) -> list[Encounter]:
            site = self.site(step[1])
            return self._sorted(site, site.continuing(step[0]))

        self.branches.states_at(sorted({speed for _, speed in steps}))
        for (_, speed), found in zip(steps, in_threads(run, steps, "", no_progress), strict=True):
            self.waiting.setdefault(speed, []).extend(found)

    def visit(self, state: State, speed: float) -> None:
        """Let a motion go at one speed, and keep what is new there without following it."""
        reference = self.site(speed).reference(self._effort.lasting_periods)
        reference.follow(self.site(speed).continuing(state)[0].snapshot, state.whirl_frequency)
        self.loose += reference.found

    def identify(self, report: Callable[[float], None] = unreported) -> None:
        """Take each waiting motion for a known one, or confirm it and follow it."""
        self.branches.states_at(sorted(self.waiting))
        done = 0
        while queue := [each for speed in sorted(self.waiting) for each in self.waiting[speed]]:
            for encounter in sorted(queue, key=self._urgency):
                stop_if_abandoned()
                report(done / (done + sum(map(len, self.waiting.values()))))
                if (state := self.identified(encounter.state)) is not None:
                    self.encounters.append(Encounter(state, encounter.starts))
                here, done = self.waiting[encounter.state.speed], done + 1
                here[:] = [each for each in here if each is not encounter]

    def identified(self, rough: State) -> State | None:
        """The lasting motion that a rough one is, or gives way to."""
        site, known = self.site(rough.speed), self.known(rough.speed)
        if site.lanes is None:
            state = rough if recognised(rough, known) is None else None
        elif recognised(rough, known) is not None or site.is_idle:
            state = None
        else:
            state, is_new = self._confirmed(rough)
            if not is_new:
                return state
        if state is None:
            return recognised(rough, known)
        is_survived = self._options.exhaustive or not state.destructive
        if is_survived and seed_from_simulation(self.branches.atlas, state):
            if (solved := recognised(state, self.branches.states(state.speed))) is not None:
                return solved
        if self.is_tracking:
            self._track(state)
        else:
            self.loose.append(state)
        return state

    def measure(self, report: Callable[[float], None] = unreported) -> None:
        """Give every track the figures of the reference integrator."""
        tracks = [track for track in self.tracks if track not in self._finished]
        longest = LONGEST_LINE * self.branches.atlas.course.span
        jobs = [(track, state) for track in tracks for state in self._worth_measuring(track, longest)]

        def figures(job: tuple[Track, State]) -> None:
            track, rough = job
            reference = self.site(rough.speed).reference(self._effort.lasting_periods, [])
            for start in self._tries(rough):
                if (state := reference.figures(start, self._options.exhaustive)) is not None:
                    self._measured[track].states[rough.speed] = state
                    return

        in_threads(figures, jobs, "", lambda _, done, total: report(done / total))
        for track in tracks:
            self._hold_ends(track)
            label(self.system, self._measured[track].states, self.branches.resolution)
            self._finished.add(track)

    def measured_tracks(self) -> Iterator[Track]:
        return (self._measured[track] for track in self.tracks)

    def _run(self, site: Site, starts: list[Start]) -> None:
        found = self._sorted(site, starts)
        self.waiting.setdefault(site.speed, []).extend(found)

    def _sorted(self, site: Site, starts: list[Start]) -> list[Encounter]:
        found = site.encounters(starts, self._effort.lasting_periods)
        self._starts.append(len(starts))
        return found

    def _urgency(self, encounter: Encounter) -> tuple[bool, bool, bool, int]:
        """What a credible start reaches comes first. Of that, what the balance may take saves the most work."""
        state, starts = encounter
        is_reached = any(
            start.is_rest or start.origin or (start.kick and start.kick.is_credible) for start in starts
        )
        return not is_reached, state.destructive, state.kind == "bouncing", -len(starts)

    def _tries(self, rough: State) -> list[State]:
        """A chaotic motion may end by chance in one run, so it gets another."""
        if rough.kind != "bouncing":
            return [rough]
        return [rough, replace(rough, motion=scattered(self.system, snapshot_of(self.system, rough), 1)[0])]

    def _confirmed(self, rough: State) -> tuple[State | None, bool]:
        """What the reference integrator makes of it, and whether that is new."""
        site, periods = self.site(rough.speed), self._effort.lasting_periods
        if rough.kind == "bouncing":
            # Of many starts, one may linger in a chaotic motion that seldom lasts.
            starts = site.continuing(rough)
            found = sorted(site.encounters(starts, periods), key=lambda each: -len(each.starts))
            same = [each for each in found if alike(rough, each.state, SKETCHED)]
            if sum(len(each.starts) for each in same) < SURVIVING_SHARE * len(starts):
                others = (each.state for each in found if not alike(rough, each.state, SKETCHED))
                if (rough := next(others, None)) is None:
                    return None, False
                if (known := recognised(rough, self.known(rough.speed))) is not None:
                    return known, False
        reference, state = site.reference(periods), None
        for start in self._tries(rough):
            state = reference.confirm(start, self._options.exhaustive)
            if reference.found or (state is not None and alike(rough, state, SKETCHED)):
                break
        return state, bool(reference.found)

    def _worth_measuring(self, track: Track, longest: float) -> list[State]:
        """The stepper's states have their figures already."""
        measured = self._measured[track].states
        measured |= {speed: state for speed, state in track.states.items() if self.site(speed).lanes is None}
        return [state for state in corners(track.ordered(), longest) if state.speed not in measured]

    def _track(self, state: State) -> None:
        if len(self.tracks) >= MOST_TRACKS:
            self.loose.append(state)
            self.problems.append("Too many irregular motions to follow: some last further than is shown.")
            return
        track, others, resolution = Track({state.speed: state}), list(self.tracks), self.branches.resolution
        self._measured[track] = Track({state.speed: state}, track.beyond)
        met: tuple[list[Encounter], list[Encounter]] = [], []
        carries = [partial(self._carry, others, found) for found in met]
        self.tracks.append(track)
        together(
            [partial(extend, track, side, self.speeds, resolution, carries[side]) for side in (0, 1)],
            "",
            no_progress,
        )
        if not state.destructive:
            fill(track, resolution, carries[0])
        for encounter in (*met[0], *met[1]):
            self.waiting.setdefault(encounter.state.speed, []).append(encounter)

    def _carry(
        self, others: list[Track], met: list[Encounter], state: State, speed: float
    ) -> tuple[State | None, bool]:
        """See `tracking.Carry`. `met` gains the other motions that this one gives way to."""
        site = self.site(speed)
        known = self.branches.known(speed) + [
            row for each in others for row in rows_of(each.ordered(), [speed], 0.0)
        ]
        if site.is_idle:
            return next((each for each in known if each.unbounded), None), False
        is_brief = state.destructive and not self._options.exhaustive
        starts = site.continuing(state)
        found = site.encounters(
            starts, DESTRUCTIVE_PERIODS if is_brief else self._effort.lasting_periods, known
        )
        found.sort(key=lambda each: -len(each.starts))
        same = [
            each for each in found if continues(state, each.state) and recognised(each.state, known) is None
        ]
        goes_on = sum(len(each.starts) for each in same) >= SURVIVING_SHARE * len(starts)
        rest = [each for each in found if not any(each is other for other in same)]
        # A long step is a jolt, and where that leads says nothing of a slow run-up.
        if abs(speed - state.speed) <= self.branches.resolution or (goes_on and not state.is_whirl):
            met += rest
        return (same[0].state, True) if goes_on else (rest[0].state if rest else None, False)

    def _hold_ends(self, track: Track) -> None:
        """Where the lanes kept a motion that one run has lost, it counts as lasting, with the nearest figures."""
        measured = self._measured[track].states
        for end in (min, max):
            if (far := end(track.states)) not in measured:
                measured[far] = replace(measured[end(measured)], speed=far, interpolated=True)
