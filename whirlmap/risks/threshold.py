"""Two scales of an event: that at which whirls should begin, and that at which it crushes a ring."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.events.upset import Upset
from rotormodel.linear.steady import energy_of
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.clear import ClearMotion
from transient.integrate import Run
from transient.record import Record
from transient.runs import new_run
from transient.upsets import calm_at, struck
from whirl.circular import find_roots

SWING_PERIODS = 3
"""Of the lowest mode. A sudden load has had its largest effect by then."""
_SAMPLES, _TOLERANCE = 400, 1e-4


def threshold_scales(system: System, upsets: list[Upset], speeds: Reals) -> list[list[float | None]]:
    """For each event and speed, the scale that brings as much energy as the unstable whirl holds.

    That whirl divides the starts which die out from those which grow. None where there is no such whirl.
    """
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


def crushing_scale(
    system: System, upset: Upset, speed: float, scales: Sequence[float]
) -> tuple[float, str] | None:
    """The first of these scales at which the event's first swings pass an element's limit, and its name."""
    if (calm := calm_at(ClearMotion(system, speed), upset.phase or 0.0)) is None:
        return None
    for scale in scales:
        for heading in _headings(upset):
            machine, start, pulse = struck(system, calm, upset, scale * heading)
            record = _swings(new_run(machine, start, speed, tolerance=_TOLERANCE, pulse=pulse), upset)
            if exceeded := system.exceeded_by(record.depth.max(axis=0)):
                return scale, system.elements[exceeded[0]].name
    return None


def _headings(upset: Upset) -> list[complex]:
    """A free direction is tried along x, and with the weight."""
    return [1, -1j] if upset.direction is None else [cmath.rect(1.0, upset.direction)]


def _swings(run: Run, upset: Upset) -> Record:
    duration = upset.duration + SWING_PERIODS * TURN / run.system.scales.lowest_frequency
    return run.advance(duration, sample_rate=_SAMPLES / duration)


def _scale(system: System, upset: Upset, speed: float, energy: float) -> float | None:
    """The event acts on the linear machine at rest."""
    bare = replace(
        system,
        stiffness=system.stiffness + system.supporting_stiffness,
        static_load=0 * system.static_load,
        unbalance=0 * system.unbalance,
        bow=0 * system.bow,
        elements=(),
    )
    brought, still = 0.0, Snapshot(*np.zeros((2, system.size)))
    for heading in _headings(upset):
        machine, start, pulse = struck(bare, still, upset, heading)
        run = Run(machine, start, speed, tolerance=_TOLERANCE, watch=np.eye(2 * system.size), pulse=pulse)
        brought = max(brought, float(energy_of(bare, speed, _swings(run, upset).watched).max()))
    return math.sqrt(energy / brought) if brought else None
