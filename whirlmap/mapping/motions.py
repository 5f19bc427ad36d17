"""The lasting motions of a map by sort, worst first, each with how the rotor gets into it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from rotormodel.arrays import TURN
from rotormodel.state import ContactState, State
from rotormodel.system import System
from whirlmap.data import Row
from whirlmap.mapping.exposure import WORST_FIRST, Exposure, Family, Trigger
from whirlmap.output.rows import contact_row, hertz
from whirlmap.spans import Span, merged

SORTS = ("unbounded", "backward", "fast backward", "forward", "rub", "clear")


@dataclass
class Motion:
    """All that lasts of one of the `SORTS`, with one exposure, either within its laws or beyond them."""

    sort: str
    destructive: bool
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


def motions_of(families: Sequence[Family], slow_limit: float) -> list[Motion]:
    found: dict[tuple[str, bool, Exposure | None], Motion] = {}
    for family in families:
        for stretch in family.stretches:
            below = stretch.states[0].speed  # the speeds between two sorts belong to one of them
            for nature, run in groupby(
                stretch.states, lambda state: (_sort(state, slow_limit), state.destructive)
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


def spans_row(spans: Iterable[Span], gap: float) -> list[list[float | None]]:
    return [[hertz(low), hertz(high)] for low, high in merged(spans, gap)]


def softest(families: Iterable[Family]) -> Trigger | None:
    """A credible one, if there is any."""
    triggers = (family.trigger for family in families if family.trigger is not None)
    return min(triggers, key=lambda trigger: (not trigger.kick.is_credible, trigger.rank), default=None)


def exposure_row(families: Sequence[Family], is_complete: bool) -> Row:
    """The worst of these whirls. What an incomplete search did not find may be worse than any."""
    worst = min((family.exposure for family in families), key=WORST_FIRST.index, default="none")
    trigger, destroys = (
        softest(families),
        any(state.destructive for family in families for state in family.states),
    )
    return {
        "exposure": worst if is_complete or worst == "spontaneous" else None,
        "trigger_m_per_s": trigger and trigger.kick.velocity,
        "destructive": True if destroys else False if is_complete else None,
    }


def motion_row(motion: Motion, system: System, gap: float) -> Row:
    states, trigger = motion.states, softest(motion.families)
    onset = next((family.onset for family in motion.families if family.onset is not None), None)
    sized = [] if motion.destructive else states
    frequencies = [state.whirl_frequency / TURN for state in states if state.whirl_frequency is not None]
    braked = [(state.friction_torque, state.speed) for state in sized if state.friction_torque is not None]
    return {
        "motion": motion.sort,
        "speeds_hz": spans_row(motion.spans, gap),
        "kinds": sorted({state.kind for state in states}),
        "whirl_hz": [min(frequencies, key=abs), max(frequencies, key=abs)] if frequencies else None,
        **peaks_row(sized),
        "in_range": all(state.in_range for state in states),
        "destructive": motion.destructive,
        "exposure": motion.exposure,
        "trigger_m_per_s": trigger and trigger.kick.velocity,
        "trigger": trigger
        and {
            "speed_hz": hertz(trigger.speed),
            "contact": system.elements[trigger.kick.element].name,
            "form": trigger.kick.form,
        },
        "onset": onset and {"speed_hz": hertz(onset.speed), "course": onset.course},
        "rings": [system.elements[index].name for index in _rings(states)],
        "contacts": _contacts(sized, system),
        "friction_torque_n_m": max((torque for torque, _ in braked), default=None),
        "power_w": max((torque * speed for torque, speed in braked), default=None),
    }


def peaks_row(states: Sequence[State]) -> Row:
    return {
        "peak_amplitude_m": max((state.peak_amplitude or 0.0 for state in states), default=0.0) or None,
        "peak_force_n": max((state.peak_force or 0.0 for state in states), default=0.0) or None,
    }


def _rings(states: Sequence[State]) -> list[int]:
    """The contacts that are touched, the most loaded first."""
    loads: dict[int, float] = {}
    for state in states:
        if state.unbounded and state.contact is not None:
            loads[state.contact] = 1.0
        for each in (each for each in state.contacts if each.contact_fraction):
            loads[each.element] = max(loads.get(each.element, 0.0), each.peak_force)
    return sorted(loads, key=lambda index: -loads[index])


def _contacts(states: Sequence[State], system: System) -> list[Row]:
    """Each ring's largest values over the speeds."""
    rings = zip(*(state.contacts for state in states if state.contacts), strict=False)
    return [contact_row(ContactState(*map(max, *some, some[0])), system) for some in rings]
