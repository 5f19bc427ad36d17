"""From reduced coordinates back to the whole shaft.

A motion is Re(phasor · exp(i frequency t)), and a static one has the frequency zero. The loads are linear
in it, so those of a motion with several spectral lines are the sum of the lines'.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from rotormodel.arrays import Complexes, Reals
from rotormodel.system import Reduced, System


class ShaftLoads(NamedTuple):
    """Phasors, with (x, y) along the last axis.

    `deflection` has a row for each of the `nodes`. `moment` is EI times the curvature in each plane, at the
    left and the right end of each element; its size times `stress_per_moment` is the largest bending stress
    there. `pin_forces` are those that the shaft puts on its pins.
    """

    nodes: Reals
    deflection: Complexes
    moment: Complexes
    stress_per_moment: Reals
    pin_forces: dict[str, Complexes]


def bearing_forces(
    system: System, phasor: Complexes | Reals, speed: float, frequency: float
) -> dict[str, Complexes]:
    """The force (x, y) that each named linear bearing passes to what it stands on. For any kind of rotor."""
    powers = np.array([-(frequency**2), 1j * frequency, 1.0])
    return {
        link.name: np.tensordot(powers, link.coefficients(speed), 1) @ (link.rows @ phasor)
        for link in system.links
        if link.name
    }


def shaft_loads(
    system: System,
    phasor: Complexes | Reals,
    speed: float,
    frequency: float,
    *,
    unbalance: bool = False,
    weight: bool = False,
) -> ShaftLoads:
    """For one line of a beam rotor's motion. Set `unbalance` for the line at the spin frequency, in which
    the force of `System.unbalance` is along its own direction at time zero, and `weight` for the static one.

    The shaft's static response to the forces that the reduced shapes leave over is added, since a moment
    converges far more slowly than a deflection does.
    """
    reduced = _reduced(system)
    full, mesh, size = reduced.full, reduced.full.mesh, reduced.full.rotor_size
    motion = (reduced.basis @ phasor).astype(complex)
    left_over = -(full.dynamic_stiffness(speed, 1j * frequency) @ motion)
    if weight:
        left_over += full.assembly.static_load
    if unbalance:
        left_over += speed**2 * np.outer(full.assembly.unbalance.view(complex), [1, -1j]).ravel()
    inner = np.setdiff1d(np.arange(size // 2), reduced.kept)
    if inner.size:
        solver = splu(csc_array(reduced.stiffness[inner][:, inner], dtype=complex))
        motion[:size].reshape(-1, 2)[inner] += solver.solve(left_over[:size].reshape(-1, 2)[inner])

    nodal = mesh.expansion @ motion[:size].reshape(-1, 2)
    ends, shaft = nodal[mesh.places], mesh.elements
    direct = shaft.stiffness + 1j * frequency * (shaft.damping + shaft.internal) - frequency**2 * shaft.mass
    turned = ends[..., ::-1] * [1, -1]
    forces = direct @ ends + speed * (1j * frequency * shaft.polar + shaft.internal) @ turned
    if weight:
        forces[..., 1] += full.assembly.gravity * shaft.mass[:, :, 0::2].sum(axis=2)
    reactions = np.zeros_like(nodal)
    np.add.at(reactions, mesh.places, -forces)
    pins = {f"pin at {at:g} m": reactions[2 * mesh.node(at)] for at in mesh.pins}
    moment = np.stack([-forces[:, 1], forces[:, 3]], axis=1)
    return ShaftLoads(mesh.nodes, nodal[0::2], moment, mesh.stress_per_moment, pins)


def _reduced(system: System) -> Reduced:
    if system.reduced is None:
        raise ValueError("only a beam rotor has a shaft")
    return system.reduced
