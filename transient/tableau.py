"""A step's stages as rows of the work array, and the dense output between its ends."""

from rotormodel.arrays import Reals
from rotormodel.compiled import inlined
from transient.equations import Equations
from transient.lanes import WIDTH, Lanes, item, load, multiply_add, spread, store
from transient.methods import DENSE

LAST, SPARE = 6, 7


@inlined
def row_of(equations: Equations, first: int, stage: int) -> int:
    """Where a stage's row starts. Eight rows form a ring, so that a step's end begins the next in place."""
    return ((first + stage) & 7) * equations.length


@inlined
def combine(equations: Equations, work: Reals, first: int, stage: int, weights: Reals, step: float) -> None:
    """Set a stage's position and velocity from the rates of the stages before it."""
    start, target = row_of(equations, first, 0), row_of(equations, first, stage)
    stride = equations.stride
    for at in range(0, stride, WIDTH):
        position, velocity = load(work, start + at), load(work, start + stride + at)
        for earlier in range(stage):
            weight, rates = spread(step * item(weights, earlier)), row_of(equations, first, earlier) + stride
            position = multiply_add(weight, load(work, rates + at), position)
            velocity = multiply_add(weight, load(work, rates + stride + at), velocity)
        store(work, target + at, position)
        store(work, target + stride + at, velocity)


@inlined
def weights_at(equations: Equations, share: float) -> Lanes:
    """Each stage's weight in the state at this share of the step."""
    theta, sum_ = spread(share), load(equations.method, DENSE + 3 * WIDTH)
    for power in range(2, -1, -1):
        sum_ = multiply_add(sum_, theta, load(equations.method, DENSE + WIDTH * power))
    return multiply_add(sum_, theta, spread(0.0))


@inlined
def interpolate(
    equations: Equations, work: Reals, first: int, weights: Reals, step: float, share: float
) -> None:
    """Put the state at this share of the step in the spare row. `weights` is room to work in."""
    store(weights, 0, weights_at(equations, share))
    combine(equations, work, first, SPARE, weights, step)
