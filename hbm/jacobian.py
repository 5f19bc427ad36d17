"""The residual of the balance and its analytic Jacobian.

The unknowns are the force lines F, less a spring κU that was moved to the linear part, then Ψ and Ω.
The residual of a line is F + κU − f̂, where f̂ is what the law returns for that motion.
"""

import numpy as np

from hbm.lines import Grid
from hbm.response import BY_WHIRL, MOTION, RECEPTANCE
from hbm.sampling import sample_law, transform
from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.compiled import hot_subroutine, inlined, kernel
from rotormodel.laws.packing import PackedElements


@kernel
def equations_at(
    grid: Grid,
    elements: PackedElements,
    regimes: Integers,
    springs: Reals,
    acting: Integers,
    forces: Complexes,
    response: Complexes,
    whirl: float,
    speed: float,
    slots: Reals,
) -> tuple[Reals, Reals]:
    """The residual on the `acting` pairs of each line, and its Jacobian if the `response` has slopes.

    Both have two rows to spare, for the phase and the arclength. The Jacobian is stored by columns.
    """
    size, with_slopes = 2 * len(forces) * len(acting) + 2, response.shape[1] > 1
    residual, columns = np.zeros(size), np.zeros((size if with_slopes else 0, size))
    place = 0
    for e in range(len(regimes)):
        first, count = elements.starts[e] // 2, (elements.starts[e + 1] - elements.starts[e]) // 2
        if place == len(acting) or acting[place] != first:
            continue
        samples = sample_law(grid, elements, e, regimes, springs, forces, response, whirl, speed, slots)
        spectrum = transform(grid.first_analysis, samples, grid.second_analysis)
        for line in range(len(forces)):
            a, b = len(spectrum) // 2 + grid.places[line, 0], spectrum.shape[2] // 2 + grid.places[line, 1]
            for i in range(count):
                row, pair = 2 * (line * len(acting) + place + i), first + i
                mismatch = (
                    forces[line, pair] + springs[pair] * response[line, MOTION, pair] - spectrum[a, i, b]
                )
                residual[row], residual[row + 1] = mismatch.real, mismatch.imag
                if with_slopes:
                    by_speed = spectrum[a, count + i, b]
                    columns[size - 1, row], columns[size - 1, row + 1] = -by_speed.real, -by_speed.imag
        if with_slopes:
            spring, inertial = springs[first], elements.accelerated[first]
            _linearise(
                grid, acting, place, count, spring, inertial, response, whirl, speed, spectrum, columns
            )
        place += count
    return residual, columns


@hot_subroutine
def _linearise(
    grid: Grid,
    acting: Integers,
    place: int,
    count: int,
    spring: float,
    inertial: float,
    response: Complexes,
    whirl: float,
    speed: float,
    spectrum: Complexes,
    columns: Reals,
) -> None:
    """Add the rows of one element, which has `count` of the acting pairs from `place` on."""
    places, first, second, pairs = grid.places, len(spectrum) // 2, spectrum.shape[2] // 2, len(acting)
    for source in range(len(places)):
        rate = 1j * (grid.rates[source, 0] * whirl + grid.rates[source, 1] * speed)
        for line in range(len(places)):
            below = spectrum[
                first + places[line, 0] - places[source, 0], :, second + places[line, 1] - places[source, 1]
            ]
            above = spectrum[
                first + places[line, 0] + places[source, 0], :, second + places[line, 1] + places[source, 1]
            ]
            for i in range(count):
                row = 2 * (line * pairs + place + i)
                for j in range(count):
                    at, pair = 2 * count + 6 * (i * count + j), acting[place + j]
                    # The residual's derivatives by pair j's own force, and by its displacement.
                    direct = (1.0 if source == line and i == j else 0.0) - (1 - inertial) * below[at + 4]
                    crossed = (inertial - 1) * above[at + 5]
                    _add(columns, row, 2 * (source * pairs + place + j), direct, crossed)
                    direct = spring * direct - below[at] - rate * below[at + 2]
                    crossed = spring * crossed - above[at + 1] + rate * above[at + 3]
                    if inertial:
                        direct -= rate * rate * below[at + 4]
                        crossed -= rate * rate * above[at + 5]
                    for k in range(response.shape[1] - RECEPTANCE):
                        alpha = -response[source, RECEPTANCE + k, pair]
                        straight, turned = direct * alpha, crossed * alpha.conjugate()
                        if k < pairs:
                            _add(columns, row, 2 * (source * pairs + k), straight, turned)
                        else:
                            _add(
                                columns, row, 2 * (grid.mirrors[source] * pairs + k - pairs), turned, straight
                            )
                    for k in range(2):
                        moved = response[source, BY_WHIRL + k, pair]
                        faster = 1j * grid.rates[source, k] * response[source, MOTION, pair]
                        change = direct * moved + crossed * moved.conjugate()
                        change -= below[at + 2] * faster + above[at + 3] * faster.conjugate()
                        if inertial:
                            faster *= 2 * rate
                            change -= below[at + 4] * faster + above[at + 5] * faster.conjugate()
                        columns[len(columns) - 2 + k, row] += change.real
                        columns[len(columns) - 2 + k, row + 1] += change.imag


@inlined
def _add(columns: Reals, row: int, column: int, direct: complex, crossed: complex) -> None:
    """Add the real 2 x 2 block of z → direct · z + crossed · conj z."""
    columns[column, row] += direct.real + crossed.real
    columns[column, row + 1] += direct.imag + crossed.imag
    columns[column + 1, row] += crossed.imag - direct.imag
    columns[column + 1, row + 1] += direct.real - crossed.real
