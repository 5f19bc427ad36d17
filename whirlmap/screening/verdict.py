"""One design, judged by the cheapest solver that can decide.

1. roots: a stable circular whirl that breaks a limit fails the design, unless a larger one may bounce.
   Kicks at a few speeds and a slow run-up give its exposure.
2. kicks: with no circular whirl at all, stable or not, and a rotor that unbalance keeps clear of its rings,
   the design is decided if every kicked simulation comes clear again. Where only the verdict is wanted, one
   kick that starts a whirl fails it.
3. map: anything else gets the whole map. What the map cannot finish is undecided, and never passes.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.errors import SolveError
from rotormodel.modelfile.model import Model, assemble
from rotormodel.state import State
from rotormodel.system import System
from rotormodel.threads import together
from whirlmap.data import Row
from whirlmap.loads import representative, state_loads
from whirlmap.mapping.motions import exposure_row
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.settings import MapOptions
from whirlmap.mapping.system_map import SystemMap
from whirlmap.output.rows import hertz
from whirlmap.screening.circles import Ranges, may_bounce, roots_over, stable_whirls, unsettled_ranges
from whirlmap.screening.clearance import clear_running
from whirlmap.screening.kicks import KICKED_SPEEDS, Kicks
from whirlmap.screening.limits import Limits
from whirlmap.spans import merged

MAP_SPEEDS = 65
OUT_OF_TIME = "the time limit was reached first"


@dataclass(frozen=True)
class Depth:
    """How much is asked of each design. Unless `sized`, it is enough to know that it fails.

    `deadline` is in seconds since the epoch, so that it means the same in every worker.
    """

    thorough: bool = False
    exhaustive: bool = False
    sized: bool = True
    deadline: float | None = None

    @property
    def is_late(self) -> bool:
        return self.deadline is not None and time.time() >= self.deadline


def blank_row(verdict: str, reason: str | None = None) -> Row:
    measures = ["peak_amplitude_m", "peak_force_n", "worst_speed_hz", "worst_whirl_hz", "first_contact_hz"]
    nothing = ["whirl_ranges_hz", "unsettled_ranges_hz", "whirl_share", *measures, "stress_pa", "life_h"]
    head: Row = {"verdict": verdict, "reason": reason, "decided_by": None, "whirl_free": None}
    return head | dict.fromkeys(
        [*nothing, "unbounded", "in_range", "exposure", "trigger_m_per_s", "destructive"]
    )


def judge(model: Model, limits: Limits, depth: Depth | None = None) -> Row:
    """The verdict is "pass", "fail" or "undecided". Whichever solver is at work stops at the deadline."""
    depth = depth or Depth()
    if depth.deadline is None:
        return _judged(model, limits, depth)

    def watch(*_: object) -> None:
        if depth.is_late:
            raise TimeoutError

    try:
        return together([lambda: _judged(model, limits, depth)], "", watch)[0]
    except TimeoutError:
        return blank_row("undecided", OUT_OF_TIME)


def _judged(model: Model, limits: Limits, depth: Depth) -> Row:
    assert model.speeds is not None
    system, low, high = assemble(model), model.speeds.start, model.speeds.stop
    clear = clear_running(system, low, high)
    row = blank_row("undecided") | {"first_contact_hz": hertz(clear.first_contact)}
    if depth.thorough or depth.exhaustive or not system.has_exact_roots:
        return _by_map(model, system, limits, depth, row)
    roots, kicks = roots_over(system, low, high), Kicks(system, low, high, clear, limits.hardest_kick)
    whirls, ranges = stable_whirls(system, roots)
    found = _measured(row, "roots", whirls, ranges, high - low)
    found["unsettled_ranges_hz"] = _in_hertz(unsettled_ranges(roots))
    if clear.first_contact is None and found["peak_amplitude_m"] is not None:
        found["peak_amplitude_m"] = max(found["peak_amplitude_m"], clear.amplitude)
    # A kick that starts some whirl does not show that it starts the one which breaks a limit.
    if ranges and any(limits.broken_by(found)) and not (limits.allow_remote and limits.allow_whirl):
        if not (depth.sized or limits.allow_remote):
            return _concluded(found, limits)
        if not (depth.sized and may_bounce(system, roots)) and (exposure := _exposure(kicks, whirls)):
            return _concluded(found | exposure, limits)
    is_quiet = not any(each.states or each.unbounded for each in roots)
    if is_quiet and not limits.need_loads and kicks.all_come_clear():
        quiet = {"peak_amplitude_m": clear.amplitude, "worst_speed_hz": hertz(clear.amplitude_speed)}
        return _concluded(found | quiet | {"decided_by": "kicks"} | exposure_row([], True), limits)
    if not (depth.sized or limits.allow_whirl) and (whirl := kicks.confirmed_whirl(limits.allow_remote)):
        return _concluded(_measured(row, "kicks", [whirl], [(whirl.speed, whirl.speed)], high - low), limits)
    return _by_map(model, system, limits, depth, row)


def _exposure(kicks: Kicks, whirls: Sequence[State]) -> Row | None:
    """None unless the rotor is seen to reach a whirl. Only the map can call one remote."""
    speeds = sorted({state.speed for state in whirls})
    trigger = kicks.softest(
        sorted({speeds[int((k + 0.5) * len(speeds) / KICKED_SPEEDS)] for k in range(KICKED_SPEEDS)})
    )
    by_itself = kicks.whirls_by_itself()
    if by_itself is None or not (by_itself or trigger):
        return None
    return {
        "exposure": "spontaneous" if by_itself else "triggered",
        "trigger_m_per_s": trigger and trigger.kick.velocity,
    }


def _by_map(model: Model, system: System, limits: Limits, depth: Depth, row: Row) -> Row:
    assert model.speeds is not None
    low, high = model.speeds.start, model.speeds.stop
    options = MapOptions(exhaustive=depth.exhaustive, hardest_kick=limits.hardest_kick)
    try:
        whole = map_system(system, np.linspace(low, high, MAP_SPEEDS if high > low else 1), options)
        states, ranges = _from_map(whole, low, high, limits.allow_remote)
        row = _measured(row, "map", states, ranges, high - low) | {"unsettled_ranges_hz": []}
        row |= exposure_row([family for family in whole.families if family.is_whirl], whole.is_complete)
        if not all(element.is_contact for element in system.elements):
            row["first_contact_hz"] = hertz(_first_contact(whole, row["first_contact_hz"]))
        if limits.need_loads and not row["unbounded"]:
            row |= _worst_loads(model, system, [state for state in states if not state.destructive])
    except SolveError as error:
        return row | {"reason": str(error)}
    return _concluded(row, limits, whole.problems or ([] if whole.is_searched else whole.unchecked))


def _first_contact(whole: SystemMap, linear_hz: float | None) -> float | None:
    """With nonlinear bearings or seals the linear response is only a guide. The earlier answer counts."""
    running_clear = {state.speed for state in whole.states if state.lasts and state.kind == "clear"}
    grid = {
        state.speed for state in whole.states if state.lasts and state.kind in ("synchronous", "bouncing")
    }
    touches = [event.speed for event in whole.events if event.kind == "contact"]
    return min(
        [*touches, *(grid - running_clear), *([] if linear_hz is None else [linear_hz * TURN])], default=None
    )


def _from_map(whole: SystemMap, low: float, high: float, allow_remote: bool) -> tuple[list[State], Ranges]:
    """The states that the limits apply to, and where any whirl lasts.

    The points of the branches count too, since they crowd where the motion changes fast.
    """
    states, spans = [], []
    for family in whole.families:
        for stretch in family.stretches:
            if not (allow_remote and family.is_whirl and family.exposure == "remote"):
                rows = [
                    row for row in whole.states if row.branch == stretch.branch and stretch.holds(row.speed)
                ]
                states += [
                    state for state in (*rows, *stretch.states) if state.lasts and low <= state.speed <= high
                ]
            speeds = [state.speed for state in stretch.states if state.is_whirl]
            if speeds and speeds[0] <= high and speeds[-1] >= low:
                spans.append((max(speeds[0], low), min(speeds[-1], high)))
    return states, merged(spans, 1.001 * (high - low) / (MAP_SPEEDS - 1))


def _measured(row: Row, solver: str, states: Sequence[State], ranges: Ranges, width: float) -> Row:
    """Sizes beyond the range of a force law count only if no other state whirls, and never if destructive."""
    bounded = [state for state in states if state.peak_amplitude is not None]
    in_range = [state for state in bounded if state.in_range]
    has_size = any(state.is_whirl for state in in_range)
    sized = in_range if has_size else bounded
    is_unbounded = any(state.unbounded for state in states)
    wrecking = (state for state in states if state.unbounded or (state.destructive and not has_size))
    runaway = max(wrecking, key=lambda state: state.unbounded, default=None)
    whirls = [state for state in sized if state.is_whirl]
    worst = runaway or max(whirls or sized, key=lambda state: state.peak_amplitude or 0.0, default=None)
    amplitude = max((state.peak_amplitude or 0.0 for state in sized), default=None)
    covered = sum(stop - start for start, stop in ranges)
    return row | {
        "decided_by": solver,
        "whirl_ranges_hz": _in_hertz(ranges),
        "whirl_share": covered / width if width else float(bool(ranges)),
        "peak_amplitude_m": None if runaway else amplitude,
        "peak_force_n": None if runaway else max((state.peak_force or 0.0 for state in sized), default=0.0),
        "worst_speed_hz": worst and hertz(worst.speed),
        "worst_whirl_hz": worst and hertz(worst.whirl_frequency),
        "unbounded": is_unbounded,
        "destructive": any(state.destructive for state in states) or None,
        "in_range": len(in_range) == len(bounded),
    }


def _worst_loads(model: Model, system: System, states: Sequence[State]) -> Row:
    loads = [state_loads(model, system, state) for state in representative(states)]
    return {
        "stress_pa": max((each.stress for each in loads if each.stress is not None), default=None),
        "life_h": min((each.shortest_life for each in loads if each.shortest_life is not None), default=None),
    }


def _concluded(row: Row, limits: Limits, problems: Sequence[str] = ()) -> Row:
    broken = "; ".join(limits.broken_by(row))
    whirl_free = False if row["whirl_ranges_hz"] else None if problems else True
    verdict = "fail" if broken else "undecided" if problems else "pass"
    return row | {
        "verdict": verdict,
        "reason": broken or " ".join(problems[:2]) or None,
        "whirl_free": whirl_free,
    }


def _in_hertz(ranges: Ranges) -> list[list[float | None]]:
    return [[hertz(start), hertz(stop)] for start, stop in ranges]
