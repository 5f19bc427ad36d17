"""What a map amounts to: where whirls last, where the rotor touches, and where each motion ends."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby

from rotormodel.arrays import TURN
from rotormodel.catcher import CatcherPart
from rotormodel.state import State
from rotormodel.system import System
from whirlmap.data import Row
from whirlmap.mapping.stretches import RANGE_ENDS, Stretch, describe
from whirlmap.output.bearings import overload
from whirlmap.output.rows import hertz

Span = tuple[float, float]


def merged(spans: Iterable[Span], gap: float) -> list[Span]:
    joined: list[Span] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1] + gap:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


def _outside(span: Span, others: Sequence[Span], gap: float) -> list[Span]:
    """What is left of a span without these sorted ones, but for slivers."""
    met = [other for other in others if other[0] <= span[1] and span[0] <= other[1]]
    edges = [span[0], *(end for other in met for end in other), span[1]]
    return [
        (low, high) for low, high in zip(edges[::2], edges[1::2], strict=True) if high - low > gap or not met
    ]


def _resolution(span: Span) -> float:
    """A little over one step of the lattice, to which simulations know their ends."""
    return (span[1] - span[0]) / 290


def _group(state: State, slow_limit: float) -> str | None:
    if state.unbounded:
        return "unbounded"
    if state.whirl_frequency is None:
        return "clear" if state.kind == "clear" else "rub"
    if state.whirl_frequency > 0:
        return "forward"
    return "backward" if -state.whirl_frequency <= slow_limit else "fast backward"


def verdict_of(
    system: System,
    stretches: Sequence[Stretch],
    states: Sequence[State],
    span: Span,
    slow_limit: float,
    searched: bool,
) -> Row:
    """With one speed as the span, only the states there count."""
    runs = [[state] for state in states if state.lasts]
    if span[0] < span[1]:
        runs += [stretch.states for stretch in stretches if stretch.lasts]
    gap = _resolution(span)
    pieces: dict[str | None, list[list[State]]] = {}
    for run in runs:
        last: list[State] = []
        for group, members in groupby(run, key=lambda state: _group(state, slow_limit)):
            piece = list(members)
            pieces.setdefault(group, []).append(piece)
            if last:  # the speeds between two groups belong to one of them
                pieces[group].append(
                    [State(speed=last[-1].speed, kind=piece[0].kind, method="simulation"), piece[0]]
                )
            last = piece

    def spans(groups: Iterable[str], backward: bool = False) -> list[list[float | None]]:
        chosen = [piece for group in groups for piece in pieces.get(group, [])]
        ends = [
            (piece[0].speed, piece[-1].speed) for piece in chosen if piece[-1].is_backward or not backward
        ]
        return [[hertz(low), hertz(high)] for low, high in merged(ends, gap)]

    motions = []
    for group in ("unbounded", "backward", "fast backward", "forward", "rub"):
        if group in pieces:
            worst = _worst([state for piece in pieces[group] for state in piece])
            motions.append({"motion": group, "speeds_hz": spans([group])} | worst)
    whirling = spans(["unbounded", "backward", "fast backward"], backward=True)
    any_whirl = bool(pieces.keys() - {"clear", "rub"})
    touching = _touching(stretches, states, span)
    leaving = [run.states for run in stretches if not run.lasts and span[0] < span[1]]
    leaving += [[state] for state in states if not state.lasts]
    unstable = [(run[0].speed, run[-1].speed) for run in leaving if run[0].kind == "clear"]
    clear = merged([(piece[0].speed, piece[-1].speed) for piece in pieces.get("clear", [])], gap)
    unstable = [part for whole in merged(unstable, gap) for part in _outside(whole, clear, gap)]
    return {
        "whirl_can_last": True if any_whirl else False if searched else None,
        "backward_whirl_can_last": True if whirling else False if searched else None,
        "whirl_speeds_hz": whirling,
        "contact_speeds_hz": [[hertz(low), hertz(high)] for low, high in touching],
        "unstable_clear_speeds_hz": [[hertz(low), hertz(high)] for low, high in unstable],
        "motions": motions,
        "chaotic_speeds_hz": _where(runs, lambda state: state.label == "chaotic", 0.5, gap),
        "out_of_range": [
            {"element": element.name, "speeds_hz": where, "meaning": overload(element)}
            for index, element in enumerate(system.elements)
            if not (element.is_contact or isinstance(element, CatcherPart))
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
    return [[hertz(low), hertz(high)] for low, high in merged(spans, gap)]


def _worst(states: Sequence[State]) -> Row:
    frequencies = [state.whirl_frequency / TURN for state in states if state.whirl_frequency is not None]
    return {
        "kinds": sorted({state.kind for state in states}),
        "whirl_hz": [min(frequencies, key=abs), max(frequencies, key=abs)] if frequencies else None,
        "peak_amplitude_m": max(state.peak_amplitude or 0.0 for state in states) or None,
        "peak_force_n": max(state.peak_force or 0.0 for state in states) or None,
        "in_range": all(state.in_range for state in states),
    }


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
    """Where a slow run-up or run-down must leave each lasting motion, and what lasts just beyond."""
    lasting, rows = [stretch for stretch in stretches if stretch.lasts], []
    for direction, side, sense in (("run-up", 1, 1), ("run-down", 0, -1)):
        for stretch in sorted(lasting, key=lambda stretch: sense * stretch.states[-side].speed):
            end = stretch.states[-side]
            if stretch.ends[side] == RANGE_ENDS:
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


def stretch_row(stretch: Stretch) -> Row:
    states = stretch.states
    middle = states[len(states) // 2]
    worst = _worst(states)
    return {
        "branch": stretch.branch,
        "kind": middle.kind,
        "method": middle.method,
        "stable": stretch.lasts and not middle.unbounded,
        "unbounded": middle.unbounded,
        "from_hz": hertz(states[0].speed),
        "to_hz": hertz(states[-1].speed),
        "peak_amplitude_m": worst["peak_amplitude_m"],
        "peak_force_n": worst["peak_force_n"],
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
