"""One design, judged by the cheapest solver that can decide.

1. roots: a stable circular whirl that breaks a limit fails the design, unless a larger one may bounce.
2. kicks: with no circular whirl at all, stable or not, and a rotor that unbalance keeps clear of its rings,
   the design is decided if every kicked simulation comes clear again.
3. map: anything else gets the whole map. What the map cannot finish is undecided, and never passes.
"""

from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.contact import Contact
from rotormodel.errors import SolveError
from rotormodel.model import Model, assemble
from rotormodel.state import State
from rotormodel.system import System
from transient.clear import ClearMotion
from whirl.circular import find_roots
from whirlmap.data import Row
from whirlmap.loads import representative, state_loads
from whirlmap.mapping.search import search_speed
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.system_map import SystemMap
from whirlmap.mapping.verdict import merged
from whirlmap.output.rows import hertz
from whirlmap.screening.circles import Ranges, may_bounce, roots_over, stable_whirls, unsettled_ranges
from whirlmap.screening.clearance import ClearRunning, clear_running
from whirlmap.screening.limits import Limits

KICKED_SPEEDS, MAP_SPEEDS = 5, 65


def blank_row(verdict: str, reason: str | None = None) -> Row:
    measures = ["peak_amplitude_m", "peak_force_n", "worst_speed_hz", "worst_whirl_hz", "first_contact_hz"]
    nothing = ["whirl_ranges_hz", "unsettled_ranges_hz", "whirl_share", *measures, "stress_pa", "life_h"]
    head: Row = {"verdict": verdict, "reason": reason, "decided_by": None, "whirl_free": None}
    return head | dict.fromkeys([*nothing, "unbounded", "in_range"])


def judge(model: Model, limits: Limits, thorough: bool = False, sized: bool = True) -> Row:
    """The verdict is "pass", "fail" or "undecided". Unless `sized`, it is enough to know that it fails."""
    assert model.speeds is not None
    system, low, high = assemble(model), model.speeds.start, model.speeds.stop
    clear = clear_running(system, low, high)
    row = blank_row("undecided") | {"first_contact_hz": hertz(clear.first_contact)}
    if not thorough and all(isinstance(element, Contact) for element in system.elements):
        roots = roots_over(system, low, high)
        found = _measured(row, "roots", *stable_whirls(system, roots), high - low)
        found["unsettled_ranges_hz"] = _in_hertz(unsettled_ranges(roots))
        if clear.first_contact is None and found["peak_amplitude_m"] is not None:
            found["peak_amplitude_m"] = max(found["peak_amplitude_m"], clear.amplitude)
        fails = found["whirl_ranges_hz"] and any(limits.broken_by(found))
        if fails and not (sized and may_bounce(system, roots)):
            return _concluded(found, limits)
        is_quiet = clear.first_contact is None and not any(each.states or each.unbounded for each in roots)
        if is_quiet and not limits.need_loads and _kicks_come_clear(system, clear, low, high):
            quiet = {"peak_amplitude_m": clear.amplitude, "worst_speed_hz": hertz(clear.amplitude_speed)}
            return _concluded(found | quiet | {"decided_by": "kicks"}, limits)
    return _by_map(model, system, limits, row)


def is_whirl(state: State) -> bool:
    """Whether the state is a lasting motion that feeds itself, backward or forward."""
    return state.lasts and (
        state.unbounded or state.is_backward or state.kind not in ("clear", "synchronous")
    )


def _kicks_come_clear(system: System, clear: ClearRunning, low: float, high: float) -> bool:
    speeds = np.union1d(np.linspace(high, low, KICKED_SPEEDS - 1, endpoint=False), [clear.closest_speed])
    # Stability can be lost between the kicked speeds, where a bearing's coefficients depend on speed.
    checked = np.union1d(speeds, np.linspace(low, high, 33 if system.tables else 2))
    if not all(ClearMotion(system, speed).exists for speed in checked.tolist()):
        return False
    for roots in find_roots(system, speeds)[::-1]:
        scout = search_speed(system, roots.speed, [], roots, thorough=False)
        if scout.found or scout.problems or roots.states or roots.unbounded:
            return False
    return True


def _by_map(model: Model, system: System, limits: Limits, row: Row) -> Row:
    assert model.speeds is not None
    low, high = model.speeds.start, model.speeds.stop
    try:
        whole = map_system(system, np.linspace(low, high, MAP_SPEEDS if high > low else 1))
        states, ranges = _from_map(whole, low, high)
        row = _measured(row, "map", states, ranges, high - low) | {"unsettled_ranges_hz": []}
        if not all(element.is_contact for element in system.elements):
            row["first_contact_hz"] = hertz(_first_contact(whole, row["first_contact_hz"]))
        if limits.need_loads and not row["unbounded"]:
            row |= _worst_loads(model, system, states)
    except SolveError as error:
        return row | {"reason": str(error)}
    return _concluded(row, limits, whole.problems)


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


def _from_map(whole: SystemMap, low: float, high: float) -> tuple[list[State], Ranges]:
    """The points of the branches count too, since they crowd where the motion changes fast."""
    along = [state for stretch in whole.stretches if stretch.lasts for state in stretch.states]
    states = [state for state in (*whole.states, *along) if state.lasts and low <= state.speed <= high]
    spans = [(state.speed, state.speed) for state in states if is_whirl(state)]
    for stretch in whole.stretches:
        speeds = [state.speed for state in stretch.states if stretch.lasts and is_whirl(state)]
        if speeds and speeds[0] <= high and speeds[-1] >= low:
            spans.append((max(speeds[0], low), min(speeds[-1], high)))
    return states, merged(spans, 1.001 * (high - low) / (MAP_SPEEDS - 1))


def _measured(row: Row, solver: str, states: Sequence[State], ranges: Ranges, width: float) -> Row:
    """Sizes beyond the range of a force law mean little, and count only if no other state whirls."""
    bounded = [state for state in states if state.peak_amplitude is not None]
    in_range = [state for state in bounded if state.in_range]
    sized = in_range if any(map(is_whirl, in_range)) else bounded
    runaway = next((state for state in states if state.unbounded), None)
    whirls = [state for state in sized if is_whirl(state)]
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
        "unbounded": runaway is not None,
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
