"""The map of a rotor on its catcher bearings: circles at every speed, and simulations at a few."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.catcher.element import CatcherPart, Landing
from rotormodel.matching import GLIMPSED, SAME_SORT, alike
from rotormodel.motion import snapshot_of
from rotormodel.state import Event, State
from rotormodel.system import System
from rotormodel.threads import in_threads, stop_if_abandoned
from transient.clear import ClearMotion
from transient.drop import released
from transient.starts import kicked, perturbed
from whirl.catcher.branches import Branch, Branches
from whirl.catcher.states import LIFTED
from whirl.circular import SMALL_UNBALANCE
from whirlmap.mapping.attractors import Encounter
from whirlmap.mapping.exposure import families_of
from whirlmap.mapping.meter import Meter
from whirlmap.mapping.reference import Reference
from whirlmap.mapping.settings import CREDIBLE_KICK, SWEEP, MapOptions
from whirlmap.mapping.starts import NUDGE, Kick, Start
from whirlmap.mapping.stretches import RANGE_ENDS, REASONS, Stretch
from whirlmap.mapping.system_map import Coverage, SystemMap
from whirlmap.mapping.tracking import rows_of

SIMULATED_SPEEDS, MOST_UNSTABLE_STARTS = 4, 3
KICKS = (4.0, 20.0j)
"""In clearances times the lowest natural frequency."""
PEAK_FORCE_EXCESS = 1.15
"""A run whose peak force is higher than the circle's by this factor is listed as a motion of its own."""
_LEFT = "stable as a circle, but left in simulation under unbalance and gravity"


class _Searched(NamedTuple):
    """At one speed: the new motions, the branches that the machine leaves, and where each start ended."""

    found: list[State]
    left: set[int | None]
    encounters: list[Encounter]
    starts: int


def map_landed(found: SystemMap, system: System, speeds: Reals, options: MapOptions, meter: Meter) -> None:
    """Fill an empty map, for a system that has dropped."""
    report = meter.stage("Circles on the catcher bearings", 0.3)
    branches = Branches(system, *found.traced, speeds if len(speeds) == 1 else speeds[:0])
    circles: dict[float, list[State]] = {}
    for done, speed in enumerate(speeds.tolist()):
        stop_if_abandoned()
        report(done / len(speeds))
        circles[speed] = [replace(state, branch=number) for number, state in branches.at(speed).items()]
    chosen, report = _simulated_speeds(circles) if options.simulate else [], meter.stage("Dropping", 1.0)
    found.states = [circle for here in circles.values() for circle in here if circle.note != LIFTED]
    searches = in_threads(
        lambda speed: _search(system, speed, circles[speed], options.hardest_kick, found.problems),
        chosen,
        "",
        lambda _, done, total: report(done / total),
    )
    left = {speed: search.left for speed, search in zip(chosen, searches, strict=True)}

    def judged(state: State, number: int | None) -> State:
        """As the nearest simulation found it."""
        if not (state.stable and left and number in left[min(left, key=lambda at: abs(at - state.speed))]):
            return replace(state, branch=number)
        return replace(state, branch=number, stable=False, growth_rate=None, motion=None, note=_LEFT)

    # A circle that the rotor would be lifted off is no motion, but only a place to start from.
    found.states = [judged(c, c.branch) for here in circles.values() for c in here if c.note != LIFTED]
    for number, branch in enumerate(branches.found):
        found.stretches += _stretches(branch, [judged(state, number) for state in branch.states()], number)
        for speed, kind in branch.events.items():
            if (state := branch.points[speed].state).note != LIFTED:
                found.events.append(Event(kind, speed, state.whirl_frequency, number))
    for number, track in enumerate(_tracks([search.found for search in searches]), start=len(branches.found)):
        _add_track(found, track, number, chosen, speeds)
    found.coverage = Coverage(sum(search.starts for search in searches), len(chosen))
    found.is_searched, found.problems = options.simulate, sorted(found.problems)
    pieces = found.stretches
    if len(speeds) == 1:
        pieces = [
            Stretch(-1 - at, [row], row.lasts, (RANGE_ENDS, RANGE_ENDS))
            for at, row in enumerate(found.states)
        ]
    found.families = families_of(pieces, [each for search in searches for each in search.encounters], [], 0.0)
    found.unchecked += _unchecked(system, chosen)
    found.states.sort(key=lambda state: (state.speed, -(state.whirl_frequency or 0.0)))
    found.events.sort(key=lambda event: event.speed)


def _simulated_speeds(circles: dict[float, list[State]]) -> list[float]:
    """Evenly spread, and on each stable branch where unbalance and gravity shake it most, if they do."""
    speeds = list(circles)
    chosen = {speeds[round(place)] for place in np.linspace(0, len(speeds) - 1, SIMULATED_SPEEDS)}
    shaken: dict[tuple[int | None, bool], list[State]] = {}
    for state in (state for here in circles.values() for state in here if state.stable):
        if state.note == LIFTED or _ripple(state) > SMALL_UNBALANCE:
            shaken.setdefault((state.branch, state.note == LIFTED), []).append(state)
    for (_, is_lifted), states in shaken.items():
        if not is_lifted:
            chosen.add(max(states, key=_ripple).speed)
        elif chosen.isdisjoint(state.speed for state in states):
            chosen.add(max(states, key=lambda state: state.normal_force or 0.0).speed)
    return sorted(chosen)


def _ripple(circle: State) -> float:
    return (circle.peak_force or 0.0) / (circle.normal_force or 1.0) - 1


def _search(
    system: System, speed: float, circles: list[State], hardest_kick: float | None, problems: list[str]
) -> _Searched:
    """Follow the circles, the drop and some kicks."""
    circles = [circle for circle in circles if circle.motion is not None]
    reference, left = Reference(ClearMotion(system, speed), [], SWEEP.lasting_periods, problems), set()
    stable = [circle for circle in circles if circle.stable and circle.note != LIFTED]
    for circle in stable:
        reference.known.append(circle)
        seen = reference.follow(perturbed(system, snapshot_of(system, circle), NUDGE), circle.whirl_frequency)
        if seen is None or not _stands_for(circle, seen):
            reference.known = [state for state in reference.known if state is not circle]
            left |= {circle.branch} if seen is not None else set()
    starts = [Start(released(system, speed), is_rest=True)]
    contacts = [at for at, part in enumerate(system.elements) if part.is_contact]
    for at in (
        at for at in contacts if at == contacts[0] or not isinstance(system.elements[at], CatcherPart)
    ):
        unit = system.elements[at].clearance * system.scales.lowest_frequency
        for velocity in (size * unit for size in KICKS):
            kick = Kick(abs(velocity), at, "kick", abs(velocity) <= (hardest_kick or CREDIBLE_KICK * unit))
            starts.append(Start(kicked(system, starts[0].snapshot, velocity, at), kick))
    ends = [(reference.follow(start.snapshot), start) for start in starts]
    others = sorted((c for c in circles if c not in stable), key=lambda circle: circle.growth_rate or 0.0)
    others = others[: MOST_UNSTABLE_STARTS + sum(bool(circle.stable) for circle in others)]
    for circle in others:
        reference.follow(perturbed(system, snapshot_of(system, circle), NUDGE), circle.whirl_frequency)
    held = [circle for circle in stable if circle.branch not in left]
    new = [seen for seen in reference.found if not any(_stands_for(circle, seen) for circle in held)]
    encounters = [Encounter(end, [start]) for end, start in ends if end is not None]
    return _Searched(new, left, encounters, len(stable) + len(starts) + len(others))


def _stands_for(circle: State, seen: State) -> bool:
    is_smooth = (seen.peak_force or 0.0) < PEAK_FORCE_EXCESS * (circle.peak_force or 0.0)
    return is_smooth and alike(circle, seen, GLIMPSED._replace(contact=np.inf))


def _stretches(branch: Branch, states: list[State], number: int) -> Iterator[Stretch]:
    runs = [list(run) for _, run in groupby(states, key=lambda state: (state.kind, state.stable, state.note))]

    def reason(speed: float, is_end: bool) -> str:
        if speed not in branch.events:
            return RANGE_ENDS if is_end else "unbalance or gravity takes the rotor off the circle"
        return "no circle goes on from here" if is_end else REASONS[branch.events[speed]]

    for place, run in enumerate(runs):
        low = reason(runs[place - 1][-1].speed, False) if place else reason(run[0].speed, True)
        if run[0].note != LIFTED:
            yield Stretch(number, run, bool(run[0].stable), (low, reason(run[-1].speed, run is runs[-1])))


def _tracks(found: list[list[State]]) -> list[dict[int, State]]:
    """The simulated motions by the number of their speed, each joined to its like at the speed before."""
    tracks: list[dict[int, State]] = []
    for place, states in enumerate(found):
        for state in states:
            for track in tracks:
                if place - 1 in track and place not in track and alike(track[place - 1], state, SAME_SORT):
                    track[place] = state
                    break
            else:
                tracks.append({place: state})
    return tracks


def _add_track(
    found: SystemMap, track: dict[int, State], number: int, chosen: list[float], speeds: Reals
) -> None:
    """Where it ends is not known, so it is taken to last up to the next speed that was simulated."""
    first, last = min(track), max(track)
    low = chosen[first - 1] if first else -np.inf
    high = chosen[last + 1] if last + 1 < len(chosen) else np.inf
    between = speeds[(speeds > low) & (speeds < high)].tolist()
    rows = [replace(row, branch=number) for row in rows_of(list(track.values()), between, np.inf)]
    ends = [
        RANGE_ENDS if np.isinf(end) else f"simulation did not find it at {end / TURN:.4g} Hz"
        for end in (low, high)
    ]
    found.states += rows
    found.stretches.append(Stretch(number, rows, True, (ends[0], ends[1])))


def _unchecked(system: System, chosen: list[float]) -> Iterator[str]:
    if any(isinstance(part, Landing) and np.isfinite(part.spin_mass) for part in system.elements):
        yield "While the races spin up a whirl may be harder or go the other way; see `whirlmap drop`."
    if not chosen:
        yield "Only circles were looked for, without the bouncing or resting that simulation would find."
    elif len(chosen) > 1:
        listed = ", ".join(f"{speed / TURN:.4g}" for speed in chosen)
        yield f"Motions other than circles were looked for only at {listed} Hz."
    if chosen:
        yield "Too few kicks were tried to call a whirl remote, so one that they missed has no exposure."
    if any(part.is_contact and not isinstance(part, CatcherPart) for part in system.elements):
        yield "Motions that touch a rub as well as the catcher bearings were found by simulation only."
