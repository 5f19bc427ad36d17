"""The damping and stiffness of the elements along a motion, as a small disturbance meets them."""

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.elements.packing import PackedElements
from rotormodel.elements.protocol import (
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
)
from rotormodel.native.compiled import kernel
from rotormodel.native.pointers import call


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
    speed: float,
    cell: float,
) -> Reals:
    """(c, k) at each instant, on the inputs of the elements that are not open."""
    addresses, parameters, starts = elements.addresses, elements.parameters, elements.starts
    size = row = 0
    for e in range(len(addresses)):
        size += 0 if regimes[e, 0] == OPEN else starts[e + 1] - starts[e]
    tangents = np.zeros((len(phases), 2, size, size))
    work = np.zeros((3, MOMENT_SIZE + FORCE + 3 * size * (size + 1)))
    moment, inputs, out = work[0], work[1], work[2]
    moment[PURPOSE], moment[SPEED], moment[CELL] = PERTURB, speed, cell
    for e in range(len(addresses)):
        if regimes[e, 0] == OPEN:
            continue
        first, d = starts[e], starts[e + 1] - starts[e]
        moment[TOUCH], moment[GRIP] = regimes[e, 0], regimes[e, 1]
        for instant in range(len(phases)):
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
            call(addresses[e], parameters[e], moment, inputs, out)
            for part in range(2):
                for i in range(d):
                    for j in range(d):
                        entry = out[FORCE + d + (1 - part) * d * d + i * d + j]
                        tangents[instant, part, row + i, row + j] = entry
        row += d
    return tangents
