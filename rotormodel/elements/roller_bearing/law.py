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
from rotormodel.elements.protocol import BALANCE, FORCE, INTEGRATE, PURPOSE, SPEED, TRAVEL
from rotormodel.elements.roller_bearing.element import Rollers, inner_share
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
from rotormodel.native.laws import Law
from rotormodel.native.pointers import table_of

Pressed = tuple[float, float, float]


@inlined
def _pressed(p: Rollers, depth: float, rate: float) -> Pressed:
    """N and its derivatives by δ and δ'."""
    if depth <= 0:
        return 0.0, 0.0, 0.0
    power = depth**p.exponent
    viscous = p.damping * power
    if p.indentation_exponent != p.exponent or p.damping_exponent != 1:
        viscous = p.damping * depth**p.indentation_exponent * abs(rate) ** (p.damping_exponent - 1)
    normal = p.stiffness * power + viscous * rate
    if normal <= 0:
        return 0.0, 0.0, 0.0
    return (
        normal,
        (p.exponent * p.stiffness * power + p.indentation_exponent * viscous * rate) / depth,
        p.damping_exponent * viscous,
    )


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
    p: Rollers, motion: Reals, out: Reals, shapes: Reals, place: Place, cage: float, seat: tuple[float, float]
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
    mass, lean, (inner, slope) = p.mass, complex(1.0, p.friction), seat
    share = 0.5 * inner / (inner + p.onset)
    inertia = mass * (race + bulge + share * (journal - bulge))
    load, carried = (share * lean, 1 - share, 1.0, 0.0), (complex(share), 1 - share, 1.0, 0.0)
    add_derivative(out, BY_DISPLACEMENT, shapes, place, load, carried, (0.0, 0.0, mass * cage * cage))
    add_derivative(out, BY_VELOCITY, shapes, place, load, carried, (0.0, 2 * mass * cage, 0.0))
    add_derivative(out, BY_HINT, shapes, place, load, carried, (mass, 0.0, 0.0))
    if inner > 0:
        growth, closing = 0.5 * slope * p.onset / (inner + p.onset) ** 2, mass * (journal - bulge)
        load = ((inertia + closing * share) * lean, closing * (1 - share) - inertia, closing, 0.0)
        add_derivative(
            out, BY_DISPLACEMENT, shapes, place, load, (1 + 0j, -1.0, 0.0, 0.0), (growth, 0.0, 0.0)
        )
    return inertia, share * inertia


@Law
def roller(p: Rollers, moment: Reals, motion: Reals, out: Reals) -> None:
    count, inputs, modes = p.count, p.inputs, p.modes
    cage, lean, shift = p.orders.cage * moment[SPEED], complex(1.0, p.friction), modes + 2
    centrifugal, derives = p.mass * p.pitch_radius * cage * cage, moment[PURPOSE] != INTEGRATE
    first, pitch = p.orders.cage * moment[TRAVEL] + p.cage_phase, TURN / count
    direction = complex(math.cos(first), math.sin(first))
    shapes = np.empty((SHAPE_ROWS, modes + 5))
    for index in range(inputs):
        out[FORCE + index] = 0.0
    deepest = heaviest = bulge = bulging = 0.0
    for j in range(count):
        if modes:
            find_shapes(table_of(p), p.segments, modes, first + j * pitch, shapes)
            bulge = bent(shapes, SHAPE, modes, motion, 0)
            bulging = bent(shapes, SHAPE, modes, motion, inputs) + cage * bent(
                shapes, SLOPE, modes, motion, 0
            )
        journal = _along(motion, 0, direction)
        depth, rate = (
            journal.real - p.clearance,
            _along(motion, inputs, direction).real + cage * journal.imag,
        )
        if p.hold_stiffness:
            own, race = modes + 4 + j, _along(motion, shift, direction)
            gone = motion[own] - race.real
            going = motion[inputs + own] - _along(motion, inputs + shift, direction).real - cage * race.imag
            inner = depth - gone
            inside, outside = _pressed(p, inner, rate - going), _pressed(p, gone - bulge, going - bulging)
            on_journal, on_race = inside[0], outside[0]
            # The linear part holds each roller on a spring and damper, which are taken away here.
            held = p.hold_stiffness * motion[own] + p.hold_damping * motion[inputs + own]
            out[FORCE + own] = on_race - on_journal - centrifugal - held
            _push(out, shift, (on_journal - on_race) * direction)
            if derives:
                place, outer = (direction, inputs, modes, own), (0j, -1.0, -1.0, 1.0)
                _stiffen(out, shapes, place, (lean, 0.0, 1.0, -1.0), (1 + 0j, 0.0, 1.0, -1.0), inside, cage)
                _stiffen(out, shapes, place, outer, outer, outside, cage)
                out[FORCE + inputs * (1 + own) + own] -= p.hold_stiffness
                out[FORCE + inputs * (1 + inputs + own) + own] -= p.hold_damping
        else:
            inner, slope = _inner_share(depth - bulge, centrifugal / p.stiffness, p.exponent)
            inside = _pressed(p, inner, 0.5 * (rate - bulging))
            on_journal, on_race = inside[0], inside[0] + centrifugal
            if derives:
                place, both = (direction, inputs, modes, -1), (inside[0], slope * inside[1], 0.5 * inside[2])
                _stiffen(out, shapes, place, (lean, -1.0, 0.0, 0.0), (1 + 0j, -1.0, 0.0, 0.0), both, cage)
                if moment[PURPOSE] == BALANCE and p.mass:
                    inertia, borne = _inertia(p, motion, out, shapes, place, cage, (inner, slope))
                    on_journal, on_race = on_journal + borne, on_race + borne - inertia
                    if inputs > shift:
                        _push(out, shift, inertia * direction)
        _push(out, 0, on_journal * lean * direction)
        for mode in range(modes):
            out[FORCE + 2 + mode] -= on_race * shapes[SHAPE, mode]
        deepest, heaviest = max(deepest, 2 * inner), max(heaviest, inside[0])
        direction *= p.pitch
    fill_slots(out, heaviest, deepest)
