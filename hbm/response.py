"""The linear machine condensed onto the elements: for each line, U = U₀ − α F.

Anisotropic supports answer a force at ω with motion at ω and −ω. The matrices are then doubled, to act on
a line together with the conjugate of its mirror line.
"""

from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.compiled import kernel
from rotormodel.elimination import dot, factorise_at, substitute


class Structure(NamedTuple):
    """(M, C, K) and their derivatives by speed, and where the machine is loaded and watched.

    `outputs` gives the elements' input pairs, the probe, and then the rotor alone at each element.
    `inputs` has a row for each force: its load on the coordinates. `loads` holds the static load, the
    unbalance, and what the unbalance puts on the line at −Ω.
    """

    matrices: Complexes
    slopes: Complexes
    inputs: Complexes
    outputs: Complexes
    loads: Complexes


@kernel
def respond(
    structure: Structure, rates: Reals, mirrors: Integers, forces: Complexes, whirl: float, speed: float
) -> tuple[Complexes, Complexes]:
    """The outputs and their derivatives by Ψ and Ω (3 x lines x outputs); α (lines x outputs x inputs)."""
    matrices, slopes, inputs, outputs, loads = structure
    lines, pairs = forces.shape
    size = matrices.shape[1]
    motion = np.empty((3, lines, len(outputs)), np.complex128)
    receptance = np.empty((lines, len(outputs), len(inputs)), np.complex128)
    factors, pivots = np.empty((size, size), np.complex128), np.empty(size, np.int64)
    work = np.empty((4, size), np.complex128)
    shape, column, by_frequency, by_speed = work[0], work[1], work[2], work[3]
    for line in range(lines):
        frequency = rates[line, 0] * whirl + rates[line, 1] * speed
        factorise_at(matrices, frequency, factors, pivots)
        for i in range(size):
            shape[i] = by_speed[i] = 0j
            if rates[line, 0] == 0 and rates[line, 1] == 0:
                shape[i] = loads[0, i]
            elif rates[line, 0] == 0 and abs(rates[line, 1]) == 1:
                unbalance = loads[1 if rates[line, 1] > 0 else 2, i]
                shape[i], by_speed[i] = speed * speed * unbalance, 2 * speed * unbalance
        substitute(factors, pivots, shape)
        for k in range(len(inputs)):
            force = forces[line, k] if k < pairs else forces[mirrors[line], k - pairs].conjugate()
            for i in range(size):
                column[i] = inputs[k, i]
            substitute(factors, pivots, column)
            for i in range(size):
                shape[i] -= force * column[i]
            for out in range(len(outputs)):
                receptance[line, out, k] = dot(outputs[out], column)
        for i in range(size):
            by_frequency[i] = 2 * frequency * dot(matrices[0, i], shape) - 1j * dot(matrices[1, i], shape)
            by_speed[i] += frequency * frequency * dot(slopes[0, i], shape) - dot(slopes[2, i], shape)
            by_speed[i] += rates[line, 1] * by_frequency[i] - 1j * frequency * dot(slopes[1, i], shape)
        substitute(factors, pivots, by_frequency)
        substitute(factors, pivots, by_speed)
        for out in range(len(outputs)):
            motion[0, line, out] = dot(outputs[out], shape)
            motion[1, line, out] = rates[line, 0] * dot(outputs[out], by_frequency)
            motion[2, line, out] = dot(outputs[out], by_speed)
    return motion, receptance
