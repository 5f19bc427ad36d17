"""A simulated run-up or run-down, and the states of the map that it passed through."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.matching import IDEALISED, LISTED, alike
from rotormodel.naming import kind_of
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from transient.history import History
from transient.integrate import natural_sample_rate
from transient.runs import new_run
from transient.signals.measure import measure
from transient.starts import perturbed

LEGS = 100
NOISE = 1e-3
"""Each leg begins with this disturbance. Otherwise rounding decides when an unstable state is left."""
CYCLES = 1500
"""The default length of a ramp, in periods of the lowest natural frequency."""


@dataclass(frozen=True)
class Stay:
    """A stretch of the ramp in one motion. `branch` is that of the map's state there, if one fits."""

    first: State
    last: State
    branch: int | None


@dataclass(frozen=True)
class Ramp:
    """`legs` are the motions measured at even steps; `problem` says why a ramp ended early."""

    duration: float
    legs: list[State]
    stays: list[Stay]
    spectrogram: dict[str, np.ndarray]
    end: Snapshot | None
    problem: str | None


def run_ramp(
    system: System,
    start: Snapshot,
    speeds: tuple[float, float],
    rate: float | None,
    highest: float,
    predicted: Sequence[State],
) -> Ramp:
    """From the first speed to the second at `rate` in rad/s², with a spectrogram up to ±`highest`."""
    period = TURN / system.scales.lowest_frequency
    duration = abs(speeds[1] - speeds[0]) / rate if rate else CYCLES * period
    sample_rate = natural_sample_rate(system, max(speeds))
    history = History(duration, sample_rate, duration / LEGS, min(duration / 25, 60 * period), highest)
    run = new_run(system, start, speeds[0], tolerance=1e-5, most_steps=10**8)
    legs: list[State] = []
    for _, until in pairwise(np.linspace(*speeds, LEGS + 1).tolist()):
        run.now = perturbed(system, run.now, NOISE, seed=len(legs))
        record = history.follow(run, duration / LEGS, until, None)
        if record.problem:
            break
        legs.append(_without_ringing(replace(measure(system, history.end()), speed=until), predicted))
        if record.status != "done":
            break
    end = run.now if record.status == "done" else None
    return Ramp(duration, legs, _stays(legs, predicted), history.spectrogram(), end, record.problem)


def _without_ringing(leg: State, predicted: Sequence[State]) -> State:
    """Passing a critical speed sets its mode ringing near the spin frequency. That is no whirl."""
    if not math.isclose(leg.whirl_frequency or 0.0, leg.speed, rel_tol=0.15) or leg.unbounded:
        return leg
    near = (
        state for state in predicted if state.lasts and math.isclose(state.speed, leg.speed, rel_tol=0.05)
    )
    if any(alike(leg, state, IDEALISED) for state in near):
        return leg
    kind = kind_of(None, bool(leg.contact_fraction))
    return replace(leg, kind=kind, whirl_frequency=None, whirl_amplitude=None)


def _stays(legs: Sequence[State], predicted: Sequence[State]) -> list[Stay]:
    lasting = [state for state in predicted if state.lasts]
    speeds = np.array([state.speed for state in lasting])

    def branch_of(leg: State) -> int | None:
        gaps = np.abs(speeds - leg.speed)
        near = [lasting[place] for place in np.flatnonzero(gaps <= gaps.min(initial=np.inf) * (1 + 1e-9))]
        fits = [
            state for state in near if state.method != "simulation" or state.kind == leg.kind == "bouncing"
        ]
        fits = [state for state in fits if state.kind == leg.kind == "clear" or alike(leg, state, LISTED)]
        return min(fits, key=lambda state: state.kind != leg.kind).branch if fits else None

    stays = []
    for (_, branch), group in groupby(legs, key=lambda leg: (leg.kind, branch_of(leg))):
        members = list(group)
        stays.append(Stay(members[0], members[-1], branch))
    return stays
