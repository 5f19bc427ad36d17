"""The sustained motions of a map by sort, worst first, each with how the rotor gets into it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from rotormodel.oil_whirl import oil_name
from rotormodel.state import State
from rotormodel.system import System
from whirlmap.mapping.exposure import WORST_FIRST, Exposure, Family
from whirlmap.spans import Span

SORTS = ("unbounded", "backward", "fast backward", "forward", "rub", "clear")


@dataclass
class Motion:
    """The sustained states of one of the `SORTS` and one exposure, either within their laws or beyond.

    Oil whirl and oil whip are forward motions, each of its own, with that name as `oil`.
    """

    sort: str
    destructive: bool
    oil: str | None
    exposure: Exposure | None
    states: list[State] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)

    @property
    def is_whirl(self) -> bool:
        return self.sort not in ("rub", "clear")

    @property
    def is_backward(self) -> bool:
        return any(state.is_backward for state in self.states)

    @property
    def rank(self) -> tuple[bool, int, bool, int]:
        return (
            not self.is_whirl,
            WORST_FIRST.index(self.exposure),
            not self.destructive,
            SORTS.index(self.sort),
        )


def motions_of(system: System, families: Sequence[Family], slow_limit: float) -> list[Motion]:
    found: dict[tuple[str, bool, str | None, Exposure | None], Motion] = {}
    for family in families:
        for stretch in family.stretches:
            below = stretch.states[0].speed  # the speeds between two sorts belong to one of them
            for nature, run in groupby(
                stretch.states,
                lambda state: (_sort(state, slow_limit), state.destructive, oil_name(system, state)),
            ):
                motion = found.setdefault((*nature, family.exposure), Motion(*nature, family.exposure))
                motion.states += run
                motion.spans.append((below, below := motion.states[-1].speed))
                motion.families.append(family)
    return sorted(found.values(), key=lambda motion: motion.rank)


def _sort(state: State, slow_limit: float) -> str:
    if state.unbounded:
        return "unbounded"
    if not state.is_whirl:
        return "clear" if state.kind == "clear" else "rub"
    if not state.is_backward:
        return "forward"
    return "backward" if -(state.whirl_frequency or 0.0) <= slow_limit else "fast backward"
