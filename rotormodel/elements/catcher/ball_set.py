"""The balls of a catcher bearing: a radial load-deflection curve, and Harris's drag on the inner race.

    torque = f1 dm max(0.9 Fa cot α − 0.1 Fr, Fr)

Ransom's equation 5 lacks the lower bound, and so drives the race under a mostly radial load.
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import AXIAL, SPIN
from rotormodel.elements.catcher.polar import gripping_rate, polar, put_lateral, put_scalar
from rotormodel.elements.ledger import HEAT
from rotormodel.elements.protocol import FORCE, HEADER, INTEGRATE, PURPOSE, Law
from rotormodel.elements.slots import fill_slots
from rotormodel.native.compiled import hot_subroutine

DRAG, AXIAL_SHARE, PRELOAD, SPIN_MOBILITY, GAP, AXIAL_STIFFNESS, EXPONENT, COUNT, POINTS = range(
    HEADER, HEADER + 9
)


@hot_subroutine
def _curve(p: Reals, deflection: float) -> tuple[float, float]:
    """The load over the deflection, and the slope of the curve. A table goes on along its last piece."""
    at, last = POINTS + 2, POINTS + 2 * int(p[COUNT])
    if at == last:
        share, power = deflection / p[at], p[EXPONENT] - 1
        growth = 1.0 if power == 0 else math.sqrt(share) if power == 0.5 else share**power
        return growth * p[at + 1] / p[at], p[EXPONENT] * growth * p[at + 1] / p[at]
    while at < last and deflection > p[at]:
        at += 2
    slope = (p[at + 1] - p[at - 1]) / (p[at] - p[at - 2])
    return slope if at == POINTS + 2 else (p[at + 1] + slope * (deflection - p[at])) / deflection, slope


@Law
def ball_set(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
    deflection, direction = polar(motion[0], motion[1])
    secant, slope = _curve(p, deflection)
    radial, speed = secant * deflection, motion[4 + SPIN]
    fill_slots(out, radial, deflection)
    thrust = p[AXIAL_STIFFNESS] * max(abs(motion[AXIAL]) - p[GAP], 0.0)
    equivalent = p[AXIAL_SHARE] * (p[PRELOAD] + thrust) - 0.1 * radial
    limit = p[DRAG] * max(equivalent, radial)
    # The drag turns round within a speed that it would itself take away in the machine's shortest time.
    viscous = gripping_rate(p) / p[SPIN_MOBILITY] if p[SPIN_MOBILITY] > 0 else 0.0
    drag = max(-limit, min(viscous * speed, limit))
    out[FORCE], out[FORCE + 1], out[FORCE + SPIN] = secant * motion[0], secant * motion[1], drag
    if moment[PURPOSE] == INTEGRATE:
        out[FORCE + 4 + HEAT] = drag * speed
        return

    by_load = 0.0
    if abs(viscous * speed) < limit:
        put_scalar(out, SPIN, 1, SPIN, viscous)
    elif speed != 0:
        by_load = math.copysign(p[DRAG], speed)
    for column in range(2):
        unit = (1 + 0j, 1j)[column]
        outward = (unit * direction.conjugate()).real
        put_lateral(out, 4, 0, column, secant * unit + (slope - secant) * outward * direction)
        put_scalar(out, SPIN, 0, column, by_load * (-0.1 if equivalent > radial else 1.0) * slope * outward)
    if thrust > 0 and equivalent > radial:
        by_axial = math.copysign(p[AXIAL_SHARE] * p[AXIAL_STIFFNESS], motion[AXIAL])
        put_scalar(out, SPIN, 0, AXIAL, by_load * by_axial)
