"""A shoulder of the rotor on the face of an inner race: an axial spring, and friction over a ring.

With the rotor at u from the race's centre and the race turning at ω, a point r of the shoulder slips at

    (u' − iωu) + i(Ω − ω) r

While the race is much slower than the rotor, the second term takes the friction, which spins the race up.
Afterwards the first takes it, and pushes the rotor forward with up to friction times thrust.
Ransom's form keeps u' alone, so that friction only resists lateral motion.
"""

import math

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import AXIAL, SPIN, ThrustFace
from rotormodel.elements.ledger import HEAT, LOSS, TORQUE
from rotormodel.elements.normal import cushioned, polar
from rotormodel.elements.protocol import (
    FORCE,
    INTEGRATE,
    PURPOSE,
    SPEED,
)
from rotormodel.elements.slots import fill_slots, put_lateral, put_scalar
from rotormodel.native.compiled import hot_subroutine
from rotormodel.native.laws import Law

LEDGER = FORCE + 4
# Points on half of the ring, measured from the direction of sliding. The other half mirrors them.
_COSINES = np.cos((np.arange(6) + 0.5) * np.pi / 6)


@hot_subroutine
def _over_ring(
    slide: float, swirl: float, limit: float, viscous: float, changes: tuple[float, float, float]
) -> tuple[float, float, float, float]:
    """Friction along the sliding and round the ring, and how `changes` of the first three change them."""
    d_slide, d_swirl, d_limit = changes
    along = around = d_along = d_around = 0.0
    count = len(_COSINES) if swirl != 0 or d_swirl != 0 else 1
    for point in range(count):
        cosine = _COSINES[point] if count > 1 else 0.0
        first, second = slide + swirl * cosine, swirl + slide * cosine
        slip, drag, d_drag = math.sqrt(slide * first + swirl * second), viscous, 0.0
        if viscous * slip > limit:
            drag = limit / slip
            d_drag = (d_limit - drag * (first * d_slide + second * d_swirl) / slip) / slip
        along, around = along + drag * first, around + drag * second
        d_along += d_drag * first + drag * (d_slide + d_swirl * cosine)
        d_around += d_drag * second + drag * (d_swirl + d_slide * cosine)
    return along / count, around / count, d_along / count, d_around / count


@Law
def thrust(p: ThrustFace, moment: Reals, motion: Reals, out: Reals) -> None:
    side = math.copysign(1.0, motion[AXIAL])
    depth, rate = side * motion[AXIAL] - p.gap, side * motion[4 + AXIAL]
    fill_slots(out, 0.0, depth)
    if depth <= 0:
        return
    normal, by_elastic, by_viscous = cushioned(p.stiffness * depth, p.damping * rate)
    fill_slots(out, normal, depth)
    radius, per_bore = (p.face_radius, 1 / p.bore) if p.spins else (0.0, 0.0)
    place, race = complex(motion[0], motion[1]), motion[4 + SPIN] * per_bore
    sliding = complex(motion[4], motion[5]) - 1j * race * place
    slide, direction = polar(sliding.real, sliding.imag)
    swirl, limit = radius * (moment[SPEED] - race), p.friction * normal
    # Below a slip that friction would end in the machine's shortest time, the faces creep.
    mobility = max(1 / p.machine.mass, (radius * per_bore) ** 2 / p.spin_mass)
    viscous = p.gripping_rate / mobility
    along, around, _, _ = _over_ring(slide, swirl, limit, viscous, (0.0, 0.0, 0.0))
    force = along * direction
    out[FORCE], out[FORCE + 1], out[FORCE + AXIAL] = force.real, force.imag, side * normal
    out[FORCE + SPIN] = -((force * place.conjugate()).imag + around * radius) * per_bore
    if moment[PURPOSE] == INTEGRATE:
        out[LEDGER + TORQUE], out[LEDGER + HEAT] = around * radius, along * slide + around * swirl
        out[LEDGER + LOSS] = (normal - p.stiffness * depth) * rate
        return

    across = _over_ring(slide, swirl, limit, viscous, (1.0, 0.0, 0.0))[2]
    across = along / slide if slide > 1e-8 * abs(swirl) else across
    for kind in range(2):
        for column in range(4):
            unit = (1 + 0j, 1j, 0j, 0j)[column]
            d_race = per_bore * kind * (column == SPIN)
            d_sliding = (unit - 1j * d_race * place if kind else -1j * race * unit) * direction.conjugate()
            d_axial = (column == AXIAL) * (by_viscous * p.damping if kind else by_elastic * p.stiffness)
            changes = d_sliding.real, -radius * d_race, p.friction * side * d_axial
            _, _, d_along, d_around = _over_ring(slide, swirl, limit, viscous, changes)
            d_force = complex(d_along, across * d_sliding.imag) * direction
            d_moment = (d_force * place.conjugate() + (1 - kind) * force * unit.conjugate()).imag
            put_lateral(out, 4, kind, column, d_force)
            put_scalar(out, SPIN, kind, column, -(d_moment + d_around * radius) * per_bore)
            put_scalar(out, AXIAL, kind, column, d_axial)
