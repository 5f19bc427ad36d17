"""From reduced coordinates back to the loads of the whole machine, by the mode-acceleration method.

The reduced shapes give the inertia and damping forces. The full stiffness then gives the static response
to all that those shapes leave over, such as a weight that sits on a stiff bearing.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import splu

from rotormodel.arrays import TURN, Complexes, Reals, real_form
from rotormodel.beam.full import FullModel
from rotormodel.elements.catcher.levitation import magnets
from rotormodel.errors import SolveError
from rotormodel.system import System

Values = NDArray[Any]
"""Real, or complex for a phasor. The first axis runs over the causes, and the last is (x, y)."""
_MOST_IMBALANCE = 1e-3
"""The share of the loads by which the reactions may miss them."""
_BOW_ROUNDING = 1e-6
"""The loads of a bow are large and cancel each other, so only this share of them counts among those."""


class Recovered(NamedTuple):
    """`position` is in the coordinates of the full model, and `deflection` is that of each node.

    `moment` is EI times the curvature in each plane, at the left and the right end of each element.
    `forces` are those that each named bearing and each pin passes on. `imbalance` is the sum of the loads
    on the rotor, its inertia included, less all that holds it.
    """

    position: Values
    deflection: Values
    moment: Values
    forces: dict[str, Values]
    imbalance: Values


def causes(motion: Values, weight: Values | float, turning: Values) -> Values:
    """A row for each instant: (q, q', q'') from `motion`, the share of the steady load, cos φ and sin φ.

    Every load is linear in these.
    """
    return np.column_stack([*motion, np.broadcast_to(weight, len(turning)), turning])


def steady_causes(position: Reals) -> Values:
    return causes(np.array([1.0, 0.0, 0.0])[:, None, None] * position, 1.0, np.zeros((1, 2)))


def synchronous_causes(phasor: Complexes, speed: float) -> Values:
    """For the motion Re(phasor · exp(i speed t)) under unbalance and bow."""
    return causes((1j * speed) ** np.arange(3)[:, None, None] * phasor, 0.0, np.array([[1, -1j]]))


def bearing_forces(system: System, speed: float, rows: Values) -> dict[str, Values]:
    """What each named linear bearing passes on, as far as the system's own coordinates tell."""
    forces = {
        link.name: rows[:, :-3] @ np.hstack([*link.coefficients(speed)[::-1] @ link.rows]).T
        for link in system.links
        if link.name
    }
    for magnet in (magnet for magnet in magnets(system) if magnet.name):
        is_on = np.diag(magnet.coefficients(speed)[2]) > 0
        forces[magnet.name] = forces[magnet.name] - rows[:, -3, None] * magnet.bias * is_on
    return forces


def recovered(system: System, speed: float, rows: Values) -> Recovered:
    """The loads of a beam rotor under each row of `causes`."""
    assert system.reduced is not None
    reduced, full = system.reduced, system.reduced.full
    assembly, mesh, size = full.assembly, full.mesh, full.rotor_size
    *motion, weight, turning = np.split(rows.T, np.cumsum([system.size] * 3 + [1]))
    if reduced.damped_modes is not None:
        # Modal damping acts on every mass as a further acceleration does.
        shapes, momenta, rates = reduced.damped_modes
        motion[2] = motion[2] + (shapes * rates) @ (momenta.T @ motion[1])
    position, velocity, acceleration = (reduced.basis @ part for part in motion)
    mass, damping, stiffness = full.matrices(speed)
    unbalance = speed**2 * real_form(assembly.unbalance.view(complex)[:, None]) @ turning
    # Each bow, as the rotor has turned it.
    bows = [(bend, real_form(np.array([[amount]])) @ turning) for bend, amount in assembly.bows]
    left_over = assembly.static_load[:, None] * weight + unbalance
    left_over = left_over + sum(assembly.widened(bend.rows).T @ turned for bend, turned in bows)
    left_over = left_over - mass @ acceleration - damping @ velocity - stiffness @ position
    forces = bearing_forces(system, speed, np.vstack([*motion, weight, turning]).T)
    # The full model is that of the free rotor, so a magnetic bearing that is still on is a load upon it.
    places = {link.name: link.rows for link in assembly.links}
    for magnet in (magnet for magnet in magnets(system) if magnet.name):
        left_over -= assembly.widened(places[magnet.name]).T @ forces[magnet.name].T
    inner, correction = np.setdiff1d(np.arange(size), _pairs(reduced.kept)), np.zeros_like(left_over)
    if inner.size:
        solver = splu(stiffness[inner][:, inner].astype(left_over.dtype).tocsc())
        correction[inner] = solver.solve(left_over[inner])
    position, left_over = position + correction, left_over - stiffness @ correction

    translation = np.kron(mesh.expansion.T @ np.tile([1.0, 0.0], len(mesh.nodes)), np.eye(2))
    held = np.zeros((len(rows), 2), dtype=left_over.dtype)
    for link in assembly.links:
        added, viscous, elastic = link.coefficients(speed)
        own = assembly.widened(link.rows)
        force = added @ (own @ acceleration) + viscous @ (own @ velocity) + elastic @ (own @ position)
        if link.name:
            force = forces[link.name].T + elastic @ (own @ correction)
            forces[link.name] = force.T
        held += (translation @ own[:, :size].T @ force).T
    # What is left over where a force law acts is that law's force.
    touched = _pairs(full.touched(element.rows for element in assembly.elements))
    held += (translation[:, touched] @ left_over[touched]).T

    nodal = [_nodal(full, part) for part in (position, velocity, acceleration)]
    gravity = assembly.gravity * weight.T * [0.0, -1.0]
    ends, inertia = _element_forces(full, speed, nodal, gravity)
    for bend, turned in bows:
        assert bend.ends is not None
        ends = ends - bend.ends[:, :, None] * turned.T[:, None, None]
    pushes = np.zeros_like(nodal[0])
    pushes[:, :-2] -= ends[:, :, :2].reshape(len(rows), -1, 2)
    pushes[:, 2:] -= ends[:, :, 2:].reshape(len(rows), -1, 2)
    applied = mesh.total_mass * gravity - inertia + (translation @ unbalance[:size]).T
    for disk in mesh.disks:
        pushes[:, 2 * mesh.node(disk.at)] += disk.mass * gravity
        applied = applied - disk.mass * nodal[2][:, 2 * mesh.node(disk.at)]
    for at, amount in assembly.unbalance_on_pins:
        force = (speed**2 * real_form(np.array([[amount]])) @ turning).T
        pushes[:, 2 * mesh.node(at)] += force
        applied = applied + force
    forces |= {pin_name(at): pushes[:, 2 * mesh.node(at)] for at in mesh.pins}
    held += pushes[:, [2 * node for node in {*map(mesh.node, mesh.pins)}]].sum(axis=1)
    moment = np.stack([-ends[:, :, 1], ends[:, :, 3]], axis=2)
    return Recovered(position.T, nodal[0][:, 0::2], moment, forces, applied - held)


def pin_name(at: float) -> str:
    return f"pin at {at:g} m"


def check_balance(system: System, speed: float, imbalance: Values, forces: Iterable[Values]) -> None:
    """Raises SolveError unless the imbalance is small beside the weight, the unbalance and these forces."""
    assert system.reduced is not None
    assembly = system.reduced.full.assembly
    size = assembly.gravity * assembly.rotor.total_mass + speed**2 * np.abs(assembly.unbalance).sum()
    size += sum(np.abs(force).max() for force in forces) + _BOW_ROUNDING * np.abs(assembly.bow).sum()
    if not (missed := np.abs(imbalance).max()) <= _MOST_IMBALANCE * size:
        raise SolveError(
            f"The reactions miss the loads on the rotor by {missed:.3g} N at {speed / TURN:.5g} Hz. Lower "
            "reduction.tolerance, and look for a very short element or an extreme stiffness."
        )


def _pairs(coordinates: Values) -> Values:
    return np.asarray(2 * coordinates[:, None] + np.arange(2), dtype=int).ravel()


def _nodal(full: FullModel, motion: Values) -> Values:
    """The deflection and rotation of every node, from columns of the full model's coordinates."""
    nodal = full.mesh.expansion @ motion[: full.rotor_size].reshape(full.rotor_size // 2, -1)
    return np.asarray(nodal).reshape(len(nodal), 2, -1).transpose(2, 0, 1)


def _element_forces(
    full: FullModel, speed: float, nodal: list[Values], gravity: Values
) -> tuple[Values, Values]:
    """The forces and moments that the nodes put on each element, and the shaft's whole inertia and drag."""
    shaft = full.mesh.elements
    position, velocity, acceleration = (part[:, full.mesh.places] for part in nodal)
    moving = shaft.mass @ acceleration + (shaft.damping + shaft.internal) @ velocity
    turned = speed * (shaft.polar @ velocity + shaft.internal @ position)[..., ::-1] * [1, -1]
    weight = shaft.mass[:, :, 0::2].sum(axis=2)[:, :, None] * gravity[:, None, None]
    return shaft.stiffness @ position + moving + turned - weight, moving[:, :, 0::2].sum(axis=(1, 2))
