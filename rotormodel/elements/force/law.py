"""A user's force function as a law, with derivatives by central differences."""

from rotormodel.arrays import Reals
from rotormodel.elements.force.element import UserForce
from rotormodel.elements.protocol import (
    ANGLE,
    CLOSED,
    FORCE,
    INTEGRATE,
    OPEN,
    PURPOSE,
    SPEED,
    SWITCH,
    SWITCH_RATE,
    TOUCH,
)
from rotormodel.elements.slots import fill_slots, put_lateral
from rotormodel.native.compiled import hot_subroutine
from rotormodel.native.laws import Law
from rotormodel.native.pointers import call_for_complex, table_of

STEP = 1e-6


@hot_subroutine
def _push(p: UserForce, moment: Reals, place: complex, velocity: complex) -> complex:
    """The user's force, which is NaN if the function raises. That stops the solver.

    Harmonic balance needs a closed contact to pull inside its gap, so there the law is mirrored.
    """
    distance, sign = abs(place), 1.0
    if 0 < distance < p.clearance and moment[TOUCH] == CLOSED and moment[PURPOSE] != INTEGRATE:
        outward = place / distance
        place, sign = (2 * p.clearance - distance) * outward, -1.0
        velocity -= 2 * (velocity * outward.conjugate()).real * outward
    if 0 < p.limit < abs(place):
        place *= p.limit / abs(place)
    x, y, u, v = place.real, place.imag, velocity.real, velocity.imag
    return sign * call_for_complex(p.address, table_of(p), x, y, u, v, moment[SPEED], moment[ANGLE])


@Law
def user_force(p: UserForce, moment: Reals, motion: Reals, out: Reals) -> None:
    place, velocity = complex(motion[0], motion[1]), complex(motion[2], motion[3])
    distance, acts = abs(place), p.clearance == 0 or moment[TOUCH] != OPEN
    force = -_push(p, moment, place, velocity) if acts else 0j
    for column in range(4 if acts and moment[PURPOSE] != INTEGRATE else 0):
        direction = 1j if column % 2 else 1 + 0j
        shift = boost = 0j
        if column < 2:
            shift = STEP * (distance + 1e-3 * p.length) * direction
        else:
            pace = moment[SPEED] + p.machine.lowest_frequency
            boost = STEP * (abs(velocity) + 1e-3 * p.length * pace) * direction
        behind = _push(p, moment, place - shift, velocity - boost)
        slope = (behind - _push(p, moment, place + shift, velocity + boost)) * (0.5 / abs(shift + boost))
        put_lateral(out, 2, column // 2, column % 2, slope)
    out[FORCE], out[FORCE + 1] = force.real, force.imag
    if p.clearance == 0:
        fill_slots(out, abs(force), distance)
    else:
        back = place.conjugate() / distance if distance > 0 else 0j
        fill_slots(out, (force * back).real, distance - p.clearance)
        out[SWITCH], out[SWITCH_RATE] = distance - p.clearance, (velocity * back).real
