"""The residual of the balance and its analytic Jacobian.

The unknowns are the force lines F, less a spring κU that was moved to the linear part, then Ψ and Ω.
The residual of a line is F + κU − f̂, where f̂ is what the law returns for that motion.
"""

import numpy as np

from hbm.aft.sampling import sample_law, transform
from hbm.harmonics import Grid
from hbm.response import BY_WHIRL, MOTION, RECEPTANCE
from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.elements.packing import PackedElements
from rotormodel.native.compiled import hot_subroutine, inlined, kernel, subroutine

_FORCE, _PLACE, _VELOCITY = np.arange(3)  # not literals, for each of which numba would compile `_add` again
"""The residual has a slope by a line's own force, by its displacement, and by its velocity alone."""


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
    place = int(np.int64(0))  # no literal, or `_linearise` would be compiled twice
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
                assumed = forces[line, pair] + springs[pair] * response[line, MOTION, pair]
                mismatch = assumed - spectrum[a, i, b]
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


@subroutine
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
    lines, pairs, inputs = len(grid.places), len(acting), response.shape[1] - RECEPTANCE
    # Where each line's coefficient lies beside the middle of one channel, and how far apart channels are.
    channel, centre = spectrum.shape[2], len(spectrum) // 2 * spectrum[0].size + spectrum.shape[2] // 2
    offsets, slopes = np.empty(lines, np.int64), np.empty((lines, 3, 2), np.complex128)
    for line in range(lines):
        offsets[line] = grid.places[line, 0] * spectrum[0].size + grid.places[line, 1]
    for source in range(lines):
        rate = 1j * (grid.rates[source, 0] * whirl + grid.rates[source, 1] * speed)
        for i in range(count):
            for j in range(count):
                at, pair = centre + (2 * count + 6 * (i * count + j)) * channel, acting[place + j]
                for line in range(lines):
                    below = at + offsets[line] - offsets[source]
                    above = at + offsets[line] + offsets[source] + channel
                    # Each is a pair (direct, crossed), as in `_add`.
                    by_place = _entry(spectrum, below), _entry(spectrum, above)
                    by_velocity = _entry(spectrum, below + 2 * channel), _entry(spectrum, above + 2 * channel)
                    by_hint = _entry(spectrum, below + 4 * channel), _entry(spectrum, above + 4 * channel)
                    for part in range(2):
                        turning = -rate if part else rate
                        own = (source == line and i == j and not part) - (1 - inertial) * by_hint[part]
                        inertia = inertial * turning * by_hint[part]
                        slopes[line, _FORCE, part] = own
                        moving = turning * (by_velocity[part] + inertia)
                        slopes[line, _PLACE, part] = spring * own - by_place[part] - moving
                        slopes[line, _VELOCITY, part] = -by_velocity[part] - 2 * inertia
                row, own_column = place + i, 2 * (source * pairs + place + j)
                _add(columns, own_column, row, slopes, _FORCE, 1 + 0j)
                _add(columns, own_column + 1, row, slopes, _FORCE, 1j)
                for k in range(inputs):
                    alpha = -response[source, RECEPTANCE + k, pair]
                    column = 2 * ((source if k < pairs else grid.mirrors[source]) * pairs + k % pairs)
                    _add(columns, column, row, slopes, _PLACE, alpha)
                    _add(columns, column + 1, row, slopes, _PLACE, alpha * (1j if k < pairs else -1j))
                for k in range(2):
                    column = len(columns) - 2 + k
                    faster = 1j * grid.rates[source, k] * response[source, MOTION, pair]
                    _add(columns, column, row, slopes, _PLACE, response[source, BY_WHIRL + k, pair])
                    _add(columns, column, row, slopes, _VELOCITY, faster)


@inlined
def _entry(spectrum: Complexes, at: int) -> complex:
    return complex(spectrum.flat[np.uint64(at)])


@hot_subroutine
def _add(
    columns: Reals, column: int, row: int, slopes: Complexes, cause: np.integer, change: complex
) -> None:
    """Add direct · change + crossed · conj change to this row of every line."""
    stride, target = (len(columns) - 2) // len(slopes), columns[column]
    for line in range(len(slopes) if change else 0):
        value = slopes[line, cause, 0] * change + slopes[line, cause, 1] * change.conjugate()
        at = line * stride + 2 * row
        target[np.uint64(at)] += value.real
        target[np.uint64(at + 1)] += value.imag
