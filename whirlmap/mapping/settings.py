"""What is asked of a map, and how much effort it spends on each part."""

from dataclasses import dataclass, field

from hbm.problem import Accuracy

CREDIBLE_KICK = 40.0
"""In clearances times the lowest natural frequency: 1600 times the energy that just reaches the ring."""
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Effort:
    """The size of the search in time. Periods are those of the lowest natural frequency."""

    speeds: int = 31
    """Evenly spread over the range, whatever speeds were asked for, so that those do not change the map."""
    resolution: float = 1 / 300
    """The share of the range to which the ends of a simulated motion are located."""
    starts: int = 64
    """From the space-filling design, at each speed. A power of two keeps Sobol's points balanced."""
    stepper_starts: int = 4
    """The same for each contact where the lanes cannot take the machine, and a start costs far more."""
    proof_starts: int = 256
    """The credible starts that must fail at a whirl's own speeds before it is called remote."""
    stepper_proof_starts: int = 32
    lasting_periods: int = 250
    """A motion lasts if it is still there after these. One that is followed has to last at each speed."""
    window: float = 1.0
    """The share of the range, on either side of the speeds asked for, in which whirls are sought."""
    passage_steps: int = 100
    """The steps of a slow run-up over the whole range."""
    orbit_work: float = 8.0
    """A motion is solved as an orbit if that costs at most so many of the cheapest solves. Beyond that, as
    with many coordinates or a long period in a stiff ring, simulating its branch is quicker."""
    labelled_size: int = 4
    """The most coordinates with which a rub gets its Lyapunov exponent, which costs as much as a branch."""
    labels_loose: bool = False
    """Whether the motions that are found at one speed, and not followed, are all labelled."""
    unstable_work: float = 50.0
    """An unstable orbit is followed for so many of the cheapest solves, which take one round an isola.
    Of a large machine or a stiff contact that is a step or two."""


SWEEP = Effort()
ONE_SPEED = Effort(
    starts=512, stepper_starts=16, lasting_periods=600, window=0.07, orbit_work=500.0, labels_loose=True
)
"""With no neighbours to find what it misses, one speed gets more starts and longer runs."""
CATCHER_SWEEP, CATCHER_ONE_SPEED = Effort(speeds=4, stepper_starts=1), Effort(stepper_starts=2)
"""On catcher bearings a start is dear, the drop itself is the one that matters, and speed changes little."""

THERMAL_SPACING, THERMAL_RESOLUTION = 0.03, 0.004
"""As shares of the range: the speeds at which a rub's drift is followed, and where its verdict changes."""


@dataclass(frozen=True)
class MapOptions:
    """The options of a map.

    `reach` is the machine's range of speeds, where that is wider than the speeds asked for. `hardest_kick`
    is in m/s, and `time_limit` in seconds.
    """

    simulate: bool = True
    accuracy: Accuracy = field(default_factory=Accuracy)
    step: float = 0.04
    reach: tuple[float, float] | None = None
    trigger: bool = False
    two_term: bool = False
    exhaustive: bool = False
    hardest_kick: float | None = None
    time_limit: float | None = None
