"""Starts queued for the lanes. Each is retired as soon as its fate is plain, and its lane is refilled.

After each leg a start has a signature: its turning rate and radius in the rings, and each ring's mean force
and share of contact. It has arrived once that stays the same, or is that of a start which arrived before.
Starts whose machines differ must each arrive on their own, and are only then joined if they are alike.
"""

import math
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Integers, Reals
from rotormodel.native.compiled import hot_subroutine, kernel
from rotormodel.native.singles import LANES, Singles
from transient.ensemble.step import (
    CLOSED,
    CONTACT_SIZE,
    IMPULSE,
    SQUARE,
    SWEPT,
    Lanes,
    Tables,
    march,
)

WAITING, CLEAR, UNBOUNDED, STEADY, UNSTEADY = range(-5, 0)
"""Fates. One that is not negative is the number of the start whose motion was joined."""
LARGEST_RADIUS = 1000.0
"""In the widest clearance. Beyond it a motion has no bound, as for the reference integrator."""
STEADY_CHANGE = 0.01
"""Beats between the lines of a steady motion move the mean over two legs by less than this."""
STEADY_LEGS, IRREGULAR_LEGS = 6, 8
"""The legs over which a signature must hold: one that is steady, and one that only scatters about a mean."""
WIDEST_SCATTER = 0.15
"""A start that is still on its way scatters more than this, and must not absorb others."""
LIKE_MOTION, LIKE_BOUNCE = 0.1, 0.02
"""On machines that differ a little, motions with signatures this close are of one kind.

One that leaves its ring may change its direction while its signature changes little.
"""
TURNING, _RADIUS, _FORCES = range(3)


class Queue(NamedTuple):
    """`modes` and `angles` have a row for each start, and come to hold its end."""

    modes: Singles
    angles: Singles
    own: Singles
    """For each start, or once for all, what its lane is to hold in `Lanes.own`."""
    room: Reals
    """Likewise, what the steady response leaves of each gap."""
    fates: Integers
    ages: Integers
    history: Reals
    """starts x legs x the signature."""
    means: Reals
    scatters: Reals


@kernel
def sort_starts(
    tables: Tables,
    lanes: Lanes,
    queue: Queue,
    seats: Integers,
    gains: Reals,
    leg: int,
    slow: float,
    legs: int,
) -> bool:
    """Go on for at most `legs` legs of `leg` steps. True once every start has its fate.

    `seats` holds the start in each lane, and last the next to enter. Row r of `gains` has each mode's
    largest effect on gap r. Turning rates are compared against `slow` at the least.
    """
    modes, angle, contacts, own, _ = lanes
    now = np.empty(queue.history.shape[2])
    for _ in range(legs):
        is_busy = False
        for lane in range(LANES):
            if seats[lane] < 0 and seats[LANES] < len(queue.fates):
                start = seats[lane] = seats[LANES]
                seats[LANES] += 1
                for row in range(len(modes)):
                    modes[row, lane] = queue.modes[start, row]
                angle[0, lane], angle[1, lane] = queue.angles[start, 0], queue.angles[start, 1]
                for row in range(len(contacts)):
                    contacts[row, lane] = 0.0
                for row in range(len(own)):
                    own[row, lane] = queue.own[start % len(queue.own), row]
            is_busy |= seats[lane] >= 0
        if not is_busy:
            return True
        march(tables, lanes, leg)
        for lane in range(LANES):
            start = seats[lane]
            if start >= 0:
                queue.fates[start] = _fate(lanes, lane, queue, start, gains, leg, slow, now)
                if queue.fates[start] != WAITING:
                    seats[lane] = -1
                    for row in range(len(modes)):
                        modes[row, lane] = 0.0
    return False


@hot_subroutine
def _fate(
    lanes: Lanes, lane: int, queue: Queue, start: int, gains: Reals, leg: int, slow: float, now: Reals
) -> int:
    """Note the leg that this start has just run, and say whether that settles its fate."""
    history, rings, swept, square = queue.history[start], len(gains), 0.0, 0.0
    signature = history[queue.ages[start]]
    for ring in range(rings):
        at = CONTACT_SIZE * ring
        swept, square = swept + lanes.contacts[at + SWEPT, lane], square + lanes.contacts[at + SQUARE, lane]
        signature[_FORCES + ring] = lanes.contacts[at + IMPULSE, lane] / leg
        signature[_FORCES + rings + ring] = lanes.contacts[at + CLOSED, lane] / leg
    signature[TURNING], signature[_RADIUS] = swept / square, math.sqrt(square / (leg * rings))
    if not signature[_RADIUS] < LARGEST_RADIUS:
        return UNBOUNDED  # the start keeps its state before this leg, which is still finite
    age = queue.ages[start] = queue.ages[start] + 1
    for row in range(len(lanes.modes)):
        queue.modes[start, row] = lanes.modes[row, lane]
    queue.angles[start, 0], queue.angles[start, 1] = lanes.angle[0, lane], lanes.angle[1, lane]
    if _stays_clear(queue.modes[start], gains, queue.room[start % len(queue.room)]):
        return CLEAR
    for other in range(len(queue.fates) if len(queue.own) == 1 else 0):
        if queue.fates[other] == STEADY or queue.fates[other] == UNSTEADY:
            held = 1 if queue.fates[other] == STEADY else IRREGULAR_LEGS // 2
            allowed = 2 * STEADY_CHANGE + queue.scatters[other]
            if age > 2 * held and _strays(history, age, held, 2, queue.means[other], slow, now) < allowed:
                return other
    mean = queue.means[start]
    if age > STEADY_LEGS:
        _average(history, age - STEADY_LEGS, age, mean)
        if _strays(history, age, 2, STEADY_LEGS // 2, mean, slow, now) < STEADY_CHANGE / 2:
            return _joined(queue, start, STEADY, slow)
    if age < len(history):
        return WAITING
    held = min(IRREGULAR_LEGS // 2, age)
    windows = max(age // (2 * held), 1)
    _average(history, age - held * windows, age, mean)
    queue.scatters[start] = min(_strays(history, age, held, windows, mean, slow, now), WIDEST_SCATTER)
    return _joined(queue, start, UNSTEADY, slow)


@hot_subroutine
def _joined(queue: Queue, start: int, fate: int, slow: float) -> int:
    """A start on another machine that had this fate in a like motion, or else the fate."""
    mean, allowed = queue.means[start], LIKE_BOUNCE
    for share in mean[(len(mean) + _FORCES) // 2 :]:
        allowed = LIKE_MOTION if share == 1 else allowed
    allowed += queue.scatters[start]
    for other in range(len(queue.fates) if len(queue.own) > 1 else 0):
        if queue.fates[other] == fate and _distance(mean, queue.means[other], slow) < allowed:
            return other
    return fate


@hot_subroutine
def _stays_clear(modes: Singles, gains: Reals, room: Reals) -> bool:
    """Modes only decay, so the sum of their present sizes bounds every gap for all time."""
    for ring in range(len(gains)):
        reach = 0.0
        for mode in range(len(modes) // 2):
            reach += gains[ring, mode] * math.sqrt(modes[2 * mode] ** 2 + modes[2 * mode + 1] ** 2)
        if not reach < room[ring]:
            return False
    return True


@hot_subroutine
def _average(history: Reals, first: int, last: int, mean: Reals) -> None:
    for entry in range(len(mean)):
        total = 0.0
        for leg in range(first, last):
            total += history[leg, entry]
        mean[entry] = total / (last - first)


@hot_subroutine
def _strays(history: Reals, age: int, held: int, windows: int, mean: Reals, slow: float, now: Reals) -> float:
    """How far from `mean` the signature was, in the worst of the last `windows` of `held` legs each."""
    worst = 0.0
    for window in range(windows):
        _average(history, age - held * (window + 1), age - held * window, now)
        worst = max(worst, _distance(now, mean, slow))
    return worst


@hot_subroutine
def _distance(first: Reals, second: Reals, slow: float) -> float:
    """The largest relative difference between two signatures."""
    rings, force = (len(first) - _FORCES) // 2, 1e-30
    for ring in range(rings):
        force += max(first[_FORCES + ring], second[_FORCES + ring])
    worst = abs(first[TURNING] - second[TURNING]) / (abs(second[TURNING]) + slow)
    worst = max(worst, abs(first[_RADIUS] / second[_RADIUS] - 1))
    for ring in range(_FORCES, _FORCES + rings):
        worst = max(worst, abs(first[ring] - second[ring]) / force)
        worst = max(worst, abs(first[rings + ring] - second[rings + ring]))
    return float(worst)


@kernel
def sample(tables: Tables, lanes: Lanes, stride: int, modes: Singles, contacts: Singles) -> None:
    """Fill samples x lanes x rows with the first lanes' modes, and their tallies since the sample before."""
    for instant in range(len(modes)):
        march(tables, lanes, stride)
        for lane in range(modes.shape[1]):
            for row in range(modes.shape[2]):
                modes[instant, lane, row] = lanes.modes[row, lane]
            for row in range(contacts.shape[2]):
                contacts[instant, lane, row] = lanes.contacts[row, lane]
