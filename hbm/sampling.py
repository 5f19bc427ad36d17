"""From lines to time samples, through the force laws, and back to Fourier coefficients."""

import numpy as np

from hbm.lines import Grid
from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.compiled import hot_subroutine, inlined, subroutine
from rotormodel.laws.packing import PackedElements
from rotormodel.laws.protocol import (
    ANGLE,
    BALANCE,
    CELL,
    DEPTH,
    FORCE,
    GRIP,
    GRIP_MARGIN,
    LOWEST_FREQUENCY,
    MOMENT_SIZE,
    NORMAL_FORCE,
    OPEN,
    PURPOSE,
    ROLLING,
    SPEED,
    SWITCH,
    TOUCH,
    TRAVEL,
    call_law,
)

# What `extremes` gives for each element. PEAK_RADIUS is the rotor's own; a last row has it at the probe.
MEAN_FORCE, PEAK_FORCE, LEAST_FORCE, PEAK_DEPTH, LEAST_SWITCH, LEAST_GRIP, FRACTION, PEAK_RADIUS = range(8)


@subroutine
def sample_forces(
    grid: Grid,
    elements: PackedElements,
    regimes: Integers,
    springs: Reals,
    forces: Complexes,
    motion: Complexes,
    frequencies: Reals,
    whirl: float,
    speed: float,
) -> tuple[Complexes, Reals]:
    """The Fourier coefficients of the laws' results, and their slots at each sample.

    The channels are each pair's force, then its derivative by speed, then for each element and each two of
    its pairs three derivatives (by displacement, velocity and hint), each as δf = A δu + B conj δu.
    """
    addresses, _, starts, accelerated, _ = elements
    pairs = forces.shape[1]
    packed = np.zeros((grid.first_waves.shape[1], grid.second_waves.shape[1], 3 * pairs), np.complex128)
    for line in range(len(forces)):
        values = packed[
            grid.places[line, 0] + packed.shape[0] // 2, grid.places[line, 1] + packed.shape[1] // 2
        ]
        for i in range(pairs):
            values[i] += motion[line, i]
            values[pairs + i] += 1j * frequencies[line] * motion[line, i]
            if accelerated[i]:
                values[2 * pairs + i] -= frequencies[line] ** 2 * motion[line, i]
            else:
                values[2 * pairs + i] += forces[line, i] + springs[i] * motion[line, i]
    waves = _transform(grid.first_waves, grid.second_waves, packed)

    channels, widest = 2 * pairs, 0
    for e in range(len(addresses)):
        widest = max(widest, starts[e + 1] - starts[e])
        channels += 6 * ((starts[e + 1] - starts[e]) // 2) ** 2
    results = np.zeros((waves.shape[0], waves.shape[1], channels), np.complex128)
    slots = np.zeros((len(addresses), FORCE, waves.shape[0], waves.shape[1]))
    work = np.zeros((3, MOMENT_SIZE + FORCE + 3 * widest * (widest + 1)))
    moment, pace = work[0], 0.0
    for k in range(2):
        pace = max(pace, abs(grid.paces[k, 0] * whirl + grid.paces[k, 1] * speed))
    moment[PURPOSE], moment[CELL] = BALANCE, 2 * np.pi / pace if pace else 0.0
    count = len(grid.angles)
    flat = waves.reshape(count, -1), results.reshape(count, -1), slots.reshape(len(slots), FORCE, count)
    _call_laws(elements, regimes, grid.angles, speed, work, *flat)
    return _transform(grid.first_analysis, grid.second_analysis, results), slots


@hot_subroutine
def _call_laws(
    elements: PackedElements,
    regimes: Integers,
    angles: Reals,
    speed: float,
    work: Reals,
    waves: Complexes,
    results: Complexes,
    slots: Reals,
) -> None:
    """Fill `results` and `slots` for each sample of the `waves`."""
    addresses, parameters, starts, _, feels_speed = elements
    moment, inputs, out, pairs = work[0], work[1], work[2], starts[-1] // 2
    channel = 2 * pairs
    for e in range(len(addresses)):
        first, count, own = starts[e] // 2, (starts[e + 1] - starts[e]) // 2, parameters[e]
        moment[TOUCH], moment[GRIP], acts = regimes[e, 0], regimes[e, 1], regimes[e, 0] != OPEN
        # A law gives no derivative by the spin speed itself, so that one is a difference.
        step = 1e-7 * (abs(speed) + own[LOWEST_FREQUENCY])
        varies = acts and (feels_speed[e] or regimes[e, 1] == ROLLING)
        for s in range(len(angles)):
            moment[ANGLE], moment[TRAVEL] = angles[s, 0], angles[s, 1]
            for part in range(3):
                for i in range(count):
                    at, value = 2 * (part * count + i), waves[s, part * pairs + first + i]
                    inputs[at], inputs[at + 1] = value.real, value.imag
            for shifted in range(1 if varies else 0, -1, -1):
                moment[SPEED] = speed + shifted * step
                for k in range(FORCE + 2 * count + 12 * count * count):
                    out[k] = 0.0
                call_law(addresses[e], own, moment, inputs, out)
                for i in range(count):
                    results[s, shifted * pairs + first + i] = complex(
                        out[FORCE + 2 * i], out[FORCE + 2 * i + 1]
                    )
            for i in range(first, first + count if varies else first):
                results[s, pairs + i] = (results[s, pairs + i] - results[s, i]) * (1 / step)
            if acts:
                _store_derivatives(out, count, results[s], channel)
            for slot in range(FORCE):
                slots[e, slot, s] = out[slot]
        channel += 6 * count * count


@subroutine
def _transform(first: Complexes, second: Complexes, values: Complexes) -> Complexes:
    """Apply one matrix along each of the first two axes."""
    rows, columns, channels = values.shape
    half: Complexes = np.dot(first, values.reshape(rows, columns * channels)).reshape(
        len(first), columns, channels
    )
    if len(second) == columns == 1:
        return half
    whole = np.empty((len(first), len(second), channels), np.complex128)
    for row in range(len(first)):
        np.dot(second, half[row], whole[row])
    return whole


@inlined
def _store_derivatives(out: Reals, count: int, results: Complexes, channel: int) -> None:
    size = 2 * count
    for i in range(count):
        for j in range(count):
            for part in range(3):
                at = FORCE + size + part * size * size + 2 * (i * size + j)
                xx, xy, yx, yy = out[at], out[at + 1], out[at + size], out[at + size + 1]
                results[channel] = complex(0.5 * (xx + yy), 0.5 * (yx - xy))
                results[channel + 1] = complex(0.5 * (xx - yy), 0.5 * (yx + xy))
                channel += 2


@subroutine
def extremes(grid: Grid, slots: Reals, motion: Complexes) -> Reals:
    """The last columns of `motion` are the probe, and then the rotor at each element."""
    count = len(slots) + 1
    found, radii = np.zeros((count, PEAK_RADIUS + 1)), np.empty((slots.shape[2], slots.shape[3]))
    packed = np.zeros((grid.first_waves.shape[1], grid.second_waves.shape[1], count), np.complex128)
    for line in range(len(motion)):
        first, second = grid.places[line, 0] + len(packed) // 2, grid.places[line, 1] + packed.shape[1] // 2
        for k in range(count):
            packed[first, second, k] += motion[line, motion.shape[1] - count + k]
    orbits = _transform(grid.first_waves, grid.second_waves, packed)
    for k in range(count):
        for i in range(len(radii)):
            for j in range(radii.shape[1]):
                radii[i, j] = np.sqrt(orbits[i, j, k].real ** 2 + orbits[i, j, k].imag ** 2)
        found[k - 1, PEAK_RADIUS] = _summit(radii, 1.0)
    share = 1 / (slots.shape[2] * slots.shape[3])
    for e in range(len(slots)):
        total = touching = 0.0
        for force in slots[e, NORMAL_FORCE].flat:
            total, touching = total + force, touching + (force > 0)
        found[e, MEAN_FORCE], found[e, FRACTION] = share * total, share * touching
        found[e, PEAK_FORCE] = _summit(slots[e, NORMAL_FORCE], 1.0)
        found[e, LEAST_FORCE] = _summit(slots[e, NORMAL_FORCE], -1.0)
        found[e, PEAK_DEPTH] = _summit(slots[e, DEPTH], 1.0)
        found[e, LEAST_SWITCH] = _summit(slots[e, SWITCH], -1.0)
        found[e, LEAST_GRIP] = _summit(slots[e, GRIP_MARGIN], -1.0)
    return found


@hot_subroutine
def _summit(values: Reals, sign: float) -> float:
    """The largest value (the least, with sign −1), by a parabola through the samples along each angle."""
    rows, columns = values.shape
    best, highest = 0, sign * values.flat[0]
    for at in range(values.size):
        if sign * values.flat[at] > highest:
            best, highest = at, sign * values.flat[at]
    row, column = best // columns, best % columns
    top = total = values[row, column]
    for before, after in (
        (values[row - 1, column], values[(row + 1) % rows, column]),
        (values[row, column - 1], values[row, (column + 1) % columns]),
    ):
        if before + after != 2 * top:
            total += (after - before) ** 2 / (8 * (2 * top - before - after))
    return float(total)
