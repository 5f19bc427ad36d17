"""Does screening pass a design that can whirl? It is tried where it is most likely to: at its border.

    python -m benchmarks.screening_borders [MACHINES OF EACH KIND] [FIRST SEED] [KIND...]

For each random machine, `margin` finds the highest friction that passes. A whirl is then started at a higher
friction, by kicks that the screening never uses and from each stable circle, and is carried down in small
steps to the friction that passed.
"""

import cmath
import math
import sys
import time
import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import whirlmap
from benchmarks.random_machines import random_jeffcott
from benchmarks.timing import Rows
from rotormodel.arrays import TURN
from rotormodel.modelfile.model import Model, assemble
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from transient.settle import settle
from transient.starts import at_rest, kicked
from whirl.circular import circular_whirls

FRICTION = "rub.0.friction"
SPEEDS, KICKS, CYCLES = 8, 2, 1200
DESCENT = (3, 2.2, 1.7, 1.4, 1.25, 1.15, 1.09, 1.05, 1.02)
KINDS = (
    *("plain", "gravity", "anisotropic", "offset", "bouncing", "undamped"),
    *("fixed ring", "rigid", "hertz", "unbalanced", "beam"),
)


class Trial(NamedTuple):
    friction: float | None
    """The highest that passes; None if even the lowest fails."""
    started: int
    missed: list[str]


def machine(kind: str, seed: int) -> Model:
    random = np.random.default_rng([seed, KINDS.index(kind)])
    model = random_jeffcott(4 * (len(KINDS) * seed + KINDS.index(kind)))[0]
    rotor, ring = model.rotor, model.rub[0]
    assert rotor.kind == "jeffcott" and ring.stator and ring.stiffness and model.speeds
    natural, share = math.sqrt(rotor.stiffness / rotor.mass), random.uniform(0.3, 0.9)
    ratio = 0.03 * 7 ** random.random()
    ring_damping = 4 * ratio * math.sqrt(ring.stator.stiffness * ring.stator.mass)
    span = (48 * 211e9 * math.pi * 0.04**4 / 64 / rotor.stiffness) ** (1 / 3)
    changes: dict[str, Any] = {
        "plain": {},
        "gravity": {"gravity": share * ring.clearance * natural**2 / 2},
        "anisotropic": {
            "rotor.stiffness_y": rotor.stiffness / share,
            "rub.0.stator.stiffness_y": ring.stator.stiffness * 4 ** random.uniform(-1, 1),
            "rub.0.stator.damping_y": ring_damping * share / 2,
        },
        "offset": {"rub.0.offset_x": share * ring.clearance},
        "bouncing": {"rub.0.stator.damping": ring_damping / 8},
        "undamped": {"rotor.damping": 0, "rotor.tilt_damping": 0, "unbalance": []},
        "fixed ring": {"rub.0.stator": None, "rub.0.stiffness": ring.stiffness / 10},
        "rigid": {"rub.0.stiffness": None, "rub.0.damping": None},
        "unbalanced": {"unbalance.0.eccentricity": share * ring.clearance / 3},
        "hertz": {
            "rub.0.law": "hertz",
            "rub.0.stiffness": ring.stiffness / math.sqrt(ring.clearance / 20),
            "rub.0.damping": share,
        },
        "beam": {
            "rotor": {
                "material": {"density": 7810, "youngs_modulus": 211e9, "poisson_ratio": 0.3},
                "shaft": [{"length": span, "diameter": 0.04, "elements": 6}],
                "damping_ratio": ratio,
            },
            "disk": [{"at": span * share, "mass": rotor.mass}],
            "bearing": [{"at": at, "stiffness": 20 * rotor.stiffness, "damping": 2e3} for at in (0, span)],
            "unbalance.0.at": span * share,
            "rub.0.at": span * random.uniform(0.3, 0.7),
        },
    }[kind]
    # More damping than the map's machines have, so that the border lies at a friction that real rings have.
    damped = {"rotor.damping": 2 * ratio * rotor.mass * natural, "rub.0.stator.damping": ring_damping}
    damped["rotor.tilt_damping"] = 2 * ratio * math.sqrt(rotor.tilt_stiffness * rotor.diametral_inertia)
    if seed % 3:
        # The very fast whirl on the contact spring would set most borders. A thin shaft cannot drive it.
        damped["rub.0.radius"] = 6 * natural * ring.clearance / model.speeds.stop
    return whirlmap.changed(model, damped | changes)


def thrown(system: System, speed: float, random: np.random.Generator) -> Snapshot:
    """At the ring, and moving backward along it."""
    clearance, lowest, _ = system.scales
    rest, outward = at_rest(system, speed), cmath.exp(1j * TURN * random.random())
    shift = kicked(system, rest, 0.9 * clearance * outward).velocity
    start = replace(rest, position=shift)
    return kicked(system, start, -1j * outward * clearance * lowest * 1.2 * 25 ** random.random())


def _whirls(state: State) -> bool:
    return state.unbounded or state.is_backward


def _carried(systems: list[System], start: Snapshot, speed: float) -> list[State]:
    """The whirl on each of the systems in turn, for as long as it lasts."""
    states: list[State] = []
    for system in systems:
        # At a loose tolerance, the error of each step can feed a whirl that friction just fails to drive.
        cycles, tolerance = (CYCLES, 1e-8) if system is systems[-1] else (60, 1e-5)
        state = settle(system, start, speed, cycles=cycles, precision=3e-3, tolerance=tolerance).state
        if not _whirls(state):
            break
        states.append(state)
        start = start if state.unbounded else snapshot_of(system, state)
    return states


def examine(kind: str, seed: int) -> Trial:
    model = whirlmap.changed(machine(kind, seed), {FRICTION: 0.00625})
    assert model.speeds is not None
    found = whirlmap.margin(model, FRICTION, "0.00625:0.8:8:log").data
    friction = found["above"] or 0.8
    if found["verdict"] != "pass":
        return Trial(None, 0, [])
    systems = [assemble(whirlmap.changed(model, {FRICTION: friction * times})) for times in (*DESCENT, 1)]
    random, started, missed = np.random.default_rng([seed, 2]), 0, []
    for share in (np.arange(SPEEDS) + random.random(SPEEDS)) / SPEEDS:
        speed = model.speeds.stop * share**1.5
        circles = [state for state in circular_whirls(systems[0], speed) if state.stable and state.in_range]
        starts = [thrown(systems[0], speed, random) for _ in range(KICKS)]
        for start in (*starts, *(snapshot_of(systems[0], state) for state in circles)):
            if states := _carried(systems, start, speed):
                started += 1
                if len(states) == len(systems):
                    whirl = (states[-1].whirl_frequency or 0.0) / TURN
                    missed.append(f"{states[-1].kind} at {whirl:.4g} Hz, spinning at {speed / TURN:.4g} Hz")
    return Trial(friction, started, missed)


def measure(count: int = 1, first: int = 1, kinds: tuple[str, ...] = KINDS) -> Rows:
    warnings.simplefilter("ignore", whirlmap.ModelWarning)
    trials = []
    for seed in range(first, first + count):
        for kind in kinds:
            start = time.process_time()
            trials.append(examine(kind, seed))
            print(f"{kind} {seed}: {trials[-1]}, {time.process_time() - start:.0f} s", file=sys.stderr)
    borders = [trial for trial in trials if trial.friction is not None]
    started, missed = sum(trial.started for trial in borders), sum(bool(trial.missed) for trial in borders)
    return [
        (
            "Designs passed at the very border in which a whirl lasts, carried in from higher friction",
            f"{missed} of {len(borders)} ({started} whirls carried)",
            "0",
        )
    ]


if __name__ == "__main__":
    for row in measure(*map(int, sys.argv[1:3]), kinds=tuple(sys.argv[3:]) or KINDS):  # type: ignore[misc]
        print(*row, sep=" | ")
