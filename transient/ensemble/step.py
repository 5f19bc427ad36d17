"""One step of all lanes: each complex mode moves exactly, under contact forces that are linear in time.

Lengths are in the widest clearance, time is in steps, and `modal.py` makes the tables. The forces at the new instant
act back on the gap through a compliance and a mobility, so the step is stable up to 3.4 rad of a contact's
own vibration. Friction is the force that brings the slip to zero, as far as Coulomb allows.
"""

from typing import NamedTuple

from rotormodel.arrays import Integers
from rotormodel.compiled import hot_subroutine, inlined
from transient.ensemble.vectors import (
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

# Columns of `Tables.laws`.
CLEARANCE, FRICTION, SURFACE_SPEED, STIFFNESS, DAMPING_IN, DAMPING_OUT, IS_HERTZ = range(7)
COMPLIANCE, MOBILITY, GRIP = range(7, 10)
LAW_SIZE = 10
# Rows of `Lanes.contacts` for each contact: its forces now, then tallies since they were last reset.
FORCE_X, FORCE_Y, TANGENTIAL, IMPULSE, CLOSED, SWEPT, SQUARE, PEAK_FORCE, STUCK, DEPTH = range(10)
CONTACT_SIZE = 10
_FLOOR = 1e-15
"""Added to every mode at each step. A decayed mode would otherwise be subnormal, which is very slow."""


class Tables(NamedTuple):
    """The machine at one speed. A complex entry is stored as its real and its imaginary part."""

    turns: Singles
    """modes x 2: what one step multiplies a mode by."""
    reads: Singles
    """contacts x modes x 4 x 2: a mode's share of the gap's x and y, and of their rates."""
    pushes: Singles
    """modes x contacts x 2 x 2: what a unit of each force adds to a mode."""
    orbits: Singles
    """contacts x 4 x 3: the steady response of the gap, as a constant and factors on cos and sin."""
    laws: Singles
    spin: Singles
    """The cosine and sine of the angle that the rotor turns in a step."""


class Lanes(NamedTuple):
    """Rows with a column for each lane. `touching` is room for a list of the contacts that act."""

    modes: Singles
    angle: Singles
    contacts: Singles
    touching: Integers


@inlined
def _larger(first: Vector, second: Vector) -> Vector:
    return if_above(first, second, first, second)


@inlined
def _steady(orbits: Singles, at: int, cosine: Vector, sine: Vector) -> Vector:
    return common(orbits, at) + common(orbits, at + 1) * cosine + common(orbits, at + 2) * sine


@inlined
def _contact(laws: Singles, ring: int, x: Vector, y: Vector, u: Vector, v: Vector, rows: Singles) -> bool:
    """Store the ring's force for a gap (x, y) that moves at (u, v). True if it acts in any lane."""
    law, at, zero, one = LAW_SIZE * ring, CONTACT_SIZE * ring, constant(0.0), constant(1.0)
    square, swept = x * x + y * y + constant(_FLOOR), x * v - y * u
    distance = root(square)
    depth = distance - common(laws, law + CLEARANCE)
    put(rows, at + SWEPT, get(rows, at + SWEPT) + swept)
    put(rows, at + SQUARE, get(rows, at + SQUARE) + square)
    if not any_positive(depth):
        put(rows, at + TANGENTIAL, zero)
        put(rows, at + DEPTH, _larger(get(rows, at + DEPTH), depth))
        return False
    inverse = one / distance
    rate, mobility = (x * u + y * v) * inverse, common(laws, law + MOBILITY)
    stiffness, compliance = common(laws, law + STIFFNESS), common(laws, law + COMPLIANCE)
    damping = if_above(rate, zero, common(laws, law + DAMPING_IN), common(laws, law + DAMPING_OUT))
    if laws[ring, IS_HERTZ]:
        stiffness = stiffness * root(_larger(depth, zero))
        damping = damping * stiffness * _larger(depth, zero)
    normal = (stiffness * depth + damping * rate) / (one + stiffness * compliance + damping * mobility)
    normal = if_above(depth, zero, _larger(normal, zero), zero)
    before, limit = get(rows, at + TANGENTIAL), common(laws, law + FRICTION) * normal
    slip = common(laws, law + SURFACE_SPEED) + swept * inverse - mobility * before
    holding = before + common(laws, law + GRIP) * slip
    friction = _larger(if_above(holding, limit, limit, holding), zero - limit)
    put(rows, at + FORCE_X, (friction * y - normal * x) * inverse)
    put(rows, at + FORCE_Y, (zero - friction * x - normal * y) * inverse)
    put(rows, at + TANGENTIAL, friction)
    put(rows, at + IMPULSE, get(rows, at + IMPULSE) + normal)
    put(rows, at + CLOSED, get(rows, at + CLOSED) + if_above(normal, zero, one, zero))
    put(
        rows, at + STUCK, get(rows, at + STUCK) + if_above(limit, _larger(holding, zero - holding), one, zero)
    )
    put(rows, at + PEAK_FORCE, _larger(get(rows, at + PEAK_FORCE), normal))
    put(rows, at + DEPTH, _larger(get(rows, at + DEPTH), depth - compliance * normal))
    return True


@hot_subroutine
def march(tables: Tables, lanes: Lanes, steps: int) -> None:
    """Reset the tallies, and go on for these many steps."""
    turns, reads, pushes, orbits, laws, spin = tables
    modes, angle, contacts, touching = lanes
    count, rings, zero = len(turns), len(laws), constant(0.0)
    for ring in range(rings):
        for tally in range(IMPULSE, DEPTH):
            put(contacts, CONTACT_SIZE * ring + tally, zero)
        put(contacts, CONTACT_SIZE * ring + DEPTH, zero - common(laws, LAW_SIZE * ring + CLEARANCE))
    cosine, sine = get(angle, 0), get(angle, 1)
    for _ in range(steps):
        acting = 0
        for ring in range(rings):
            x, y = _steady(orbits, 12 * ring, cosine, sine), _steady(orbits, 12 * ring + 3, cosine, sine)
            u, v = _steady(orbits, 12 * ring + 6, cosine, sine), _steady(orbits, 12 * ring + 9, cosine, sine)
            # Eight sums that do not wait for each other keep the processor busy.
            x2 = y2 = u2 = v2 = zero
            for mode in range(count):
                real, imaginary, at = (
                    get(modes, 2 * mode),
                    get(modes, 2 * mode + 1),
                    8 * (ring * count + mode),
                )
                x, x2 = x + common(reads, at) * real, x2 + common(reads, at + 1) * imaginary
                y, y2 = y + common(reads, at + 2) * real, y2 + common(reads, at + 3) * imaginary
                u, u2 = u + common(reads, at + 4) * real, u2 + common(reads, at + 5) * imaginary
                v, v2 = v + common(reads, at + 6) * real, v2 + common(reads, at + 7) * imaginary
            if _contact(laws, ring, x - x2, y - y2, u - u2, v - v2, contacts):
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
