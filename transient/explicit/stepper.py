"""The compiled integrator: adaptive steps, each on one smooth piece of every contact law."""

import math
from typing import NamedTuple

from rotormodel.arrays import Integers, Reals
from rotormodel.elements.protocol import CLOSED, DEPTH, NORMAL_FORCE, OPEN, SWITCH, SWITCH_RATE
from rotormodel.native.compiled import hot_kernel, hot_subroutine, inlined
from rotormodel.native.doubles import WIDTH, item, load, multiply_add, spread, total
from transient.equations import INDEX, IS_CONTACT, OUT, Equations
from transient.explicit.methods import ERROR, POSITION
from transient.explicit.tableau import LAST, SPARE, combine, interpolate, row_of
from transient.forces import TRUE_ACCELERATION, evaluate, until_kink
from transient.tally import GREATEST_DEPTH, PEAK_FORCE, Log, meter, read, write_down

DONE, PAUSED, UNBOUNDED, STALLED = range(4)
# Slots of `clock`, which carries a run from one call to the next.
TIME, STEP, SAMPLE, FIRST_ROW, STEPS, SWITCHES = range(6)


class Control(NamedTuple):
    tolerance: float
    length: float
    shortest_time: float
    """The least time over which an error in velocity is taken to act."""
    bound: float
    longest_step: float
    speed_span: float
    """How far the speed may move from that of the equations before they must be made anew."""
    steps: int
    """How many to try before pausing."""
    counted: Reals
    """1 for each coordinate whose size counts, and 0 for one that runs on, as the spin angle does.
    Then each one's mass, over the greatest of the rotor's."""


@hot_subroutine
def _evaluate(equations: Equations, touches: Integers, moment: Reals, work: Reals, row: int) -> None:
    """One shared copy, for everything but the stages."""
    evaluate(equations, touches, moment, work, row, row, 0.0)


@inlined
def _error(
    equations: Equations, control: Control, work: Reals, first: int, step: float
) -> tuple[float, float]:
    """The squares of the step's error over the tolerance, and of the size of the motion.

    An error in velocity counts by the momentum it carries and the distance it covers in the step.
    """
    stride, end, zero = equations.stride, row_of(equations, first, LAST), spread(0.0)
    errors = sizes = zero
    lever = min(max(step, control.shortest_time), 100 * step)
    for at in range(0, stride, WIDTH):
        position = velocity = zero
        for stage in range(LAST + 1):
            acceleration = load(work, row_of(equations, first, stage) + 2 * stride + at)
            position = multiply_add(
                spread(item(equations.method, ERROR + WIDTH + stage)), acceleration, position
            )
            velocity = multiply_add(spread(item(equations.method, ERROR + stage)), acceleration, velocity)
        position = multiply_add(position, spread(step), zero)
        counted, place = load(control.counted, at), load(work, end + at)
        heavy = multiply_add(load(control.counted, stride + at), spread(lever * lever), zero)
        errors = multiply_add(multiply_add(position, counted, zero), position, errors)
        errors = multiply_add(multiply_add(velocity, heavy, zero), velocity, errors)
        sizes = multiply_add(multiply_add(place, counted, zero), place, sizes)
    size = total(sizes) + (1e-3 * control.length) ** 2
    return total(errors) * (step / control.tolerance) ** 2 / size, size


@inlined
def _dip(start: float, end: float, start_slope: float, end_slope: float) -> float:
    """Where within the step the cubic with these ends comes near zero at its lowest, or else 1."""
    if not start_slope < 0 < end_slope:
        return 1.0
    square = 3 * (end - start) - 2 * start_slope - end_slope
    cube = start_slope + end_slope - 2 * (end - start)
    share = -start_slope / (square + math.sqrt(max(square * square - 3 * cube * start_slope, 0.0)))
    lowest = start + share * (start_slope + share * (square + share * cube))
    return share if 0 < share < 1 and lowest < 0.5 * min(start, end) else 1.0


@inlined
def _first_switch(
    equations: Equations,
    touches: Integers,
    moment: Reals,
    work: Reals,
    first: int,
    weights: Reals,
    step: float,
    slack: float,
) -> float:
    """The share of the step after which a contact opens or closes, or 2 if none does.

    A contact switches a little past zero, by `slack`, so that rounding cannot switch it straight back.
    """
    earliest = 2.0
    for e in range(len(touches)):
        if not equations.elements[e, IS_CONTACT]:
            continue
        out, side = equations.elements[e, OUT], 1.0 if touches[e] == CLOSED else -1.0
        start, end = row_of(equations, first, 0) + out, row_of(equations, first, LAST) + out
        before, after = side * item(work, start + SWITCH) + slack, side * item(work, end + SWITCH) + slack
        low, high, share, moved = 0.0, 1.0, 1.0, 0
        if after >= 0:
            slopes = (
                side * step * item(work, start + SWITCH_RATE),
                side * step * item(work, end + SWITCH_RATE),
            )
            share = _dip(before, after, slopes[0], slopes[1])
            if share == 1:
                continue
        # The Illinois rule, with a bisection now and then in case the switch jumps.
        for trial in range(100 if before > 0 else 0):
            if after < 0:
                share = low + (high - low) * (0.5 if trial % 4 == 3 else before / (before - after))
            interpolate(equations, work, first, weights, step, share)
            _evaluate(equations, touches, moment, work, row_of(equations, first, SPARE))
            margin = side * work[row_of(equations, first, SPARE) + out + SWITCH] + slack
            if margin >= 0 and after >= 0:
                high = 2.0
                break
            if abs(margin) < 0.4 * slack:
                high = share
                break
            if margin < 0:
                high, after, before, moved = share, margin, before * (0.5 if moved < 0 else 1.0), -1
            else:
                low, before, after, moved = share, margin, after * (0.5 if moved > 0 else 1.0), 1
            if high - low < 1e-12:
                break
        earliest = min(earliest, high)
    return earliest


@inlined
def _settle_touches(
    equations: Equations, touches: Integers, moment: Reals, work: Reals, row: int, slack: float
) -> None:
    """Evaluate the row, with each contact open or closed as its switch says."""
    for attempt in range(len(touches) + 1):
        _evaluate(equations, touches, moment, work, row)
        changed = False
        for e in range(len(touches) if attempt < len(touches) else 0):
            switch = work[row + equations.elements[e, OUT] + SWITCH]
            if equations.elements[e, IS_CONTACT] and abs(switch) > 0.5 * slack:
                touch = CLOSED if switch > 0 else OPEN
                changed |= touch != touches[e]
                touches[e] = touch
        if not changed:
            break


@hot_kernel
def advance(
    equations: Equations,
    control: Control,
    log: Log,
    touches: Integers,
    moment: Reals,
    work: Reals,
    weights: Reals,
    clock: Reals,
) -> int:
    """Step on from the state in the first row until the log is full, or there is a reason to stop."""
    time, proposal, sample, first = clock[TIME], clock[STEP], int(clock[SAMPLE]), int(clock[FIRST_ROW])
    finish, spin = (len(log.readings) - 1) * log.interval, equations.stride + equations.size
    slack = max(1e-3 * min(control.tolerance, 1e-5), 1e-13) * control.length
    status, fresh, elapsed, previous, growth = PAUSED, True, 0.0, -5.0, 5.0
    for attempt in range(control.steps + 1):
        row = row_of(equations, first, 0)
        if fresh:
            _settle_touches(equations, touches, moment, work, row, slack)
            fresh = False
        moment[TRUE_ACCELERATION] = item(work, row + equations.stride + spin)
        if equations.meter_count:
            meter(equations, work, row, log, elapsed)
        if sample == 0:
            read(equations, work, row, log, 0)
            for e in range(len(touches)):
                tally, out = log.tallies[0, equations.elements[e, INDEX]], row + equations.elements[e, OUT]
                tally[PEAK_FORCE], tally[GREATEST_DEPTH] = work[out + NORMAL_FORCE], work[out + DEPTH]
            sample = 1
        if sample == len(log.readings):
            status = DONE
        off_speed = abs(item(work, row + spin) - equations.speed) > control.speed_span
        if status != PAUSED or attempt == control.steps or off_speed:
            break

        step, elapsed = min(proposal, control.longest_step, finish - time), 0.0
        if len(equations.pulse):
            step = min(step, until_kink(equations.pulse, item(work, row + equations.size + 1)))
        for stage in range(1, LAST + 1):
            combine(equations, work, first, stage, equations.method[WIDTH * stage :], step)
            since = step * item(equations.method, POSITION + WIDTH * stage + SPARE)
            evaluate(equations, touches, moment, work, row_of(equations, first, stage), row, since)
        clock[STEPS] += 1
        error, size = _error(equations, control, work, first, step)
        if not error <= 1:
            proposal, growth = step * (max(0.9 * error**-0.1, 0.1) if error > 1 else 0.1), 1.0
            if proposal < 1e-11 * control.longest_step:
                status = STALLED
            continue

        share = _first_switch(equations, touches, moment, work, first, weights, step, slack)
        fresh, share = share <= 1, min(share, 1.0)
        sample = write_down(equations, touches, work, first, weights, log, sample, time, step, share)
        if fresh:
            interpolate(equations, work, first, weights, step, share)
            clock[SWITCHES] += 1
        first, elapsed = (first + (SPARE if fresh else LAST)) & 7, share * step
        time += elapsed
        if size > control.bound**2:
            status = UNBOUNDED
        if sample < len(log.readings):
            # Gustafsson's controller, which holds the step steady where stability limits it.
            logarithm = 0.5 * math.log(max(error, 1e-20))
            proposal = step * min(0.94 * math.exp(0.06 * previous - 0.12 * logarithm), growth)
            previous, growth = max(logarithm, -9.0), 5.0
    clock[TIME], clock[STEP], clock[SAMPLE], clock[FIRST_ROW] = time, proposal, sample, first
    return status
