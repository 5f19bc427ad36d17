"""The rotor on a catcher bearing's inner race: Hertz contact across a dead band, and Coulomb friction.

    N = K δ^1.5 (1 + c δ'),  δ = |u| − clearance
    slip = ΩR + t·u' − v,    v being the speed of the race's bore

Friction T drives the race and brakes the rotor. Once the slip is gone it is what keeps them rolling.
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import SPIN
from rotormodel.elements.catcher.polar import gripping_rate, polar, put_lateral, put_scalar
from rotormodel.elements.ledger import HEAT, LOSS, STUCK, TORQUE
from rotormodel.elements.protocol import (
    DEPTH,
    EFFECTIVE_MASS,
    FORCE,
    GRIP,
    GRIP_MARGIN,
    HEADER,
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
    Law,
)
from rotormodel.native.compiled import hot_subroutine

CLEARANCE, RADIUS, FRICTION, STIFFNESS, DAMPING, SPIN_MOBILITY = range(HEADER, HEADER + 6)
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
def landing(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
    distance, direction = polar(motion[0], motion[1])
    velocity = complex(motion[4], motion[5]) * direction.conjugate()
    depth, rate, along = distance - p[CLEARANCE], velocity.real, velocity.imag
    swell, root = 1 + p[DAMPING] * rate, math.sqrt(abs(depth))
    elastic, in_time = p[STIFFNESS] * depth * root, moment[PURPOSE] == INTEGRATE
    out[DEPTH], out[SWITCH_RATE], out[GRIP_MARGIN] = depth, rate, 1.0
    out[SWITCH] = min(depth, p[CLEARANCE] * swell)
    if moment[TOUCH] == OPEN or (moment[TOUCH] == PARTIAL and out[SWITCH] <= 0):
        if in_time:
            out[LEDGER + LOSS] = -max(elastic, 0.0) * rate  # a dent springs back behind the parting rotor
        return
    normal, by_depth = elastic * swell, 1.5 * p[STIFFNESS] * root * swell
    slip, limit = moment[SPEED] * p[RADIUS] + along - motion[4 + SPIN], p[FRICTION] * normal
    mass = 1 / (1 / p[EFFECTIVE_MASS] + p[SPIN_MOBILITY])
    if in_time:
        # The force that would keep the slip at zero, as far as Coulomb allows.
        push = (complex(motion[8], motion[9]) * direction.conjugate()).imag - motion[8 + SPIN]
        drift = moment[SPIN_ACCELERATION] * p[RADIUS] + push - along * rate / distance
        settling = max(gripping_rate(p), math.sqrt(abs(by_depth) / p[EFFECTIVE_MASS]))
        friction = mass * (drift + settling * slip)
        if abs(friction) < limit:
            out[LEDGER + STUCK] = 1.0
        else:
            friction = limit if friction > 0 else -limit
        out[LEDGER + TORQUE], out[LEDGER + HEAT] = friction * p[RADIUS], friction * slip
        out[LEDGER + LOSS] = (normal - elastic) * rate
    else:
        lean, creep = math.copysign(p[FRICTION], slip), 0.0
        friction = lean * normal
        if moment[GRIP] == ROLLING:
            lean, creep = 0.0, 1e3 * mass * gripping_rate(p)
            friction = creep * slip - motion[8 + SPIN]
        by = by_depth, elastic * p[DAMPING], lean, creep
        _derivatives(out, direction, distance, velocity, complex(normal, friction), by)
    force = complex(normal, friction) * direction
    out[NORMAL_FORCE] = normal
    out[FORCE], out[FORCE + 1], out[FORCE + SPIN] = force.real, force.imag, -friction
