"""The verdict on a machine, which `map`, `screen` and `margin` share, and on a design against its limits."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from whirlmap.mapping.exposure import WORST_FIRST, Exposure, Family, Trigger
from whirlmap.mapping.system_map import SystemMap
from whirlmap.spans import Span

Outcome = Literal["pass", "fail", "undecided", "error"]
Solver = Literal["roots", "kicks", "map"]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Whether a machine can whirl, how easily and how badly. The default knows nothing.

    The fields hold what was found. Only a complete search may say that something does not exist.
    """

    is_complete: bool = False
    has_whirl: bool = False
    has_destructive_whirl: bool = False
    """Or any other motion that wipes an oil film."""
    exposure: Exposure | Literal["none"] | None = None
    """That of the worst whirl. None if it is not known."""
    trigger: Trigger | None = None
    thermal_spans: Sequence[Span] | None = None
    """Where a rub is thermally unstable. None if no rub has heat, or if that was not looked at."""

    def exists(self, is_found: bool) -> bool | None:
        return True if is_found else False if self.is_complete else None


NO_WHIRL = Verdict(is_complete=True, exposure="none")


def verdict_of(found: SystemMap) -> Verdict:
    whirls = [family for family in found.families if family.is_whirl]
    worst = min((family.exposure for family in whirls), key=WORST_FIRST.index) if whirls else "none"
    # What an incomplete search did not find may be worse than any whirl but a spontaneous one.
    is_rated = found.is_complete or (found.is_searched and worst == "spontaneous")
    return Verdict(
        is_complete=found.is_complete,
        has_whirl=bool(whirls),
        has_destructive_whirl=_has_destructive(found),
        exposure=worst if is_rated else None,
        trigger=softest(whirls),
        thermal_spans=found.thermal.unstable if found.thermal else None,
    )


def _has_destructive(found: SystemMap) -> bool:
    """From standstill every journal lies on its bush until it lifts off, which does not count."""
    states = [state for family in found.families for state in family.states]
    afloat = (state.speed for state in states if found.traced[0] == 0 and not state.exceeded)
    lift_off = min(afloat, default=0.0)
    return any(state.destructive and (state.is_whirl or state.speed >= lift_off) for state in states)


def softest(families: Iterable[Family]) -> Trigger | None:
    """The softest kick into any of these motions: a credible one, if there is any."""
    triggers = (family.trigger for family in families if family.trigger is not None)
    return min(triggers, key=lambda trigger: (not trigger.kick.is_credible, trigger.rank), default=None)


class Breach(StrEnum):
    """A limit that a design breaks. The values make up `reason` in the JSON."""

    UNBOUNDED = "motion grows without bound"
    WHIRL = "lasting whirl"
    HEAT = "thermally unstable rub"
    LAW = "beyond the range of a force law"
    AMPLITUDE = "amplitude too large"
    FORCE = "force too large"
    STRESS = "stress too high"
    RISK = "risk too high"
    CONTACT = "contact too early"
    LIFE = "life too short"


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """A design's verdict, the extremes of its sustained motions, and the limits that those break.

    Values are in SI and rad/s, but the life is in hours. One that was not measured is None.
    """

    verdict: Verdict = field(default_factory=Verdict)
    decided_by: Solver | None = None
    breaches: Sequence[Breach] = ()
    problems: Sequence[str] = ()
    is_error: bool = False
    """The design is no valid model, or the program failed on it."""
    doubts: Sequence[str] = ()
    """Values that are unlikely in this design, but not in the model that it comes from."""
    whirl_spans: Sequence[Span] | None = None
    unsettled_spans: Sequence[Span] | None = None
    whirl_share: float | None = None
    peak_amplitude: float | None = None
    peak_force: float | None = None
    worst_speed: float | None = None
    worst_whirl: float | None = None
    first_contact: float | None = None
    stress: float | None = None
    life: float | None = None
    risk: float | None = None
    """The upper bound on the chance that the worst event starts a whirl, at the worst speed."""
    unbounded: bool | None = None
    in_range: bool | None = None

    @property
    def outcome(self) -> Outcome:
        if self.is_error:
            return "error"
        if self.breaches:
            return "fail"
        return "pass" if self.verdict.is_complete and not self.problems else "undecided"
