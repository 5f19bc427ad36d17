"""The scale at which an event brings as much energy as the unstable whirl holds.

That whirl divides the starts which die out from those which grow, so this estimates where whirls begin.
"""

import math
from dataclasses import replace

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.events.upset import Upset
from rotormodel.linear.steady import energy_of
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.integrate import Run
from transient.upsets import struck
from whirl.circular import find_roots

SWING_PERIODS = 3
"""Of the lowest mode. A sudden load has had its largest effect by then."""
_SAMPLES = 400


def threshold_scales(system: System, upsets: list[Upset], speeds: Reals) -> list[list[float | None]]:
    """For each event and speed. None where no unstable whirl stands before one that lasts."""
    held: list[float | None] = []
    for roots in find_roots(system, speeds):
        whirls = [state for state in roots.states if state.is_backward]
        starts = [
            snapshot_of(system, state) for state in whirls if not state.lasts and state.motion is not None
        ]
        energies = [
            energy_of(system, roots.speed, np.append(each.position, each.velocity)) for each in starts
        ]
        held.append(float(min(energies)) if energies else None)
    return [
        [
            energy and _scale(system, upset, speed, energy)
            for speed, energy in zip(speeds.tolist(), held, strict=True)
        ]
        for upset in upsets
    ]


def _scale(system: System, upset: Upset, speed: float, energy: float) -> float | None:
    """The event acts on the linear machine at rest. A free direction is taken at the worse of x and y."""
    bare = replace(
        system,
        stiffness=system.stiffness + system.supporting_stiffness,
        static_load=0 * system.static_load,
        unbalance=0 * system.unbalance,
        elements=(),
    )
    brought, still = 0.0, Snapshot(*np.zeros((2, system.size)))
    duration = upset.duration + SWING_PERIODS * TURN / system.scales.lowest_frequency
    for direction in (0.0, TURN / 4) if upset.direction is None else (upset.direction,):
        machine, start, pulse = struck(bare, still, upset, complex(math.cos(direction), math.sin(direction)))
        run = Run(machine, start, speed, tolerance=1e-4, watch=np.eye(2 * system.size), pulse=pulse)
        states = run.advance(duration, sample_rate=_SAMPLES / duration).watched
        brought = max(brought, float(energy_of(bare, speed, states).max()))
    return math.sqrt(energy / brought) if brought else None
