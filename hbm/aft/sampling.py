"""The AFT step: from harmonics to time samples, through the force laws, and back."""

import numpy as np

from hbm.harmonics import Grid
from hbm.response import MOTION
from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.elements.packing import PackedElements
from rotormodel.elements.protocol import (
    ANGLE,
    BALANCE,
    CELL,
    DEPTH,
    FORCE,
    FRICTION_FORCE,
    GRIP,
    GRIP_MARGIN,
    MOMENT_SIZE,
    NORMAL_FORCE,
    OPEN,
    PURPOSE,
    ROLLING,
    SPEED,
    SWITCH,
    TOUCH,
    TRAVEL,
)
from rotormodel.native.compiled import hot_subroutine, subroutine
from rotormodel.native.pointers import call

# What `extremes` gives for each element. PEAK_RADIUS is the rotor's own; a last row has it at the probe.
MEAN_FORCE, PEAK_FORCE, LEAST_FORCE, PEAK_DEPTH, LEAST_SWITCH, LEAST_GRIP, FRACTION = range(7)
MEAN_FRICTION, PEAK_RADIUS = range(7, 9)


@subroutine
def sample_law(
    grid: Grid,
    elements: PackedElements,
    e: int,
    regimes: Integers,
    springs: Reals,
    forces: Complexes,
    response: Complexes,
    whirl: float,
    speed: float,
    slots: Reals,
) -> Complexes:
    """What the law of element e gives (θ₁ x channels x θ₂). Also fills its `slots` at each sample.

    The channels are each pair's force. If the `response` has slopes, their derivatives by speed follow,
    then for each two pairs three more (by displacement, velocity and hint), each as δf = A δu + B conj δu.
    """
    first, count = elements.starts[e] // 2, (elements.starts[e + 1] - elements.starts[e]) // 2
    lines = np.empty((len(forces), 3 * count), np.complex128)
    for line in range(len(forces)):
        frequency = grid.rates[line, 0] * whirl + grid.rates[line, 1] * speed
        for i in range(count):
            place = lines[line, i] = response[line, MOTION, first + i]
            lines[line, count + i] = 1j * frequency * place
            if elements.accelerated[first + i]:
                lines[line, 2 * count + i] = -frequency * frequency * place
            else:
                lines[line, 2 * count + i] = forces[line, first + i] + springs[first + i] * place
    waves = _sampled(grid, lines)
    channels = count * (2 + 6 * count) if response.shape[1] > 1 else count
    results = np.zeros((waves.shape[0], channels, waves.shape[2]), np.complex128)
    work = np.zeros((3, MOMENT_SIZE + FORCE + 6 * count * (2 * count + 1)))
    moment, pace = work[0], 0.0
    for k in range(2):
        pace = max(pace, abs(grid.paces[k, 0] * whirl + grid.paces[k, 1] * speed))
    moment[PURPOSE], moment[CELL] = BALANCE, 2 * np.pi / pace if pace else 0.0
    moment[TOUCH], moment[GRIP] = regimes[e, 0], regimes[e, 1]
    _call_law(elements, e, grid.angles, speed, work, waves, results, slots[e])
    return results


@hot_subroutine
def _call_law(
    elements: PackedElements,
    e: int,
    angles: Reals,
    speed: float,
    work: Reals,
    waves: Complexes,
    results: Complexes,
    slots: Reals,
) -> None:
    """Fill `results` and `slots` for each sample of the `waves`."""
    address, own, count = elements.addresses[e], elements.parameters[e], waves.shape[1] // 3
    moment, inputs, out, size = work[0], work[1], work[2], 2 * count
    with_slopes = results.shape[1] > count and moment[TOUCH] != OPEN
    # A law gives no derivative by the spin speed itself, so that one is a difference.
    step = 1e-7 * (abs(speed) + elements.lowest_frequency)
    varies = with_slopes and (elements.feels_speed[e] or moment[GRIP] == ROLLING)
    for a in range(waves.shape[0]):
        for b in range(waves.shape[2]):
            s = a * waves.shape[2] + b
            moment[ANGLE], moment[TRAVEL] = angles[s, 0], angles[s, 1]
            for i in range(3 * count):
                inputs[2 * i], inputs[2 * i + 1] = waves[a, i, b].real, waves[a, i, b].imag
            for shifted in range(1 if varies else 0, -1, -1):
                moment[SPEED] = speed + shifted * step
                for k in range(FORCE + size + 3 * size * size):
                    out[k] = 0.0
                call(address, own, moment, inputs, out)
                for i in range(count):
                    results[a, shifted * count + i, b] = complex(out[FORCE + 2 * i], out[FORCE + 2 * i + 1])
            for i in range(count if varies else 0):
                results[a, count + i, b] = (results[a, count + i, b] - results[a, i, b]) * (1 / step)
            for i in range(count if with_slopes else 0):
                for j in range(count):
                    for part in range(3):
                        at = FORCE + size + part * size * size + 2 * (i * size + j)
                        xx, xy, yx, yy = out[at], out[at + 1], out[at + size], out[at + size + 1]
                        channel = size + 6 * (i * count + j) + 2 * part
                        results[a, channel, b] = complex(0.5 * (xx + yy), 0.5 * (yx - xy))
                        results[a, channel + 1, b] = complex(0.5 * (xx - yy), 0.5 * (yx + xy))
            for slot in range(FORCE):
                slots[slot, a, b] = out[slot]


@subroutine
def _sampled(grid: Grid, lines: Complexes) -> Complexes:
    """From lines x channels to θ₁ x channels x θ₂."""
    rows, columns = grid.first_waves.shape[1], len(grid.second_waves)
    packed = np.zeros((rows, lines.shape[1], columns), np.complex128)
    for line in range(len(lines)):
        for k in range(lines.shape[1]):
            packed[grid.places[line, 0] + rows // 2, k, grid.places[line, 1] + columns // 2] += lines[line, k]
    return transform(grid.first_waves, packed, grid.second_waves)


@subroutine
def transform(first: Complexes, values: Complexes, second: Complexes) -> Complexes:
    """first · values · second, for each channel along the middle axis."""
    rows, channels, columns = values.shape
    whole: Complexes = np.dot(first, values.reshape(rows, channels * columns))
    if second.size > 1:
        whole = np.dot(whole.reshape(len(first) * channels, columns), second)
    return whole.reshape(len(first), channels, second.shape[1])


@subroutine
def extremes(grid: Grid, slots: Reals, response: Complexes) -> Reals:
    """The last outputs of the `response` are the probe, and then the rotor at each element."""
    count = len(slots) + 1
    found, radii = np.zeros((count, PEAK_RADIUS + 1)), np.empty((slots.shape[2], slots.shape[3]))
    lines = np.empty((len(response), count), np.complex128)
    for line in range(len(response)):
        for k in range(count):
            lines[line, k] = response[line, MOTION, response.shape[2] - count + k]
    orbits = _sampled(grid, lines)
    for k in range(count):
        for a in range(len(radii)):
            for b in range(radii.shape[1]):
                radii[a, b] = np.sqrt(orbits[a, k, b].real ** 2 + orbits[a, k, b].imag ** 2)
        found[k - 1, PEAK_RADIUS] = _summit(radii, 1.0)
    share = 1 / (slots.shape[2] * slots.shape[3])
    for e in range(len(slots)):
        total = touching = 0.0
        for force in slots[e, NORMAL_FORCE].flat:
            total, touching = total + force, touching + (force > 0)
        found[e, MEAN_FORCE], found[e, FRACTION] = share * total, share * touching
        for force in slots[e, FRICTION_FORCE].flat:
            found[e, MEAN_FRICTION] += share * force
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
