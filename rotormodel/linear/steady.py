"""The steady motion of a linear machine: its static position, its 1× response, and the gaps left."""

from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import TURN, Complexes, Reals, to_complex
from rotormodel.bow import forward_and_backward
from rotormodel.element import Element
from rotormodel.system import System

_REFINEMENTS = 3
_SETTLED = 1e-3
"""The last step's share of the position. It is a third under a load that nothing holds."""
_HARMONICS = np.exp(1j * np.outer([1, 2], np.linspace(0, TURN, 256, endpoint=False)))
SAMPLING_ERROR = 2e-4
"""The share by which the largest radius at those angles may fall short of the true one."""


def static_deflection(system: System, stiffness: Reals, load: Reals | None = None) -> tuple[Reals, bool]:
    """The position under the load, by default the system's, and whether this stiffness holds it.

    A faint spring on every mass lets a rotor that is free in some direction be solved, and refinement
    takes the spring out again. A load that nothing holds moves the rotor as far in each round.
    A stack of stiffnesses gives a row for each.
    """
    load = system.static_load if load is None else load
    position: Reals = np.zeros((*stiffness.shape[:-1], 1))
    if not load.any():
        return position[..., 0], True
    held = stiffness + system.slowest_frequency**2 * system.mass
    for _ in range(_REFINEMENTS):
        step = np.linalg.solve(held, load[:, None] - stiffness @ position)
        position = position + step
    return position[..., 0], bool(np.abs(step).max() <= _SETTLED * np.abs(position).max())


def unbalance_phasors(system: System, stacks: Reals, speeds: Reals) -> Complexes:
    """The response Re(row · exp(i speed t)) to unbalance and bow, for each speed and its (M, C, K).

    It is NaN at an undamped resonance.
    """
    spin = speeds[:, None, None]
    dynamic = np.empty(stacks[:, 0].shape, dtype=complex)
    dynamic.real, dynamic.imag = stacks[:, 2] - spin**2 * stacks[:, 0], spin * stacks[:, 1]
    if (still := speeds == 0).any():
        # A bow is a load in balance, so a faint spring is enough to place a free rotor.
        held = stacks[still, 2] + system.slowest_frequency**2 * system.mass
        dynamic[still] = held if system.bow.any() else np.eye(system.size)
    return _solved(dynamic, system.turning_phasors(speeds))


def _solved(matrices: Complexes, forces: Complexes) -> Complexes:
    try:
        return np.asarray(np.linalg.solve(matrices, forces[..., None])[..., 0])
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(forces.shape, np.nan, dtype=complex)
        return np.concatenate([_solved(matrices[[at]], forces[[at]]) for at in range(len(forces))])


def energy_of(system: System, speed: float, states: Reals) -> Reals:
    """The kinetic and elastic energy of the linear machine in (q, q'), or in each of a stack."""
    (mass, _, stiffness), (position, velocity) = system.matrices(speed), np.split(states, 2, axis=-1)
    kinetic, elastic = (
        (velocity @ mass * velocity).sum(axis=-1),
        (position @ stiffness * position).sum(axis=-1),
    )
    return np.asarray((kinetic + np.abs(elastic)) / 2)


def peak_radii(
    rows: Reals,
    static: Reals,
    phasors: Complexes,
    offset: Complexes | float = 0.0,
    runout: Complexes | float = 0.0,
) -> Reals:
    """The largest radius in a revolution of each pair of rows, for each row of `static` and `phasors`."""
    centre, (forward, backward) = to_complex(static @ rows.T) - offset, forward_and_backward(phasors @ rows.T)
    forward = forward + runout
    mean = np.abs(centre) ** 2 + np.abs(forward) ** 2 + np.abs(backward) ** 2
    # The square of the radius has only two harmonics.
    swings = np.stack(
        [centre.conj() * forward + centre * backward.conj(), forward * backward.conj()], axis=-1
    )
    swing = (swings.reshape(-1, 2) @ _HARMONICS).real.max(axis=1).reshape(mean.shape)
    return np.asarray(np.sqrt(mean + 2 * swing))


def closures(elements: Sequence[Element], static: Reals, phasors: Complexes) -> Reals:
    """The share of each element's `extent` that the steady motion takes. From one on, the gap is closed."""
    rows = np.reshape([element.rows[:2] for element in elements], (-1, static.shape[-1]))
    offsets, runouts = np.reshape([(element.offset, element.runout) for element in elements], (-1, 2)).T
    return peak_radii(rows, static, phasors, offsets, runouts) / [element.extent for element in elements]
