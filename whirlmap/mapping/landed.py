"""The map of a rotor on its catcher bearings: circles at every speed, and simulations at a few."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.catcher import CatcherPart, Landing
from rotormodel.motion import snapshot_of
from rotormodel.state import Event, State, alike
from rotormodel.system import System
from rotormodel.threads import Progress, in_threads
from transient.drop import released
from transient.starts import kicked, perturbed
from whirl.circular import SMALL_UNBALANCE
from whirl.landed.branches import Branch, Branches
from whirl.landed.states import LIFTED
from whirlmap.mapping.scout import SWEEP_CYCLES, Scout
from whirlmap.mapping.stretches import RANGE_ENDS, REASONS, Stretch
from whirlmap.mapping.sweep import Trail, rows_of
from whirlmap.mapping.system_map import SystemMap

SIMULATED_SPEEDS, MOST_UNSTABLE_STARTS = 4, 3
KICKS = (4.0, 20.0j)
"""In clearances times the lowest natural frequency."""
_LEFT = "stable as a circle, but left in simulation under unbalance and gravity"


def map_landed(found: SystemMap, system: System, speeds: Reals, simulate: bool, progress: Progress) -> None:
    """Fill an empty map, for a system that has dropped."""
    progress("Circles on the catcher bearings", 0, len(speeds))
    branches = Branches(system, *found.traced, speeds if len(speeds) == 1 else speeds[:0])
    circles: dict[float, list[State]] = {}
    for done, speed in enumerate(speeds.tolist()):
        progress("Circles on the catcher bearings", done, len(speeds))
        circles[speed] = [replace(state, branch=number) for number, state in branches.at(speed).items()]
    chosen = _simulated_speeds(circles) if simulate else []
    searches = in_threads(lambda speed: _search(system, speed, circles[speed]), chosen, "Dropping", progress)
    left = {speed: numbers for speed, (_, numbers) in zip(chosen, searches, strict=True)}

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
    for number, trail in enumerate(_trails([scout for scout, _ in searches]), start=len(branches.found)):
        _add_trail(found, trail, number, chosen, speeds)
    found.searched = len(chosen)
    found.problems += dict.fromkeys(problem for scout, _ in searches for problem in scout.problems)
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


def _search(system: System, speed: float, circles: list[State]) -> tuple[Scout, set[int | None]]:
    """Follow the circles, the drop and some kicks. Also returns the branches that the machine leaves."""
    circles = [circle for circle in circles if circle.motion is not None]
    scout, left = Scout(system, speed, [], SWEEP_CYCLES), set()
    stable = [circle for circle in circles if circle.stable and circle.note != LIFTED]
    for circle in stable:
        scout.known.append(circle)
        seen = scout.follow(perturbed(system, snapshot_of(system, circle), 0.01), circle.whirl_frequency)
        if seen is None or not _stands_for(circle, seen):
            scout.known = [state for state in scout.known if state is not circle]
            left |= {circle.branch} if seen is not None else set()
    start = released(system, speed)
    scout.follow(start)
    contacts = [at for at, part in enumerate(system.elements) if part.is_contact]
    for at in (
        at for at in contacts if at == contacts[0] or not isinstance(system.elements[at], CatcherPart)
    ):
        for size in KICKS:
            velocity = size * system.elements[at].clearance * system.scales.lowest_frequency
            scout.follow(kicked(system, start, velocity, at))
    others = sorted((c for c in circles if c not in stable), key=lambda circle: circle.growth_rate or 0.0)
    for circle in others[: MOST_UNSTABLE_STARTS + sum(bool(circle.stable) for circle in others)]:
        scout.follow(perturbed(system, snapshot_of(system, circle), 0.01), circle.whirl_frequency)
    held = [circle for circle in stable if circle.branch not in left]
    scout.found = [seen for seen in scout.found if not any(_stands_for(circle, seen) for circle in held)]
    return scout, left


def _stands_for(circle: State, seen: State) -> bool:
    return alike(circle, seen, 0.015, 0.05) and (seen.peak_force or 0.0) < 1.15 * (circle.peak_force or 0.0)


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


def _trails(scouts: list[Scout]) -> list[Trail]:
    """The simulated motions, each joined to its like at the speed before."""
    trails: list[Trail] = []
    for place, scout in enumerate(scouts):
        for state in scout.found:
            for trail in trails:
                before = trail.states.get(place - 1)
                if before is not None and place not in trail.states and alike(before, state, 0.3, 0.3):
                    trail.states[place] = state
                    break
            else:
                trails.append(Trail({place: state}, [None, None]))
    return trails


def _add_trail(found: SystemMap, trail: Trail, number: int, chosen: list[float], speeds: Reals) -> None:
    """Where it ends is not known, so it is taken to last up to the next speed that was simulated."""
    first, last = min(trail.states), max(trail.states)
    low = chosen[first - 1] if first else -np.inf
    high = chosen[last + 1] if last + 1 < len(chosen) else np.inf
    between = speeds[(speeds > low) & (speeds < high)].tolist()
    rows = [replace(row, branch=number) for row in rows_of(trail, between, np.inf)]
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
    if any(part.is_contact and not isinstance(part, CatcherPart) for part in system.elements):
        yield "Motions that touch a rub as well as the catcher bearings were found by simulation only."
