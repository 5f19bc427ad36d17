"""The compiled loop of Newton's method on the balance."""

import numpy as np

from hbm.jacobian import linearise
from hbm.lapack import solve_in_place
from hbm.lines import Grid
from hbm.response import Structure, respond
from hbm.sampling import extremes, sample_forces
from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.compiled import kernel
from rotormodel.laws.packing import PackedElements

_SETTLED = 3e-8
_USUAL_ITERATIONS = 10
"""A caller who allows more than these also bears with steps that grow for a while."""


@kernel
def iterate(
    structure: Structure,
    grid: Grid,
    elements: PackedElements,
    regimes: Integers,
    springs: Reals,
    scales: tuple[float, float, float],
    whirls: bool,
    unknowns: Reals,
    across: Reals,
    iterations: int,
    dgesv: int,
) -> tuple[bool, Complexes, Reals, Reals]:
    """Improve `unknowns` in place, by steps normal to `across`, or at a fixed speed if that is empty.

    `scales` are a typical force and frequency, and the speed to which `structure` belongs.
    Returns whether it converged, the motion, its extremes, and the tangent of the branch.
    """
    force, frequency, origin = scales
    count, lines, pairs = len(unknowns) - 2, len(grid.rates), len(springs)
    forces, frequencies = np.empty((lines, pairs), np.complex128), np.empty(lines)
    matrices, sides = np.empty(structure.matrices.shape, np.complex128), np.zeros((4, count + 2))
    here = Structure(matrices, structure.slopes, structure.inputs, structure.outputs, structure.loads)
    closing, largest = sides[2:], 0.0
    for k in range(count):
        largest = max(largest, abs(unknowns[k]))
    by_force, by_whirl = 1 / (force + largest), 1 / (frequency + abs(unknowns[count]))
    by_speed = 1 / (frequency + abs(unknowns[count + 1]))
    closing[0, count], closing[1, count + 1] = 0.0 if whirls else 1.0, 1.0
    for k in range(count // 2 if whirls else 0):
        # A whirl's phase is free: keep each step at right angles to a shift of it.
        turning = grid.rates[k // pairs, 0] / (largest + 1e-300)
        closing[0, 2 * k], closing[0, 2 * k + 1] = -turning * unknowns[2 * k + 1], turning * unknowns[2 * k]
    for k in range(len(across)):
        closing[1, k] = across[k]

    previous = np.inf
    for iteration in range(iterations):
        whirl, speed = unknowns[count], unknowns[count + 1]
        for k in range(matrices.size):
            matrices.flat[k] = structure.matrices.flat[k] + (speed - origin) * structure.slopes.flat[k]
        for line in range(lines):
            frequencies[line] = grid.rates[line, 0] * whirl + grid.rates[line, 1] * speed
            for i in range(pairs):
                at = 2 * (line * pairs + i)
                forces[line, i] = complex(unknowns[at], unknowns[at + 1])
        motion, receptance = respond(here, grid.rates, grid.mirrors, forces, whirl, speed)
        spectrum, slots = sample_forces(
            grid, elements, regimes, springs, forces, motion[0], frequencies, whirl, speed
        )
        residual, columns = linearise(
            grid, elements, springs, forces, motion, receptance, frequencies, spectrum
        )
        for k in range(count + 2):
            columns[k, count], columns[k, count + 1] = closing[0, k], closing[1, k]
            sides[0, k], sides[1, k] = residual[k], 1.0 if k == count + 1 else 0.0
        if not solve_in_place(dgesv, columns, sides[:2]):
            break
        size = total = 0.0
        for k in range(count + 2):
            change = abs(sides[0, k]) * (by_force if k < count else by_whirl if k == count else by_speed)
            size, total = max(size, change), total + change
        growing = iteration > 2 and size > 2 * previous and iterations <= _USUAL_ITERATIONS
        if not total < 1e3 * (count + 2) or size >= 1e3 or growing:
            break
        if size < _SETTLED:
            return True, motion[0], extremes(grid, slots, motion[0]), sides[1]
        for k in range(count + 1 + (len(across) > 0)):
            unknowns[k] -= sides[0, k] * min(1.0, 0.5 / size)
        previous = size
    return False, forces, sides, sides[1]


@kernel
def equations_at(
    grid: Grid,
    elements: PackedElements,
    regimes: Integers,
    springs: Reals,
    forces: Complexes,
    motion: Complexes,
    receptance: Complexes,
    frequencies: Reals,
    whirl: float,
    speed: float,
) -> tuple[Reals, Reals]:
    """What `linearise` gives for a known motion. Few models need it, so it is compiled apart."""
    spectrum, _ = sample_forces(
        grid, elements, regimes, springs, forces, motion[0], frequencies, whirl, speed
    )
    return linearise(grid, elements, springs, forces, motion, receptance, frequencies, spectrum)
