"""A source of branches: what a map asks of the frequency domain, whichever solver answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from rotormodel.state import Event, Snapshot, State
from rotormodel.stops import Stop
from rotormodel.system import System
from whirl.circular import Roots
from whirlmap.mapping.settings import ONE_SPEED, SWEEP, Effort, MapOptions
from whirlmap.mapping.stretches import Stretch


class BranchSource(ABC):
    """A solver that finds branches in the frequency domain.

    `grid` holds the even speeds of the range, and `window` the speeds over which whirls are followed.
    `circles` holds, for each speed that has been seeded, the circular whirls that no solution stands for.
    While `is_simulated`, it is for simulation to say whether those last.
    """

    sweep, one_speed = SWEEP, ONE_SPEED
    """The effort that suits its machines."""

    def __init__(
        self,
        system: System,
        traced: tuple[float, float],
        asked: Sequence[float],
        options: MapOptions,
        effort: Effort,
    ) -> None:
        self.system, self.asked, self._options = system, asked, options
        self.window, self.span = traced, traced[1] - traced[0]
        self.grid: list[float] = np.linspace(*traced, effort.speeds).tolist()
        self.resolution = effort.resolution * self.span
        self.circles: dict[float, list[State]] = {}
        self.is_simulated = options.simulate

    @abstractmethod
    def find_roots(self, speeds: Sequence[float]) -> None:
        """Prepare `roots` for these speeds, as cheaply as a first look needs."""

    @abstractmethod
    def roots(self, speed: float) -> Roots: ...

    @abstractmethod
    def follow(self, report: Callable[[float], None]) -> None:
        """Find every branch. `report` is told the share that is done."""

    @abstractmethod
    def states_at(self, speeds: Sequence[float]) -> list[list[State]]:
        """The solutions at each speed."""

    @abstractmethod
    def solved(self, speed: float) -> list[State]:
        """The solutions at this speed that are at hand, for a map that is cut short."""

    @abstractmethod
    def forget(self, speeds: Sequence[float]) -> None: ...

    @abstractmethod
    def known(self, speed: float) -> list[State]:
        """With the circles. One that does not last is only a place to start from."""

    @abstractmethod
    def unrefined(self, speeds: Sequence[float]) -> list[list[State]]:
        """Fill `circles` at these speeds."""

    @abstractmethod
    def note_on(self, root: State) -> str:
        """Why no solution stands for one of the `circles`."""

    @abstractmethod
    def stretches(self) -> list[Stretch]: ...

    @abstractmethod
    def stops(self) -> dict[int, tuple[Stop, Stop]]:
        """Why each branch ends, by its number."""

    @abstractmethod
    def events(self) -> Iterable[Event]: ...

    @abstractmethod
    def unchecked(self) -> Iterable[str]:
        """What this solver leaves out."""

    @abstractmethod
    def problems(self) -> Iterable[str]:
        """Failures that make the map incomplete."""

    def stands_alone(self, root: State) -> bool:
        """Whether one of the `circles` is taken for a lasting motion as it is."""
        return False

    def standing(self, speed: float) -> list[State]:
        """The circles that stand alone, of those that have been found."""
        return []

    def wrecking_seeds(self) -> dict[int, list[float]]:
        """For each user's law, the speeds at which its ring has a lasting whirl beyond the law's range."""
        return {}

    def unvisited(self) -> list[State]:
        """A state of each motion that may last, and that lies wholly between the speeds of the search."""
        return []

    def lost(self, rows: Sequence[State]) -> list[tuple[float, State]]:
        """Speeds at which the solve failed on a stable stretch, each with the nearest state of it."""
        return []

    def release(self, speed: float) -> Snapshot | None:
        """Where the machine starts by itself, if that is not from rest."""
        return None

    def seed_from(self, simulated: State) -> bool:
        """True if a new branch could be started from this motion."""
        return False

    def orbit_of(self, simulated: State, is_rough: bool) -> State | None:
        """The solved orbit that a simulated motion is, with its branch added. The lanes give rough ones."""
        return None

    def lock(self) -> None:
        """Find out, for each stable whirl at a speed that was asked for, whether it locks to the spin."""
        return

    def orbit_stretches(self) -> list[Stretch]:
        """Those of the `stretches` that `orbit_of` has added."""
        return []

    def summits(self) -> Iterable[State]:
        """The largest amplitude of each branch that has a resonance."""
        return ()

    def two_terms(self, speed: float) -> list[State]:
        """The paper's approximation for each root."""
        return []
