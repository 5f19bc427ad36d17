"""The damping and stiffness of the elements along a motion, as a small disturbance meets them."""

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.compiled import kernel
from rotormodel.laws.packing import PackedElements
from rotormodel.laws.protocol import (
    ANGLE,
    CELL,
    FORCE,
    GRIP,
    MOMENT_SIZE,
    OPEN,
    PERTURB,
    PURPOSE,
    SPEED,
    TOUCH,
    TRAVEL,
    call_law,
)


@kernel
def tangents_along(
    elements: PackedElements,
    regimes: Integers,
    springs: Reals,
    forces: Complexes,
    motion: Complexes,
    frequencies: Reals,
    phases: Complexes,
    rotor_angles: Reals,
    frames: Complexes,
    speed: float,
    frame_rate: float,
    cell: float,
) -> Reals:
    """(c, k) on all inputs at each instant, seen from a frame that points along `frames` there."""
    addresses, parameters, starts, _, _ = elements
    size = starts[-1]
    tangents = np.zeros((len(phases), 2, size, size))
    work = np.zeros((3, MOMENT_SIZE + FORCE + 3 * size * (size + 1)))
    moment, inputs, out = work[0], work[1], work[2]
    moment[PURPOSE], moment[SPEED], moment[CELL] = PERTURB, speed, cell
    for e in range(len(addresses)):
        first, d = starts[e], starts[e + 1] - starts[e]
        moment[TOUCH], moment[GRIP] = regimes[e, 0], regimes[e, 1]
        for instant in range(0 if regimes[e, 0] == OPEN else len(phases)):
            for i in range(0, d, 2):
                pair, place, velocity, force = (first + i) // 2, 0j, 0j, 0j
                for line in range(len(frequencies)):
                    part = phases[instant, line] * motion[line, pair]
                    place += part
                    velocity += frequencies[line] * part
                    force += phases[instant, line] * forces[line, pair]
                force += springs[pair] * place
                inputs[i], inputs[d + i], inputs[2 * d + i] = place.real, -velocity.imag, force.real
                inputs[i + 1], inputs[d + i + 1], inputs[2 * d + i + 1] = (
                    place.imag,
                    velocity.real,
                    force.imag,
                )
            for k in range(FORCE + d + 3 * d * d):
                out[k] = 0.0
            moment[ANGLE], moment[TRAVEL] = rotor_angles[instant, 0], rotor_angles[instant, 1]
            call_law(addresses[e], parameters[e], moment, inputs, out)
            frame = frames[instant]
            for i in range(0, d, 2):
                for j in range(0, d, 2):
                    damper_x = damper_y = 0j
                    for part in range(2):
                        at = FORCE + d + (1 - part) * d * d + i * d + j
                        by_x, by_y = complex(out[at], out[at + d]), complex(out[at + 1], out[at + d + 1])
                        along = frame.conjugate() * (by_x * frame.real + by_y * frame.imag)
                        aside = frame.conjugate() * (by_y * frame.real - by_x * frame.imag)
                        # What rests in the frame still moves, and so the damper adds to the stiffness.
                        along, aside = along + frame_rate * damper_y, aside - frame_rate * damper_x
                        damper_x, damper_y = along, aside
                        row, column = first + i, first + j
                        tangents[instant, part, row, column] = along.real
                        tangents[instant, part, row + 1, column] = along.imag
                        tangents[instant, part, row, column + 1] = aside.real
                        tangents[instant, part, row + 1, column + 1] = aside.imag
    return tangents
