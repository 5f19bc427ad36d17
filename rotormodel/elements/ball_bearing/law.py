"""The ball bearing: one Hertz contact for each ball, on a cage that turns.

Ball j lies along e at θ = κ·travel + phase + 2πj/N. With u the journal's place in the outer race,

    δ = e·u − clearance + Σ a cos(w θ + φ) + Σ a cos(w (θ − angle) + φ)      outer and inner waves
    Q = max(K δ^1.5 (1 + α δ'), 0)
"""

import math

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.protocol import ANGLE, FORCE, HEADER, INTEGRATE, PURPOSE, SPEED, TRAVEL, Law
from rotormodel.elements.slots import fill_slots

COUNT, CAGE, PHASE, CLEARANCE, STIFFNESS, LOSS, WAVE_COUNT, WAVES = range(HEADER, HEADER + 8)
AMPLITUDE, ORDER, WAVE_PHASE, ON_INNER_RACE, WAVE_SIZE = range(5)


@Law
def ball(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
    count, cage_speed = int(p[COUNT]), p[CAGE] * moment[SPEED]
    first, pitch = p[CAGE] * moment[TRAVEL] + p[PHASE], TURN / count
    direction, step = complex(math.cos(first), math.sin(first)), complex(math.cos(pitch), math.sin(pitch))
    place, velocity = complex(motion[0], motion[1]), complex(motion[2], motion[3])
    force, deepest, heaviest = 0j, 0.0, 0.0
    for j in range(count):
        local = place * direction.conjugate()
        depth = local.real - p[CLEARANCE]
        rate = (velocity * direction.conjugate()).real + cage_speed * local.imag
        for wave in range(WAVES, WAVES + WAVE_SIZE * int(p[WAVE_COUNT]), WAVE_SIZE):
            order, turning = p[wave + ORDER], p[wave + ON_INNER_RACE]
            phase = order * (first + j * pitch - turning * moment[ANGLE]) + p[wave + WAVE_PHASE]
            depth += p[wave + AMPLITUDE] * math.cos(phase)
            rate -= p[wave + AMPLITUDE] * math.sin(phase) * order * (cage_speed - turning * moment[SPEED])
        factor = 1 + p[LOSS] * rate
        if depth > 0 and factor > 0:
            secant = p[STIFFNESS] * math.sqrt(depth)
            load = secant * depth * factor
            force += load * direction
            deepest, heaviest = max(deepest, depth), max(heaviest, load)
            if moment[PURPOSE] != INTEGRATE:
                by_rate = secant * depth * p[LOSS]
                by_place = complex(1.5 * secant * factor, by_rate * cage_speed) * direction
                for row, share in enumerate((direction.real, direction.imag)):
                    out[FORCE + 2 + 2 * row] += share * by_place.real
                    out[FORCE + 3 + 2 * row] += share * by_place.imag
                    out[FORCE + 6 + 2 * row] += share * by_rate * direction.real
                    out[FORCE + 7 + 2 * row] += share * by_rate * direction.imag
        direction *= step
    out[FORCE], out[FORCE + 1] = force.real, force.imag
    fill_slots(out, heaviest, deepest)
