"""The rub: a normal force N(δ, δ') and Coulomb friction T on the true slip.

With n towards the contact and t a quarter turn ahead, the force on the ring is N n + T t.
The depth is δ = |u| − s and the slip is ΩR + t·u'.

    linear       N = max(k δ + c δ', 0)
    restitution  N = max(k δ + c min(δ', 0), 0)
    hertz        N = max(k δ^1.5 (1 + c δ'), 0)
    rigid        δ ≤ 0, with inelastic impacts
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.ledger import HEAT, LOSS, STUCK, TORQUE
from rotormodel.elements.protocol import (
    ANGLE,
    BALANCE,
    CELL,
    CONSTRAINED,
    DEPTH,
    EFFECTIVE_MASS,
    FORCE,
    GRIP,
    GRIP_MARGIN,
    HEADER,
    HIGHEST_FREQUENCY,
    INTEGRATE,
    LOWEST_FREQUENCY,
    NORMAL_FORCE,
    OPEN,
    PARTIAL,
    PURPOSE,
    ROLLING,
    SPEED,
    SPIN_ACCELERATION,
    SWITCH,
    SWITCH_RATE,
    SYSTEM_STIFFNESS,
    TOUCH,
    Law,
)
from rotormodel.native.compiled import hot_subroutine

RIGID, LINEAR, RESTITUTION, HERTZ = range(4)
NORMAL_LAWS = {"rigid": RIGID, "linear": LINEAR, "restitution": RESTITUTION, "hertz": HERTZ}
CLEARANCE, FRICTION, RADIUS, LAW, STIFFNESS, DAMPING, OFFSET, _, RUNOUT = range(HEADER, HEADER + 9)


@hot_subroutine
def _pressed(p: Reals, depth: float, rate: float) -> tuple[float, float, float]:
    """N and its derivatives by δ and δ', continued smoothly to where the contact would pull."""
    k, c = p[STIFFNESS], p[DAMPING]
    if p[LAW] == HERTZ:
        root = math.sqrt(abs(depth))
        return k * depth * root * (1 + c * rate), 1.5 * k * root * (1 + c * rate), k * depth * root * c
    if p[LAW] == RESTITUTION:
        # On a circle δ' is zero, and a small disturbance meets the damper half of the time.
        still = abs(rate) < 1e-10 * p[CLEARANCE] * p[LOWEST_FREQUENCY]
        c = 0.5 * c if still else c if rate < 0 else 0.0
    return k * depth + c * rate, k, c


@hot_subroutine
def _in_time(
    p: Reals, moment: Reals, depth: float, rate: float, along: float, push: complex, out: Reals
) -> complex:
    """N + iT, given the acceleration `push` (normal + i tangential) that there would be without them."""
    mass, distance = p[EFFECTIVE_MASS], depth + p[CLEARANCE]
    settling = max(2 * p[HIGHEST_FREQUENCY], 100 * p[LOWEST_FREQUENCY])
    if p[LAW] == RIGID:
        # The least force that lets the gap close no faster than critically damped. It is exact in
        # lasting contact, and spreads an impact over the time 1/settling.
        closing = push.real + along * along / distance + settling * (2 * rate + settling * depth)
        normal, outside = mass * closing, distance - 0.5 * p[CLEARANCE]
        out[SWITCH] = min(closing / (settling * settling), outside) if outside > 0 else outside
        out[CONSTRAINED] = out[SWITCH] > -0.1 * p[CLEARANCE]
    else:
        normal, stiffness, _ = _pressed(p, depth, rate)
        settling = max(settling, math.sqrt(abs(stiffness) / mass))  # so that friction acts within an impact
    ledger, elastic = FORCE + 2, p[STIFFNESS] * depth * (math.sqrt(abs(depth)) if p[LAW] == HERTZ else 1.0)
    if moment[TOUCH] == OPEN or (moment[TOUCH] == PARTIAL and out[SWITCH] <= 0):
        out[ledger + LOSS] = -max(elastic, 0.0) * rate  # a dent springs back behind the parting rotor
        return 0j
    friction = limit = p[FRICTION] * normal
    slip = moment[SPEED] * p[RADIUS] + along
    if p[RADIUS] > 0:
        # Friction is the force that would keep the slip at zero, as far as Coulomb allows.
        drift = moment[SPIN_ACCELERATION] * p[RADIUS] + push.imag - along * rate / distance
        holding = mass * (drift + settling * slip)
        if abs(holding) < limit:
            friction, out[CONSTRAINED], out[ledger + STUCK] = holding, 1.0, 1.0
        elif holding < 0:
            friction = -limit
    out[ledger + TORQUE], out[ledger + HEAT] = friction * p[RADIUS], friction * slip
    out[ledger + LOSS] = (normal - elastic) * rate
    return complex(normal, friction)


@hot_subroutine
def _normal_in_frequency(
    p: Reals, moment: Reals, depth: float, rate: float, hint: float
) -> tuple[float, float, float, float]:
    """N and its derivatives by δ, δ' and the hinted N."""
    if moment[TOUCH] == PARTIAL:
        normal, by_depth, by_rate = _pressed(p, depth, rate)
        half_cell = 0.5 * rate * moment[CELL]
        if p[LAW] == LINEAR and abs(depth) < half_cell:
            # The damper's force jumps at onset. Its mean over the sample keeps the balance continuous.
            elastic = p[STIFFNESS] if depth > 0 else 0.0
            viscous = p[DAMPING] / moment[CELL]
            return elastic * depth + viscous * (depth + half_cell), elastic + viscous, 0.5 * p[DAMPING], 0.0
        return (normal, by_depth, by_rate, 0.0) if depth > 0 and normal > 0 else (0.0, 0.0, 0.0, 0.0)
    if moment[PURPOSE] != BALANCE:
        if p[LAW] == RIGID:
            quick = 1e4 * p[HIGHEST_FREQUENCY]
            return hint, p[EFFECTIVE_MASS] * quick * quick, 2 * p[EFFECTIVE_MASS] * quick, 0.0
        _, by_depth, by_rate = _pressed(p, depth, rate)
        return hint, by_depth, by_rate, 0.0
    # Going only part of the way from the hint to a stiff law has the same solution, and Newton finds it.
    soft = p[SYSTEM_STIFFNESS]
    if p[LAW] == RIGID:
        return hint + soft * depth, soft, 0.0, 1.0
    normal, by_depth, by_rate = _pressed(p, depth, rate)
    share = min(1.0, soft / (p[STIFFNESS] * (0.1 * math.sqrt(p[CLEARANCE]) if p[LAW] == HERTZ else 1.0)))
    return hint + share * (normal - hint), share * by_depth, share * by_rate, 1 - share


@hot_subroutine
def _store(out: Reals, at: int, normal: complex, by_normal: complex, by_tangent: complex) -> None:
    """Turn the derivatives of N + iT along n and t into a 2 x 2 matrix in x and y."""
    by_x = normal * (by_normal * normal.real - by_tangent * normal.imag)
    by_y = normal * (by_normal * normal.imag + by_tangent * normal.real)
    out[at], out[at + 1], out[at + 2], out[at + 3] = by_x.real, by_y.real, by_x.imag, by_y.imag


@Law
def rub(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
    speed = moment[SPEED]
    place = complex(motion[0] - p[OFFSET], motion[1] - p[OFFSET + 1])
    velocity, hint = complex(motion[2], motion[3]), complex(motion[4], motion[5])
    if p[RUNOUT] != 0 or p[RUNOUT + 1] != 0:
        runout = complex(p[RUNOUT], p[RUNOUT + 1]) * complex(math.cos(moment[ANGLE]), math.sin(moment[ANGLE]))
        place += runout
        velocity += 1j * speed * runout
        if moment[PURPOSE] == INTEGRATE:
            hint += complex(-speed * speed, moment[SPIN_ACCELERATION]) * runout
    distance = math.sqrt(place.real * place.real + place.imag * place.imag)
    direction = place * (1 / distance) if distance > 0 else 1 + 0j
    velocity, hint = velocity * direction.conjugate(), hint * direction.conjugate()
    depth, rate, along = distance - p[CLEARANCE], velocity.real, velocity.imag
    out[DEPTH], out[SWITCH_RATE], out[GRIP_MARGIN], out[CONSTRAINED] = depth, rate, 1.0, 0.0
    if p[LAW] == RIGID:
        out[SWITCH] = -1.0  # `_in_time` gives the true one
    elif p[LAW] == HERTZ:
        out[SWITCH] = min(depth, p[CLEARANCE] * (1 + p[DAMPING] * rate))
    else:
        out[SWITCH] = depth + min(rate, 0.0) * p[DAMPING] / p[STIFFNESS]

    force = 0j
    if moment[PURPOSE] == INTEGRATE:
        force = _in_time(p, moment, depth, rate, along, hint, out)
    elif moment[TOUCH] != OPEN and distance > 0:
        normal, by_depth, by_rate, by_hint = _normal_in_frequency(p, moment, depth, rate, hint.real)
        slip = speed * p[RADIUS] + along
        # T = friction N + creep slip + held (hinted T): one form for sliding and for rolling.
        friction, creep, held = p[FRICTION], 0.0, 0.0
        if moment[GRIP] == ROLLING:
            friction = 0.0
            if moment[PURPOSE] == BALANCE:
                creep, held = p[SYSTEM_STIFFNESS] / p[LOWEST_FREQUENCY], 1.0
                force = complex(normal, hint.imag + creep * slip)
            else:
                creep = 1e7 * p[EFFECTIVE_MASS] * p[HIGHEST_FREQUENCY]
                force = complex(normal, hint.imag)
            out[GRIP_MARGIN] = (p[FRICTION] * normal - abs(force.imag)) / (abs(force) + 1e-300)
        else:
            force = complex(normal, friction * normal)
            if p[RADIUS] > 0 and friction > 0 and normal != 0:
                out[GRIP_MARGIN] = slip / (speed * p[RADIUS] + abs(along) + 1e-300)
        lean = complex(1.0, friction)
        swing = lean * (by_rate * along + by_hint * hint.imag) - 1j * (creep * rate + held * hint.real)
        _store(out, FORCE + 2, direction, lean * by_depth, (swing + 1j * force) * (1 / distance))
        _store(out, FORCE + 6, direction, lean * by_rate, 1j * creep)
        _store(out, FORCE + 10, direction, lean * by_hint, 1j * held)
    out[NORMAL_FORCE] = force.real
    force *= direction
    out[FORCE], out[FORCE + 1] = force.real, force.imag
