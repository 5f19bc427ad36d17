"""What is asked of a map, and what it holds."""

from dataclasses import dataclass, field

from hbm.continuation import Stop
from hbm.problem import Accuracy
from rotormodel.arrays import Reals
from rotormodel.state import Event, State
from whirlmap.mapping.stretches import Stretch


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

    def next_branch(self) -> int:
        return max([len(self.stops), *(stretch.branch + 1 for stretch in self.stretches)])

    def speeds_without_a_motion(self, speeds: Reals) -> list[float]:
        covered = {state.speed for state in self.states if state.lasts}
        return [speed for speed in speeds.tolist() if speed not in covered]
