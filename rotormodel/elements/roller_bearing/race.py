"""Jung's flexible outer race: a closed ring of straight beam segments, reduced to its lowest modes."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from rotormodel.arrays import TURN, Reals

RIGID_MODES = 3


class RaceModes(NamedTuple):
    """Bending modes of the free ring. `shapes[node, mode]` is the outward deflection and its slope with
    the angle, scaled so that each mode has half of the ring's mass."""

    ring_mass: float
    frequencies: Reals
    shapes: Reals


def race_modes(
    radius: float, thickness: float, width: float, modulus: float, density: float, segments: int, count: int
) -> RaceModes:
    """The ring's bending modes: at least `count`, or all. Two that share a frequency are never parted."""
    area = thickness * width
    stiffness = _ring_stiffness(radius, modulus * area, modulus * area * thickness**2 / 12, segments)
    # Each node carries a rigid segment of the ring, as in the paper.
    arc = TURN * radius / segments
    mass = density * area * arc
    inertia = np.tile([mass, mass, mass * (arc**2 + thickness**2) / 12], segments)
    squares, vectors = eigh(stiffness, np.diag(inertia))
    last = min(RIGID_MODES + count, len(squares))
    while RIGID_MODES < last < len(squares) and squares[last] - squares[last - 1] < 1e-6 * squares[last]:
        last += 1
    ring_mass = mass * segments
    nodes = vectors[:, RIGID_MODES:last].reshape(segments, 3, -1) * np.sqrt(ring_mass / 2)
    outward, along, rotation = nodes.transpose(1, 0, 2)
    shapes = np.stack([outward, along - radius * rotation], axis=-1)
    frequencies = np.sqrt(squares[RIGID_MODES:last])
    return RaceModes(ring_mass, frequencies, shapes)


def _ring_stiffness(radius: float, axial: float, bending: float, segments: int) -> Reals:
    """Each node has an outward and a tangential displacement, and a rotation."""
    half = np.pi / segments
    length = 2 * radius * np.sin(half)
    cos, sin = np.cos(half), np.sin(half)
    stretch = np.array([sin, -cos, 0.0, sin, cos, 0.0])
    chord_turn = np.array([cos, sin, 0.0, -cos, sin, 0.0]) / length
    end_turns = np.eye(6)[[2, 5]] - chord_turn
    flexure = bending * end_turns.T @ np.array([[4.0, 2.0], [2.0, 4.0]]) @ end_turns
    segment = (axial * np.outer(stretch, stretch) + flexure) / length
    stiffness = np.zeros((3 * segments, 3 * segments))
    for first in range(segments):
        ends = (3 * first + np.arange(6)) % (3 * segments)
        stiffness[np.ix_(ends, ends)] += segment
    return stiffness
