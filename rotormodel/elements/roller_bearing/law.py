"""The roller bearing: Jung's law at both line contacts of each roller, in an outer race that may bend.

    N = max(k δ^m1 + c sign(δ') |δ'|^m2 δ^m3, 0)

`raceway.py` describes the inputs. If the rollers move, then along the direction e of each

    inner δ = e·(u + s) − r − clearance        outer δ = r − e·s − w(θ)·q

Otherwise each roller rests where its two springs balance its centrifugal force, and the inner contact
takes half of the rate at which the races close. Harmonic balance, whose hint is the acceleration, adds the
inertia of a roller that is carried so: r = e·s + w·q + σ (e·u − w·q), where σ is ½ under load and 0 without.
"""

import math

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.protocol import BALANCE, FORCE, HEADER, INTEGRATE, PURPOSE, SPEED, TRAVEL, Law
from rotormodel.elements.roller_bearing.raceway import (
    BY_DISPLACEMENT,
    BY_HINT,
    BY_VELOCITY,
    CURVE,
    SHAPE,
    SHAPE_ROWS,
    SLOPE,
    Place,
    Weights,
    add_derivative,
    bent,
    find_shapes,
)
from rotormodel.elements.slots import fill_slots
from rotormodel.native.compiled import hot_subroutine, inlined

COUNT, CAGE, PHASE, CLEARANCE, STIFFNESS, DAMPING, M1, M2, M3, FRICTION = range(HEADER, HEADER + 10)
# At the depth ONSET a roller counts as half loaded. The pitch is that from one roller to the next.
MASS, PITCH_RADIUS, ONSET, PITCH_COSINE, PITCH_SINE = range(HEADER + 10, HEADER + 15)
INPUTS, MOVING, HOLD_STIFFNESS, HOLD_DAMPING, MODES, SEGMENTS, SHAPES = range(HEADER + 15, HEADER + 22)
Pressed = tuple[float, float, float]


@inlined
def _pressed(p: Reals, depth: float, rate: float) -> Pressed:
    """N and its derivatives by δ and δ'."""
    if depth <= 0:
        return 0.0, 0.0, 0.0
    power = depth ** p[M1]
    viscous = p[DAMPING] * power
    if p[M3] != p[M1] or p[M2] != 1:
        viscous = p[DAMPING] * depth ** p[M3] * abs(rate) ** (p[M2] - 1)
    normal = p[STIFFNESS] * power + viscous * rate
    if normal <= 0:
        return 0.0, 0.0, 0.0
    return normal, (p[M1] * p[STIFFNESS] * power + p[M3] * viscous * rate) / depth, p[M2] * viscous


def inner_share(total: float, surplus: float, exponent: float) -> tuple[float, float]:
    """The inner δ and its derivative by the total, from (total − δ)^m = δ^m + surplus."""
    if total <= 0:
        return 0.0, 0.0
    if surplus == 0:
        return 0.5 * total, 0.5
    excess = surplus / total**exponent
    if excess >= 1:
        return 0.0, 0.0
    # As shares of the total. The start is exact for a linear law, and two steps then do as a rule.
    inner, slope = 0.5 * (1 - excess), 0.5
    for _ in range(40):
        inside, outside = inner ** (exponent - 1), (1 - inner) ** (exponent - 1)
        step = (outside * (1 - inner) - inside * inner - excess) / (exponent * (inside + outside))
        inner, slope = max(inner + step, 0.01 * inner), outside / (inside + outside)
        if abs(step) < 1e-5 * inner:
            break
    return inner * total, slope


_inner_share = hot_subroutine(inner_share)


@inlined
def _along(motion: Reals, at: int, direction: complex) -> complex:
    """A pair of inputs as the roller sees it: outward, and ahead."""
    return complex(motion[at], motion[at + 1]) * direction.conjugate()


@inlined
def _push(out: Reals, at: int, force: complex) -> None:
    out[FORCE + at] += force.real
    out[FORCE + at + 1] += force.imag


@inlined
def _stiffen(
    out: Reals, shapes: Reals, place: Place, load: Weights, length: Weights, pressed: Pressed, cage: float
) -> None:
    normal, by_depth, by_rate = pressed
    if normal > 0:
        add_derivative(out, BY_DISPLACEMENT, shapes, place, load, length, (by_depth, by_rate * cage, 0.0))
        add_derivative(out, BY_VELOCITY, shapes, place, load, length, (by_rate, 0.0, 0.0))


@hot_subroutine
def _inertia(
    p: Reals, motion: Reals, out: Reals, shapes: Reals, place: Place, cage: float, seat: tuple[float, float]
) -> tuple[float, float]:
    """The inertia force m r'' of a condensed roller, and the part of it that the inner contact bears.

    `seat` is what `inner_share` gives. The derivatives are added to `out`.
    """
    direction, inputs, modes, _ = place
    journal = race = bulge = 0.0
    for first, factor, axis, row in (
        (0, cage * cage, -direction, CURVE),
        (inputs, 2 * cage, 1j * direction, SLOPE),
        (2 * inputs, 1.0, direction, SHAPE),
    ):
        journal += factor * _along(motion, first, axis).real
        bulge += factor * bent(shapes, row, modes, motion, first)
        if inputs > modes + 2:
            race += factor * _along(motion, first + modes + 2, axis).real
    mass, lean, (inner, slope) = p[MASS], complex(1.0, p[FRICTION]), seat
    share = 0.5 * inner / (inner + p[ONSET])
    inertia = mass * (race + bulge + share * (journal - bulge))
    load, carried = (share * lean, 1 - share, 1.0, 0.0), (complex(share), 1 - share, 1.0, 0.0)
    add_derivative(out, BY_DISPLACEMENT, shapes, place, load, carried, (0.0, 0.0, mass * cage * cage))
    add_derivative(out, BY_VELOCITY, shapes, place, load, carried, (0.0, 2 * mass * cage, 0.0))
    add_derivative(out, BY_HINT, shapes, place, load, carried, (mass, 0.0, 0.0))
    if inner > 0:
        growth, closing = 0.5 * slope * p[ONSET] / (inner + p[ONSET]) ** 2, mass * (journal - bulge)
        load = ((inertia + closing * share) * lean, closing * (1 - share) - inertia, closing, 0.0)
        add_derivative(
            out, BY_DISPLACEMENT, shapes, place, load, (1 + 0j, -1.0, 0.0, 0.0), (growth, 0.0, 0.0)
        )
    return inertia, share * inertia


@Law
def roller(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
    count, inputs, modes = int(p[COUNT]), int(p[INPUTS]), int(p[MODES])
    cage, lean, shift = p[CAGE] * moment[SPEED], complex(1.0, p[FRICTION]), modes + 2
    centrifugal, derives = p[MASS] * p[PITCH_RADIUS] * cage * cage, moment[PURPOSE] != INTEGRATE
    first, pitch = p[CAGE] * moment[TRAVEL] + p[PHASE], TURN / count
    direction = complex(math.cos(first), math.sin(first))
    shapes = np.empty((SHAPE_ROWS, modes + 5))
    for index in range(inputs):
        out[FORCE + index] = 0.0
    deepest = heaviest = bulge = bulging = 0.0
    for j in range(count):
        if modes:
            find_shapes(p, SHAPES, int(p[SEGMENTS]), modes, first + j * pitch, shapes)
            bulge = bent(shapes, SHAPE, modes, motion, 0)
            bulging = bent(shapes, SHAPE, modes, motion, inputs) + cage * bent(
                shapes, SLOPE, modes, motion, 0
            )
        journal = _along(motion, 0, direction)
        depth, rate = (
            journal.real - p[CLEARANCE],
            _along(motion, inputs, direction).real + cage * journal.imag,
        )
        if p[MOVING]:
            own, race = modes + 4 + j, _along(motion, shift, direction)
            gone = motion[own] - race.real
            going = motion[inputs + own] - _along(motion, inputs + shift, direction).real - cage * race.imag
            inner = depth - gone
            inside, outside = _pressed(p, inner, rate - going), _pressed(p, gone - bulge, going - bulging)
            on_journal, on_race = inside[0], outside[0]
            # The linear part holds each roller on a spring and damper, which are taken away here.
            held = p[HOLD_STIFFNESS] * motion[own] + p[HOLD_DAMPING] * motion[inputs + own]
            out[FORCE + own] = on_race - on_journal - centrifugal - held
            _push(out, shift, (on_journal - on_race) * direction)
            if derives:
                place, outer = (direction, inputs, modes, own), (0j, -1.0, -1.0, 1.0)
                _stiffen(out, shapes, place, (lean, 0.0, 1.0, -1.0), (1 + 0j, 0.0, 1.0, -1.0), inside, cage)
                _stiffen(out, shapes, place, outer, outer, outside, cage)
                out[FORCE + inputs * (1 + own) + own] -= p[HOLD_STIFFNESS]
                out[FORCE + inputs * (1 + inputs + own) + own] -= p[HOLD_DAMPING]
        else:
            inner, slope = _inner_share(depth - bulge, centrifugal / p[STIFFNESS], p[M1])
            inside = _pressed(p, inner, 0.5 * (rate - bulging))
            on_journal, on_race = inside[0], inside[0] + centrifugal
            if derives:
                place, both = (direction, inputs, modes, -1), (inside[0], slope * inside[1], 0.5 * inside[2])
                _stiffen(out, shapes, place, (lean, -1.0, 0.0, 0.0), (1 + 0j, -1.0, 0.0, 0.0), both, cage)
                if moment[PURPOSE] == BALANCE and p[MASS]:
                    inertia, borne = _inertia(p, motion, out, shapes, place, cage, (inner, slope))
                    on_journal, on_race = on_journal + borne, on_race + borne - inertia
                    if inputs > shift:
                        _push(out, shift, inertia * direction)
        _push(out, 0, on_journal * lean * direction)
        for mode in range(modes):
            out[FORCE + 2 + mode] -= on_race * shapes[SHAPE, mode]
        deepest, heaviest = max(deepest, 2 * inner), max(heaviest, inside[0])
        direction *= complex(p[PITCH_COSINE], p[PITCH_SINE])
    fill_slots(out, heaviest, deepest)
