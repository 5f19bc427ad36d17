"""The branch segments of a map, and the transitions between them, as JSON rows."""

from collections.abc import Sequence

from rotormodel.oil_whirl import oil_name
from rotormodel.state import State
from rotormodel.system import System
from whirlmap.data import Row
from whirlmap.mapping.exposure import Family
from whirlmap.mapping.stretches import Origin, Stretch, describe
from whirlmap.mapping.thermal import Warmed
from whirlmap.output.rows import hertz
from whirlmap.spans import Span
from whirlmap.verdict.regions import resolution_of
from whirlmap.verdict.rows import peaks_row


def transitions_of(stretches: Sequence[Stretch], span: Span) -> list[Row]:
    """The jumps of a slow run-up or run-down: where each sustained motion ends, and what lasts just beyond.

    No machine is run up or down in a destructive whirl.
    """
    lasting, rows = [stretch for stretch in stretches if stretch.lasts], []
    for direction, side, sense in (("run-up", 1, 1), ("run-down", 0, -1)):
        for stretch in sorted(lasting, key=lambda stretch: sense * stretch.states[-side].speed):
            end = stretch.states[-side]
            if stretch.leaves_range(side) or end.destructive:
                continue
            beyond = end.speed + sense * resolution_of(span)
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


def stretch_row(stretch: Stretch, families: Sequence[Family], system: System) -> Row:
    states = stretch.states
    middle = states[len(states) // 2]
    family = next((each for each in families if any(own is stretch for own in each.stretches)), None)
    return {
        "branch": stretch.branch,
        "kind": middle.kind,
        "oil": list(filter(None, dict.fromkeys(oil_name(system, state) for state in states))),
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
        "label": _label_of(states),
        "comes_from": stretch.origin and _origin_row(stretch.origin),
        "curve": curve_of(states),
    }


def _label_of(states: Sequence[State]) -> str | None:
    return ", ".join(dict.fromkeys(state.label for state in states if state.label)) or None


def _origin_row(origin: Origin) -> Row:
    return {"branch": origin.branch, "speed_hz": hertz(origin.speed), "reason": origin.reason}


def warmed_row(point: Warmed) -> Row:
    return {
        "speed_hz": hertz(point.speed),
        "outcome": point.fate and point.fate.value,
        "thermally_unstable": point.fate and point.is_unstable,
        "time_s": point.time,
        "peak_amplitude_m": point.peak_amplitude,
        "peak_force_n": point.peak_force,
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
