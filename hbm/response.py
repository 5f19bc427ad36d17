"""The linear machine condensed onto the elements: for each line, U = U₀ − α F.

Anisotropic supports answer a force at ω with motion at ω and −ω. The matrices are then doubled, to act on
a line together with the conjugate of its mirror line, and one solve serves both.
"""

from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.native.compiled import kernel
from rotormodel.native.elimination import dot, factorise_at, substitute

MOTION, BY_WHIRL, BY_SPEED, RECEPTANCE = range(4)


class Structure(NamedTuple):
    """(M, C, K) and their derivatives by speed, and where the machine is loaded and watched.

    `outputs` has a column for each of the elements' input pairs, the probe, and the rotor at each element.
    `inputs` has a row for each force: its load on the coordinates. `loads` holds the static load, what the
    unbalance puts on the lines at Ω and at −Ω, and what the bow puts on them.
    """

    matrices: Complexes
    slopes: Complexes
    inputs: Complexes
    outputs: Complexes
    loads: Complexes


@kernel
def respond(
    structure: Structure,
    rates: Reals,
    mirrors: Integers,
    acting: Integers,
    forces: Complexes,
    whirl: float,
    speed: float,
    with_slopes: bool,
) -> Complexes:
    """Lines x cases x outputs, under the `forces` on the `acting` pairs.

    The first case is the MOTION. `with_slopes`, its derivatives BY_WHIRL and BY_SPEED follow, and from
    RECEPTANCE on α for each acting pair, and then for the conjugate of each on the mirror line.
    """
    matrices, slopes, inputs, outputs, loads = structure
    lines, pairs = forces.shape
    size, half = matrices.shape[1], len(outputs)
    count = len(acting) * (size // half)
    cases = RECEPTANCE + count if with_slopes else 1
    shapes = np.empty((lines, cases, half), np.complex128)
    work = np.empty((RECEPTANCE + count, size), np.complex128)
    factors, pivots = np.empty((size, size), np.complex128), np.empty(size, np.int64)
    shape, by_frequency, by_speed = work[MOTION], work[BY_WHIRL], work[BY_SPEED]
    for line in range(lines):
        mirror = mirrors[line] if half < size else line
        if mirror < line:
            continue
        frequency = rates[line, 0] * whirl + rates[line, 1] * speed
        factorise_at(matrices, frequency, factors, pivots)
        for i in range(size):
            shape[i] = by_speed[i] = 0j
            if rates[line, 0] == 0 and rates[line, 1] == 0:
                shape[i] = loads[0, i]
            elif rates[line, 0] == 0 and abs(rates[line, 1]) == 1:
                side = 1 if rates[line, 1] > 0 else 2
                unbalance, bow = loads[side, i], loads[side + 2, i]
                shape[i], by_speed[i] = speed * speed * unbalance + bow, 2 * speed * unbalance
        for k in range(count):
            pair, is_own = acting[k % len(acting)], k < len(acting)
            force = forces[line, pair] if is_own else forces[mirror, pair].conjugate()
            for i in range(size):
                load = work[RECEPTANCE + k, i] = inputs[pair if is_own else pairs + pair, i]
                shape[i] -= force * load
        substitute(factors, pivots, shape)
        for i in range(size if with_slopes else 0):
            change = 2 * frequency * dot(matrices[0, i], shape) - 1j * dot(matrices[1, i], shape)
            by_speed[i] += frequency * frequency * dot(slopes[0, i], shape) - dot(slopes[2, i], shape)
            by_speed[i] += rates[line, 1] * change - 1j * frequency * dot(slopes[1, i], shape)
            by_frequency[i] = rates[line, 0] * change
        for case in range(cases):
            if case != MOTION:
                substitute(factors, pivots, work[case])
            # What is a force of its own to this line is its mirror's to the other.
            other = case if case < RECEPTANCE else RECEPTANCE + (case - RECEPTANCE + len(acting)) % count
            for i in range(half):
                shapes[line, case, i] = work[case, i]
            for i in range(half if mirror != line else 0):
                shapes[mirror, other, i] = work[case, half + i].conjugate()
    response: Complexes = np.dot(shapes.reshape(lines * cases, half), outputs)
    return response.reshape(lines, cases, outputs.shape[1])
