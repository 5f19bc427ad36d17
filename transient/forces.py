"""The right-hand side: from the position and velocity in a row, the rest of that row."""

import math

from rotormodel.arrays import Integers, Reals
from rotormodel.elements.ledger import LEDGER_SIZE
from rotormodel.elements.protocol import (
    ANGLE,
    CONSTRAINED,
    FORCE,
    OPEN,
    SPEED,
    SPIN_ACCELERATION,
    TOUCH,
    TRAVEL,
)
from rotormodel.native.compiled import inlined
from rotormodel.native.doubles import (
    WIDTH,
    Lanes,
    item,
    load,
    multiply_add,
    spread,
    spread_pair,
    store,
    swap_pairs,
)
from rotormodel.native.pointers import call
from transient.equations import (
    ADDRESS,
    COSINE,
    DRIVES,
    IS_CONTACT,
    LEDGER,
    LINEAR,
    MOTION,
    ONE,
    OUT,
    PULSE_X,
    PULSE_Y,
    RAMP,
    REACTIONS,
    SINE,
    SPEED_SQUARED,
    UNBALANCE_IMAGINARY,
    UNBALANCE_REAL,
    Equations,
)

# Slots that follow the protocol's in `moment`: a recent angle with its cosine and sine, and Ω' at the
# start of the step, which differs from the prescribed one when the rotor coasts.
NEAR_ANGLE, NEAR_COSINE, NEAR_SINE, TRUE_ACCELERATION = range(8, 12)
MOMENT_ROOM = 12
MOST_PASSES = 50
_ROUNDING = 1e-13


@inlined
def apply(equations: Equations, group: int, work: Reals, row: int, sign: float) -> None:
    """Multiply the row by a group of panels. The result is stored if `sign` is 0, else added with it."""
    columns, values = equations.columns, equations.values
    for panel in range(item(equations.groups, group), item(equations.groups, group + 1)):
        at, last = item(equations.starts, panel), item(equations.starts, panel + 1)
        even = odd = spread(0.0)
        while at + 1 < last:
            even = multiply_add(load(values, WIDTH * at), spread(item(work, row + item(columns, at))), even)
            at += 1
            odd = multiply_add(load(values, WIDTH * at), spread(item(work, row + item(columns, at))), odd)
            at += 1
        if at < last:
            even = multiply_add(load(values, WIDTH * at), spread(item(work, row + item(columns, at))), even)
        product, target = multiply_add(even, spread(1.0), odd), row + item(equations.targets, panel)
        store(work, target, product if sign == 0 else multiply_add(product, spread(sign), load(work, target)))


@inlined
def _pair_sum(equations: Equations, panel: int, work: Reals, row: int) -> Lanes:
    columns, values = equations.columns, equations.values
    at, last = item(equations.starts, panel), item(equations.starts, panel + 1)
    even = odd = spread(0.0)
    while at + 1 < last:
        even = multiply_add(load(values, WIDTH * at), spread_pair(work, row + item(columns, at)), even)
        odd = multiply_add(
            load(values, WIDTH * (at + 1)), spread_pair(work, row + item(columns, at + 1)), odd
        )
        at += 2
    if at < last:
        even = multiply_add(load(values, WIDTH * at), spread_pair(work, row + item(columns, at)), even)
    return multiply_add(even, spread(1.0), odd)


@inlined
def multiply(equations: Equations, group: int, work: Reals, row: int) -> None:
    """Store the product of the row and a group whose panels may be `paired`."""
    if not equations.paired:
        apply(equations, group, work, row, 0.0)
        return
    for panel in range(item(equations.groups, group), item(equations.groups, group + 1), 2):
        direct, crossed = _pair_sum(equations, panel, work, row), _pair_sum(equations, panel + 1, work, row)
        store(
            work, row + item(equations.targets, panel), multiply_add(swap_pairs(crossed), spread(1.0), direct)
        )


@inlined
def _next_kink(pulse: Reals, time: float) -> int:
    """The first row of the pulse that is later than this, or else the last."""
    low, high = 0, len(pulse) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if time < pulse[middle, 0] else (middle, high)
    return high


@inlined
def until_kink(pulse: Reals, time: float) -> float:
    """The longest step that steps over nothing of a passing load."""
    soon = time * (1 + _ROUNDING)
    kink = float(pulse[_next_kink(pulse, soon), 0])
    return kink - time if kink > soon else math.inf


@inlined
def passing_load(pulse: Reals, time: float) -> tuple[float, float]:
    if time > pulse[len(pulse) - 1, 0] * (1 + _ROUNDING):
        return 0.0, 0.0
    high = _next_kink(pulse, time)
    low = high - 1
    late = (time - pulse[low, 0]) / (pulse[high, 0] - pulse[low, 0])
    early = 1 - late
    return early * pulse[low, 1] + late * pulse[high, 1], early * pulse[low, 2] + late * pulse[high, 2]


@inlined
def _drive(equations: Equations, moment: Reals, work: Reals, row: int, origin: int, since: float) -> None:
    stride, drives = equations.stride, row + equations.drives
    # At a steady speed the angle is known in advance, and so need not wait for the stage before.
    origin, since = (row, 0.0) if equations.speed_varies else (origin, since)
    speed = item(work, origin + stride + equations.size)
    angle = item(work, origin + equations.size) + since * speed
    moment[ANGLE] = moment[TRAVEL] = angle
    moment[SPEED] = speed
    turn = angle - moment[NEAR_ANGLE]
    if abs(turn) > 0.2:
        moment[NEAR_ANGLE], moment[NEAR_COSINE], moment[NEAR_SINE] = angle, math.cos(angle), math.sin(angle)
        turn = 0.0
    # Within 0.2 rad these series are exact to rounding, and much quicker than the library's functions.
    x = turn * turn
    cosine = 1 - x * (1 / 2 - x * (1 / 24 - x * (1 / 720 - x * (1 / 40320 - x * (1 / 3628800)))))
    sine = turn * (1 - x * (1 / 6 - x * (1 / 120 - x * (1 / 5040 - x * (1 / 362880)))))
    phasor = complex(moment[NEAR_COSINE], moment[NEAR_SINE]) * complex(cosine, sine)
    work[drives + COSINE], work[drives + SINE] = phasor.real, phasor.imag
    unbalance = complex(speed * speed, -moment[TRUE_ACCELERATION]) * phasor
    work[drives + ONE] = 1.0
    work[drives + UNBALANCE_REAL], work[drives + UNBALANCE_IMAGINARY] = unbalance.real, unbalance.imag
    if len(equations.pulse):
        time = item(work, origin + equations.size + 1) + since
        work[drives + PULSE_X], work[drives + PULSE_Y] = passing_load(equations.pulse, time)
    if equations.speed_varies:
        work[drives + RAMP], work[drives + SPEED_SQUARED] = moment[SPIN_ACCELERATION], speed * abs(speed)
        excess, rate, zero = spread(speed - equations.speed), spread(moment[TRUE_ACCELERATION]), spread(0.0)
        for at in range(0, stride, WIDTH):
            position, velocity = load(work, row + at), load(work, row + stride + at)
            first, turning = drives + DRIVES + at, multiply_add(spread(speed), velocity, zero)
            store(work, first + 2 * stride, multiply_add(rate, position, turning))
            if equations.has_slopes:
                store(work, first, multiply_add(excess, position, zero))
                store(work, first + stride, multiply_add(excess, velocity, zero))


@inlined
def evaluate(
    equations: Equations, touches: Integers, moment: Reals, work: Reals, row: int, origin: int, since: float
) -> None:
    """Fill the row at `work[row]`, a time `since` that at `origin`, with elements held as `touches` says.

    Constraints that feel one another are solved by Gauss-Seidel passes over the contacts.
    """
    _drive(equations, moment, work, row, origin, since)
    multiply(equations, LINEAR, work, row)
    elements = equations.elements
    for sweep in range(MOST_PASSES):
        contacts, constrained, change, size = 0, False, 0.0, 0.0
        for e in range(len(elements)):
            out, ledger, before = row + elements[e, OUT], row + elements[e, LEDGER], 0j
            if sweep > 0:
                if not elements[e, IS_CONTACT]:
                    continue
                before = complex(work[out + FORCE], work[out + FORCE + 1])
                apply(equations, REACTIONS + e, work, row, -1.0)
            elif equations.paired:
                apply(equations, REACTIONS + len(elements) + e, work, row, 1.0)
            for at in range(out, ledger + LEDGER_SIZE, WIDTH):
                store(work, at, spread(0.0))
            moment[TOUCH] = touches[e]
            motion = work[row + elements[e, MOTION] :]
            call(elements[e, ADDRESS], equations.parameters[e], moment, motion, work[out:])
            if touches[e] != OPEN:
                apply(equations, REACTIONS + e, work, row, 1.0)
            if elements[e, IS_CONTACT]:
                # The last contact has already felt all the others.
                constrained |= e + 1 < len(elements) and item(work, out + CONSTRAINED) != 0
                if contacts > 0:
                    force = complex(item(work, out + FORCE), item(work, out + FORCE + 1))
                    change += (force.real - before.real) ** 2 + (force.imag - before.imag) ** 2
                    size += force.real**2 + force.imag**2
                contacts += 1
        if not constrained or change <= 1e-18 * size:
            break
