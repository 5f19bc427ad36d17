"""The corrugated ribbon behind a catcher bearing: Ransom's k0 y (1 + iζ), y being its compression.

The part with ζ is dry friction. It opposes the whirl, and holds still what it is strong enough to hold.
Once the ribbon is flat its own force grows no more, and a Hertz stop takes the rest.
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.polar import cushioned, gripping_rate, polar, put_lateral
from rotormodel.elements.ledger import HEAT, LOSS, STUCK
from rotormodel.elements.protocol import (
    EFFECTIVE_MASS,
    FORCE,
    HEADER,
    INTEGRATE,
    NORMAL_FORCE,
    OPEN,
    PURPOSE,
    SWITCH,
    SWITCH_RATE,
    TOUCH,
    Law,
)
from rotormodel.elements.slots import fill_slots

CLEARANCE, STIFFNESS, LOSS_FACTOR, DAMPING, TRAVEL, STOP = range(HEADER, HEADER + 6)
LEDGER = FORCE + 2
CENTRED = 1e-13
"""Within this distance of the centre, rounding decides the direction."""


@Law
def ribbon(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
    distance, direction = polar(motion[0], motion[1])
    velocity = complex(motion[2], motion[3]) * direction.conjugate()
    depth, rate, along = distance - p[CLEARANCE], velocity.real, velocity.imag
    in_time = moment[PURPOSE] == INTEGRATE
    fill_slots(out, 0.0, depth)
    if p[CLEARANCE] > 0:
        out[SWITCH], out[SWITCH_RATE] = depth, rate
    elif distance < CENTRED and not in_time:
        for column in range(2):
            unit = (1 + 0j, 1j)[column]
            put_lateral(out, 2, 0, column, p[STIFFNESS] * unit)
            put_lateral(out, 2, 1, column, 0.5 * p[DAMPING] * unit)
        return
    if depth <= 0 or moment[TOUCH] == OPEN:
        return

    beyond = max(depth - p[TRAVEL], 0.0)
    spring, root = p[STIFFNESS] * (depth - beyond), math.sqrt(beyond)
    elastic, limit = spring + p[STOP] * beyond * root, p[LOSS_FACTOR] * spring
    normal, by_elastic, by_viscous = cushioned(elastic, p[DAMPING] * rate)
    if in_time:
        # The force that lets the angular momentum die away, and well within a bounce across a dead band.
        push = (complex(motion[4], motion[5]) * direction.conjugate()).imag
        bouncing = math.sqrt(p[STIFFNESS] / p[EFFECTIVE_MASS]) if p[CLEARANCE] > 0 else 0.0
        holding = p[EFFECTIVE_MASS] * (push + max(gripping_rate(p), 30 * bouncing) * along)
        friction = max(-limit, min(holding, limit))
        out[LEDGER + STUCK] = abs(holding) < limit
        out[LEDGER + HEAT], out[LEDGER + LOSS] = friction * along, (normal - elastic) * rate
    else:
        friction = math.copysign(limit, along)
        by_depth = complex(by_elastic * p[STIFFNESS], friction / depth)
        if beyond > 0:
            by_depth = complex(by_elastic * 1.5 * p[STOP] * root, 0.0)
        by_rate = by_viscous * p[DAMPING]
        by_turn = (1j * complex(normal, friction) + by_rate * along) / distance
        for column in range(2):
            unit = direction.conjugate() * (1 + 0j, 1j)[column]
            put_lateral(out, 2, 0, column, (by_depth * unit.real + by_turn * unit.imag) * direction)
            put_lateral(out, 2, 1, column, by_rate * unit.real * direction)
    force = complex(normal, friction) * direction
    out[NORMAL_FORCE], out[FORCE], out[FORCE + 1] = normal, force.real, force.imag
