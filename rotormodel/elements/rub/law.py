"""The rub: a normal force N(δ, δ') and dry friction T on the true slip.

With n towards the contact and t a quarter turn ahead, the force on the ring is N n + T t.
The depth is δ = |u| − s and the slip is v = ΩR + t·u'.
The coefficient of friction is μ(v) = μk + (μs − μk) exp(−|v|/v₀).

    linear       N = max(k δ + c δ', 0)
    restitution  N = max(k δ + c min(δ', 0), 0)
    hertz        N = max(k δ^1.5 (1 + c δ'), 0)
    rigid        δ ≤ 0, with inelastic impacts
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.friction import coulomb
from rotormodel.elements.ledger import HEAT, LOSS, STUCK, TORQUE
from rotormodel.elements.normal import hertz, polar
from rotormodel.elements.protocol import (
    ANGLE,
    BALANCE,
    CELL,
    CONSTRAINED,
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
from rotormodel.elements.rub.element import Contact
from rotormodel.elements.slots import put_polar
from rotormodel.native.compiled import hot_subroutine
from rotormodel.native.laws import Law

_WIDEST_BAND = 100.0
"""Scaled by the far quicker mode of a rigid bearing, a constraint would drown the slow ones in rounding."""


@hot_subroutine
def _pressed(p: Contact, depth: float, rate: float) -> tuple[float, float, float]:
    """N and its derivatives by δ and δ', continued smoothly to where the contact would pull."""
    k, c = p.stiffness, p.damping
    if p.is_hertz:
        return hertz(k, c, depth, rate)
    if not p.damps_approach:
        # On a circle δ' is zero, and a small disturbance meets the damper half of the time.
        still = abs(rate) < 1e-10 * p.clearance * p.machine.lowest_frequency
        c = 0.5 * c if still else c if rate < 0 else 0.0
    return k * depth + c * rate, k, c


@hot_subroutine
def _coefficient(p: Contact, slip: float) -> tuple[float, float]:
    """μ and its derivative by the slip, continued smoothly and within bounds to where the slip reverses."""
    if p.stiction == 0:
        return p.friction, 0.0
    left = p.stiction * math.exp(-abs(slip) / p.decay_speed)
    return p.friction + (left if slip >= 0 else 2 * p.stiction - left), -left / p.decay_speed


@hot_subroutine
def _in_time(
    p: Contact, moment: Reals, depth: float, rate: float, along: float, push: complex, out: Reals
) -> complex:
    """N + iT, given the acceleration `push` (normal + i tangential) that there would be without them."""
    mass, distance = p.machine.mass, depth + p.clearance
    settling = max(2 * p.machine.highest_frequency, 100 * p.machine.lowest_frequency)
    if p.is_rigid:
        # The least force that lets the gap close no faster than critically damped. It is exact in
        # lasting contact, and spreads an impact over the time 1/settling.
        closing = push.real + along * along / distance + settling * (2 * rate + settling * depth)
        normal, outside = mass * closing, distance - 0.5 * p.clearance
        out[SWITCH] = min(closing / (settling * settling), outside) if outside > 0 else outside
        out[CONSTRAINED] = out[SWITCH] > -0.1 * p.clearance
    else:
        normal, stiffness, _ = _pressed(p, depth, rate)
        settling = max(settling, math.sqrt(abs(stiffness) / mass))  # so that friction acts within an impact
    ledger, elastic = FORCE + 2, _pressed(p, depth, 0.0)[0]
    if moment[TOUCH] == OPEN or (moment[TOUCH] == PARTIAL and out[SWITCH] <= 0):
        out[ledger + LOSS] = -max(elastic, 0.0) * rate  # a dent springs back behind the parting rotor
        return 0j
    slip = moment[SPEED] * p.lever + along
    friction = _coefficient(p, abs(slip))[0] * normal
    if p.lever > 0:
        drift = moment[SPIN_ACCELERATION] * p.lever + push.imag - along * rate / distance
        friction, spare = coulomb(mass * (drift + settling * slip), friction)
        if spare > 0:
            out[CONSTRAINED] = out[ledger + STUCK] = 1.0
    out[ledger + TORQUE], out[ledger + HEAT] = friction * p.lever, friction * slip
    out[ledger + LOSS] = (normal - elastic) * rate
    return complex(normal, friction)


@hot_subroutine
def _constrained_rate(p: Contact) -> float:
    """The frequency that a stiff spring or damper must far exceed, to stand for a constraint."""
    return min(p.machine.highest_frequency, _WIDEST_BAND * p.machine.lowest_frequency)


@hot_subroutine
def _normal_in_frequency(
    p: Contact, moment: Reals, depth: float, rate: float, hint: float
) -> tuple[float, float, float, float]:
    """N and its derivatives by δ, δ' and the hinted N."""
    if moment[TOUCH] == PARTIAL:
        normal, by_depth, by_rate = _pressed(p, depth, rate)
        half_cell = 0.5 * rate * moment[CELL]
        if p.damps_approach and not p.is_hertz and abs(depth) < half_cell:
            # The damper's force jumps at onset. Its mean over the sample keeps the balance continuous.
            elastic = p.stiffness if depth > 0 else 0.0
            viscous = p.damping / moment[CELL]
            return elastic * depth + viscous * (depth + half_cell), elastic + viscous, 0.5 * p.damping, 0.0
        return (normal, by_depth, by_rate, 0.0) if depth > 0 and normal > 0 else (0.0, 0.0, 0.0, 0.0)
    if moment[PURPOSE] != BALANCE:
        if p.is_rigid:
            quick = 1e4 * _constrained_rate(p)
            return hint, p.machine.mass * quick * quick, 2 * p.machine.mass * quick, 0.0
        _, by_depth, by_rate = _pressed(p, depth, rate)
        return hint, by_depth, by_rate, 0.0
    # Going only part of the way from the hint to a stiff law has the same solution, and Newton finds it.
    soft = p.machine.stiffness
    if p.is_rigid:
        return hint + soft * depth, soft, 0.0, 1.0
    normal, by_depth, by_rate = _pressed(p, depth, rate)
    share = min(1.0, soft / (p.stiffness * (0.1 * math.sqrt(p.clearance) if p.is_hertz else 1.0)))
    return hint + share * (normal - hint), share * by_depth, share * by_rate, 1 - share


@Law
def rub(p: Contact, moment: Reals, motion: Reals, out: Reals) -> None:
    speed = moment[SPEED]
    place = complex(motion[0], motion[1]) - p.offset
    velocity, hint = complex(motion[2], motion[3]), complex(motion[4], motion[5])
    if p.turns_with_rotor:
        runout = p.runout * complex(math.cos(moment[ANGLE]), math.sin(moment[ANGLE]))
        place += runout
        velocity += 1j * speed * runout
        if moment[PURPOSE] == INTEGRATE:
            hint += complex(-speed * speed, moment[SPIN_ACCELERATION]) * runout
    distance, direction = polar(place.real, place.imag)
    velocity, hint = velocity * direction.conjugate(), hint * direction.conjugate()
    depth, rate, along = distance - p.clearance, velocity.real, velocity.imag
    out[DEPTH], out[SWITCH_RATE], out[GRIP_MARGIN], out[CONSTRAINED] = depth, rate, 1.0, 0.0
    if p.is_rigid:
        out[SWITCH] = -1.0  # `_in_time` gives the true one
    elif p.is_hertz:
        out[SWITCH] = min(depth, p.clearance * (1 + p.damping * rate))
    else:
        out[SWITCH] = depth + min(rate, 0.0) * p.damping / p.stiffness

    force = 0j
    if moment[PURPOSE] == INTEGRATE:
        force = _in_time(p, moment, depth, rate, along, hint, out)
    elif moment[TOUCH] != OPEN and distance > 0:
        normal, by_depth, by_rate, by_hint = _normal_in_frequency(p, moment, depth, rate, hint.real)
        slip = speed * p.lever + along
        # dT = friction dN + creep d(slip) + held d(hinted T): one form for sliding and for rolling.
        friction, held = 0.0, 0.0
        if moment[GRIP] == ROLLING:
            if moment[PURPOSE] == BALANCE:
                creep, held = p.machine.stiffness / p.machine.lowest_frequency, 1.0
                force = complex(normal, hint.imag + creep * slip)
            else:
                creep = 1e7 * p.machine.mass * _constrained_rate(p)
                force = complex(normal, hint.imag)
            grip = _coefficient(p, 0.0)[0] * normal
            out[GRIP_MARGIN] = (grip - abs(force.imag)) / (abs(force) + 1e-300)
        else:
            friction, slope = _coefficient(p, slip)
            force, creep = complex(normal, friction * normal), slope * normal
            if p.lever > 0 and p.drives_whirl and normal != 0:
                out[GRIP_MARGIN] = slip / (speed * p.lever + abs(along) + 1e-300)
        lean = complex(1.0, friction)
        swing = lean * (by_rate * along + by_hint * hint.imag) - 1j * (creep * rate + held * hint.real)
        put_polar(out, 0, direction, lean * by_depth, (swing + 1j * force) * (1 / distance))
        put_polar(out, 1, direction, lean * by_rate, 1j * creep)
        put_polar(out, 2, direction, lean * by_hint, 1j * held)
    out[NORMAL_FORCE], out[FRICTION_FORCE] = force.real, force.imag
    force *= direction
    out[FORCE], out[FORCE + 1] = force.real, force.imag
