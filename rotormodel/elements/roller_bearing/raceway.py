"""Where a roller stands on its races, and the derivatives of a force that acts there.

The inputs of a roller bearing are the journal's place u in the outer race, the race's bending modes q, the
race's own place s, and each roller's radial place r; the last two may be absent. Every length at a roller
is a sum of e·u, w·q, e·s and r, and `Weights` are their factors. A complex first one adds friction.
"""

import math

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.protocol import FORCE
from rotormodel.native.compiled import hot_subroutine, inlined

Weights = tuple[complex, float, float, float]
Orders = tuple[float, float, float]
"""Factors on a shape, and on its first two derivatives by the roller's angle."""
Place = tuple[complex, int, int, int]
"""The roller's direction e, the numbers of inputs and of modes, and its own input or −1."""

# Rows of `shapes`: w, its two derivatives by angle, and room for the two sides of an outer product.
SHAPE, SLOPE, CURVE, _LEFT, _RIGHT, SHAPE_ROWS = range(6)
BY_DISPLACEMENT, BY_VELOCITY, BY_HINT = range(3)


@inlined
def find_shapes(cubics: Reals, segments: int, modes: int, angle: float, shapes: Reals) -> None:
    """Each mode's shape at this angle, from the element's `table`."""
    turns = angle * (1 / TURN)
    place = (turns - math.floor(turns)) * segments
    segment = min(max(int(place), 0), segments - 1)
    x, scale, at = place - segment, segments * (1 / TURN), 4 * modes * segment
    for mode in range(modes):
        linear, square, cube = (
            cubics[at + modes + mode],
            cubics[at + 2 * modes + mode],
            cubics[at + 3 * modes + mode],
        )
        shapes[SHAPE, mode] = cubics[at + mode] + x * (linear + x * (square + x * cube))
        shapes[SLOPE, mode] = (linear + x * (2 * square + 3 * x * cube)) * scale
        shapes[CURVE, mode] = (2 * square + 6 * x * cube) * scale * scale


@inlined
def bent(shapes: Reals, row: int, modes: int, motion: Reals, first: int) -> float:
    """One row of the shapes, times the modes of the inputs that begin at `motion[first]`."""
    total = 0.0
    for mode in range(modes):
        total += shapes[row, mode] * motion[first + 2 + mode]
    return total


@inlined
def _spread(shapes: Reals, row: int, place: Place, weights: Weights, orders: Orders) -> None:
    direction, _, modes, _ = place
    direction *= complex(orders[0] - orders[2], orders[1])
    journal, race = weights[0] * direction, weights[2] * direction
    shapes[row, 0], shapes[row, 1] = journal.real, journal.imag
    for mode in range(modes):
        shape = orders[0] * shapes[SHAPE, mode] + orders[1] * shapes[SLOPE, mode]
        shapes[row, 2 + mode] = weights[1] * (shape + orders[2] * shapes[CURVE, mode])
    shapes[row, modes + 2], shapes[row, modes + 3] = race.real, race.imag
    shapes[row, modes + 4] = weights[3] * orders[0]


@hot_subroutine
def add_derivative(
    out: Reals, part: int, shapes: Reals, place: Place, load: Weights, length: Weights, orders: Orders
) -> None:
    """That of a force which acts through `load`, and grows with `length` by the factors in `orders`."""
    _, inputs, modes, own = place
    _spread(shapes, _LEFT, place, load, (1.0, 0.0, 0.0))
    _spread(shapes, _RIGHT, place, length, orders)
    shared = min(inputs, modes + 4)
    for row in range(shared + (own >= 0)):
        left = shapes[_LEFT, row]
        if left != 0:
            at = FORCE + inputs * (1 + part * inputs + (row if row < shared else own))
            for column in range(shared):
                out[at + column] += left * shapes[_RIGHT, column]
            if own >= 0:
                out[at + own] += left * shapes[_RIGHT, shared]
