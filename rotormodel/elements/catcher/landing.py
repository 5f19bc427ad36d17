"""The rotor on a catcher bearing's inner race: Hertz contact across a dead band, and Coulomb friction.

    N = K δ^1.5 (1 + c δ'),  δ = |u| − clearance
    slip = ΩR + t·u' − v,    v being the speed of the race's bore

Friction T drives the race and brakes the rotor. Once the slip is gone it is what keeps them rolling.
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import SPIN, Landing
from rotormodel.elements.friction import coulomb
from rotormodel.elements.ledger import HEAT, LOSS, STUCK, TORQUE
from rotormodel.elements.normal import hertz, polar
from rotormodel.elements.protocol import (
    DEPTH,
    FORCE,
    FRICTION_FORCE,
    GRIP,
    GRIP_MARGIN,
    INTEGRATE,
    NORMAL_FORCE,
    OPEN,
    PARTIAL,
    PURPOSE,
    ROLLING,
    SPEED,
    SPIN_ACCELERATION,
    SWITCH,
    SWITCH_RATE,
    TOUCH,
)
from rotormodel.elements.slots import put_lateral, put_scalar
from rotormodel.native.compiled import hot_subroutine
from rotormodel.native.laws import Law

LEDGER = FORCE + 4


@hot_subroutine
def _derivatives(
    out: Reals, direction: complex, distance: float, velocity: complex, force: complex, by: tuple[float, ...]
) -> None:
    """`by` holds ∂N/∂δ, ∂N/∂δ', ∂T/∂N and ∂T/∂slip. Velocity and force are along and across the radius."""
    by_depth, by_rate, lean, creep = by
    for kind in range(2):
        for column in range(3):
            unit = direction.conjugate() * (1 + 0j, 1j, 0j)[column]
            turn = unit.imag / distance if kind == 0 else 0.0
            quicker = -1j * turn * velocity if kind == 0 else unit
            normal = by_depth * unit.real * (1 - kind) + by_rate * quicker.real
            friction = lean * normal + creep * (quicker.imag - kind * (column == SPIN))
            put_lateral(out, 4, kind, column, (complex(normal, friction) + 1j * turn * force) * direction)
            put_scalar(out, SPIN, kind, column, -friction)


@Law
def landing(p: Landing, moment: Reals, motion: Reals, out: Reals) -> None:
    distance, direction = polar(motion[0], motion[1])
    velocity = complex(motion[4], motion[5]) * direction.conjugate()
    depth, rate, along = distance - p.clearance, velocity.real, velocity.imag
    normal, by_depth, by_rate = hertz(p.stiffness, p.damping, depth, rate)
    elastic, in_time = hertz(p.stiffness, 0.0, depth, 0.0)[0], moment[PURPOSE] == INTEGRATE
    out[DEPTH], out[SWITCH_RATE], out[GRIP_MARGIN] = depth, rate, 1.0
    out[SWITCH] = min(depth, p.clearance * (1 + p.damping * rate))
    if moment[TOUCH] == OPEN or (moment[TOUCH] == PARTIAL and out[SWITCH] <= 0):
        if in_time:
            out[LEDGER + LOSS] = -max(elastic, 0.0) * rate  # a dent springs back behind the parting rotor
        return
    slip, limit = moment[SPEED] * p.radius + along - motion[4 + SPIN], p.friction * normal
    mass = 1 / (1 / p.machine.mass + 1 / p.spin_mass)
    if in_time:
        push = (complex(motion[8], motion[9]) * direction.conjugate()).imag - motion[8 + SPIN]
        drift = moment[SPIN_ACCELERATION] * p.radius + push - along * rate / distance
        settling = max(p.gripping_rate, math.sqrt(abs(by_depth) / p.machine.mass))
        friction, spare = coulomb(mass * (drift + settling * slip), limit)
        out[LEDGER + STUCK] = spare > 0
        out[LEDGER + TORQUE], out[LEDGER + HEAT] = friction * p.radius, friction * slip
        out[LEDGER + LOSS] = (normal - elastic) * rate
    else:
        lean, creep = math.copysign(p.friction, slip), 0.0
        friction = lean * normal
        if moment[GRIP] == ROLLING:
            lean, creep = 0.0, 1e3 * mass * p.gripping_rate
            friction = creep * slip - motion[8 + SPIN]
        by = by_depth, by_rate, lean, creep
        _derivatives(out, direction, distance, velocity, complex(normal, friction), by)
    force = complex(normal, friction) * direction
    out[NORMAL_FORCE], out[FRICTION_FORCE] = normal, friction
    out[FORCE], out[FORCE + 1], out[FORCE + SPIN] = force.real, force.imag, -friction
