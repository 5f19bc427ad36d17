"""The rows of a map: every motion at each speed that was asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from rotormodel.matching import IDEALISED, NEXT_SPEED, alike, nearest
from rotormodel.state import State
from rotormodel.threads import stop_if_abandoned
from whirlmap.mapping.meter import unreported
from whirlmap.mapping.search import Search
from whirlmap.mapping.source import BranchSource
from whirlmap.mapping.stretches import Stretch
from whirlmap.mapping.tracking import rows_of
from whirlmap.mapping.windows import takes_place_of

MOST_HOLES = 60
"""Beyond these many speeds without any motion something is amiss, and the map says so instead."""
BATCH, MOST_KEPT = 100, 2000
"""Speeds are solved in batches. Beyond these many their solutions are not kept, so that memory stays flat."""
_LEFT = "stable as a circle, but left in simulation under the machine's loads"


class Rows:
    """The rows of a map. Without a `search`, the frequency domain gives them all."""

    def __init__(self, branches: BranchSource, search: Search | None) -> None:
        self._branches, self._search, self._asked = branches, search, list(branches.asked)
        self._solved: dict[float, list[State]] = {}
        self._left: set[int] = set()

    def prepare(self) -> None:
        """Solve on the branches that are known so far. It saves time later, and changes nothing."""
        if len(self._asked) <= MOST_KEPT:
            for batch in self._batches():
                self._branches.states_at(batch)

    def solve(self, report: Callable[[float], None] = unreported) -> None:
        branches = self._branches
        for batch in self._batches():
            branches.unrefined(batch)
            if len(self._asked) > MOST_KEPT:
                branches.forget(batch)
        for batch in self._batches():
            report(len(self._solved) / len(self._asked))
            self._solved |= zip(batch, branches.states_at(batch), strict=True)
            if len(self._asked) > MOST_KEPT:
                branches.forget(batch)

    def patch(self, stretches: list[Stretch]) -> None:
        """Simulate where the rows leave a doubt: a failed solve, a stable circle, or no motion at all."""
        search, branches = self._search, self._branches
        assert search is not None
        for speed, state in branches.lost([state for some in self._solved.values() for state in some]):
            search.visit(state, speed)
        for speed in self._asked:
            for root in branches.circles[speed]:
                is_doubted = root.stable and not branches.stands_alone(root)
                if is_doubted and nearest(root, self._lasting(speed, stretches), IDEALISED) is None:
                    search.visit(root, speed)
                    self._left.add(id(root))
        here = {speed: self._lasting(speed, stretches) for speed in self._asked}
        lasting = [
            state for some in here.values() for state in some if state.stable and state.motion is not None
        ]
        # A force with corners can defeat the balance at one speed of a branch, and the next has a motion.
        for speed in [speed for speed, some in here.items() if not some][: MOST_HOLES if lasting else 0]:
            search.visit(min(lasting, key=lambda state: abs(state.speed - speed)), speed)

    def listed(self, stretches: list[Stretch], is_two_term: bool) -> list[State]:
        rows = []
        for speed in self._asked:
            here = self._refined(speed, stretches)
            here += self._circles(speed, here, stretches)
            rows += self._with_two_terms(speed, here) if is_two_term and speed in self._solved else here
        return rows

    def _batches(self) -> Iterator[list[float]]:
        for first in range(0, len(self._asked), BATCH):
            stop_if_abandoned()
            yield self._asked[first : first + BATCH]

    def _refined(self, speed: float, stretches: Sequence[Stretch]) -> list[State]:
        """By harmonic balance or by simulation."""
        branches, search = self._branches, self._search
        rows = list(self._solved[speed] if speed in self._solved else branches.solved(speed))
        simulated = [each for each in stretches if each.states[0].method == "simulation"]
        for stretch in sorted(simulated, key=lambda each: not each.holds(speed)):
            if all(row.branch != stretch.branch for row in rows):
                orbits = [row for row in rows if row.method == "shooting" and row.lasts]
                here = rows_of(stretch.states, [speed], branches.resolution)
                rows += [row for row in here if not any(takes_place_of(orbit, row) for orbit in orbits)]
        return rows + [state for state in (search.loose if search else ()) if state.speed == speed]

    def _lasting(self, speed: float, stretches: Sequence[Stretch]) -> list[State]:
        return [
            *(row for row in self._refined(speed, stretches) if row.lasts),
            *self._branches.standing(speed),
        ]

    def _circles(self, speed: float, refined: list[State], stretches: Sequence[Stretch]) -> list[State]:
        """Roots that nothing better stands for."""
        branches, found = self._branches, []
        if speed not in branches.circles:
            return branches.standing(speed)  # the map was cut short
        lasting = [row for row in refined if row.lasts]
        runs = [each.states for each in stretches if each.states[0].method == "polynomial"]
        running = [row for run in runs for row in rows_of(run, [speed], branches.resolution)]
        for root in (*branches.circles[speed], *branches.roots(speed).unbounded):
            noted = replace(root, note=branches.note_on(root))
            if branches.stands_alone(root):
                run = nearest(root, (row for row in running if row.contact == root.contact), NEXT_SPEED)
                found.append(replace(root, branch=run.branch if run else None, note=root.note or noted.note))
            elif self._is_spent_seed(root):
                continue
            elif not root.stable:
                found.append(noted)
            elif not any(alike(root, row, IDEALISED) for row in lasting):
                left = replace(root, stable=False, growth_rate=None, note=_LEFT)
                found.append(left if id(root) in self._left else replace(noted, stable=None))
        return found

    def _is_spent_seed(self, root: State) -> bool:
        """A root of another law than the true one is no motion. It is listed only while it leaves a doubt."""
        system = self._branches.system
        is_tried = id(root) in self._left if root.stable else self._search is not None
        return is_tried and system.elements[root.contact or 0] in system.seeded

    def _with_two_terms(self, speed: float, rows: list[State]) -> list[State]:
        """Put the paper's approximation, for every root, in place of the refined whirls."""
        kept = [
            row
            for row in rows
            if row.unbounded or row.method in ("simulation", "shooting") or not row.is_backward
        ]
        return kept + self._branches.two_terms(speed)
