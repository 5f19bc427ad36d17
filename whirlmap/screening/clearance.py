"""The linear response to unbalance and gravity, which says where the rotor first reaches a ring."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals, to_complex
from rotormodel.contact import Contact
from rotormodel.idealised import condensed
from rotormodel.system import System

_ANGLES = np.exp(1j * np.linspace(0, TURN, 90, endpoint=False))
_POINTS, _ZOOM_POINTS, _ZOOMS = 129, 9, 8


class ClearRunning(NamedTuple):
    """`amplitude` is the greatest at the probe, were there no rings. A ring is nearest at `closest_speed`."""

    first_contact: float | None
    amplitude: float
    amplitude_speed: float
    closest_speed: float


def clear_running(system: System, low: float, high: float) -> ClearRunning:
    system = condensed(system)
    speeds = np.linspace(low, high, _POINTS if high > low else 1)
    values = _reach(system, speeds)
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
        values = np.vstack([values, _reach(system, more)])[order]
    top, nearest = values.argmax(axis=0)
    contact = _first_contact(system, speeds, values[:, 1])
    return ClearRunning(contact, float(values[top, 0]), float(speeds[top]), float(speeds[nearest]))


def _first_contact(system: System, speeds: Reals, closure: Reals) -> float | None:
    if closure.max() < 1:
        return None
    if closure[0] >= 1:
        return float(speeds[0])
    for _ in range(3):
        first = int(np.argmax(closure >= 1))
        speeds = np.linspace(speeds[first - 1], speeds[first], _ZOOM_POINTS)
        closure = _reach(system, speeds)[:, 1]
    first = int(np.argmax(closure >= 1))
    return float(np.interp(1.0, closure[first - 1 : first + 1], speeds[first - 1 : first + 1]))


def _reach(system: System, speeds: Reals) -> Reals:
    """For each speed, the largest radius at the probe, and the largest share of a clearance that is used."""
    rings = [element for element in system.elements if isinstance(element, Contact)]
    rows = np.vstack([system.probe, *(ring.rows for ring in rings)])
    load = np.outer(system.unbalance, [1, -1j]).ravel()
    static, phasors = np.zeros((len(speeds), len(rows))), np.zeros((len(speeds), len(rows)), dtype=complex)
    # A trace of stiffness and damping keeps a free rotor, or an undamped one at resonance, solvable.
    support = system.supporting_stiffness + 1e-12 * system.scales.lowest_frequency**2 * system.mass
    batch = max(1, 200_000 // system.size**2)
    for first in range(0, len(speeds), batch):
        some = slice(first, first + batch)
        mass, damping, stiffness = np.stack([system.matrices(speed) for speed in speeds[some]], axis=1)
        rates, stiffness = speeds[some, None, None], stiffness + support
        dynamic = stiffness + 1j * rates * damping - rates**2 * (1 - 1e-12j) * mass
        phasors[some] = np.linalg.solve(dynamic, rates**2 * load[:, None])[..., 0] @ rows.T
        if system.static_load.any():
            static[some] = np.linalg.solve(stiffness, system.static_load[:, None])[..., 0] @ rows.T
    orbits = to_complex(static[:, None] + (phasors[:, None] * _ANGLES[:, None]).real)
    orbits[..., 1:] += np.outer(_ANGLES, [ring.runout for ring in rings]) - [ring.offset for ring in rings]
    radii = np.abs(orbits).max(axis=1)
    closure = radii[:, 1:] / [ring.clearance for ring in rings]
    return np.column_stack([radii[:, 0], closure.max(axis=1, initial=0.0)])
