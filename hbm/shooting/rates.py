"""The equations of motion in first-order form, on the state y = (q, q').

Shooting has its own equations and its own integrator. It shares only the force laws with `transient`,
which therefore remains an independent check of every orbit.

Many states go side by side, as the columns of a bundle. It is stored in blocks of eight columns, each as
2n vectors. A kernel keeps all its bundles in one array, and names each by its number.
"""

import math
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Integers, Reals
from rotormodel.elements.ledger import LEDGER_SIZE
from rotormodel.elements.protocol import (
    ANGLE,
    CONSTRAINED,
    FORCE,
    INTEGRATE,
    MOMENT_SIZE,
    OPEN,
    PURPOSE,
    SPEED,
    SWITCH,
    TOUCH,
    TRAVEL,
)
from rotormodel.native.compiled import hot_subroutine, inlined, subroutine
from rotormodel.native.doubles import WIDTH, item, load, multiply_add, spread, store
from rotormodel.native.pointers import call

MOST_PASSES, _AGREED = 50, 1e-26
"""Constraints that feel one another are solved in turn, until the squared change of force is this small."""


class Machine(NamedTuple):
    """A system at two `speeds`. The second is just above the first, and gives derivatives by the speed.

    Without the elements, q'' is `linear` y plus the `loads` times (1, cos φ, sin φ), and φ starts at `angle`.
    Both hold their value at the first speed, and then what the second adds.
    A unit force on each of the elements' `rows` takes its `yielding` from q''.
    `order` puts the contacts last, so that their hints hold the other forces.
    """

    speeds: Reals
    angle: float
    linear: Reals
    loads: Reals
    rows: Reals
    yielding: Reals
    order: Integers
    is_contact: Integers
    addresses: Integers
    parameters: Reals
    starts: Integers
    length: float


class Room(NamedTuple):
    """Bundles of so many `columns`, each `stride` long. Of several columns the last takes the second speed.

    `outs` keeps what each law gave for the first column, and `switches` its SWITCH for every column.
    """

    work: Reals
    columns: int
    stride: int
    moment: Reals
    motion: Reals
    inputs: Reals
    forces: Reals
    outs: Reals
    switches: Reals


@subroutine
def room_for(machine: Machine, bundles: int, columns: int) -> Room:
    (d, n), count = machine.rows.shape, len(machine.order)
    stride, moment = -(-columns // WIDTH) * WIDTH * 2 * n, np.zeros(MOMENT_SIZE)
    moment[PURPOSE] = INTEGRATE
    work = np.zeros(bundles * stride + WIDTH)
    return Room(
        work[
            (WIDTH - np.int64(work.ctypes.data) // 8 % WIDTH) % WIDTH :
        ],  # so that no vector straddles two cache lines
        columns,
        stride,
        moment,
        np.zeros(3 * d),
        np.zeros(3 * d * WIDTH),
        np.zeros(d * WIDTH),
        np.zeros((count, FORCE + d + LEDGER_SIZE + 3 * d * d)),
        np.zeros((count, columns)),
    )


@inlined
def place_of(room: Room, size: int, bundle: int, column: int) -> int:
    """Where a column begins. Its entries lie WIDTH apart."""
    return bundle * room.stride + column // WIDTH * WIDTH * size + column % WIDTH


@inlined
def _linear(machine: Machine, work: Reals, state: int, rate: int, cosine: float, sine: float) -> None:
    n, linear, loads = machine.rows.shape[1], machine.linear, machine.loads
    for i in range(0, n, 2):
        first = spread(item(loads, i) + cosine * item(loads, n + i) + sine * item(loads, 2 * n + i))
        second = spread(
            item(loads, i + 1) + cosine * item(loads, n + i + 1) + sine * item(loads, 2 * n + i + 1)
        )
        third = fourth = spread(0.0)
        for j in range(n):
            place, velocity = load(work, state + WIDTH * j), load(work, state + WIDTH * (n + j))
            first = multiply_add(spread(item(linear, 2 * n * i + j)), place, first)
            third = multiply_add(spread(item(linear, 2 * n * i + n + j)), velocity, third)
            second = multiply_add(spread(item(linear, 2 * n * i + 2 * n + j)), place, second)
            fourth = multiply_add(spread(item(linear, 2 * n * i + 3 * n + j)), velocity, fourth)
        store(work, rate + WIDTH * i, load(work, state + WIDTH * (n + i)))
        store(work, rate + WIDTH * (i + 1), load(work, state + WIDTH * (n + i + 1)))
        store(work, rate + WIDTH * (n + i), multiply_add(first, spread(1.0), third))
        store(work, rate + WIDTH * (n + i + 1), multiply_add(second, spread(1.0), fourth))


@inlined
def _add_speed(
    machine: Machine, work: Reals, state: int, rate: int, time: float, cosine: float, sine: float
) -> None:
    """What the second speed adds to one column, to first order."""
    n, lead = machine.rows.shape[1], (machine.speeds[1] - machine.speeds[0]) * time
    loads, linear = machine.loads, machine.linear
    for i in range(n):
        total = cosine * (item(loads, 4 * n + i) + lead * item(loads, 2 * n + i))
        total += sine * (item(loads, 5 * n + i) - lead * item(loads, n + i)) + item(loads, 3 * n + i)
        for j in range(2 * n):
            total += item(linear, 2 * n * (n + i) + j) * item(work, state + WIDTH * j)
        work[np.uint64(rate + WIDTH * (n + i))] += total


@inlined
def _add_forces(machine: Machine, room: Room, element: int, rate: int, sign: float) -> None:
    n = machine.rows.shape[1]
    for k in range(item(machine.starts, element), item(machine.starts, element + 1)):
        force = load(room.forces, WIDTH * k)
        for i in range(n):
            at, yielding = rate + WIDTH * (n + i), spread(-sign * item(machine.yielding, k * n + i))
            store(room.work, at, multiply_add(yielding, force, load(room.work, at)))


@inlined
def _call_law(
    machine: Machine, room: Room, element: int, time: float, state: int, rate: int, block: int
) -> tuple[float, float, bool]:
    """For one block. Gives the squared change and size of the force, and if it is constrained."""
    first, n, out = item(machine.starts, element), machine.rows.shape[1], room.outs[np.uint64(element)]
    d, work, inputs = item(machine.starts, element + 1) - first, room.work, room.inputs
    for k in range(d):
        place = velocity = hint = spread(0.0)
        for i in range(n):
            entry = spread(item(machine.rows, (first + k) * n + i))
            place = multiply_add(entry, load(work, state + WIDTH * i), place)
            velocity = multiply_add(entry, load(work, rate + WIDTH * i), velocity)
            hint = multiply_add(entry, load(work, rate + WIDTH * (n + i)), hint)
        store(inputs, WIDTH * k, place)
        store(inputs, WIDTH * (d + k), velocity)
        store(inputs, WIDTH * (2 * d + k), hint)
    change, size, is_constrained = 0.0, 0.0, False
    for lane in range(min(room.columns - block, WIDTH) - 1, -1, -1):
        speed = item(machine.speeds, int(0 < block + lane == room.columns - 1))
        room.moment[SPEED] = speed
        room.moment[ANGLE] = room.moment[TRAVEL] = machine.angle + speed * time
        for k in range(0, 3 * d, 2):
            room.motion[np.uint64(k)] = item(inputs, WIDTH * k + lane)
            room.motion[np.uint64(k + 1)] = item(inputs, WIDTH * (k + 1) + lane)
        for k in range(0, FORCE + d + LEDGER_SIZE, WIDTH):
            store(out, k, spread(0.0))
        call(
            item(machine.addresses, element),
            machine.parameters[np.uint64(element)],
            room.moment,
            room.motion,
            out,
        )
        for k in range(d):
            at, force = np.uint64(WIDTH * (first + k) + lane), item(out, FORCE + k)
            change, size = change + (force - room.forces[at]) ** 2, size + force * force
            room.forces[at] = force
        room.switches[np.uint64(element), np.uint64(block + lane)] = out[SWITCH]
        is_constrained |= out[CONSTRAINED] != 0
    return change, size, is_constrained


@inlined
def _add_elements(
    machine: Machine,
    room: Room,
    touches: Integers,
    time: float,
    state: int,
    rate: int,
    block: int,
    senses: bool,
) -> None:
    for sweep in range(MOST_PASSES):
        is_felt, is_constrained, change, size = False, False, 0.0, 0.0
        for place in range(len(machine.order)):
            element = item(machine.order, place)
            acts = item(touches, element) != OPEN
            if not (acts or senses) or (sweep > 0 and not item(machine.is_contact, element)):
                continue
            if sweep > 0 and acts:
                _add_forces(machine, room, element, rate, -1.0)
            room.moment[TOUCH] = item(touches, element)
            moved, force, is_held = _call_law(machine, room, element, time, state, rate, block)
            if acts:
                _add_forces(machine, room, element, rate, 1.0)
                is_felt, change, size = is_felt or is_constrained, change + moved, size + force
            is_constrained |= is_held
        if not is_felt or (sweep > 0 and change <= _AGREED * size):
            break


@inlined
def fill_rates(
    machine: Machine, room: Room, touches: Integers, time: float, states: int, rates: int, senses: bool
) -> None:
    """Put y' for one bundle into another, with each contact held as `touches` says.

    The laws of open contacts are called only if it `senses`.
    """
    size, angle, last = (
        2 * machine.rows.shape[1],
        machine.angle + item(machine.speeds, 0) * time,
        room.columns - 1,
    )
    cosine, sine = math.cos(angle), math.sin(angle)
    for block in range(last - last % WIDTH, -1, -WIDTH):
        state, rate = states * room.stride + block * size, rates * room.stride + block * size
        _linear(machine, room.work, state, rate, cosine, sine)
        if 0 < last < block + WIDTH:
            _add_speed(machine, room.work, state + last - block, rate + last - block, time, cosine, sine)
        _add_elements(machine, room, touches, time, state, rate, block, senses)


@hot_subroutine
def sense(machine: Machine, room: Room, touches: Integers, time: float, states: int, rates: int) -> None:
    """One shared copy of `fill_rates`, for everything but the stages of a step."""
    fill_rates(machine, room, touches, time, states, rates, True)
