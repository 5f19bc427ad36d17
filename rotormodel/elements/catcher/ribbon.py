"""The corrugated ribbon behind a catcher bearing: Ransom's k0 y (1 + iζ), y being its compression.

The part with ζ is dry friction. It opposes the whirl, and holds still what it is strong enough to hold.
Once the ribbon is flat its own force grows no more, and a Hertz stop takes the rest.
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import Ribbon
from rotormodel.elements.friction import coulomb
from rotormodel.elements.ledger import HEAT, LOSS, STUCK
from rotormodel.elements.normal import cushioned, hertz, polar
from rotormodel.elements.protocol import (
    FORCE,
    INTEGRATE,
    NORMAL_FORCE,
    OPEN,
    PURPOSE,
    SWITCH,
    SWITCH_RATE,
    TOUCH,
)
from rotormodel.elements.slots import fill_slots, put_polar
from rotormodel.native.laws import Law

LEDGER = FORCE + 2
CENTRED = 1e-13
"""Within this distance of the centre, rounding decides the direction."""


@Law
def ribbon(p: Ribbon, moment: Reals, motion: Reals, out: Reals) -> None:
    distance, direction = polar(motion[0], motion[1])
    velocity = complex(motion[2], motion[3]) * direction.conjugate()
    depth, rate, along = distance - p.clearance, velocity.real, velocity.imag
    in_time = moment[PURPOSE] == INTEGRATE
    fill_slots(out, 0.0, depth)
    if p.clearance > 0:
        out[SWITCH], out[SWITCH_RATE] = depth, rate
    elif distance < CENTRED and not in_time:
        put_polar(out, 0, 1 + 0j, complex(p.stiffness), 1j * p.stiffness)
        put_polar(out, 1, 1 + 0j, complex(0.5 * p.damping), 0.5j * p.damping)
        return
    if depth <= 0 or moment[TOUCH] == OPEN:
        return

    beyond = max(depth - p.travel, 0.0)
    spring, (stop, stop_slope, _) = p.stiffness * (depth - beyond), hertz(p.stop_stiffness, 0.0, beyond, 0.0)
    elastic, limit = spring + stop, p.loss_factor * spring
    normal, by_elastic, by_viscous = cushioned(elastic, p.damping * rate)
    if in_time:
        # The force that lets the angular momentum die away, and well within a bounce across a dead band.
        push = (complex(motion[4], motion[5]) * direction.conjugate()).imag
        bouncing = math.sqrt(p.stiffness / p.machine.mass) if p.clearance > 0 else 0.0
        holding = p.machine.mass * (push + max(p.gripping_rate, 30 * bouncing) * along)
        friction, spare = coulomb(holding, limit)
        out[LEDGER + STUCK] = spare > 0
        out[LEDGER + HEAT], out[LEDGER + LOSS] = friction * along, (normal - elastic) * rate
    else:
        friction = math.copysign(limit, along)
        by_depth = complex(by_elastic * p.stiffness, friction / depth)
        if beyond > 0:
            by_depth = complex(by_elastic * stop_slope, 0.0)
        by_rate = by_viscous * p.damping
        by_turn = (1j * complex(normal, friction) + by_rate * along) / distance
        put_polar(out, 0, direction, by_depth, by_turn)
        put_polar(out, 1, direction, complex(by_rate), 0j)
    force = complex(normal, friction) * direction
    out[NORMAL_FORCE], out[FORCE], out[FORCE + 1] = normal, force.real, force.imag
