"""What a map amounts to: where whirls last, where the rotor touches, and where each motion ends."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby

from rotormodel.state import State
from rotormodel.system import System
from whirlmap.data import Row
from whirlmap.mapping.exposure import Family
from whirlmap.mapping.motions import exposure_row, motion_row, motions_of, peaks_row, spans_row
from whirlmap.mapping.settings import SWEEP
from whirlmap.mapping.stretches import RANGE_ENDS, Stretch, describe
from whirlmap.mapping.system_map import SystemMap
from whirlmap.output.rows import hertz
from whirlmap.spans import Span, merged


def _outside(span: Span, others: Sequence[Span], gap: float) -> list[Span]:
    """What is left of a span without these sorted ones, but for slivers."""
    met = [other for other in others if other[0] <= span[1] and span[0] <= other[1]]
    edges = [span[0], *(end for other in met for end in other), span[1]]
    return [
        (low, high) for low, high in zip(edges[::2], edges[1::2], strict=True) if high - low > gap or not met
    ]


def _resolution(span: Span) -> float:
    """A little over that to which simulations know their ends."""
    return 1.03 * SWEEP.resolution * (span[1] - span[0])


def verdict_of(system: System, found: SystemMap, span: Span, slow_limit: float) -> Row:
    """With one speed as the span, only the states there count."""
    stretches, states, gap = found.stretches, found.states, _resolution(span)
    runs = [stretch.states for family in found.families for stretch in family.stretches]
    motions, unless_missed = motions_of(found.families, slow_limit), False if found.is_complete else None
    whirls = [motion for motion in motions if motion.is_whirl]
    whirling = spans_row((each for motion in whirls if motion.is_backward for each in motion.spans), gap)
    leaving = [run.states for run in stretches if not run.lasts and span[0] < span[1]]
    leaving += [[state] for state in states if not state.lasts]
    unstable = [(run[0].speed, run[-1].speed) for run in leaving if run[0].kind == "clear"]
    clear = merged((each for motion in motions if motion.sort == "clear" for each in motion.spans), gap)
    unstable = [part for whole in merged(unstable, gap) for part in _outside(whole, clear, gap)]
    exposure = exposure_row([family for motion in whirls for family in motion.families], found.is_complete)
    return {
        "whirl_can_last": bool(whirls) or unless_missed,
        "backward_whirl_can_last": bool(whirling) or unless_missed,
        **exposure | ({} if found.is_searched else {"exposure": None}),
        "hardest_kick_m_per_s": found.hardest_kick,
        "whirl_speeds_hz": whirling,
        "contact_speeds_hz": None
        if found.is_cut_short
        else spans_row(_touching(stretches, states, span), 0.0),
        "unstable_clear_speeds_hz": spans_row(unstable, 0.0),
        "motions": [motion_row(motion, system, gap) for motion in motions if motion.sort != "clear"],
        "chaotic_speeds_hz": _where(runs, lambda state: state.label == "chaotic", 0.5, gap),
        "out_of_range": [
            {"element": element.name, "speeds_hz": where, "meaning": element.overload}
            for index, element in enumerate(system.elements)
            if not (element.is_contact or element.catcher)
            and (where := _where(runs, partial(_exceeds, index), 1.0, gap))
        ],
    }


def _exceeds(element: int, state: State) -> bool:
    return state.unbounded or element in state.exceeded


def _where(
    runs: Iterable[Sequence[State]], holds: Callable[[State], bool], share: float, gap: float
) -> list[list[float | None]]:
    """Each state stands for the speeds up to this `share` of the way to its neighbours."""
    spans = []
    for run in runs:
        speeds = [state.speed for state in (run[0], *run, run[-1])]
        for state, below, above in zip(run, speeds, speeds[2:], strict=False):
            if holds(state):
                spans.append(
                    (state.speed - share * (state.speed - below), state.speed + share * (above - state.speed))
                )
    return spans_row(spans, gap)


def _touching(stretches: Sequence[Stretch], states: Sequence[State], span: Span) -> list[Span]:
    """The speeds at which the steady response, stable or not, does not fit inside the clearance."""

    def is_free(state: State) -> bool:
        return not state.unbounded and not state.contact_fraction

    if span[0] == span[1]:
        return [] if any(map(is_free, states)) else [span]
    free: list[Span] = []
    for run in stretches:
        if run.states[0].method == "simulation":
            step = _resolution(span)
            pieces = [list(piece) for clear, piece in groupby(run.states, key=is_free) if clear]
            free += [(piece[0].speed - step, piece[-1].speed + step) for piece in pieces]
        elif is_free(run.states[len(run.states) // 2]) or run.states[0].kind == "clear":
            free.append((run.states[0].speed, run.states[-1].speed))
    edges = [span[0], *(end for piece in merged(free, 0.0) for end in piece), span[1]]
    pairs = zip(edges[::2], edges[1::2], strict=True)
    return [(low, high) for low, high in pairs if high - low > 1e-6 * (span[1] - span[0])]


def transitions_of(stretches: Sequence[Stretch], span: Span) -> list[Row]:
    """Where a slow run-up or run-down must leave each lasting motion, and what lasts just beyond.

    No machine is run up or down in a destructive whirl.
    """
    lasting, rows = [stretch for stretch in stretches if stretch.lasts], []
    for direction, side, sense in (("run-up", 1, 1), ("run-down", 0, -1)):
        for stretch in sorted(lasting, key=lambda stretch: sense * stretch.states[-side].speed):
            end = stretch.states[-side]
            if stretch.ends[side] == RANGE_ENDS or end.destructive:
                continue
            beyond = end.speed + sense * _resolution(span)
            others = [other for other in lasting if other.states[0].speed <= beyond <= other.states[-1].speed]
            nearest = [min(other.states, key=lambda state: abs(state.speed - beyond)) for other in others]
            rows.append(
                {
                    "direction": direction,
                    "speed_hz": hertz(end.speed),
                    "kind": end.kind,
                    "branch": stretch.branch,
                    "whirl_hz": hertz(end.whirl_frequency),
                    "reason": stretch.ends[side],
                    "lasting_beyond": ", ".join(dict.fromkeys(map(describe, nearest))) or None,
                }
            )
    return rows


def stretch_row(stretch: Stretch, families: Sequence[Family]) -> Row:
    states = stretch.states
    middle = states[len(states) // 2]
    family = next((each for each in families if any(own is stretch for own in each.stretches)), None)
    return {
        "branch": stretch.branch,
        "kind": middle.kind,
        "method": middle.method,
        "stable": stretch.lasts and not middle.unbounded,
        "unbounded": middle.unbounded,
        "destructive": middle.destructive,
        "exposure": family and family.exposure,
        "from_hz": hertz(states[0].speed),
        "to_hz": hertz(states[-1].speed),
        **peaks_row(states),
        "low_end": stretch.ends[0],
        "high_end": stretch.ends[1],
        "curve": curve_of(states),
    }


def curve_of(states: Sequence[State]) -> dict[str, list[float | None]]:
    return {
        "speed_hz": [hertz(state.speed) for state in states],
        "whirl_hz": [hertz(state.whirl_frequency) for state in states],
        "whirl_amplitude_m": [state.whirl_amplitude for state in states],
        "peak_amplitude_m": [state.peak_amplitude for state in states],
        "normal_force_n": [state.normal_force for state in states],
        "peak_force_n": [state.peak_force for state in states],
    }
