"""A search in time at a few speeds, for a design that may not need its whole map."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from rotormodel.state import State
from rotormodel.system import System
from whirl.circular import find_roots
from whirlmap.mapping.attractors import Encounter, Site
from whirlmap.mapping.exposure import Trigger
from whirlmap.mapping.passage import is_strong_whirl, passage
from whirlmap.mapping.settings import SWEEP
from whirlmap.mapping.starts import Design, Start, suggested_starts
from whirlmap.screening.clearance import ClearRunning

KICKED_SPEEDS = 5
STABILITY_SPEEDS = 33
"""Where coefficients depend on speed, stability can be lost between the kicked speeds."""


class Kicks:
    """Simulated kicks on a machine whose only elements are rings. `problems` holds the runs that failed."""

    def __init__(
        self, system: System, low: float, high: float, clear: ClearRunning, hardest: float | None
    ) -> None:
        self._system, self._low, self._high, self._clear = system, low, high, clear
        self._design = Design(system, hardest)
        self.problems: list[str] = []
        self._site = cache(lambda speed: Site(system, speed, lambda _: [], self.problems))
        even = np.linspace(high, low, KICKED_SPEEDS - 1, endpoint=False)
        self.speeds: list[float] = np.union1d(even, [clear.closest_speed])[::-1].tolist()

    def all_come_clear(self) -> bool:
        is_idle = any(self._site(speed).is_idle for speed in self.speeds)
        return (
            not is_idle
            and self._runs_clear()
            and next(self._encounters(self.speeds), None) is None
            and not self.problems
        )

    def confirmed_whirl(self, only_credible: bool) -> State | None:
        """The first whirl that the reference integrator finds to be sustained."""
        for rough, starts in self._encounters(self.speeds):
            is_reached = any(start.is_rest or _is_credible_kick(start) for start in starts)
            if is_strong_whirl(rough) and (is_reached or not only_credible):
                state = (
                    self._site(rough.speed).reference(SWEEP.lasting_periods).confirm(rough, exhaustive=False)
                )
                if state is not None and state.is_whirl:
                    return state
        return None

    def softest(self, speeds: Sequence[float]) -> Trigger | None:
        """The softest credible kick that starts a whirl at these speeds."""
        triggers = [
            Trigger(state.speed, start.kick)
            for state, starts in self._encounters(speeds)
            for start in starts
            if is_strong_whirl(state) and start.kick and _is_credible_kick(start)
        ]
        return min(triggers, key=lambda trigger: trigger.rank, default=None)

    def whirls_by_itself(self) -> bool | None:
        """Whether a slow run-up or run-down ends in a whirl. None if only the map can tell."""
        if self._runs_clear():
            return False
        speeds = np.union1d(
            np.linspace(self._low, self._high, SWEEP.passage_steps + 1), [self._clear.closest_speed]
        )
        has_ripple = False
        for course in (speeds.tolist(), speeds[::-1].tolist()):
            for state, _ in passage(self._site, course, lambda speed: self._site(speed).clear.exists):
                if is_strong_whirl(state):
                    return True
                has_ripple |= state.is_whirl
        return None if has_ripple or self.problems else False

    def _runs_clear(self) -> bool:
        count = STABILITY_SPEEDS if self._system.tables else 2
        speeds = [*self.speeds, *np.linspace(self._low, self._high, count).tolist()]
        return self._clear.first_contact is None and all(self._site(speed).clear.exists for speed in speeds)

    def _encounters(self, speeds: Sequence[float]) -> Iterator[Encounter]:
        for block, roots in enumerate(find_roots(self._system, np.array(speeds))):
            site = self._site(roots.speed)
            starts = [*suggested_starts(self._design, roots, roots.states, block), *site.from_rest()]
            starts += site.designed(self._design, block, (SWEEP.starts, SWEEP.stepper_starts))
            yield from [] if site.is_idle else site.encounters(starts, SWEEP.lasting_periods)


def _is_credible_kick(start: Start) -> bool:
    """A throw counts only for a whirl that no kick starts, which only the whole map can tell."""
    return start.kick is not None and start.kick.is_credible and start.kick.form == "kick"
