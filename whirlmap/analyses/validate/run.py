"""The map against time simulation."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from rotormodel.arguments import Quantity, read_arguments
from rotormodel.arrays import TURN
from rotormodel.modelfile.fields import Count, Table, Time
from rotormodel.modelfile.model import Model
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, State
from rotormodel.threads import Progress, no_progress, together
from transient.starts import at_rest
from validation.checks import BALANCED, DISTURBANCE, IRREGULAR, TOLERANCE, Check, check_state
from validation.drops import drop_at
from validation.ramp import Ramp, run_ramp
from validation.sampling import kick_at, sample_states
from whirlmap.analyses.map.run import Mapped, mapped
from whirlmap.analyses.validate.show import (
    Validation,
    check_row,
    ramp_row,
)
from whirlmap.data import Row
from whirlmap.mapping.settings import MapOptions
from whirlmap.mapping.tracking import rows_of

KICKED_SPEEDS, DROPPED_SPEEDS = 6, 3


class _Arguments(Table):
    samples: Count = Field(3, ge=1, le=1000)
    ramp_time: Time | None = Field(None, ge=0)


def validate(
    model: Model,
    speed: str | None = None,
    *,
    samples: int = 3,
    ramp_time: Quantity | None = None,
    progress: Progress = no_progress,
) -> Validation:
    """Map the model, then simulate `samples` states of every kind on every branch, some kicks, and ramps.

    `ramp_time` is how long the run-up and the run-down each take, such as "40 s"; zero leaves them out.
    """
    given = read_arguments(_Arguments, "validate", samples=samples, ramp_time=ramp_time)
    made = mapped(model, speed, MapOptions(), progress)
    states = made.found.states
    # A rotor that has dropped is never run up, so it gets ramps only when they are asked for.
    has_ramps = len(made.speeds) > 1 and given.ramp_time != 0 and (given.ramp_time or not model.catcher)
    # The ramps come first, because they are the longest.
    groups: list[list[Callable[[], Any]]] = [
        [lambda: dict(_ramps(made, given.ramp_time)) if has_ramps else {}],
        _checks(made, given.samples),
        [] if model.catcher else _kicks(made),
        _drops(made) if model.catcher else [],
    ]
    done = iter(together([job for group in groups for job in group], "Checking by simulation", progress))
    (ramps,), checks, kicked, drops = ([next(done) for _ in group] for group in groups)
    kicks = [check for some in kicked for check in some]
    arrays: dict[str, Any] = dict(made.arrays)
    for place, ramp in enumerate(ramps.values()):
        arrays |= {f"ramp_{place}_{key}": values for key, values in ramp.spectrogram.items()}
    outcomes = Counter(check.outcome for check in checks)
    data = made.data | {
        "passed": not any(check.outcome == "miss" for check in [*checks, *kicks, *drops])
        and outcomes["holds"] + outcomes["left"] > 0,
        "checks": [check_row(check) for check in checks],
        "kicks": [check_row(check) for check in kicks],
        "drops": [check_row(check) for check in drops],
        "ramps": [ramp_row(name, ramp) for name, ramp in ramps.items()],
        "tolerances": made.data["tolerances"] | _tolerances(),
        "unchecked": [*made.data["unchecked"], *_unchecked(states, [*checks, *kicks], ramps)],
    }
    return Validation._of(model, arrays, **data)


def _states_at(made: Mapped, speed: float) -> list[State]:
    """The rows at this speed, or else the sustained motions between their neighbouring states."""
    lasting = (each.states for each in made.found.stretches if each.lasts)
    rows = [state for state in made.found.states if state.speed == speed]
    return rows or [row for states in lasting for row in rows_of(states, [speed], 0.0)]


def _checks(made: Mapped, samples: int) -> list[Callable[[], Check]]:
    # A branch's summit is at no speed that was asked for, and often so near a fold that it cannot hold.
    rows = [state for state in made.found.states if state.speed in made.speeds]
    # The rows of a simulated branch may all be interpolated, so the runs that they come from are checked.
    tracked = [
        state for each in made.found.stretches for state in each.states if state.method == "simulation"
    ]
    rows = [row for row in rows if row.method != "simulation" or row.branch is None]
    chosen = sample_states(rows + tracked, samples)
    return [partial(check_state, made.system, state, _states_at(made, state.speed)) for state in chosen]


def _kicks(made: Mapped) -> list[Callable[[], list[Check]]]:
    # Off the even steps, at which the map made its own kicks.
    places = ((np.arange(KICKED_SPEEDS) + 0.618) / KICKED_SPEEDS * len(made.speeds)).astype(int)
    speeds = made.speeds[np.unique(places)].tolist()
    return [
        partial(kick_at, made.system, speed, _states_at(made, speed), seed)
        for seed, speed in enumerate(speeds)
    ]


def _drops(made: Mapped) -> list[Callable[[], Check]]:
    places = ((np.arange(DROPPED_SPEEDS) + 0.5) / DROPPED_SPEEDS * len(made.speeds)).astype(int)
    speeds = made.speeds[np.unique(places)].tolist()
    return [partial(drop_at, made.system, speed, _states_at(made, speed)) for speed in speeds]


def _ramps(made: Mapped, duration: float | None) -> Iterator[tuple[str, Ramp]]:
    """Up from rest and down again. If that meets no whirl, up once more from where the first one begins."""
    system, states, highest = made.system, made.found.states, TURN * made.data["slow_limit_hz"]
    low, high = float(made.speeds[0]), float(made.speeds[-1])
    rate = (high - low) / duration if duration else None

    def ramp(start: Snapshot, first: float, last: float) -> Ramp:
        return run_ramp(system, start, (first, last), rate, highest, states)

    yield "run-up from rest", (up := ramp(at_rest(system, low), low, high))
    yield "run-down", ramp(up.end or at_rest(system, high), high, low)
    whirl = _first_whirl(states, highest, low + 0.05 * (high - low))
    has_whirled = any(leg.kind in ("whip", "rolling") for leg in up.legs)
    if whirl is not None and whirl.speed < high and not has_whirled:
        yield "run-up from a whirl", ramp(snapshot_of(system, whirl), whirl.speed, high)


def _first_whirl(states: Sequence[State], highest: float, slowest: float) -> State | None:
    for state in states:
        is_slow = state.is_backward and -(state.whirl_frequency or 0.0) < highest
        if is_slow and state.stable and not state.interpolated and state.speed >= slowest:
            return state
    return None


def _tolerances() -> Row:
    return {
        "Check: error of one step": TOLERANCE,
        "Check: disturbance given to each state": DISTURBANCE,
        **{f"Check of a balanced state: {name}": share for name, share in BALANCED.items()},
        **{f"Check of a simulated state: {name}": share for name, share in IRREGULAR.items()},
    }


def _unchecked(states: Sequence[State], checks: Sequence[Check], ramps: dict[str, Ramp]) -> Iterator[str]:
    if any(state.unbounded for state in states):
        yield "Growth without bound has no steady state to compare with."
    if count := sum(check.outcome == "inconclusive" for check in checks):
        yield f"For {count} of the states and kicks the simulation could not decide; the table says why."
    yield from (
        f"The {name} is not complete: {ramp.problem}." for name, ramp in ramps.items() if ramp.problem
    )
    yield "Both sides use the same model and force laws. Nothing here compares them with a measurement."
