"""The simulated branches of a map: followed in the lanes, and then measured by the reference integrator."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from rotormodel.matching import continues, recognised
from rotormodel.state import State
from rotormodel.threads import in_threads, no_progress, together
from whirlmap.mapping.attractors import Encounter, Site, is_held, tries
from whirlmap.mapping.labels import Thoroughness, label
from whirlmap.mapping.meter import unreported
from whirlmap.mapping.settings import Effort
from whirlmap.mapping.source import BranchSource
from whirlmap.mapping.tracking import Track, corners, extend, fill, rows_of
from whirlmap.mapping.windows import stands_for, unsolved

LONGEST_LINE = 0.15
"""The share of the range over which the rows of a simulated motion may be interpolated."""
DESTRUCTIVE_PERIODS = 60
"""No machine survives for longer, so a whirl beyond its law need not be shown to."""


class SimulatedBranches:
    """The simulated branches: rough states in `tracks`, and for each those to report in `measured`."""

    def __init__(
        self, branches: BranchSource, site: Callable[[float], Site], effort: Effort, exhaustive: bool
    ) -> None:
        self._branches, self._site, self._exhaustive = branches, site, exhaustive
        self._periods, is_small = effort.lasting_periods, branches.system.size <= effort.labelled_size
        self._labels: Thoroughness = "full" if exhaustive else "sparse" if is_small else "hasty"
        self.tracks: list[Track] = []
        self.measured: list[Track] = []
        self._finished = 0

    def at(self, speed: float) -> list[State]:
        return _rows_at(self.tracks, speed, self._branches.resolution)

    def follow(self, state: State) -> list[Encounter]:
        """Track a measured motion both ways. Returns the other motions that it was seen to give way to."""
        track, grid, resolution = Track({state.speed: state}), self._branches.grid, self._branches.resolution
        met: tuple[list[Encounter], list[Encounter]] = [], []
        carries = [partial(self._carry, list(self.tracks), found) for found in met]
        self.tracks.append(track)
        self.measured.append(measured := Track(dict(track.states), track.beyond))
        surer = [partial(self._carry_exactly, self.tracks[:-1], measured)]
        surer *= self._site(state.speed).lanes is not None
        together(
            [partial(extend, track, side, grid, resolution, [carries[side], *surer]) for side in (0, 1)],
            "",
            no_progress,
        )
        if not state.destructive:
            fill(track, resolution, carries[0])
        self._solve_windows(track, state)
        return met[0] + met[1]

    def measure(self, report: Callable[[float], None] = unreported) -> None:
        """Give each new track the reference integrator's figures, where straight lines need them."""
        pairs = list(zip(self.tracks, self.measured, strict=True))[self._finished :]
        longest, jobs = LONGEST_LINE * self._branches.span, []
        solved = [each for each in self._branches.orbit_stretches() if each.lasts]
        for track, measured in pairs:
            # The stepper's states have their figures already.
            measured.states |= {
                at: state for at, state in track.states.items() if self._site(at).lanes is None
            }
            track.unsolved = measured.unsolved = unsolved(track, measured, solved, self._branches.resolution)
            jobs += [
                (measured, replace(state, interpolated=False))
                for piece in track.pieces()
                for state in corners(piece, longest)
                if state.speed not in measured.states
            ]
        in_threads(lambda job: self._measure(*job), jobs, "", lambda _, done, total: report(done / total))
        for _, measured in pairs:
            label(self._branches.system, measured.states, self._branches.resolution, self._labels)
        self.hold_ends()
        self._finished = len(self.tracks)

    def hold_ends(self) -> None:
        """An end that the lanes reached still counts if no run has measured it, with the nearest figures."""
        for track, measured in zip(self.tracks, self.measured, strict=True):
            for end in (min, max):
                if (far := end(track.states)) not in measured.states:
                    measured.states[far] = replace(
                        measured.states[end(measured.states)], speed=far, interpolated=True
                    )

    def _solve_windows(self, track: Track, tried: State) -> None:
        """A motion that did not repeat where it was found may do so at other speeds."""
        for state in track.ordered():
            solved = (each for each in self._branches.orbit_stretches() if each.lasts)
            if state is not tried and not any(stands_for(each, state) for each in solved):
                self._branches.orbit_of(state, self._site(state.speed).lanes is not None)

    def _measure(self, measured: Track, rough: State) -> None:
        reference = self._site(rough.speed).reference(self._periods, [])
        for start in tries(reference.system, rough):
            if (state := reference.figures(start, self._exhaustive)) is not None:
                measured.states[rough.speed] = state
                return

    def _carry(
        self, others: list[Track], met: list[Encounter], state: State, speed: float
    ) -> tuple[State | None, bool]:
        """See `tracking.Carry`. `met` gains the other motions that this one gives way to."""
        site, known = self._site(speed), self._branches.known(speed) + _rows_at(others, speed, 0.0)
        if site.is_idle:
            return next((each for each in known if each.unbounded), None), False
        periods = DESTRUCTIVE_PERIODS if state.destructive and not self._exhaustive else self._periods
        starts = site.continuing(state)
        same: list[Encounter] = []
        rest: list[Encounter] = []
        for each in site.encounters(starts, periods, known):
            (same if continues(state, each.state) and recognised(each.state, known) is None else rest).append(
                each
            )
        goes_on = is_held(same, starts)
        # A long step is a jolt, and where that leads says nothing of a slow run-up.
        if abs(speed - state.speed) <= self._branches.resolution or (goes_on and not state.is_whirl):
            met += rest
        if not goes_on:
            return rest[0].state if rest else None, False
        # The lanes' records are too short to tell.
        return same[0].state if site.lanes is None else replace(
            same[0].state, irregular=state.irregular
        ), True

    def _carry_exactly(
        self, others: list[Track], measured: Track, state: State, speed: float
    ) -> tuple[State | None, bool]:
        """The same by the reference integrator. The lanes' long step can shake off a motion that lasts."""
        site, known = self._site(speed), self._branches.known(speed) + _rows_at(others, speed, 0.0)
        after = None
        for start in () if site.is_idle else tries(site.system, replace(state, speed=speed), 2):
            reference = site.reference(self._periods, known)
            after = reference.confirm(start, self._exhaustive)
            if after is not None and continues(state, after):
                if not reference.found or recognised(after, known) is not None:
                    break
                measured.states[speed] = after
                return after, True
        return after, False


def _rows_at(tracks: Sequence[Track], speed: float, margin: float) -> list[State]:
    return [row for track in tracks for row in rows_of(track.ordered(), [speed], margin)]
