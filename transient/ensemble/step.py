"""One step of all lanes: each complex mode moves exactly, under contact forces that are linear in time.

Lengths are in the widest clearance, time is in steps, and `modal.py` makes the tables. The forces at the
new instant act back on the gap through a compliance and a mobility, so the step is stable up to 3.4 rad of a
contact's own vibration. Friction is the force that brings the slip to zero, as far as Coulomb allows.
"""

from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Integers
from rotormodel.elements.friction import coulomb
from rotormodel.native.compiled import hot_subroutine, inlined
from rotormodel.native.singles import (
    Singles,
    Vector,
    any_positive,
    common,
    constant,
    get,
    if_above,
    put,
    root,
)

_SPRING = ("stiffness", "damping_in", "damping_out", "is_hertz", "compliance", "mobility")
LAW = np.dtype([(name, np.float32) for name in (*_SPRING, "surface_speed", "grip")], align=True)
"""A ring in the units of the lanes, as far as it is the same in all."""
# Rows of `Lanes.own` for each contact. The first twelve are the steady response of its gap: x, y and their
# rates, each as a constant and factors on the cosine and the sine of the rotor's angle.
CLEARANCE, FRICTION = 12, 13
OWN_SIZE = 14
# Rows of `Lanes.contacts` for each contact: its gap and forces now, then tallies since they were last reset.
X, Y, FORCE_X, FORCE_Y, TANGENTIAL, IMPULSE, CLOSED, SWEPT, SQUARE, PEAK_FORCE, STUCK, DEPTH = range(12)
CONTACT_SIZE = 12
_FLOOR = 1e-15
"""Added to every mode at each step. A decayed mode would otherwise be subnormal, which is very slow."""


class Tables(NamedTuple):
    """The machine at one speed. A complex entry is stored as its real and its imaginary part."""

    turns: Singles
    """modes x 2: what one step multiplies a mode by."""
    reads: Singles
    """contacts x 2 x modes x 2 x 2: a mode's share of the gap's x and y, and then of their rates."""
    pushes: Singles
    """modes x contacts x 2 x 2: what a unit of each force adds to a mode."""
    laws: np.ndarray
    """A `LAW` for each contact."""
    spin: Singles
    """The cosine and sine of the angle that the rotor turns in a step."""


class Lanes(NamedTuple):
    """Rows with a column for each lane. `touching` is room for a list of the contacts that act.

    `own` holds all in which the machine of one lane may differ from that of another.
    """

    modes: Singles
    angle: Singles
    contacts: Singles
    own: Singles
    touching: Integers


@inlined
def _larger(first: Vector, second: Vector) -> Vector:
    return if_above(first, second, first, second)


@inlined
def _gap(
    tables: Tables, lanes: Lanes, ring: int, order: int, cosine: Vector, sine: Vector
) -> tuple[Vector, Vector]:
    """The (x, y) of a gap for the order zero, and their rates for the order one."""
    reads, modes, own, count = tables.reads, lanes.modes, lanes.own, len(tables.turns)
    pair, at = 2 * ring + order, OWN_SIZE * ring + 6 * order
    x = get(own, at) + get(own, at + 1) * cosine + get(own, at + 2) * sine
    y = get(own, at + 3) + get(own, at + 4) * cosine + get(own, at + 5) * sine
    # Four sums that do not wait for each other keep the processor busy.
    less_x = less_y = constant(0.0)
    for mode in range(count):
        real, imaginary, at = get(modes, 2 * mode), get(modes, 2 * mode + 1), 4 * (pair * count + mode)
        x, less_x = x + common(reads, at) * real, less_x + common(reads, at + 1) * imaginary
        y, less_y = y + common(reads, at + 2) * real, less_y + common(reads, at + 3) * imaginary
    return x - less_x, y - less_y


@inlined
def _contact(tables: Tables, lanes: Lanes, ring: int, cosine: Vector, sine: Vector) -> bool:
    """Store the ring's force, and add to its tallies. True if it acts in any lane."""
    law, rows = tables.laws[ring], lanes.contacts
    at, zero, one = CONTACT_SIZE * ring, constant(0.0), constant(1.0)
    x, y = _gap(tables, lanes, ring, 0, cosine, sine)
    square = x * x + y * y + constant(_FLOOR)
    distance = root(square)
    depth = distance - get(lanes.own, OWN_SIZE * ring + CLEARANCE)
    put(rows, at + SWEPT, get(rows, at + SWEPT) + get(rows, at + X) * y - get(rows, at + Y) * x)
    put(rows, at + SQUARE, get(rows, at + SQUARE) + square)
    put(rows, at + X, x)
    put(rows, at + Y, y)
    if not any_positive(depth):
        put(rows, at + TANGENTIAL, zero)
        put(rows, at + DEPTH, _larger(get(rows, at + DEPTH), depth))
        return False
    u, v = _gap(tables, lanes, ring, 1, cosine, sine)
    inverse = one / distance
    rate, mobility = (x * u + y * v) * inverse, constant(law.mobility)
    stiffness, compliance = constant(law.stiffness), constant(law.compliance)
    damping = if_above(rate, zero, constant(law.damping_in), constant(law.damping_out))
    if law.is_hertz:
        stiffness = stiffness * root(_larger(depth, zero))
        damping = damping * stiffness * _larger(depth, zero)
    normal = (stiffness * depth + damping * rate) / (one + stiffness * compliance + damping * mobility)
    normal = if_above(depth, zero, _larger(normal, zero), zero)
    before, limit = get(rows, at + TANGENTIAL), get(lanes.own, OWN_SIZE * ring + FRICTION) * normal
    slip = constant(law.surface_speed) + (x * v - y * u) * inverse - mobility * before
    friction, spare = coulomb(before + constant(law.grip) * slip, limit)
    # Friction shifts the gap sideways, and the normal force leans with it.
    sideways = friction * (one - compliance * normal * inverse)
    put(rows, at + FORCE_X, (sideways * y - normal * x) * inverse)
    put(rows, at + FORCE_Y, (zero - sideways * x - normal * y) * inverse)
    put(rows, at + TANGENTIAL, friction)
    put(rows, at + IMPULSE, get(rows, at + IMPULSE) + normal)
    put(rows, at + CLOSED, get(rows, at + CLOSED) + if_above(normal, zero, one, zero))
    put(rows, at + STUCK, get(rows, at + STUCK) + if_above(spare, zero, one, zero))
    put(rows, at + PEAK_FORCE, _larger(get(rows, at + PEAK_FORCE), normal))
    put(rows, at + DEPTH, _larger(get(rows, at + DEPTH), depth - compliance * normal))
    return True


@hot_subroutine
def march(tables: Tables, lanes: Lanes, steps: int) -> None:
    """Reset the tallies, and go on for these many steps."""
    turns, _, pushes, laws, spin = tables
    modes, angle, contacts, own, touching = lanes
    count, rings, zero = len(turns), len(laws), constant(0.0)
    for ring in range(rings):
        for tally in range(IMPULSE, DEPTH):
            put(contacts, CONTACT_SIZE * ring + tally, zero)
        put(contacts, CONTACT_SIZE * ring + DEPTH, -get(own, OWN_SIZE * ring + CLEARANCE))
    cosine, sine = get(angle, 0), get(angle, 1)
    for _step in range(steps):
        acting = 0
        for ring in range(rings):
            if _contact(tables, lanes, ring, cosine, sine):
                touching[acting] = ring
                acting = acting + 1
        for mode in range(count):
            old, other = get(modes, 2 * mode), get(modes, 2 * mode + 1)
            along, across = common(turns, 2 * mode), common(turns, 2 * mode + 1)
            put(modes, 2 * mode, constant(_FLOOR) + along * old - across * other)
            put(modes, 2 * mode + 1, constant(_FLOOR) + along * other + across * old)
        for place in range(acting):
            ring = touching[place]
            x, y = get(contacts, CONTACT_SIZE * ring + FORCE_X), get(contacts, CONTACT_SIZE * ring + FORCE_Y)
            for mode in range(count):
                at, row = 4 * (mode * rings + ring), 2 * mode
                put(modes, row, get(modes, row) + common(pushes, at) * x + common(pushes, at + 2) * y)
                row, at = row + 1, at + 1
                put(modes, row, get(modes, row) + common(pushes, at) * x + common(pushes, at + 2) * y)
        along, across = common(spin, 0), common(spin, 1)
        cosine, sine = along * cosine - across * sine, along * sine + across * cosine
    length = root(cosine * cosine + sine * sine)
    put(angle, 0, cosine / length)
    put(angle, 1, sine / length)
