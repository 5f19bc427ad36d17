"""What a map holds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rotormodel.arrays import Reals
from rotormodel.state import Event, State
from rotormodel.stops import Stop
from whirlmap.mapping.exposure import Family
from whirlmap.mapping.settings import CONFIDENCE, SWEEP, Effort
from whirlmap.mapping.stretches import Stretch
from whirlmap.mapping.thermal import ThermalSearch
from whirlmap.mapping.trigger import SoftestKick


class Coverage(NamedTuple):
    """The extent of the search in time. `designed` is the fewest space-filling starts at any speed."""

    starts: int = 0
    speeds: int = 0
    designed: int = 0

    @property
    def share(self) -> float | None:
        """The share of starts that must lead to a motion for it to be found at one speed, with CONFIDENCE."""
        return 1 - float((1 - CONFIDENCE) ** (1 / self.designed)) if self.designed else None


@dataclass
class SystemMap:
    """`families` are the lasting motions at the speeds asked for, each with its exposure."""

    traced: tuple[float, float]
    states: list[State] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    stops: dict[int, tuple[Stop, Stop]] = field(default_factory=dict)
    families: list[Family] = field(default_factory=list)
    effort: Effort = SWEEP
    coverage: Coverage = field(default_factory=Coverage)
    hardest_kick: float | None = None
    softest_kicks: list[SoftestKick] = field(default_factory=list)
    thermal: ThermalSearch | None = None
    """None unless a rub has heat."""
    is_searched: bool = False
    """Whether the search in time took in every element, and ran to its end."""
    is_cut_short: bool = False
    unchecked: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        """Whether what the map lacks may be said not to exist."""
        return self.is_searched and not self.problems

    def speeds_without_a_motion(self, speeds: Reals) -> list[float]:
        covered = {state.speed for state in self.states if state.lasts}
        return [speed for speed in speeds.tolist() if speed not in covered]
