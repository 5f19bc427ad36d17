"""A verdict as JSON: that of a map, and that of a design."""

from collections.abc import Sequence

from rotormodel.arrays import TURN
from rotormodel.state import ContactState, State
from rotormodel.system import System
from whirlmap.data import Row
from whirlmap.output.rows import contact_row, hertz
from whirlmap.spans import Span, merged
from whirlmap.verdict.motions import Motion
from whirlmap.verdict.record import Judgement, Verdict, softest
from whirlmap.verdict.regions import Regions


def map_row(verdict: Verdict, regions: Regions, system: System, hardest_kick: float | None) -> Row:
    return {
        "whirl_can_last": verdict.exists(verdict.has_whirl),
        "backward_whirl_can_last": verdict.exists(bool(regions.backward_whirl)),
        **_exposure_row(verdict),
        "hardest_kick_m_per_s": hardest_kick,
        "whirl_speeds_hz": _in_hertz(regions.backward_whirl),
        "contact_speeds_hz": _in_hertz(regions.contact),
        "unstable_clear_speeds_hz": _in_hertz(regions.unstable_clear),
        "motions": [_motion_row(motion, system, regions.gap) for motion in regions.motions],
        "chaotic_speeds_hz": _in_hertz(regions.chaotic),
        "out_of_range": [
            {
                "element": element.name,
                "speeds_hz": _in_hertz(regions.overloaded[index]),
                "meaning": element.overload,
            }
            for index, element in enumerate(system.elements)
            if index in regions.overloaded
        ],
    }


def design_row(design: Judgement) -> Row:
    can_whirl = design.verdict.exists(design.verdict.has_whirl)
    return {
        "verdict": design.outcome,
        "reason": "; ".join(design.breaches) or " ".join(design.problems[:2]) or None,
        "decided_by": design.decided_by,
        "whirl_free": None if can_whirl is None else not can_whirl,
        "whirl_ranges_hz": _in_hertz(design.whirl_spans),
        "unsettled_ranges_hz": _in_hertz(design.unsettled_spans),
        "whirl_share": design.whirl_share,
        "peak_amplitude_m": design.peak_amplitude,
        "peak_force_n": design.peak_force,
        "worst_speed_hz": hertz(design.worst_speed),
        "worst_whirl_hz": hertz(design.worst_whirl),
        "first_contact_hz": hertz(design.first_contact),
        "stress_pa": design.stress,
        "life_h": design.life,
        "risk": design.risk,
        "unbounded": design.unbounded,
        "in_range": design.in_range,
        **_exposure_row(design.verdict),
        "warning": "; ".join(design.doubts) or None,
    }


def _exposure_row(verdict: Verdict) -> Row:
    spans = verdict.thermal_spans
    return {
        "exposure": verdict.exposure,
        "trigger_m_per_s": verdict.trigger and verdict.trigger.kick.velocity,
        "destructive": verdict.exists(verdict.has_destructive_whirl),
        "thermally_unstable": None if spans is None else verdict.exists(bool(spans)),
        "thermally_unstable_speeds_hz": _in_hertz(spans),
    }


def _in_hertz(spans: Sequence[Span] | None) -> list[list[float | None]] | None:
    return None if spans is None else [[hertz(low), hertz(high)] for low, high in spans]


def _motion_row(motion: Motion, system: System, gap: float) -> Row:
    states, trigger = motion.states, softest(motion.families)
    onset = next((family.onset for family in motion.families if family.onset is not None), None)
    sized = [] if motion.destructive else states
    frequencies = [state.whirl_frequency / TURN for state in states if state.whirl_frequency is not None]
    braked = [(state.friction_torque, state.speed) for state in sized if state.friction_torque is not None]
    return {
        "motion": motion.sort,
        "oil": motion.oil,
        "speeds_hz": _in_hertz(merged(motion.spans, gap)),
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
        "wiped": [
            element.name for at, element in enumerate(system.elements) if _is_wiped(at, states, system)
        ],
        "contacts": _contacts(sized, system),
        "friction_torque_n_m": max((torque for torque, _ in braked), default=None),
        "power_w": max((torque * speed for torque, speed in braked), default=None),
    }


def _is_wiped(element: int, states: Sequence[State], system: System) -> bool:
    return any(element in state.exceeded and system.is_wiped((element,), state.speed) for state in states)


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
