"""The flow over one period, and its derivatives.

One run with Dormand and Prince's 5(4) pair chooses the steps, each on one smooth piece of every contact law.
Neighbouring starts then take those very steps, so that their differences are derivatives free of the noise
of step control (Bock's internal differentiation). A law thus needs no derivative, and may stick or be rigid.
"""

import math
from typing import NamedTuple

import numpy as np

from hbm.shooting.rates import Machine, Room, fill_rates, room_for
from rotormodel.arrays import Integers, Reals
from rotormodel.elements.ledger import STUCK, TORQUE
from rotormodel.elements.protocol import (
    CLOSED,
    DEPTH,
    FORCE,
    NORMAL_FORCE,
    OPEN,
    PARTIAL,
    SWITCH,
    SWITCH_RATE,
)
from rotormodel.native.compiled import hot_subroutine, kernel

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
_BOOLE = np.array([7, 32, 12, 32, 7]) / 90
_LAST, _NONE = 6, -1
_SLACK = 1e-10
"""Of the clearance. A contact switches this far past zero, so that rounding cannot switch it back."""

# Columns of `tallies`.
MEAN_FORCE, PEAK_FORCE, PEAK_DEPTH, TIME_CLOSED, TIME_STUCK, MEAN_TORQUE = range(6)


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
def _step(
    machine: Machine,
    room: Room,
    touches: Integers,
    time: float,
    step: float,
    states: Reals,
    stages: Reals,
    ahead: Reals,
    faster: int,
) -> None:
    """From `states`, whose rates are the first of the `stages`, to `ahead`, whose rates are the last."""
    for stage in range(1, _LAST + 1):
        for i in range(states.size):
            ahead.flat[i] = states.flat[i]
        for earlier in range(stage):
            weight, rates = step * _TABLEAU[stage, earlier], stages[earlier]
            for i in range(states.size if weight else 0):
                ahead.flat[i] += weight * rates.flat[i]
        senses = stage == _LAST and faster == _NONE
        fill_rates(machine, room, touches, time + _NODES[stage] * step, ahead, stages[stage], faster, senses)


@hot_subroutine
def _copy(source: Reals, target: Reals) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@hot_subroutine
def _interpolate(mesh: Mesh, k: int, share: float, state: Reals) -> None:
    """By the quintic with the place, velocity and acceleration at both ends of step k."""
    n, step, s = len(state) // 2, mesh.times[k + 1] - mesh.times[k], share
    for i in range(n):
        place, velocity = mesh.states[k, i], step * mesh.states[k, n + i]
        bend = 0.5 * step * step * mesh.rates[k, 0, n + i]
        rise = mesh.states[k + 1, i] - place - velocity - bend
        gain = step * mesh.states[k + 1, n + i] - velocity - 2 * bend
        turn = 0.5 * step * step * mesh.rates[k, 1, n + i] - bend
        third, fourth, fifth = 10 * rise - 4 * gain + turn, 7 * gain - 15 * rise - 2 * turn, 6 * rise - 3 * gain + turn
        state[i] = place + s * (velocity + s * (bend + s * (third + s * (fourth + s * fifth))))
        slope = 2 * bend + s * (3 * third + s * (4 * fourth + s * 5 * fifth))
        state[n + i] = mesh.states[k, n + i] + (s * slope / step if step else 0.0)


@hot_subroutine
def _look(machine: Machine, room: Room, mesh: Mesh, k: int, share: float, state: Reals, rate: Reals) -> None:
    """Evaluate everything within step k."""
    _interpolate(mesh, k, share, state[0])
    time = mesh.times[k] + share * (mesh.times[k + 1] - mesh.times[k])
    fill_rates(machine, room, mesh.touches[k], time, state, rate, _NONE, True)


@hot_subroutine
def _note_margins(machine: Machine, room: Room, touches: Integers, margins: Reals) -> None:
    """How far each contact is from switching, and the rate of that."""
    for e in range(len(touches)):
        side = 1.0 if touches[e] == CLOSED else -1.0
        margins[e, 0] = side * room.outs[e, SWITCH] + _SLACK * machine.length
        margins[e, 1] = side * room.outs[e, SWITCH_RATE]


@hot_subroutine
def _switch_within(
    machine: Machine, room: Room, mesh: Mesh, k: int, e: int, margins: Reals, state: Reals, rate: Reals
) -> float:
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
        _look(machine, room, mesh, k, high, state, rate)
        after = side * room.outs[e, SWITCH] + slack
        if not after < 0:
            return 2.0
    if before <= 0:
        return 0.0
    for trial in range(80):
        share = low + (high - low) * (0.5 if trial % 5 == 4 else before / (before - after))
        _look(machine, room, mesh, k, share, state, rate)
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
def _settle(machine: Machine, room: Room, touches: Integers, time: float, state: Reals, rate: Reals) -> None:
    """Open or close each contact as its switch says, and evaluate."""
    for attempt in range(len(touches) + 1):
        fill_rates(machine, room, touches, time, state, rate, _NONE, True)
        is_settled = True
        for e in range(len(touches) if attempt < len(touches) else 0):
            switch = room.outs[e, SWITCH] * (1.0 if touches[e] == CLOSED else -1.0)
            if machine.is_contact[e] and switch < -_SLACK * machine.length:
                touches[e], is_settled = OPEN if touches[e] == CLOSED else CLOSED, False
        if is_settled:
            break


@kernel
def run(machine: Machine, start: Reals, duration: float, longest: float, tolerance: float, mesh: Mesh) -> int:
    """Fill the mesh, with an error of at most `tolerance` metres in a step. Returns the number of steps.

    The run ends early if the mesh is full, or if no step is short enough.
    """
    room, size, count = room_for(machine), len(start), len(machine.order)
    stages, work = np.zeros((_LAST + 1, 1, size)), np.zeros((2, 1, size))
    margins, inside, rate = np.zeros((2, count, 2)), work[0], work[1]
    for e in range(count):
        mesh.touches[0, e] = OPEN if machine.is_contact[e] else PARTIAL
    _copy(start, mesh.states[0])
    mesh.times[0], k, proposal, growth, is_fresh = 0.0, 0, 0.1 * longest, 4.0, True
    while mesh.times[k] < duration and k + 1 < len(mesh.times) and proposal > 1e-10 * longest:
        time, touches, here, ahead = mesh.times[k], mesh.touches[k], mesh.states[k : k + 1], mesh.states[k + 1 : k + 2]
        if is_fresh:
            _settle(machine, room, touches, time, here, stages[0])
            _note_margins(machine, room, touches, margins[0])
            is_fresh = False
        step = min(proposal, duration - time)
        _step(machine, room, touches, time, step, here, stages, ahead, _NONE)
        error = 1e-20
        for i in range(size):
            part = 0.0
            for stage in range(_LAST + 1):
                part += _ERROR[stage] * stages[stage, 0, i]
            error += (part * step * machine.weights[i] / tolerance) ** 2
        if not error <= 1:
            proposal, growth = step * (max(0.8 * error**-0.1, 0.1) if error > 1 else 0.1), 1.0
            continue
        proposal, growth = min(step * min(0.85 * error**-0.1, growth), longest), 4.0
        mesh.times[k + 1], mesh.switches[k] = duration if step == duration - time else time + step, _NONE
        _copy(stages[0, 0], mesh.rates[k, 0])
        _copy(stages[_LAST, 0], mesh.rates[k, 1])
        _note_margins(machine, room, touches, margins[1])
        earliest = 2.0
        for e in range(count):
            mesh.touches[k + 1, e] = touches[e]
            if machine.is_contact[e]:
                share = _switch_within(machine, room, mesh, k, e, margins, inside, rate)
                if share < earliest:
                    earliest, mesh.switches[k] = share, e
        if earliest <= 1:
            _look(machine, room, mesh, k, earliest, inside, rate)
            _copy(inside[0], ahead[0])
            _copy(rate[0], mesh.rates[k, 1])
            mesh.times[k + 1], is_fresh, e = time + earliest * step, True, mesh.switches[k]
            mesh.touches[k + 1, e] = OPEN if touches[e] == CLOSED else CLOSED
        _copy(stages[_LAST, 0], stages[0, 0])
        for e in range(count):
            _copy(margins[1, e], margins[0, e])
        k += 1
    return k


@kernel
def replay(machine: Machine, mesh: Mesh, states: Reals) -> None:
    """Take each row of `states` through the steps of a run. The first is its start, and the last is faster.

    The others meet each switch a little sooner or later, which moves them by the jump of y' in that time.
    """
    room, (rows, size) = room_for(machine), states.shape
    stages, ahead = np.zeros((_LAST + 1, rows, size)), np.zeros((rows, size))
    work, values, faster = np.zeros((2, 1, size)), np.zeros((1, rows)), rows - 1
    fill_rates(machine, room, mesh.touches[0], 0.0, states, stages[0], faster, False)
    for k in range(len(mesh.switches)):
        time, touches, e = mesh.times[k + 1], mesh.touches[k], mesh.switches[k]
        _step(machine, room, touches, mesh.times[k], time - mesh.times[k], states, stages, ahead, faster)
        for row in range(rows):
            _copy(ahead[row], states[row])
            _copy(stages[_LAST, row], stages[0, row])
        if e == _NONE or k + 1 == len(mesh.switches):
            continue
        for row in range(rows):
            fill_rates(machine, room, touches, time, states[row : row + 1], work[1], faster - row, True)
            values[0, row] = room.outs[e, SWITCH]
        moment = 1e-8 * mesh.times[-1]
        for i in range(size):
            work[0, 0, i] = states[0, i] + moment * stages[0, 0, i]
        fill_rates(machine, room, touches, time + moment, work[0], work[1], _NONE, True)
        closing = (room.outs[e, SWITCH] - values[0, 0]) / moment
        for row in range(1, rows if closing else 0):
            delay = (values[0, 0] - values[0, row]) / closing
            for i in range(size):
                states[row, i] += delay * (mesh.rates[k, 1, i] - mesh.rates[k + 1, 0, i])
        fill_rates(machine, room, mesh.touches[k + 1], time, states, stages[0], faster, False)


@kernel
def sampled(mesh: Mesh, times: Reals) -> Reals:
    """The states at these rising times."""
    states, k = np.zeros((len(times), mesh.states.shape[1])), 0
    for at in range(len(times)):
        while k + 2 < len(mesh.times) and mesh.times[k + 1] <= times[at]:
            k += 1
        step = mesh.times[k + 1] - mesh.times[k]
        _interpolate(mesh, k, (times[at] - mesh.times[k]) / step if step else 0.0, states[at])
    return states


@kernel
def tallies(machine: Machine, mesh: Mesh, points: Reals) -> tuple[Reals, Reals]:
    """Each element's means and peaks over a run, and the largest radius of each pair of rows of `points`."""
    room, count, n = room_for(machine), len(machine.order), points.shape[1]
    found, radii = np.zeros((count, MEAN_TORQUE + 1)), np.zeros((1, len(points) // 2))
    work = np.zeros((2, 1, 2 * n))
    for e in range(count):
        found[e, PEAK_DEPTH] = -np.inf
    for k in range(len(mesh.switches)):
        for node in range(len(_BOOLE)):
            _look(machine, room, mesh, k, node / (len(_BOOLE) - 1), work[0], work[1])
            weight = _BOOLE[node] * (mesh.times[k + 1] - mesh.times[k]) / mesh.times[-1]
            for e in range(count):
                out, ledger = room.outs[e], FORCE + machine.starts[e + 1] - machine.starts[e]
                found[e, PEAK_DEPTH] = max(found[e, PEAK_DEPTH], out[DEPTH])
                if mesh.touches[k, e] != OPEN:
                    found[e, PEAK_FORCE] = max(found[e, PEAK_FORCE], out[NORMAL_FORCE])
                    found[e, MEAN_FORCE] += weight * out[NORMAL_FORCE]
                    found[e, TIME_CLOSED] += weight
                    found[e, TIME_STUCK] += weight * out[ledger + STUCK]
                    found[e, MEAN_TORQUE] += weight * out[ledger + TORQUE]
            for pair in range(len(points) // 2):
                x = y = 0.0
                for i in range(n):
                    x += points[2 * pair, i] * work[0, 0, i]
                    y += points[2 * pair + 1, i] * work[0, 0, i]
                radii[0, pair] = max(radii[0, pair], math.sqrt(x * x + y * y))
    return found, radii[0]
