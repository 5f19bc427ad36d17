"""The ball bearing: one Hertz contact for each ball, on a cage that turns.

Ball j lies along e at θ = κ·travel + phase + 2πj/N. With u the journal's place in the outer race,

    δ = e·u − clearance + Σ a cos(w θ + φ) + Σ a cos(w (θ − angle) + φ)      outer and inner waves
    Q = max(K δ^1.5 (1 + α δ'), 0)
"""

import math

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.ball_bearing.element import Balls
from rotormodel.elements.normal import hertz
from rotormodel.elements.protocol import ANGLE, FORCE, INTEGRATE, PURPOSE, SPEED, TRAVEL
from rotormodel.elements.slots import fill_slots
from rotormodel.native.laws import Law
from rotormodel.native.pointers import table_of


@Law
def ball(p: Balls, moment: Reals, motion: Reals, out: Reals) -> None:
    cage_speed, first = p.orders.cage * moment[SPEED], p.orders.cage * moment[TRAVEL] + p.cage_phase
    direction, waves = complex(math.cos(first), math.sin(first)), table_of(p)
    place, velocity = complex(motion[0], motion[1]), complex(motion[2], motion[3])
    force, deepest, heaviest = 0j, 0.0, 0.0
    for j in range(p.count):
        local = place * direction.conjugate()
        depth = local.real - p.clearance
        rate = (velocity * direction.conjugate()).real + cage_speed * local.imag
        for at in range(0, 4 * p.wave_count, 4):
            amplitude, order, phase, turning = waves[at], waves[at + 1], waves[at + 2], waves[at + 3]
            phase += order * (first + j * TURN / p.count - turning * moment[ANGLE])
            depth += amplitude * math.cos(phase)
            rate -= amplitude * math.sin(phase) * order * (cage_speed - turning * moment[SPEED])
        if depth > 0 and p.loss * rate > -1:
            load, by_depth, by_rate = hertz(p.stiffness, p.loss, depth, rate)
            force += load * direction
            deepest, heaviest = max(deepest, depth), max(heaviest, load)
            if moment[PURPOSE] != INTEGRATE:
                by_place = complex(by_depth, by_rate * cage_speed) * direction
                for row, share in enumerate((direction.real, direction.imag)):
                    out[FORCE + 2 + 2 * row] += share * by_place.real
                    out[FORCE + 3 + 2 * row] += share * by_place.imag
                    out[FORCE + 6 + 2 * row] += share * by_rate * direction.real
                    out[FORCE + 7 + 2 * row] += share * by_rate * direction.imag
        direction *= p.pitch
    out[FORCE], out[FORCE + 1] = force.real, force.imag
    fill_slots(out, heaviest, deepest)
