"""The equations of motion in first-order form, on the state y = (q, q').

Shooting has its own equations and its own integrator. It shares only the force laws with `transient`,
which therefore remains an independent check of every orbit.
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
    TOUCH,
    TRAVEL,
)
from rotormodel.native.compiled import hot_subroutine, inlined, subroutine
from rotormodel.native.pointers import call

MOST_PASSES, _AGREED = 50, 1e-26
"""Constraints that feel one another are solved in turn, until the squared change of force is this small."""


class Machine(NamedTuple):
    """A system at a speed (0) and at one just above it (1), which gives derivatives by the speed.

    Without the elements, q'' is `linear` y plus the `loads` times (1, cos φ, sin φ), and φ starts at `angle`.
    A unit force on each of the elements' `rows` takes its `yielding` from q''.
    `order` puts the contacts last, so that their hints hold the other forces. `weights` make y a length.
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
    weights: Reals
    length: float


class Room(NamedTuple):
    """The arguments of the laws. `outs` has a row for each element."""

    moment: Reals
    motion: Reals
    outs: Reals


@subroutine
def room_for(machine: Machine) -> Room:
    inputs = len(machine.rows)
    moment = np.zeros(MOMENT_SIZE)
    moment[PURPOSE] = INTEGRATE
    outs = np.zeros((len(machine.order), FORCE + inputs + LEDGER_SIZE + 3 * inputs * inputs))
    return Room(moment, np.zeros(3 * inputs), outs)


@inlined
def _add_force(machine: Machine, element: int, out: Reals, rate: Reals, sign: float) -> None:
    first, n = machine.starts[element], machine.rows.shape[1]
    for k in range(machine.starts[element + 1] - first):
        force = sign * out[FORCE + k]
        for i in range(n):
            rate[np.uint64(n + i)] -= force * machine.yielding[first + k, i]


@inlined
def _call_law(machine: Machine, room: Room, element: int, state: Reals, rate: Reals) -> None:
    first, n, out = machine.starts[element], machine.rows.shape[1], room.outs[element]
    d = machine.starts[element + 1] - first
    for k in range(d):
        place = velocity = hint = 0.0
        for i in range(n):
            entry = machine.rows[first + k, i]
            place += entry * state[i]
            velocity += entry * rate[i]
            hint += entry * rate[np.uint64(n + i)]
        room.motion[k], room.motion[d + k], room.motion[2 * d + k] = place, velocity, hint
    for k in range(FORCE + d + LEDGER_SIZE):
        out[k] = 0.0
    call(machine.addresses[element], machine.parameters[element], room.moment, room.motion, out)


@inlined
def _add_elements(
    machine: Machine, room: Room, touches: Integers, state: Reals, rate: Reals, senses: bool
) -> None:
    for sweep in range(MOST_PASSES):
        is_felt, is_constrained, change, size = False, False, 0.0, 0.0
        for place in range(len(machine.order)):
            element = machine.order[place]
            out, acts, before = room.outs[element], touches[element] != OPEN, 0j
            if not (acts or senses) or (sweep > 0 and not machine.is_contact[element]):
                continue
            if sweep > 0 and acts:
                before = complex(out[FORCE], out[FORCE + 1])
                _add_force(machine, element, out, rate, -1.0)
            room.moment[TOUCH] = touches[element]
            _call_law(machine, room, element, state, rate)
            if acts:
                _add_force(machine, element, out, rate, 1.0)
                is_felt |= is_constrained
                change += (out[FORCE] - before.real) ** 2 + (out[FORCE + 1] - before.imag) ** 2
                size += out[FORCE] ** 2 + out[FORCE + 1] ** 2
            is_constrained |= out[CONSTRAINED] != 0
        if not is_felt or change <= _AGREED * size:
            break


@hot_subroutine
def fill_rates(
    machine: Machine,
    room: Room,
    touches: Integers,
    time: float,
    states: Reals,
    rates: Reals,
    faster: int,
    senses: bool,
) -> None:
    """y' for each row of `states`, with each contact held as `touches` says.

    The row numbered `faster` takes the second speed. The laws of open contacts are called only if it
    `senses`. `room.outs` keeps what the laws gave for the last row.
    """
    n, cosine, sine = machine.rows.shape[1], 0.0, 0.0
    for row in range(len(states)):
        which, state, rate = int(row == faster), states[row], rates[row]
        if row == 0 or which:
            angle = machine.angle + machine.speeds[which] * time
            cosine, sine = math.cos(angle), math.sin(angle)
            room.moment[ANGLE] = room.moment[TRAVEL] = angle
            room.moment[SPEED] = machine.speeds[which]
        linear, loads = machine.linear[which], machine.loads[which]
        for i in range(n):
            total = loads[0, i] + cosine * loads[1, i] + sine * loads[2, i]
            for j in range(2 * n):
                total += linear[i, j] * state[j]
            rate[i], rate[np.uint64(n + i)] = state[np.uint64(n + i)], total
        _add_elements(machine, room, touches, state, rate, senses)
