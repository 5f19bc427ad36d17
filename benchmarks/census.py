"""Does the map miss a whirl, or rate one too lightly? Random machines, run from starts that it never uses.

    python -m benchmarks.census jeffcott|beam [COUNT] [FIRST SEED] [SWEEPS]

Each machine is mapped at one speed, and the first SWEEPS of them over their whole range too.
"""

import math
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.random_machines import beam_start, jeffcott_start, random_beam, random_jeffcott
from benchmarks.timing import Rows
from rotormodel.arrays import TURN
from rotormodel.modelfile.model import assemble
from rotormodel.motion import snapshot_of
from rotormodel.state import State
from rotormodel.system import System
from rotormodel.threads import thread_count
from transient.settle import settle
from transient.starts import perturbed
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.settings import MapOptions
from whirlmap.mapping.system_map import SystemMap
from whirlmap.verdict.record import verdict_of

STARTS = 16
CYCLES = 1500
FREQUENCY, AMPLITUDE = 0.01, 0.03
"""A row is a whirl's own within these, and stands for it within three times as much."""


class Tally(NamedTuple):
    lasting: int
    missed: list[str]
    off: list[str]
    stable: int
    false_alarms: list[str]
    upset: bool
    underrated: list[str]
    """The exposure of a machine that a credible start upsets, if that is remote or none."""
    unfinished: list[str]
    seconds: float


def _gap(first: State, second: State) -> float:
    """How far apart two whirls are, in units of what is allowed. A destructive one has only a frequency."""
    if first.unbounded or second.unbounded:
        return 0.0 if first.destructive == second.destructive else math.inf
    if not (
        first.whirl_frequency and second.whirl_frequency and first.whirl_amplitude and second.whirl_amplitude
    ):
        return math.inf
    frequency = abs(first.whirl_frequency / second.whirl_frequency - 1) / FREQUENCY
    if first.destructive and second.destructive:
        return frequency / 3
    if len(first.contacts) > 1 and first.whirl_amplitude < (first.peak_amplitude or 0.0) / 3:
        # The first ring may lie near a node of the whirl, where its line is weak and unsteady.
        return max(frequency, abs((first.normal_force or 0.0) / (second.normal_force or 1.0) - 1) / AMPLITUDE)
    return max(frequency, abs(first.whirl_amplitude / second.whirl_amplitude - 1) / AMPLITUDE)


def _text(state: State) -> str:
    size = "destructive" if state.destructive else f"{1e6 * (state.whirl_amplitude or 0):.0f} µm"
    return f"{state.kind} by {state.method} at {(state.whirl_frequency or 0) / TURN:.2f} Hz, {size}"


def examine(seed: int, kind: str, last_sweep: int) -> list[Tally]:
    """At one speed, and then over the range."""
    model, speed = (random_beam if kind == "beam" else random_jeffcott)(seed)
    assert model.speeds is not None
    system, random = assemble(model), np.random.default_rng([seed, 1])
    lasting: list[State] = []
    for _ in range(STARTS):
        start = beam_start(system, speed, random) if kind == "beam" else jeffcott_start(system, random)
        # Only what is new after a short run is given the long one.
        state = settle(system, start, speed, cycles=CYCLES // 10, patience=1).state
        if state.is_backward and not state.unbounded and all(_gap(state, other) > 2 for other in lasting):
            state = settle(
                system, snapshot_of(system, state), speed, frequency=state.whirl_frequency, cycles=CYCLES
            ).state
        elif not state.unbounded:
            continue
        if state.is_backward and all(_gap(state, other) > 1 for other in lasting):
            lasting.append(state)
    tallies = []
    for speeds in [np.array([speed]), model.speeds.grid()][: 1 + (seed < last_sweep)]:
        began = time.process_time()
        found = map_system(system, speeds, MapOptions(reach=(0.0, model.speeds.stop)))
        tallies.append(_compared(system, speed, found, lasting, kind == "beam", time.process_time() - began))
    return tallies


def _compared(
    system: System, speed: float, found: SystemMap, lasting: list[State], is_credible: bool, seconds: float
) -> Tally:
    rows = [state for state in found.states if state.speed == speed and state.lasts and state.is_backward]
    gaps = [min((_gap(whirl, row) for row in rows), default=math.inf) for whirl in lasting]
    false_alarms = []
    for row in (row for row in rows if not row.unbounded):
        start = perturbed(system, snapshot_of(system, row), 0.002)
        if _gap(settle(system, start, speed, frequency=row.whirl_frequency, cycles=CYCLES).state, row) > 3:
            false_alarms.append(_text(row))
    exposure = verdict_of(found).exposure
    upset = is_credible and bool(lasting)
    return Tally(
        len(lasting),
        [_text(whirl) for whirl, gap in zip(lasting, gaps, strict=True) if gap > 3],
        [_text(whirl) for whirl, gap in zip(lasting, gaps, strict=True) if 1 < gap <= 3],
        len(rows),
        false_alarms,
        upset,
        [exposure] * (exposure in ("remote", "none") if upset else bool(lasting) and exposure == "none"),
        found.problems,
        seconds,
    )


def _one_thread() -> None:
    from threadpoolctl import threadpool_limits

    os.environ["WHIRLMAP_THREADS"] = "1"
    threadpool_limits(1)


def measure(kind: str = "beam", count: int = 200, first: int = 0, sweeps: int = 40) -> Rows:
    ways: dict[str, list[Tally]] = {"at one speed": [], "over the range": []}
    seeds, work = range(first, first + count), partial(examine, kind=kind, last_sweep=first + sweeps)
    with ProcessPoolExecutor(thread_count(), initializer=_one_thread) as pool:
        for seed, tallies in zip(seeds, pool.map(work, seeds), strict=True):
            for (way, some), tally in zip(ways.items(), tallies, strict=False):
                some.append(tally)
                for name in ("missed", "off", "false_alarms", "underrated", "unfinished"):
                    for remark in getattr(tally, name):
                        print(f"machine {seed}, {way}: {name}: {remark}", file=sys.stderr, flush=True)
    return [
        row
        for way, some in ways.items()
        if some
        for row in _rows(f"{len(some)} {kind} rotors, mapped {way}", some)
    ]


def _rows(work: str, tallies: list[Tally]) -> Rows:
    lasting, stable, upset = (
        sum(getattr(each, name) for each in tallies) for name in ("lasting", "stable", "upset")
    )
    missed, off, alarms, underrated, unfinished = (
        sum(len(getattr(each, name)) for each in tallies)
        for name in ("missed", "off", "false_alarms", "underrated", "unfinished")
    )
    seconds = [each.seconds for each in tallies]
    return [
        (f"{work}: lasting whirls missed", f"{missed} of {lasting}", "at most 1 %"),
        (f"{work}: found, but beyond 1 % and 3 %", f"{off} of {lasting}", ""),
        (f"{work}: stable rows that did not hold", f"{alarms} of {stable}", "under 2 %"),
        (f"{work}: rated too lightly", f"{underrated}; {upset} are upset by a credible start", "none"),
        (f"{work}: parts left unfinished", f"{unfinished}", ""),
        (f"{work}: median and longest time", f"{np.median(seconds):.1f} s and {max(seconds):.0f} s", ""),
    ]


if __name__ == "__main__":
    for row in measure(sys.argv[1], *map(int, sys.argv[2:])):
        print(*row, sep=" | ")
