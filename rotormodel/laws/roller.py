"""The roller bearing: Jung's law at both line contacts of each roller, in an outer race that may bend.

    N = max(k δ^m1 + c sign(δ') |δ'|^m2 δ^m3, 0)

The inputs are the journal's place u in the outer race, then the race's bending modes q. If the rollers
move, the race's own place s and each roller's radial place r follow. Along the roller's direction e,

    inner δ = e·(u + s) − r − clearance        outer δ = r − e·s − w(θ)·q

Otherwise each roller rests where its two springs balance its centrifugal force, and the inner contact
takes half of the rate at which the races close.
"""

import math

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.compiled import hot_subroutine
from rotormodel.laws.protocol import FORCE, HEADER, INTEGRATE, PURPOSE, SPEED, TRAVEL, Law
from rotormodel.laws.slots import fill_slots

COUNT, CAGE, PHASE, CLEARANCE, STIFFNESS, DAMPING, M1, M2, M3, FRICTION = range(HEADER, HEADER + 10)
# SHAPES holds w and its slope for each segment's first node and each mode, the first node again at the end.
MASS_MOMENT, INPUTS, MOVING, HOLD_STIFFNESS, HOLD_DAMPING, MODES, SEGMENTS, SHAPES = range(
    HEADER + 10, HEADER + 18
)
# A contact is a few terms: an input, its share of δ, that share's slope with θ, and its share of the force.
INPUT, SHARE, SLOPE, LOAD = range(4)
Pressed = tuple[float, float, float]


@hot_subroutine
def _pressed(p: Reals, depth: float, rate: float) -> Pressed:
    """N and its derivatives by δ and δ'."""
    if depth <= 0:
        return 0.0, 0.0, 0.0
    power = depth ** p[M1]
    viscous = p[DAMPING] * (power if p[M3] == p[M1] else depth ** p[M3])
    if p[M2] != 1:
        viscous *= abs(rate) ** (p[M2] - 1)
    normal = p[STIFFNESS] * power + viscous * rate
    if normal <= 0:
        return 0.0, 0.0, 0.0
    return normal, (p[M1] * p[STIFFNESS] * power + p[M3] * viscous * rate) / depth, p[M2] * viscous


def inner_share(total: float, surplus: float, exponent: float) -> tuple[float, float]:
    """The inner δ and its derivative by the total, from (total − δ)^m = δ^m + surplus."""
    if total <= 0 or total**exponent <= surplus:
        return 0.0, 0.0
    inner, slope = 0.5 * total, 0.5
    for _ in range(40 if surplus > 0 else 0):
        inside, outside = inner ** (exponent - 1), (total - inner) ** (exponent - 1)
        step = (outside * (total - inner) - inside * inner - surplus) / (exponent * (inside + outside))
        inner, slope = max(inner + step, 0.01 * inner), outside / (inside + outside)
        if abs(step) < 1e-10 * total:
            break
    return inner, slope


_inner_share = hot_subroutine(inner_share)


@hot_subroutine
def _put(terms: Reals, at: int, index: int, share: float, slope: float, load: float) -> None:
    terms[at, INPUT], terms[at, SHARE], terms[at, SLOPE], terms[at, LOAD] = index, share, slope, load


@hot_subroutine
def _put_pair(terms: Reals, at: int, index: int, direction: complex, friction: float) -> None:
    load = direction * complex(1.0, friction)
    _put(terms, at, index, direction.real, -direction.imag, load.real)
    _put(terms, at + 1, index + 1, direction.imag, direction.real, load.imag)


@hot_subroutine
def _put_race(p: Reals, terms: Reals, at: int, angle: float) -> None:
    """A segment bends as a cubic between its nodes."""
    modes, segments = int(p[MODES]), int(p[SEGMENTS])
    turns = angle / TURN
    place = (turns - math.floor(turns)) * segments
    segment = min(max(int(place), 0), segments - 1)
    x = place - segment
    for mode in range(modes):
        here = SHAPES + 2 * (segment * modes + mode)
        start, lead, end, tail = p[here], p[here + 1], p[here + 2 * modes], p[here + 2 * modes + 1]
        square, cube = 3 * (end - start) - 2 * lead - tail, 2 * (start - end) + lead + tail
        shape = start + x * (lead + x * (square + x * cube))
        slope = (lead + x * (2 * square + 3 * x * cube)) * segments / TURN
        _put(terms, at + mode, 2 + mode, -shape, -slope, -shape)


@hot_subroutine
def _closing(terms: Reals, used: int, motion: Reals, inputs: int, cage_speed: float) -> tuple[float, float]:
    depth = rate = 0.0
    for term in range(used):
        index = int(terms[term, INPUT])
        depth += terms[term, SHARE] * motion[index]
        rate += terms[term, SHARE] * motion[inputs + index] + cage_speed * terms[term, SLOPE] * motion[index]
    return depth, rate


@hot_subroutine
def _add(
    terms: Reals, used: int, out: Reals, inputs: int, moment: Reals, cage_speed: float, pressed: Pressed
) -> None:
    normal, by_depth, by_rate = pressed
    for row in range(used if normal > 0 else 0):
        index, load = int(terms[row, INPUT]), terms[row, LOAD]
        out[FORCE + index] += load * normal
        for term in range(0 if moment[PURPOSE] == INTEGRATE else used):
            at, share = FORCE + inputs * (1 + index) + int(terms[term, INPUT]), terms[term, SHARE]
            out[at] += load * (by_depth * share + by_rate * cage_speed * terms[term, SLOPE])
            out[at + inputs * inputs] += load * by_rate * share


@Law
def roller(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
    count, inputs, modes = int(p[COUNT]), int(p[INPUTS]), int(p[MODES])
    cage_speed = p[CAGE] * moment[SPEED]
    centrifugal = p[MASS_MOMENT] * cage_speed * cage_speed
    first, pitch = p[CAGE] * moment[TRAVEL] + p[PHASE], TURN / count
    direction, step = complex(math.cos(first), math.sin(first)), complex(math.cos(pitch), math.sin(pitch))
    terms = np.empty((modes + 5, 4))
    for index in range(inputs):
        out[FORCE + index] = 0.0
    deepest, heaviest = 0.0, 0.0
    for j in range(count):
        _put_pair(terms, 0, 0, direction, p[FRICTION])
        if p[MOVING]:
            own = modes + 4 + j
            _put_pair(terms, 2, modes + 2, direction, 0.0)
            _put(terms, 4, own, -1.0, 0.0, -1.0)
            inner, rate = _closing(terms, 5, motion, inputs, cage_speed)
            inner -= p[CLEARANCE]
            pressed = _pressed(p, inner, rate)
            _add(terms, 5, out, inputs, moment, cage_speed, pressed)
            _put_pair(terms, 0, modes + 2, -direction, 0.0)
            _put(terms, 2, own, 1.0, 0.0, 1.0)
            _put_race(p, terms, 3, first + j * pitch)
            outer, rate = _closing(terms, modes + 3, motion, inputs, cage_speed)
            _add(terms, modes + 3, out, inputs, moment, cage_speed, _pressed(p, outer, rate))
            # The linear part holds each roller on a spring and damper, which are taken away here.
            held = p[HOLD_STIFFNESS] * motion[own] + p[HOLD_DAMPING] * motion[inputs + own]
            out[FORCE + own] -= centrifugal + held
            if moment[PURPOSE] != INTEGRATE:
                out[FORCE + inputs * (1 + own) + own] -= p[HOLD_STIFFNESS]
                out[FORCE + inputs * (1 + inputs + own) + own] -= p[HOLD_DAMPING]
        else:
            _put_race(p, terms, 2, first + j * pitch)
            total, rate = _closing(terms, modes + 2, motion, inputs, cage_speed)
            inner, slope = _inner_share(total - p[CLEARANCE], centrifugal / p[STIFFNESS], p[M1])
            normal, by_depth, by_rate = _pressed(p, inner, 0.5 * rate)
            pressed = (normal, slope * by_depth, 0.5 * by_rate)
            _add(terms, modes + 2, out, inputs, moment, cage_speed, pressed)
            for mode in range(2, modes + 2):
                out[FORCE + mode] += centrifugal * terms[mode, LOAD]
        deepest, heaviest = max(deepest, 2 * inner), max(heaviest, pressed[0])
        direction *= step
    fill_slots(out, heaviest, deepest)
