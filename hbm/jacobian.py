"""The residual of the balance and its analytic Jacobian.

The unknowns are the force lines F, less a spring κU that was moved to the linear part, then Ψ and Ω.
The residual of a line is F + κU − f̂, where f̂ is what the law returns for that motion.
"""

import numpy as np

from hbm.lines import Grid
from rotormodel.arrays import Complexes, Reals
from rotormodel.compiled import inlined, subroutine
from rotormodel.laws.packing import PackedElements


@subroutine
def linearise(
    grid: Grid,
    elements: PackedElements,
    springs: Reals,
    forces: Complexes,
    motion: Complexes,
    receptance: Complexes,
    frequencies: Reals,
    spectrum: Complexes,
) -> tuple[Reals, Reals]:
    """Both have two rows to spare, for the phase and the arclength. The Jacobian is stored by columns."""
    (lines, pairs), starts = forces.shape, elements.starts
    count = 2 * lines * pairs
    residual, columns = np.zeros(count + 2), np.zeros((count + 2, count + 2))
    places, first, second = grid.places, spectrum.shape[0] // 2, spectrum.shape[1] // 2
    for line in range(lines):
        own = spectrum[first + places[line, 0], second + places[line, 1]]
        for i in range(pairs):
            row = 2 * (line * pairs + i)
            mismatch = forces[line, i] + springs[i] * motion[0, line, i] - own[i]
            residual[row], residual[row + 1] = mismatch.real, mismatch.imag
            columns[count + 1, row], columns[count + 1, row + 1] = -own[pairs + i].real, -own[pairs + i].imag
    for source in range(lines):
        rate = 1j * frequencies[source]
        for line in range(lines):
            below = spectrum[
                first + places[line, 0] - places[source, 0], second + places[line, 1] - places[source, 1]
            ]
            above = spectrum[
                first + places[line, 0] + places[source, 0], second + places[line, 1] + places[source, 1]
            ]
            at = 2 * pairs
            for e in range(len(starts) - 1):
                for i in range(starts[e] // 2, starts[e + 1] // 2):
                    row = 2 * (line * pairs + i)
                    for j in range(starts[e] // 2, starts[e + 1] // 2):
                        # The residual's derivatives by pair j's own force, and by its displacement.
                        inertial = elements.accelerated[j]
                        direct = (1.0 if source == line and i == j else 0.0) - (1 - inertial) * below[at + 4]
                        crossed = (inertial - 1) * above[at + 5]
                        _add(columns, row, 2 * (source * pairs + j), direct, crossed)
                        direct = springs[j] * direct - below[at] - rate * below[at + 2]
                        crossed = springs[j] * crossed - above[at + 1] + rate * above[at + 3]
                        if inertial:
                            direct -= rate * rate * below[at + 4]
                            crossed -= rate * rate * above[at + 5]
                        for k in range(receptance.shape[2]):
                            alpha = -receptance[source, j, k]
                            straight, turned = direct * alpha, crossed * alpha.conjugate()
                            if k < pairs:
                                _add(columns, row, 2 * (source * pairs + k), straight, turned)
                            else:
                                _add(
                                    columns,
                                    row,
                                    2 * (grid.mirrors[source] * pairs + k - pairs),
                                    turned,
                                    straight,
                                )
                        for k in range(2):
                            moved = motion[1 + k, source, j]
                            faster = 1j * grid.rates[source, k] * motion[0, source, j]
                            change = direct * moved + crossed * moved.conjugate()
                            change -= below[at + 2] * faster + above[at + 3] * faster.conjugate()
                            if inertial:
                                faster *= 2 * rate
                                change -= below[at + 4] * faster + above[at + 5] * faster.conjugate()
                            columns[count + k, row] += change.real
                            columns[count + k, row + 1] += change.imag
                        at += 6
    return residual, columns


@inlined
def _add(columns: Reals, row: int, column: int, direct: complex, crossed: complex) -> None:
    """Add the real 2 x 2 block of z → direct · z + crossed · conj z."""
    columns[column, row] += direct.real + crossed.real
    columns[column, row + 1] += direct.imag + crossed.imag
    columns[column + 1, row] += crossed.imag - direct.imag
    columns[column + 1, row + 1] += direct.real - crossed.real
