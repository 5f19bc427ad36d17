"""The compiled loop of Newton's method on the balance."""

import numpy as np

from hbm.aft.jacobian import equations_at
from hbm.aft.sampling import extremes, sample_law
from hbm.harmonics import Grid
from hbm.response import MOTION, Structure, respond
from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.elements.packing import PackedElements
from rotormodel.elements.protocol import FORCE, OPEN
from rotormodel.native.compiled import kernel
from rotormodel.native.lapack import Routines, solve_again, solve_in_place

_SETTLED = 3e-8
_NOISE = 3e-6
"""Steps this small that no longer shrink are rounding, as beside a rigid bearing in a soft housing."""
_USUAL_ITERATIONS = 10
"""A caller who allows more than these also bears with steps that grow for a while."""
_NEARBY = 1e-3
"""A Jacobian is kept within this scaled distance of where it was made: a new one would save no iteration."""
_KEPT_CONTRACTION = 0.01
"""Nor is it kept unless it shrinks the step by this factor, which is also about the error of its tangent."""


@kernel
def iterate(
    structure: Structure,
    grid: Grid,
    elements: PackedElements,
    regimes: Integers,
    springs: Reals,
    acting: Integers,
    scales: tuple[float, float, float],
    whirls: bool,
    unknowns: Reals,
    across: Reals,
    iterations: int,
    lapack: Routines,
) -> tuple[bool, Complexes, Reals, Reals]:
    """Improve `unknowns` in place, by steps normal to `across`, or at a fixed speed if that is empty.

    Only the forces on the `acting` pairs are solved for; the others are zero.
    `scales` are a typical force and frequency, and the speed to which `structure` belongs.
    Returns whether it converged, the motion, its extremes, and the tangent of the branch.
    """
    force, frequency, origin = scales
    lines, pairs = len(grid.rates), len(springs)
    count = 2 * lines * len(acting)
    forces, places = np.zeros((lines, pairs), np.complex128), np.empty(count + 2, np.int64)
    matrices, sides = np.empty(structure.matrices.shape, np.complex128), np.zeros((5, count + 2))
    slots = np.empty((len(regimes), FORCE, len(grid.first_waves), grid.second_waves.shape[1]))
    here = Structure(matrices, structure.slopes, structure.inputs, structure.outputs, structure.loads)
    step, tangent, closing, values, largest = sides[0], sides[1], sides[2:4], sides[4], 0.0
    places[count], places[count + 1] = len(unknowns) - 2, len(unknowns) - 1
    for k in range(count):
        places[k] = 2 * (k // (2 * len(acting)) * pairs + acting[k // 2 % len(acting)]) + k % 2
        largest = max(largest, abs(unknowns[places[k]]))
    for k in range(count + 2):
        values[k], closing[1, k] = unknowns[places[k]], across[places[k]] if len(across) else k == count + 1
    by_force, by_whirl = 1 / (force + largest), 1 / (frequency + abs(values[count]))
    by_speed = 1 / (frequency + abs(values[count + 1]))
    closing[0, count] = 0.0 if whirls else 1.0
    for k in range(count // 2 if whirls else 0):
        # A whirl's phase is free: keep each step at right angles to a shift of it.
        turning = grid.rates[k // len(acting), 0] / (largest + 1e-300)
        closing[0, 2 * k], closing[0, 2 * k + 1] = -turning * values[2 * k + 1], turning * values[2 * k]

    factors, pivots = sides, np.empty(0, np.int32)  # only for their types
    previous = moved = np.inf
    made = 0
    while made < iterations or moved <= _NEARBY:
        whirl, speed, is_fresh = values[count], values[count + 1], moved > _NEARBY
        for k in range(matrices.size if len(across) or not made else 0):
            matrices.flat[k] = structure.matrices.flat[k] + (speed - origin) * structure.slopes.flat[k]
        for k in range(0, count, 2):
            forces.flat[places[k] // 2] = complex(values[k], values[k + 1])
        response = respond(here, grid.rates, grid.mirrors, acting, forces, whirl, speed, is_fresh)
        residual, columns = equations_at(
            grid, elements, regimes, springs, acting, forces, response, whirl, speed, slots
        )
        for k in range(count + 2):
            step[k] = residual[k]
        if is_fresh:
            for k in range(count + 2):
                columns[k, count], columns[k, count + 1] = closing[0, k], closing[1, k]
                tangent[k] = k == count + 1
            factors, pivots, made, moved = columns, solve_in_place(lapack, columns, sides[:2]), made + 1, 0.0
        else:
            solve_again(factors, pivots, step)
        size = total = 0.0
        for k in range(count + 2):
            change = abs(step[k]) * (by_force if k < count else by_whirl if k == count else by_speed)
            size, total = max(size, change), total + change
        if not is_fresh and not (size <= _KEPT_CONTRACTION * previous and total < np.inf):
            moved = np.inf
            continue
        is_noise = previous <= size < _NOISE
        growing = made > 3 and size > 2 * previous and iterations <= _USUAL_ITERATIONS and not is_noise
        if not total < 1e3 * (count + 2) or size >= 1e3 or growing:
            break
        if size < _SETTLED or is_noise:
            motion, direction = np.empty((lines, pairs + 1), np.complex128), np.zeros(len(unknowns))
            for line in range(lines):
                for k in range(pairs + 1):
                    motion[line, k] = response[line, MOTION, k]
            for k in range(len(unknowns)):
                unknowns[k] = 0.0
            for k in range(count + 2):
                unknowns[places[k]], direction[places[k]] = values[k], tangent[k]
            for e in range(len(regimes)):
                if regimes[e, 0] == OPEN:  # only now does it matter how near it comes
                    sample_law(grid, elements, e, regimes, springs, forces, response, whirl, speed, slots)
            return True, motion, extremes(grid, slots, response), direction
        for k in range(count + 1 + (len(across) > 0)):
            values[k] -= step[k] * min(1.0, 0.5 / size)
        previous, moved = size, moved + size
    return False, forces, sides, step
