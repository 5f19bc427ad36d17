"""The linear response to unbalance and gravity, which says where the rotor first reaches a ring."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.errors import SolveError
from rotormodel.idealised import condensed
from rotormodel.linear.machine import LinearMachine
from rotormodel.linear.steady import (
    closures,
    peak_radii,
    static_deflection,
    unbalance_phasors,
)
from rotormodel.system import System

_POINTS, _ZOOM_POINTS, _ZOOMS = 129, 9, 8


class ClearRunning(NamedTuple):
    """The linear response against the clearances.

    `amplitude` is the greatest at the probe, were there no rings. A ring is nearest at `closest_speed`.
    """

    first_contact: float | None
    amplitude: float
    amplitude_speed: float
    closest_speed: float


def clear_running(system: System, low: float, high: float) -> ClearRunning:
    """Seals, bearings and users' laws act by their tangents at the static position, as in `response`."""
    machine = _held(system)
    speeds = np.linspace(low, high, _POINTS if high > low else 1)
    values = _reach(machine, speeds)
    # A resonance can be far narrower than the spacing, but it always lifts the sample nearest to it.
    for _ in range(_ZOOMS if high > low else 0):
        padded = np.pad(values, ((1, 1), (0, 0)), constant_values=-np.inf)
        sides = np.minimum(padded[:-2], padded[2:])
        sharp = (values >= padded[:-2]) & (values >= padded[2:]) & (sides < 0.9999 * values)
        sharp[[0, -1]] &= values[[1, -2]] < 0.9 * values[[0, -1]]
        if not (tops := np.flatnonzero(sharp.any(axis=1))).size:
            break
        edges = speeds[np.clip(tops[:, None] + [-1, 0, 1], 0, len(speeds) - 1)]
        more = np.concatenate([np.linspace(*pair, 5)[1:-1] for three in edges for pair in pairwise(three)])
        speeds, order = np.unique(np.concatenate([speeds, more]), return_index=True)
        values = np.vstack([values, _reach(machine, more)])[order]
    top, nearest = values.argmax(axis=0)
    contact = _first_contact(machine, speeds, values[:, 1])
    return ClearRunning(contact, float(values[top, 0]), float(speeds[top]), float(speeds[nearest]))


def _held(system: System) -> LinearMachine:
    """A rotor that lies in catcher bearings is held by their typical stiffness."""
    system = condensed(system)
    catchers = [part for part in system.elements if part.catcher]
    others = tuple(part for part in system.elements if part not in catchers)
    # A trace of stiffness keeps a free rotor solvable.
    support = sum(
        (part.support for part in catchers), 1e-12 * system.scales.lowest_frequency**2 * system.mass
    )
    return LinearMachine(replace(system, elements=others, stiffness=system.stiffness + support))


def _first_contact(machine: LinearMachine, speeds: Reals, closure: Reals) -> float | None:
    if closure.max() < 1:
        return None
    if closure[0] >= 1:
        return float(speeds[0])
    for _ in range(3):
        first = int(np.argmax(closure >= 1))
        speeds = np.linspace(speeds[first - 1], speeds[first], _ZOOM_POINTS)
        closure = _reach(machine, speeds)[:, 1]
    first = int(np.argmax(closure >= 1))
    return float(np.interp(1.0, closure[first - 1 : first + 1], speeds[first - 1 : first + 1]))


def _reach(machine: LinearMachine, speeds: Reals) -> Reals:
    """For each speed, the largest radius at the probe, and the largest share of a clearance that is used."""
    system = machine.system
    rings = [element for element in system.elements if element.is_contact]
    batch, found = max(1, 200_000 // system.size**2), []
    for some in np.split(speeds, range(batch, len(speeds), batch)):
        matrices, static = _linearised(machine, some)
        # A trace of damping keeps an undamped rotor solvable at resonance.
        matrices[:, 1] += 1e-12 * some[:, None, None] * matrices[:, 0]
        phasors = unbalance_phasors(system, matrices, some)
        closure = closures(rings, static, phasors).max(axis=1, initial=0.0)
        found.append(np.column_stack([peak_radii(system.probe, static, phasors), closure]))
    return np.vstack(found)


def _linearised(machine: LinearMachine, speeds: Reals) -> tuple[Reals, Reals]:
    """The matrices and the static position at each speed. Laws that cannot carry the weight are left out."""
    system = machine.system
    if machine.linearised:
        with suppress(SolveError):
            return machine.matrices(speeds), np.array([machine.static_position(at) for at in speeds.tolist()])
    matrices = system.matrices_over(speeds)
    matrices[:, 2] += system.supporting_stiffness
    return matrices, static_deflection(system, matrices[:, 2])[0]
