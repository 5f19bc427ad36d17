"""Does the map miss a whirl? Random machines, each kicked in time from starts that the map never uses.

    python -m benchmarks.random_machines [COUNT] [FIRST SEED] [--sweep]

With --sweep the rows come from a map of the whole speed range, and otherwise from a map of one speed.
"""

import math
import os
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rotormodel.arrays import TURN, to_pairs
from rotormodel.model import Model, assemble
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from rotormodel.threads import thread_count
from transient.settle import settle
from transient.starts import perturbed
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.settings import MapOptions

KICKS = 16
CYCLES = 1500
FREQUENCY, AMPLITUDE = 0.01, 0.03


class Tally(NamedTuple):
    seed: int
    lasting: int
    missed: list[str]
    off: list[str]
    """Whirls that the map has, but further away than FREQUENCY and AMPLITUDE."""
    stable: int
    false_alarms: list[str]


def random_machine(seed: int) -> tuple[Model, float]:
    """A gyroscopic rotor in a ring, and a speed. One in four lies under gravity."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** random.random())

    mass, natural, clearance = between(2, 40), TURN * between(20, 70), between(1e-4, 5e-4)
    stiffness, inertia = mass * natural**2, mass * between(0.06, 0.14) ** 2
    tilt = inertia * (natural * between(1.4, 4)) ** 2
    ring_mass, ring, contact = (
        mass * between(0.03, 1.5),
        stiffness * between(1, 8),
        stiffness * between(60, 400),
    )
    speed = natural * between(0.3, 3.2)
    tables: dict[str, Any] = {
        "rotor": {
            "mass": mass,
            "stiffness": stiffness,
            "damping": 2 * between(0.005, 0.04) * mass * natural,
            "diametral_inertia": inertia,
            "polar_inertia": inertia * random.uniform(0.6, 1.9),
            "tilt_stiffness": tilt,
            "coupling_stiffness": random.uniform(0.2, 0.8) * math.sqrt(stiffness * tilt),
            "tilt_damping": 2 * between(0.005, 0.04) * math.sqrt(tilt * inertia),
        },
        "unbalance": [{"eccentricity": clearance / between(8, 100)}],
        "rub": [
            {
                "clearance": clearance,
                "radius": clearance * between(30, 120),
                "friction": between(0.08, 0.35),
                "stiffness": contact,
                "damping": 2 * between(0.007, 0.08) * math.sqrt(contact * ring_mass),
                "stator": {
                    "mass": ring_mass,
                    "stiffness": ring,
                    "damping": 2 * between(0.03, 0.3) * math.sqrt(ring * ring_mass),
                },
            }
        ],
        "speeds": {"stop": f"{speed * 300 / int(random.integers(150, 290))!r} rad/s"},
        "gravity": float(min(9.81, 0.3 * clearance * natural**2)) * (seed % 4 == 3),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = Model(**tables)
    assert model.speeds is not None
    return model, float(min(model.speeds.grid(), key=lambda other: abs(other - speed)))


def random_start(system: System, random: np.random.Generator) -> Snapshot:
    """Rotor and ring thrown backward round a circle, with the disk tilted at random."""
    clearance, lowest, _ = system.scales
    radius = clearance * 6 ** random.random()
    tilt = radius * random.uniform(-1.5, 1.5)
    position = np.array([radius, tilt, radius - clearance]) * np.exp(1j * TURN * random.random())
    rate = lowest * complex(random.normal(0, 0.3), -0.7 * 8 ** random.random())
    return Snapshot(to_pairs(position), to_pairs(rate * position))


def _gap(first: State, second: State) -> float:
    """How far apart two whirls are, in units of what is allowed."""
    if first.unbounded or second.unbounded:
        return 0.0 if first.unbounded == second.unbounded else math.inf
    if not (
        first.whirl_frequency and second.whirl_frequency and first.whirl_amplitude and second.whirl_amplitude
    ):
        return math.inf
    frequency = abs(first.whirl_frequency / second.whirl_frequency - 1) / FREQUENCY
    return max(frequency, abs(first.whirl_amplitude / second.whirl_amplitude - 1) / AMPLITUDE)


def _text(state: State) -> str:
    size = f"{1e6 * (state.whirl_amplitude or 0):.0f} µm"
    return f"{state.kind} by {state.method} at {(state.whirl_frequency or 0) / TURN:.2f} Hz, {size}"


def examine(seed: int, sweep: bool) -> Tally:
    model, speed = random_machine(seed)
    assert model.speeds is not None
    system, speeds = assemble(model), model.speeds.grid() if sweep else np.array([speed])
    found = map_system(system, speeds, MapOptions(reach=(0.0, model.speeds.stop)))
    rows = [state for state in found.states if state.speed == speed and state.lasts and state.is_backward]

    random = np.random.default_rng([seed, 1])
    lasting: list[State] = []
    for _ in range(KICKS):
        settled = settle(system, random_start(system, random), speed, cycles=CYCLES)
        if settled.state.is_backward and all(_gap(settled.state, other) > 1 for other in lasting):
            lasting.append(settled.state)
    gaps = [min((_gap(whirl, row) for row in rows), default=math.inf) for whirl in lasting]

    false_alarms = []
    for row in rows:
        if not row.unbounded:
            start = perturbed(system, snapshot_of(system, row), 0.002)
            if (
                _gap(settle(system, start, speed, frequency=row.whirl_frequency, cycles=CYCLES).state, row)
                > 3
            ):
                false_alarms.append(_text(row))
    return Tally(
        seed,
        len(lasting),
        [_text(whirl) for whirl, gap in zip(lasting, gaps, strict=True) if gap > 3],
        [_text(whirl) for whirl, gap in zip(lasting, gaps, strict=True) if 1 < gap <= 3],
        len(rows),
        false_alarms,
    )


def _one_thread() -> None:
    from threadpoolctl import threadpool_limits

    os.environ["WHIRLMAP_THREADS"] = "1"
    threadpool_limits(1)


def measure(count: int = 200, first: int = 0, sweep: bool = False) -> list[tuple[str, str, str]]:
    tallies = []
    with ProcessPoolExecutor(thread_count(), initializer=_one_thread) as pool:
        for tally in pool.map(partial(examine, sweep=sweep), range(first, first + count)):
            tallies.append(tally)
            for label, whirls in (
                ("missed", tally.missed),
                ("off", tally.off),
                ("did not hold", tally.false_alarms),
            ):
                for whirl in whirls:
                    print(f"machine {tally.seed}: {label}: {whirl}", file=sys.stderr, flush=True)
    lasting, stable = sum(tally.lasting for tally in tallies), sum(tally.stable for tally in tallies)
    missed, off, alarms = (
        sum(len(getattr(tally, name)) for tally in tallies) for name in ("missed", "off", "false_alarms")
    )
    work = f"{count} random machines, mapped {'over the range' if sweep else 'at one speed'}"
    return [
        (f"{work}: lasting whirls missed", f"{missed} of {lasting}", "none"),
        (f"{work}: found, but beyond 1 % and 3 %", f"{off} of {lasting}", ""),
        (
            f"{work}: stable rows that did not hold",
            f"{alarms} of {stable} ({100 * alarms / stable:.1f} %)",
            "under 2 %",
        ),
    ]


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word != "--sweep"]
    for row in measure(*numbers, sweep="--sweep" in sys.argv):  # type: ignore[misc]
        print(*row, sep=" | ")
