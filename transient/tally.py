"""What is written down as the steps go by: readings at the sample times, and what happened between them."""

from typing import NamedTuple

from rotormodel.arrays import Integers, Reals
from rotormodel.elements.ledger import HEAT, LOSS, STUCK, TORQUE
from rotormodel.elements.protocol import CLOSED, DEPTH, NORMAL_FORCE, OPEN
from rotormodel.native.compiled import inlined
from rotormodel.native.doubles import WIDTH, Lanes, item, lane, load, multiply_add, spread, store, total
from transient.equations import INDEX, LEDGER, METERS, OUT, READINGS, Equations
from transient.explicit.tableau import LAST, SPARE, interpolate, row_of, weights_at
from transient.forces import apply, multiply

IMPULSE, PEAK_FORCE, TIME_CLOSED, TIME_STUCK, GREATEST_DEPTH, FRICTION_HEAT, OTHER_LOSS, BRAKING = range(8)
"""IMPULSE is that of the normal force, and BRAKING that of the torque on the rotor."""
TALLIES = 8


class Log(NamedTuple):
    """A run's samples: number k is at k times the interval, and tallies the time since the one before."""

    interval: float
    readings: Reals
    tallies: Reals
    work_done: Reals
    """By each meter's force since the start, and then each one's latest power."""


@inlined
def _weighted(equations: Equations, work: Reals, first: int, slot: int, weights: Reals) -> Lanes:
    """Eight slots from this one on, each summed over the stages."""
    sum_ = spread(0.0)
    for stage in range(LAST + 1):
        sum_ = multiply_add(
            spread(item(weights, stage)), load(work, row_of(equations, first, stage) + slot), sum_
        )
    return sum_


@inlined
def _greatest(start: float, end: float, mean: float, since: float, until: float) -> float:
    """The top, between two shares of a step, of the parabola with these ends and this mean."""
    bulge = 6 * mean - 3 * (start + end)
    slope = end - start + bulge
    if bulge > 0:
        share = min(max(0.5 * slope / bulge, since), until)
    else:
        share = until if slope > bulge * (since + until) else since
    return start + share * (slope - bulge * share)


@inlined
def read(equations: Equations, work: Reals, row: int, log: Log, sample: int) -> None:
    apply(equations, READINGS, work, row, 0.0)
    for reading in range(equations.reading_count):
        log.readings[sample, reading] = item(work, row + equations.readings + reading)


@inlined
def meter(equations: Equations, work: Reals, row: int, log: Log, elapsed: float) -> None:
    """Add the work of the metered forces since the last step, by the trapezoidal rule."""
    multiply(equations, METERS, work, row)
    stride, count = equations.stride, equations.meter_count
    for index in range(count):
        forces, sum_ = row + equations.readings + index * stride, spread(0.0)
        for at in range(0, stride, WIDTH):
            sum_ = multiply_add(load(work, forces + at), load(work, row + stride + at), sum_)
        power = total(sum_)
        log.work_done[index] += 0.5 * elapsed * (power + log.work_done[count + index])
        log.work_done[count + index] = power


@inlined
def write_down(
    equations: Equations,
    touches: Integers,
    work: Reals,
    first: int,
    weights: Reals,
    log: Log,
    sample: int,
    time: float,
    step: float,
    share: float,
) -> int:
    """Log the first `share` of the step that began at `time`. Returns the next sample to be taken."""
    since, whole = 0.0, equations.method[WIDTH * LAST :]
    start, end = row_of(equations, first, 0), row_of(equations, first, LAST)
    before = spread(0.0)
    while sample < len(log.readings):
        due = (sample * log.interval - time) / step
        reached = (due - share) * step <= 1e-14 * (time + step)  # else the last sample may be a rounding away
        until = min(due, share)
        so_far = multiply_add(weights_at(equations, until), spread(step), spread(0.0))
        store(weights, 0, multiply_add(before, spread(-1.0), so_far))
        for e in range(len(touches)):
            out, ledger = equations.elements[e, OUT], equations.elements[e, LEDGER]
            tally = log.tallies[sample, equations.elements[e, INDEX]]
            means = _weighted(equations, work, first, out, whole)
            for slot, place in ((NORMAL_FORCE, PEAK_FORCE), (DEPTH, GREATEST_DEPTH)):
                ends = item(work, start + out + slot), item(work, end + out + slot)
                tally[place] = max(tally[place], _greatest(ends[0], ends[1], lane(means, slot), since, until))
            tally[IMPULSE] += lane(_weighted(equations, work, first, out, weights), NORMAL_FORCE)
            if equations.meter_count or touches[e] != OPEN:
                spent = _weighted(equations, work, first, ledger, weights)
                tally[BRAKING] += lane(spent, TORQUE)
                if equations.meter_count:
                    tally[FRICTION_HEAT] += lane(spent, HEAT)
                    tally[OTHER_LOSS] += lane(spent, LOSS)
            if touches[e] == CLOSED:
                tally[TIME_CLOSED] += step * (until - since)
                tally[TIME_STUCK] += step * (until - since) * item(work, start + ledger + STUCK)
        if not reached:
            break
        interpolate(equations, work, first, weights, step, until)
        read(equations, work, row_of(equations, first, SPARE), log, sample)
        sample, since, before = sample + 1, until, so_far
    return sample
