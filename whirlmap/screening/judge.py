"""One design, judged by the cheapest solver that can decide.

1. roots: a stable circular whirl that breaks a limit fails the design, unless a larger one may bounce.
   Kicks at a few speeds and a slow run-up give its exposure.
2. kicks: with no circular whirl at all, stable or not, and a rotor that unbalance keeps clear of its rings,
   the design is decided if every kicked simulation comes clear again. Where only the verdict is wanted, one
   kick that starts a whirl fails it.
3. map: anything else gets the whole map. What the map cannot finish is undecided, and never passes.
   A limit on the risk always needs the map, to tell whether a whirl starts by itself.
   Only the map follows the heat of a rub, and no design in which a rub can last passes without it.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotormodel.errors import SolveError
from rotormodel.modelfile.model import Model, assemble
from rotormodel.state import State
from rotormodel.system import System
from rotormodel.threads import together
from whirlmap.loads import representative, state_loads
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.settings import MapOptions
from whirlmap.mapping.system_map import SystemMap
from whirlmap.mapping.thermal import Warmed
from whirlmap.risks.limit import risk_bound
from whirlmap.screening.circles import Ranges, may_bounce, roots_over, stable_whirls, unsettled_ranges
from whirlmap.screening.clearance import clear_running
from whirlmap.screening.kicks import KICKED_SPEEDS, Kicks
from whirlmap.screening.limits import Limits
from whirlmap.spans import merged
from whirlmap.verdict.record import NO_WHIRL, Judgement, Solver, Verdict, verdict_of

MAP_SPEEDS = 65
OUT_OF_TIME = Judgement(problems=["the time limit was reached first"])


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


def judge(model: Model, limits: Limits, depth: Depth | None = None) -> Judgement:
    """One design against the limits. Whichever solver is at work stops at the deadline."""
    depth = depth or Depth()
    if depth.deadline is None:
        return _judged(model, limits, depth)

    def watch(*_: object) -> None:
        if depth.is_late:
            raise TimeoutError

    try:
        return together([lambda: _judged(model, limits, depth)], "", watch)[0]
    except TimeoutError:
        return OUT_OF_TIME


def _judged(model: Model, limits: Limits, depth: Depth) -> Judgement:
    assert model.speeds is not None
    system, low, high = assemble(model), model.speeds.start, model.speeds.stop
    clear = clear_running(system, low, high)
    blank = Judgement(first_contact=clear.first_contact)
    if depth.thorough or depth.exhaustive or limits.max_risk or not system.has_exact_roots:
        return _by_map(model, system, limits, depth, blank)
    roots, kicks = roots_over(system, low, high), Kicks(system, low, high, clear, limits.hardest_kick)
    whirls, ranges = stable_whirls(system, roots)
    found = replace(
        _measured(blank, "roots", whirls, ranges, high - low), unsettled_spans=unsettled_ranges(roots)
    )
    if clear.first_contact is None and found.peak_amplitude is not None:
        found = replace(found, peak_amplitude=max(found.peak_amplitude, clear.amplitude))
    # A kick that starts some whirl does not show that it starts the one which breaks a limit.
    if ranges and any(limits.broken_by(found)) and not (limits.allow_remote and limits.allow_whirl):
        if not (depth.sized or limits.allow_remote):
            return _held_to(limits, found)
        if not (depth.sized and may_bounce(system, roots)) and (
            rated := _rated(found.verdict, kicks, whirls)
        ):
            return _held_to(limits, replace(found, verdict=rated))
    is_quiet = not any(each.states or each.unbounded for each in roots)
    if is_quiet and not limits.need_loads and kicks.all_come_clear():
        found = replace(found, peak_amplitude=clear.amplitude, worst_speed=clear.amplitude_speed)
        verdict = replace(NO_WHIRL, thermal_spans=[] if system.hot_spots else None)
        return _held_to(limits, replace(found, verdict=verdict, decided_by="kicks"))
    if not (depth.sized or limits.allow_whirl) and (whirl := kicks.confirmed_whirl(limits.allow_remote)):
        return _held_to(limits, _measured(blank, "kicks", [whirl], [(whirl.speed, whirl.speed)], high - low))
    return _by_map(model, system, limits, depth, blank)


def _held_to(limits: Limits, design: Judgement) -> Judgement:
    return replace(design, breaches=list(limits.broken_by(design)))


def _rated(verdict: Verdict, kicks: Kicks, whirls: Sequence[State]) -> Verdict | None:
    """The verdict with its exposure, if the rotor is seen to reach a whirl. Only a map can say remote."""
    speeds = sorted({state.speed for state in whirls})
    trigger = kicks.softest(
        sorted({speeds[int((k + 0.5) * len(speeds) / KICKED_SPEEDS)] for k in range(KICKED_SPEEDS)})
    )
    by_itself = kicks.whirls_by_itself()
    if by_itself is None or not (by_itself or trigger):
        return None
    return replace(verdict, exposure="spontaneous" if by_itself else "triggered", trigger=trigger)


def _by_map(model: Model, system: System, limits: Limits, depth: Depth, design: Judgement) -> Judgement:
    assert model.speeds is not None
    low, high = model.speeds.start, model.speeds.stop
    options = MapOptions(exhaustive=depth.exhaustive, hardest_kick=limits.hardest_kick)
    try:
        whole = map_system(system, np.linspace(low, high, MAP_SPEEDS if high > low else 1), options)
        states, ranges = _from_map(whole, low, high, limits.spared)
        problems = whole.problems or ([] if whole.is_searched else whole.unchecked)
        design = _measured(design, "map", states, ranges, high - low)
        design = replace(design, verdict=verdict_of(whole), unsettled_spans=[], problems=problems)
        if whole.thermal is not None:
            design = _warmed(design, whole.thermal.points)
        if not all(element.is_contact for element in system.elements):
            design = replace(design, first_contact=_first_contact(whole, design.first_contact))
        if limits.need_loads and not design.unbounded:
            design = _with_loads(design, model, system, [state for state in states if not state.destructive])
        if limits.max_risk and (depth.sized or not any(limits.broken_by(design))):
            design = _with_risk(design, model, limits, limits.max_risk)
    except SolveError as error:
        return replace(design, problems=[str(error)])
    return _held_to(limits, design)


def _warmed(design: Judgement, points: Sequence[Warmed]) -> Judgement:
    """The design with the most that its rubs reach as they heat."""
    for point in points:
        if design.peak_amplitude is not None and (point.peak_amplitude or 0.0) > design.peak_amplitude:
            design = replace(design, peak_amplitude=point.peak_amplitude)
            design = design if design.verdict.has_whirl else replace(design, worst_speed=point.speed)
        if design.peak_force is not None:
            design = replace(design, peak_force=max(design.peak_force, point.peak_force or 0.0))
    return design


def _with_risk(design: Judgement, model: Model, limits: Limits, max_risk: float) -> Judgement:
    """The trials also go to where the map found a whirl, which may lie between their usual speeds."""
    speeds = [(start + stop) / 2 for start, stop in design.whirl_spans or ()]
    speeds += [design.verdict.trigger.speed] if design.verdict.trigger else []
    bound, problems = risk_bound(model, limits.uncertain, max_risk, speeds)
    return replace(design, risk=bound, problems=[*design.problems, *problems])


def _first_contact(whole: SystemMap, linear: float | None) -> float | None:
    """The lowest speed of contact. With nonlinear bearings or seals the `linear` one is only a guide."""
    running_clear = {state.speed for state in whole.states if state.lasts and state.kind == "clear"}
    grid = {
        state.speed for state in whole.states if state.lasts and state.kind in ("synchronous", "bouncing")
    }
    touches = [event.speed for event in whole.events if event.kind == "contact"]
    return min([*touches, *(grid - running_clear), *([] if linear is None else [linear])], default=None)


def _from_map(whole: SystemMap, low: float, high: float, spared: Sequence[str]) -> tuple[list[State], Ranges]:
    """The states that the limits apply to, and where any whirl lasts.

    The points of the branches count too, since they crowd where the motion changes fast.
    """
    states, spans = [], []
    for family in whole.families:
        for stretch in family.stretches:
            if not (family.is_whirl and family.exposure in spared):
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


def _measured(
    design: Judgement, solver: Solver, states: Sequence[State], ranges: Ranges, width: float
) -> Judgement:
    """The design with the extremes of these states, and the verdict that they alone support.

    Sizes beyond the range of a force law count only if no other state whirls, and never if destructive.
    """
    bounded = [state for state in states if state.peak_amplitude is not None]
    in_range = [state for state in bounded if state.in_range]
    has_size = any(state.is_whirl for state in in_range)
    sized = in_range if has_size else bounded
    wrecking = (state for state in states if state.unbounded or (state.destructive and not has_size))
    runaway = max(wrecking, key=lambda state: state.unbounded, default=None)
    whirls = [state for state in sized if state.is_whirl]
    worst = runaway or max(whirls or sized, key=lambda state: state.peak_amplitude or 0.0, default=None)
    amplitude = max((state.peak_amplitude or 0.0 for state in sized), default=None)
    covered = sum(stop - start for start, stop in ranges)
    return replace(
        design,
        verdict=Verdict(
            has_whirl=bool(ranges), has_destructive_whirl=any(state.destructive for state in states)
        ),
        decided_by=solver,
        whirl_spans=ranges,
        whirl_share=covered / width if width else float(bool(ranges)),
        peak_amplitude=None if runaway else amplitude,
        peak_force=None if runaway else max((state.peak_force or 0.0 for state in sized), default=0.0),
        worst_speed=None if worst is None else worst.speed,
        worst_whirl=None if worst is None else worst.whirl_frequency,
        unbounded=any(state.unbounded for state in states),
        in_range=len(in_range) == len(bounded),
    )


def _with_loads(design: Judgement, model: Model, system: System, states: Sequence[State]) -> Judgement:
    loads = [state_loads(model, system, state) for state in representative(states)]
    return replace(
        design,
        stress=max((each.stress for each in loads if each.stress is not None), default=None),
        life=min((each.shortest_life for each in loads if each.shortest_life is not None), default=None),
    )
