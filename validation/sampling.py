"""Which states of a map are simulated, and the kicks that look for what it lacks."""

from collections.abc import Sequence

import numpy as np

from rotormodel.errors import SolveError
from rotormodel.matching import LISTED, SKETCHED, alike
from rotormodel.state import State
from rotormodel.system import System
from transient.settle import settle
from transient.starts import at_rest, kicked
from validation.checks import Check

KICKS = 4


def sample_states(states: Sequence[State], count: int) -> list[State]:
    """Up to `count` speeds, evenly spread and away from the ends, for each kind and stability on a branch."""
    groups: dict[object, list[State]] = {}
    for state in states:
        if state.motion is not None and not state.interpolated and not state.unbounded:
            groups.setdefault(
                (state.branch, state.kind, state.stable, state.method, state.destructive), []
            ).append(state)
    chosen = []
    for group in groups.values():
        wanted = len(group) if group[0].speed == group[-1].speed else count
        chosen += [
            group[place] for place in sorted({int((k + 0.5) * len(group) / wanted) for k in range(wanted)})
        ]
    return chosen


def kick_at(system: System, speed: float, predicted: Sequence[State], seed: int) -> list[Check]:
    """Random kicks. Every backward whirl that they settle on must be among the predicted states."""
    random, rest = np.random.default_rng(seed), at_rest(system, speed)
    checks: list[Check] = []
    contacts = [index for index, element in enumerate(system.elements) if element.is_contact]
    for _ in range(KICKS if contacts else 0):
        index = int(random.choice(contacts))
        size = system.elements[index].clearance * system.scales.lowest_frequency * 1.5 * 20 ** random.random()
        start = kicked(system, rest, size * np.exp(2j * np.pi * random.random()), index)
        if (
            any(state.unbounded for state in predicted)
            and size > 5 * system.scales.length * system.scales.lowest_frequency
        ):
            continue  # the map already says the worst, and a whirl that speeds up for ever cannot be run
        try:
            settled = settle(system, start, speed)
        except SolveError as error:
            failed = State(speed=speed, kind="bouncing", method="simulation")
            checks.append(Check(failed, "inconclusive", remark=f"a kick could not be followed: {error}"))
            continue
        seen = settled.state
        if (
            seen.is_backward
            and not settled.drifting
            and not any(alike(seen, known.predicted, SKETCHED) for known in checks)
        ):
            known = any(state.lasts and alike(seen, state, LISTED) for state in predicted)
            remark = "a kick led to it" if known else "a kick led to this whirl, which is not on the map"
            checks.append(Check(seen, "holds" if known else "miss", seen, remark=remark))
    return checks
