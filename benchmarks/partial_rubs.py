"""Does the map find the partial rubs of a lightly damped rotor, and solve the periodic ones?

    python -m benchmarks.partial_rubs [COUNT] [FIRST SEED]

Each random rotor is run at one speed from starts that the map never uses, by the reference integrator alone.
It is then mapped at that speed, and over its whole range.
"""

import sys
import time
from collections import Counter

import numpy as np

from benchmarks.random_machines import light_jeffcott
from benchmarks.timing import Rows
from rotormodel.arrays import TURN, to_pairs
from rotormodel.modelfile.model import assemble
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from transient.integrate import Run
from transient.settle import settle
from transient.signals.measure import measure as measured
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.settings import MapOptions

STARTS, CYCLES, MEASURED_CYCLES = 24, 2000, 150
MOST_PEAKS, REPEATS = 60, 1e-4
"""A motion is periodic if the peaks of its radius repeat to this share, after at most so many."""
SOLVED, LISTED = (0.005, 0.01), (0.1, 0.25)
"""The shares of the largest radius and of the mean force within which a row is a motion, or stands for it."""


def random_start(system: System, random: np.random.Generator) -> Snapshot:
    """Anywhere in the ring, moving any way at up to eight clearances times the lowest frequency."""
    clearance, lowest, _ = system.scales
    position, velocity = np.zeros((2, system.size // 2), dtype=complex)
    headings = np.exp(1j * TURN * random.random(2))
    position[0] = clearance * random.random() * headings[0]
    velocity[0] = clearance * lowest * 8 ** random.random() * headings[1]
    return Snapshot(to_pairs(position), to_pairs(velocity), TURN * random.random())


def is_periodic(radii: np.ndarray) -> bool:
    """The radius is the same in every frame, so its peaks repeat if the motion does so in any."""
    at = 1 + np.flatnonzero((radii[1:-1] > radii[:-2]) & (radii[1:-1] >= radii[2:]))
    slope, bend = (radii[at + 1] - radii[at - 1]) / 2, radii[at + 1] + radii[at - 1] - 2 * radii[at]
    peaks = radii[at] - slope**2 / (2 * bend)
    peaks = peaks[peaks > 0.7 * peaks.max()]
    lags = range(1, min(MOST_PEAKS, len(peaks) // 3))
    return any(np.abs(peaks[lag:] - peaks[:-lag]).max() < REPEATS * peaks.max() for lag in lags)


def is_within(first: State, second: State, shares: tuple[float, float]) -> bool:
    pairs = (first.peak_amplitude, second.peak_amplitude), (first.normal_force, second.normal_force)
    return all(abs((b or 0.0) / a - 1) < share for (a, b), share in zip(pairs, shares, strict=True))


def partial_rubs(system: System, speed: float, seed: int) -> list[tuple[State, bool]]:
    """Those that last, each with whether it is periodic."""
    random, cycle = np.random.default_rng([seed, 2]), TURN / system.scales.lowest_frequency
    found: list[tuple[State, bool]] = []
    for _ in range(STARTS):
        early = settle(system, random_start(system, random), speed, cycles=CYCLES // 8, patience=1).state
        is_known = any(is_within(early, each, SOLVED if repeats else LISTED) for each, repeats in found)
        if early.kind != "bouncing" or early.destructive or is_known:
            continue
        run = Run(system, early.motion, speed, tolerance=1e-8)
        run.advance(CYCLES * cycle, sample_rate=1 / cycle)
        record = run.advance(MEASURED_CYCLES * cycle, sample_rate=600 / cycle)
        state = measured(system, record)
        if state.kind == "bouncing" and not state.destructive and record.peak_force[-6000:].any():
            repeats = is_periodic(np.abs(record.probe))
            if not any(is_within(state, each, SOLVED if repeats else LISTED) for each, _ in found):
                found.append((state, repeats))
    return found


def measure(count: int = 40, first: int = 0) -> Rows:
    tallies: dict[str, Counter[str]] = {"at one speed": Counter(), "over the range": Counter()}
    times: dict[str, list[float]] = {way: [] for way in tallies}
    for seed in range(first, first + count):
        model, speed = light_jeffcott(seed)
        assert model.speeds is not None
        system, grid = assemble(model), model.speeds.grid()
        rubs = partial_rubs(system, speed, seed)
        for (way, tally), speeds in zip(tallies.items(), (np.array([speed]), grid), strict=True):
            if not rubs:
                continue
            began = time.process_time()
            found = map_system(system, speeds, MapOptions(reach=(grid[0], grid[-1])))
            times[way].append(time.process_time() - began)
            rows = [row for row in found.states if row.speed == speed and row.lasts and not row.unbounded]
            for rub, repeats in rubs:
                is_listed = any(is_within(rub, row, LISTED) for row in rows)
                is_solved = any(row.method != "simulation" and is_within(rub, row, SOLVED) for row in rows)
                tally.update(rubs=1, missed=not is_listed, periodic=repeats, solved=repeats and is_solved)
                if not is_listed or (repeats and not is_solved):
                    what = (
                        f"{'periodic' if repeats else 'irregular'} rub of {1e6 * rub.peak_amplitude:.0f} µm"
                    )
                    print(
                        f"rotor {seed}, {way}: {'not solved' if is_listed else 'missed'}: {what}",
                        file=sys.stderr,
                    )
    return [
        row
        for way, tally in tallies.items()
        for row in (
            (
                f"{count} light rotors, mapped {way}: partial rubs missed",
                f"{tally['missed']} of {tally['rubs']}",
                "none",
            ),
            ("Periodic ones solved", f"{tally['solved']} of {tally['periodic']}", "80 %"),
            ("Median time of a map", f"{np.median(times[way] or [0]):.1f} s", ""),
        )
    ]


if __name__ == "__main__":
    for row in measure(*map(int, sys.argv[1:])):
        print(*row, sep=" | ")
