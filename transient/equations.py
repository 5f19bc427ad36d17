"""The equations of motion as the kernels take them.

All that is known at one instant lies in one row of doubles:

    position | velocity | acceleration | the laws' motions | drives | the laws' outputs | readings

The spin angle and the time are the coordinates after the system's own. Every linear step from one part of a
row to another is a matrix, stored as panels of eight rows without their empty columns.

In a large machine x mostly drives x, and y drives y. Its panels are therefore `paired`: each column stands
for an (x, y) pair, and a second panel holds the few entries that cross from one to the other.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Integers, Reals, to_pairs
from rotormodel.element import Element
from rotormodel.elements.ledger import LEDGER_SIZE, TORQUE
from rotormodel.elements.packing import packed
from rotormodel.elements.protocol import FORCE
from rotormodel.events.upset import Pulse
from rotormodel.native.doubles import WIDTH, padded
from rotormodel.system import System
from transient.explicit.methods import METHOD

PAIRED_FROM = 16
"""The number of coordinates from which pairing saves more than it costs."""

# Drives. Three vectors follow them: (Ω − Ω0) q, (Ω − Ω0) q' and Ω q' + Ω' q.
ONE, UNBALANCE_REAL, UNBALANCE_IMAGINARY, RAMP, SPEED_SQUARED, PULSE_X, PULSE_Y, COSINE, SINE = range(9)
DRIVES = 2 * WIDTH
# Columns of `Equations.elements`.
ADDRESS, MOTION, OUT, LEDGER, IS_CONTACT, INDEX = range(6)
# Groups of panels. Each element's reactions follow them, and then each one's late hint.
LINEAR, READINGS, METERS, REACTIONS = range(4)
Panels = tuple[Integers, Integers, Integers, Reals]


class Coasting(NamedTuple):
    """A rotor left to itself: J Ω' = −(the elements' torque) − windage Ω²."""

    polar_inertia: float
    windage: float = 0.0


class Equations(NamedTuple):
    size: int
    stride: int
    """The length of each vector of coordinates in a row."""
    drives: int
    readings: int
    reading_count: int
    meter_count: int
    length: int
    speed: float
    """Ω0, about which the matrices are expanded."""
    speed_varies: bool
    has_slopes: bool
    """Whether anything but the gyroscopic matrix depends on the speed."""
    paired: bool
    method: Reals
    elements: Integers
    """In the order of evaluation: contacts last, so that their hints hold the other forces."""
    parameters: Reals
    pulse: Reals
    """Rows of time, x and y. None at all without a passing load."""
    groups: Integers
    targets: Integers
    starts: Integers
    columns: Integers
    values: Reals


def equations_of(
    system: System,
    speed: float,
    readings: Reals,
    *,
    speed_varies: bool = False,
    coasting: Coasting | None = None,
    metered: bool = False,
    pulse: Pulse | None = None,
) -> Equations:
    """`readings` are rows on (q, angle, q', speed). The meters are the forces of `_meters`."""
    n, stride = system.size, padded(system.size + 1)
    laws = packed(system)
    drives = 3 * stride + padded(3 * len(system.rows))
    end = drives + DRIVES + 3 * stride
    order = sorted(range(len(system.elements)), key=lambda index: _rank(system.elements[index]))
    table = np.zeros((len(order), 6), dtype=np.int64)
    for entry, index in zip(table, order, strict=True):
        element, inputs = system.elements[index], len(system.elements[index].rows)
        motion = 3 * stride + 3 * laws.starts[index]
        entry[:] = laws.addresses[index], motion, end, end + FORCE + inputs, element.is_contact, index
        end += padded(FORCE + inputs + max(3 * inputs**2, WIDTH))

    # A catcher bearing's many hints would each be a dense row, so they are read off the acceleration instead.
    paired = n >= PAIRED_FROM
    is_late = [paired and bool(element.catcher) for element in system.elements]
    matrices = system.matrices(speed)
    mobility = np.linalg.inv(matrices[0])
    loads = _loads(system, speed, matrices, drives, speed_varies)
    if pulse is not None:
        loads[:, [drives + PULSE_X, drives + PULSE_Y]] = pulse.rows.T
    # Rows from the acceleration to the drives, and how an acceleration shows in them.
    linear, seen = np.zeros((drives - 2 * stride, loads.shape[1])), np.zeros((drives - 2 * stride, n))
    seen[:n] = np.eye(n)
    for entry in table:
        rows, at = system.elements[entry[INDEX]].rows, entry[MOTION] - 2 * stride
        linear[at : at + len(rows), :n] = rows
        linear[at + len(rows) : at + 2 * len(rows), stride : stride + n] = rows
        seen[at + 2 * len(rows) : at + 3 * len(rows)] = (
            _rank(system.elements[entry[INDEX]]) and not is_late[entry[INDEX]]
        ) * rows
    seen = seen @ mobility
    linear += _product(seen, loads)
    linear[n, drives + RAMP] = 1.0
    if coasting:
        linear[n, drives + SPEED_SQUARED] = -coasting.windage / coasting.polar_inertia

    watched = np.zeros((padded(len(readings)), 2 * stride))
    watched[: len(readings), : n + 1], watched[: len(readings), stride : stride + n + 1] = np.hsplit(
        readings, 2
    )
    meters = _meters(system, matrices, loads, drives) if metered else np.zeros((0, 2))
    dense = _paired_panels if paired else _panels
    groups = [dense(linear, 2 * stride, 0), _panels(watched, end, 0), dense(meters, end, 0)]
    for entry in table:
        rows, at = system.elements[entry[INDEX]].rows, entry[MOTION] - 2 * stride
        reaction = np.zeros((len(seen), len(rows) + LEDGER_SIZE))
        reaction[:, : len(rows)] = -_product(seen, rows.T)
        reaction[at : at + 3 * len(rows)] = 0.0
        reaction[n, len(rows) + TORQUE] = -1 / coasting.polar_inertia if coasting else 0.0
        groups.append(_panels(reaction, 2 * stride, entry[OUT] + FORCE, keep_empty=False))
    groups += _late_hints(system, table, is_late, stride)
    targets, counts, columns, values = (np.concatenate(part) for part in zip(*groups, strict=True))
    return Equations(
        size=n,
        stride=stride,
        drives=drives,
        readings=end,
        reading_count=len(readings),
        meter_count=len(meters) // stride,
        length=end + max(len(watched), len(meters)),
        speed=float(speed),
        speed_varies=speed_varies,
        has_slopes=bool(system.tables or system.circulatory.any()),
        paired=paired,
        method=METHOD,
        elements=table,
        parameters=laws.parameters[order],
        pulse=pulse_table(pulse),
        groups=np.cumsum([0, *(len(group[0]) for group in groups)], dtype=np.int64),
        targets=targets,
        starts=np.concatenate([[0], np.cumsum(counts)]).astype(np.int64),
        columns=columns,
        values=aligned(values),
    )


def pulse_table(pulse: Pulse | None) -> Reals:
    return np.column_stack([pulse.times, pulse.values.real, pulse.values.imag]) if pulse else np.zeros((0, 3))


def _rank(element: Element) -> int:
    """Elements of rank zero need no hint."""
    return 2 if element.is_contact else int(element.takes_hint)


def _late_hints(system: System, table: Integers, is_late: list[bool], stride: int) -> Iterator[Panels]:
    """The first element of a rank fetches the hints of all, so that no law waits for another."""
    ranks = [_rank(system.elements[index]) for index in table[:, INDEX]]
    for place, rank in enumerate(ranks):
        hints = np.zeros((padded(3 * len(system.rows)), system.size))
        for entry, other in zip(table, ranks, strict=True):
            if is_late[entry[INDEX]] and 0 < rank == other and place == ranks.index(rank):
                rows = system.elements[entry[INDEX]].rows
                hints[entry[MOTION] - 3 * stride + 2 * len(rows) :][: len(rows)] = rows
        yield _panels(hints, 3 * stride, 2 * stride, keep_empty=False)


def aligned(values: Reals) -> Reals:
    """A copy that starts on a cache line, so that no load of eight straddles two."""
    room = np.empty(values.size + WIDTH)
    first = -room.ctypes.data // 8 % WIDTH
    room[first : first + values.size] = values.ravel()
    return room[first : first + values.size]


def _loads(system: System, speed: float, matrices: Reals, drives: int, speed_varies: bool) -> Reals:
    """The force on each coordinate, without the elements', as a matrix on the row."""
    n, stride = system.size, padded(system.size + 1)
    loads = np.zeros((n, drives + DRIVES + 3 * stride))
    loads[:, :n], loads[:, stride : stride + n] = -matrices[2], -matrices[1]
    loads[:, drives + ONE] = system.static_load
    loads[:, drives + UNBALANCE_REAL] = to_pairs(system.unbalance)
    loads[:, drives + UNBALANCE_IMAGINARY] = to_pairs(1j * system.unbalance)
    loads[:, drives + COSINE], loads[:, drives + SINE] = system.bow.real, -system.bow.imag
    if speed_varies:
        mass, damping, stiffness = system.slopes(speed)
        if mass.any():
            damping, stiffness = np.array([damping, stiffness]) - mass @ np.linalg.solve(
                matrices[0], matrices[1:]
            )
        loads[:, stride : stride + n] += speed * system.gyroscopic
        for place, matrix in enumerate([stiffness, damping - system.gyroscopic, system.gyroscopic]):
            first = drives + DRIVES + place * stride
            loads[:, first : first + n] = -matrix
    return loads


def _meters(system: System, matrices: Reals, loads: Reals, drives: int) -> Reals:
    """Two forces whose work is counted: the dampers', and all other that no potential accounts for."""
    n, stride = system.size, padded(system.size + 1)
    meters = np.zeros((2, stride, loads.shape[1]))
    meters[0, :n, stride : stride + n] = (matrices[1] + matrices[1].T) / 2
    meters[1, :n] = loads
    meters[1, :n, :n] += (system.stiffness + system.stiffness.T) / 2
    meters[1, :n, stride : stride + n] = meters[1, :n, drives + ONE] = 0.0
    return meters.reshape(2 * stride, -1)


def _product(left: Reals, right: Reals) -> Reals:
    """A matrix product in which what is zero but for rounding is zero."""
    product = left @ right
    product[np.abs(product) < 1e-14 * np.abs(product).max(axis=0, initial=0.0)] = 0.0
    return product


def _panels(matrix: Reals, target: int, source: int, keep_empty: bool = True) -> Panels:
    """Each panel's place in the row and its number of columns, then all columns' places and values."""
    blocks = matrix.reshape(-1, WIDTH, matrix.shape[1]).transpose(0, 2, 1)
    used = blocks.any(axis=2)
    counts = used.sum(axis=1)
    kept = np.flatnonzero(keep_empty | (counts > 0))
    return target + WIDTH * kept, counts[kept], source + np.nonzero(used)[1], blocks[used].ravel()


def _paired_panels(matrix: Reals, target: int, source: int) -> Panels:
    """As `_panels`, but two for every eight rows. The second's lanes are swapped in pairs."""
    blocks = matrix.reshape(-1, WIDTH // 2, 2, matrix.shape[1] // 2, 2)
    direct = np.stack([blocks[:, :, 0, :, 0], blocks[:, :, 1, :, 1]], axis=2)
    crossed = np.stack([blocks[:, :, 1, :, 0], blocks[:, :, 0, :, 1]], axis=2)
    both = np.stack([direct, crossed], axis=1).reshape(-1, matrix.shape[1] // 2)
    places, counts, columns, values = _panels(both, 0, 0)
    return target + WIDTH * (places // (2 * WIDTH)), counts, source + 2 * columns, values
