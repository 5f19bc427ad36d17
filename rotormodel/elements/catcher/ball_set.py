"""The balls of a catcher bearing: a radial load-deflection curve, and Harris's drag on the inner race.

    torque = f1 dm max(0.9 Fa cot α − 0.1 Fr, Fr)

Ransom's equation 5 lacks the lower bound, and so drives the race under a mostly radial load.
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import AXIAL, SPIN, BallSet
from rotormodel.elements.friction import coulomb
from rotormodel.elements.ledger import HEAT
from rotormodel.elements.normal import polar
from rotormodel.elements.protocol import FORCE, INTEGRATE, PURPOSE
from rotormodel.elements.slots import fill_slots, put_lateral, put_scalar
from rotormodel.native.compiled import hot_subroutine
from rotormodel.native.laws import Law
from rotormodel.native.pointers import table_of


@hot_subroutine
def _curve(p: BallSet, deflection: float) -> tuple[float, float]:
    """The load over the deflection, and the slope of the curve. A table goes on along its last piece."""
    curve, at, last = table_of(p), 2, 2 * p.points
    if at == last:
        share, power = deflection / curve[at], p.exponent - 1
        growth = 1.0 if power == 0 else math.sqrt(share) if power == 0.5 else share**power
        return growth * curve[at + 1] / curve[at], p.exponent * growth * curve[at + 1] / curve[at]
    while at < last and deflection > curve[at]:
        at += 2
    slope = (curve[at + 1] - curve[at - 1]) / (curve[at] - curve[at - 2])
    load = curve[at + 1] + slope * (deflection - curve[at])
    return slope if at == 2 else load / deflection, slope


@Law
def ball_set(p: BallSet, moment: Reals, motion: Reals, out: Reals) -> None:
    deflection, direction = polar(motion[0], motion[1])
    secant, slope = _curve(p, deflection)
    radial, speed = secant * deflection, motion[4 + SPIN]
    fill_slots(out, radial, deflection)
    thrust = p.axial_stiffness * max(abs(motion[AXIAL]) - p.axial_gap, 0.0)
    equivalent = p.axial_share * (p.preload + thrust) - 0.1 * radial
    limit = p.drag * max(equivalent, radial)
    # The drag turns round within a speed that it would itself take away in the machine's shortest time.
    viscous = p.gripping_rate * p.spin_mass if p.spin_mass < math.inf else 0.0
    drag, spare = coulomb(viscous * speed, limit)
    out[FORCE], out[FORCE + 1], out[FORCE + SPIN] = secant * motion[0], secant * motion[1], drag
    if moment[PURPOSE] == INTEGRATE:
        out[FORCE + 4 + HEAT] = drag * speed
        return

    by_load = 0.0
    if spare > 0:
        put_scalar(out, SPIN, 1, SPIN, viscous)
    elif speed != 0:
        by_load = math.copysign(p.drag, speed)
    for column in range(2):
        unit = (1 + 0j, 1j)[column]
        outward = (unit * direction.conjugate()).real
        put_lateral(out, 4, 0, column, secant * unit + (slope - secant) * outward * direction)
        put_scalar(out, SPIN, 0, column, by_load * (-0.1 if equivalent > radial else 1.0) * slope * outward)
    if thrust > 0 and equivalent > radial:
        by_axial = math.copysign(p.axial_share * p.axial_stiffness, motion[AXIAL])
        put_scalar(out, SPIN, 0, AXIAL, by_load * by_axial)
