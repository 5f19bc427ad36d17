"""The flow over one period, and its derivatives.

One run with Dormand and Prince's 5(4) pair chooses the steps, each on one smooth piece of every contact law.
Neighbouring starts then take those very steps, so that their differences are derivatives free of the noise
of step control (Bock's internal differentiation). A law thus needs no derivative, and may stick or be rigid.
"""

import math
from typing import NamedTuple

import numpy as np

from hbm.shooting.rates import Machine, Room, fill_rates, place_of, room_for, sense
from rotormodel.arrays import Integers, Reals
from rotormodel.elements.protocol import (
    CLOSED,
    OPEN,
    PARTIAL,
    SWITCH,
    SWITCH_RATE,
)
from rotormodel.native.compiled import hot_subroutine, inlined, kernel, subroutine
from rotormodel.native.doubles import WIDTH, item, load, multiply_add, spread, store

_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_TABLEAU = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_NONE = -1
# Bundles: the rates of the stages come first.
_LAST, _HERE, _AHEAD, INSIDE, _INSIDE_RATE, BUNDLES = range(6, 12)
_SLACK = 1e-10
"""Of the clearance. A contact switches this far past zero, so that rounding cannot switch it back."""


class Mesh(NamedTuple):
    """A run. Step k goes from `times[k]` and `states[k]` to the next, with the contacts as in `touches[k]`.

    `rates[k]` holds y' at both of its ends, and `switches[k]` the contact that ends it, or −1.
    """

    times: Reals
    states: Reals
    rates: Reals
    touches: Integers
    switches: Integers


@hot_subroutine
def _step(machine: Machine, room: Room, touches: Integers, time: float, step: float) -> None:
    """From the bundle _HERE, whose rates are the first stage, to _AHEAD, whose rates are the last."""
    work, stride = room.work, room.stride
    for stage in range(1, _LAST + 1):
        for at in range(0, stride, WIDTH):
            total = spread(0.0)
            for earlier in range(stage):
                weight = spread(item(_TABLEAU, _LAST * stage + earlier))
                total = multiply_add(weight, load(work, earlier * stride + at), total)
            store(
                work, _AHEAD * stride + at, multiply_add(total, spread(step), load(work, _HERE * stride + at))
            )
        senses = stage == _LAST and room.columns == 1
        fill_rates(machine, room, touches, time + _NODES[stage] * step, _AHEAD, stage, senses)


@inlined
def _copy(room: Room, source: int, target: int) -> None:
    for at in range(0, room.stride, WIDTH):
        store(room.work, target * room.stride + at, load(room.work, source * room.stride + at))


@inlined
def _read(room: Room, bundle: int, column: int, state: Reals) -> None:
    first = place_of(room, len(state), bundle, column)
    for i in range(len(state)):
        state[i] = item(room.work, first + WIDTH * i)


@inlined
def _write(room: Room, bundle: int, column: int, state: Reals) -> None:
    first = place_of(room, len(state), bundle, column)
    for i in range(len(state)):
        room.work[first + WIDTH * i] = state[i]


@inlined
def _interpolate(mesh: Mesh, k: int, share: float, state: Reals, at: int, stride: int) -> None:
    """By the quintic with the place, velocity and acceleration at both ends of step k."""
    n, step, s = mesh.states.shape[1] // 2, mesh.times[k + 1] - mesh.times[k], share
    for i in range(n):
        place, velocity = mesh.states[k, i], step * mesh.states[k, n + i]
        bend = 0.5 * step * step * mesh.rates[k, 0, n + i]
        rise = mesh.states[k + 1, i] - place - velocity - bend
        gain = step * mesh.states[k + 1, n + i] - velocity - 2 * bend
        turn = 0.5 * step * step * mesh.rates[k, 1, n + i] - bend
        third, fourth, fifth = (
            10 * rise - 4 * gain + turn,
            7 * gain - 15 * rise - 2 * turn,
            6 * rise - 3 * gain + turn,
        )
        state[at + stride * i] = place + s * (velocity + s * (bend + s * (third + s * (fourth + s * fifth))))
        slope = 2 * bend + s * (3 * third + s * (4 * fourth + s * 5 * fifth))
        state[at + stride * (n + i)] = mesh.states[k, n + i] + (s * slope / step if step else 0.0)


@hot_subroutine
def look(machine: Machine, room: Room, mesh: Mesh, k: int, share: float) -> None:
    """Evaluate everything within step k."""
    _interpolate(mesh, k, share, room.work, INSIDE * room.stride, WIDTH)
    time = mesh.times[k] + share * (mesh.times[k + 1] - mesh.times[k])
    sense(machine, room, mesh.touches[k], time, INSIDE, _INSIDE_RATE)


@inlined
def _note_margins(machine: Machine, room: Room, touches: Integers, margins: Reals) -> None:
    """How far each contact is from switching, and the rate of that."""
    for e in range(len(touches)):
        side = 1.0 if touches[e] == CLOSED else -1.0
        margins[e, 0] = side * room.outs[e, SWITCH] + _SLACK * machine.length
        margins[e, 1] = side * room.outs[e, SWITCH_RATE]


@inlined
def _switch_within(machine: Machine, room: Room, mesh: Mesh, k: int, e: int, margins: Reals) -> float:
    """The share of step k after which contact e switches, or 2. `margins` are those at its two ends."""
    before, after, low, high = margins[0, e, 0], margins[1, e, 0], 0.0, 1.0
    side, slack = 1.0 if mesh.touches[k, e] == CLOSED else -1.0, _SLACK * machine.length
    if after >= 0:
        # A graze may begin and end within the step: look at the bottom of the cubic through both ends.
        step = mesh.times[k + 1] - mesh.times[k]
        falling, rising = step * margins[0, e, 1], step * margins[1, e, 1]
        if not (falling < 0 < rising and min(before, after) < rising - falling):
            return 2.0
        square, cube = 3 * (after - before) - 2 * falling - rising, falling + rising - 2 * (after - before)
        high = min(-falling / (square + math.sqrt(max(square * square - 3 * cube * falling, 0.0))), 1.0)
        look(machine, room, mesh, k, high)
        after = side * room.outs[e, SWITCH] + slack
        if not after < 0:
            return 2.0
    if before <= 0:
        return 0.0
    for trial in range(80):
        share = low + (high - low) * (0.5 if trial % 5 == 4 else before / (before - after))
        look(machine, room, mesh, k, share)
        margin = side * room.outs[e, SWITCH] + slack
        if abs(margin) < 0.5 * slack:
            return share
        # Anderson and Björck's rule, which keeps one end from lingering.
        if margin < 0:
            high, after, before = share, margin, before * max(1 - margin / after, 0.5)
        else:
            low, before, after = share, margin, after * max(1 - margin / before, 0.5)
    return high


@hot_subroutine
def _settle(machine: Machine, room: Room, touches: Integers, time: float) -> None:
    """Open or close each contact as its switch says, and evaluate."""
    for attempt in range(len(touches) + 1):
        sense(machine, room, touches, time, _HERE, 0)
        is_settled = True
        for e in range(len(touches) if attempt < len(touches) else 0):
            switch = room.outs[e, SWITCH] * (1.0 if touches[e] == CLOSED else -1.0)
            if machine.is_contact[e] and switch < -_SLACK * machine.length:
                touches[e], is_settled = OPEN if touches[e] == CLOSED else CLOSED, False
        if is_settled:
            break


@inlined
def _error(machine: Machine, room: Room, step: float) -> float:
    """The squared error of a step. One in velocity counts by the distance that it covers in the step."""
    error, n = 0.0, machine.rows.shape[1]
    for i in range(2 * n):
        part = 0.0
        for stage in range(_LAST + 1):
            part += _ERROR[stage] * item(room.work, stage * room.stride + WIDTH * i)
        error += (part * step * (1.0 if i < n else step)) ** 2
    return error


@hot_subroutine
def _run(
    machine: Machine,
    room: Room,
    duration: float,
    longest: float,
    tolerance: float,
    mesh: Mesh,
    margins: Reals,
) -> int:
    count, k, proposal, growth, is_fresh = len(machine.order), 0, 0.2 * longest, 4.0, True
    while mesh.times[k] < duration and k + 1 < len(mesh.times) and proposal > 1e-10 * longest:
        time, touches = mesh.times[k], mesh.touches[k]
        if is_fresh:
            _settle(machine, room, touches, time)
            _note_margins(machine, room, touches, margins[0])
            is_fresh = False
        step = min(proposal, duration - time)
        _step(machine, room, touches, time, step)
        error = _error(machine, room, step) / tolerance**2 + 1e-20
        if not error <= 1:
            proposal, growth = step * (max(0.8 * error**-0.1, 0.1) if error > 1 else 0.1), 1.0
            continue
        proposal, growth = min(step * min(0.85 * error**-0.1, growth), longest), 4.0
        mesh.times[k + 1], mesh.switches[k] = duration if step == duration - time else time + step, _NONE
        _read(room, 0, 0, mesh.rates[k, 0])
        _read(room, _LAST, 0, mesh.rates[k, 1])
        _read(room, _AHEAD, 0, mesh.states[k + 1])
        _copy(room, _AHEAD, _HERE)
        _copy(room, _LAST, 0)
        _note_margins(machine, room, touches, margins[1])
        earliest = 2.0
        for e in range(count):
            mesh.touches[k + 1, e] = touches[e]
            if machine.is_contact[e]:
                share = _switch_within(machine, room, mesh, k, e, margins)
                if share < earliest:
                    earliest, mesh.switches[k] = share, e
            margins[0, e, 0], margins[0, e, 1] = margins[1, e, 0], margins[1, e, 1]
        if earliest <= 1:
            look(machine, room, mesh, k, earliest)
            _read(room, INSIDE, 0, mesh.states[k + 1])
            _read(room, _INSIDE_RATE, 0, mesh.rates[k, 1])
            _copy(room, INSIDE, _HERE)
            mesh.times[k + 1], is_fresh, e = time + earliest * step, True, mesh.switches[k]
            mesh.touches[k + 1, e] = OPEN if touches[e] == CLOSED else CLOSED
        k += 1
    return k


@subroutine
def run(machine: Machine, duration: float, longest: float, tolerance: float, mesh: Mesh) -> int:
    """Fill the mesh from its first state, with an error of at most `tolerance` metres in a step.

    Returns the number of steps. The run ends early if the mesh is full, or if no step is short enough.
    """
    room, count = room_for(machine, BUNDLES, 1), len(machine.order)
    for e in range(count):
        mesh.touches[0, e] = OPEN if machine.is_contact[e] else PARTIAL
    mesh.times[0] = 0.0
    _write(room, _HERE, 0, mesh.states[0])
    return _run(machine, room, duration, longest, tolerance, mesh, np.zeros((2, count, 2)))


@hot_subroutine
def _jump(machine: Machine, room: Room, mesh: Mesh, k: int, moment: float) -> None:
    """Each column meets the switch that ends step k a little sooner or later, and gains the jump of y'.

    The rate at which the switch closes is a difference over the `moment`.
    """
    time, e, size, work = mesh.times[k + 1], mesh.switches[k], mesh.states.shape[1], room.work
    for at in range(0, room.stride, WIDTH):
        later = multiply_add(spread(moment), load(work, at), load(work, _HERE * room.stride + at))
        store(work, INSIDE * room.stride + at, later)
    sense(machine, room, mesh.touches[k], time + moment, INSIDE, _INSIDE_RATE)
    passed = room.switches[e, 0]
    sense(machine, room, mesh.touches[k], time, _HERE, 0)
    closing = (passed - room.switches[e, 0]) / moment
    for column in range(1, room.columns if closing else 0):
        delay, first = (
            (room.switches[e, 0] - room.switches[e, column]) / closing,
            place_of(room, size, _HERE, column),
        )
        for i in range(size):
            work[first + WIDTH * i] += delay * (mesh.rates[k, 1, i] - mesh.rates[k + 1, 0, i])
    sense(machine, room, mesh.touches[k + 1], time, _HERE, 0)


@subroutine
def replay(machine: Machine, mesh: Mesh, steps: int, states: Reals) -> None:
    """Take the `states` through the steps of a run. The first is its start, and the last is faster."""
    room = room_for(machine, BUNDLES, len(states))
    for column in range(len(states)):
        _write(room, _HERE, column, states[column])
    sense(machine, room, mesh.touches[0], 0.0, _HERE, 0)
    for k in range(steps):
        _step(machine, room, mesh.touches[k], mesh.times[k], mesh.times[k + 1] - mesh.times[k])
        _copy(room, _AHEAD, _HERE)
        _copy(room, _LAST, 0)
        if mesh.switches[k] != _NONE and k + 1 < steps:
            _jump(machine, room, mesh, k, 1e-8 * mesh.times[steps])
    for column in range(len(states)):
        _read(room, _HERE, column, states[column])


@kernel
def sampled(mesh: Mesh, times: Reals) -> Reals:
    """The states at these rising times."""
    states, k = np.zeros((len(times), mesh.states.shape[1])), 0
    for at in range(len(times)):
        while k + 2 < len(mesh.times) and mesh.times[k + 1] <= times[at]:
            k += 1
        step = mesh.times[k + 1] - mesh.times[k]
        _interpolate(mesh, k, (times[at] - mesh.times[k]) / step if step else 0.0, states[at], 0, 1)
    return states
