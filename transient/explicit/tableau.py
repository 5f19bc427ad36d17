"""A step's stages as rows of the work array, and the dense output between its ends."""

from rotormodel.arrays import Reals
from rotormodel.native.compiled import inlined
from rotormodel.native.doubles import WIDTH, Lanes, item, load, multiply_add, spread, store
from transient.equations import Equations
from transient.explicit.methods import DENSE_POSITION, DENSE_VELOCITY, POSITION

LAST, SPARE = 6, 7
WEIGHTS_ROOM = POSITION + WIDTH


@inlined
def row_of(equations: Equations, first: int, stage: int) -> int:
    """Where a stage's row starts. Eight rows form a ring, so that a step's end begins the next in place."""
    return ((first + stage) & 7) * equations.length


@inlined
def combine(equations: Equations, work: Reals, first: int, stage: int, weights: Reals, step: float) -> None:
    """Set a stage's position and velocity from the accelerations of the stages before it."""
    start, target = row_of(equations, first, 0), row_of(equations, first, stage)
    stride = equations.stride
    for at in range(0, stride, WIDTH):
        velocity = load(work, start + stride + at)
        elapsed = spread(step * item(weights, POSITION + SPARE))
        position = multiply_add(elapsed, velocity, load(work, start + at))
        for earlier in range(stage):
            acceleration = load(work, row_of(equations, first, earlier) + 2 * stride + at)
            position = multiply_add(
                spread(step * step * item(weights, POSITION + earlier)), acceleration, position
            )
            velocity = multiply_add(spread(step * item(weights, earlier)), acceleration, velocity)
        store(work, target + at, position)
        store(work, target + stride + at, velocity)


@inlined
def _polynomial(equations: Equations, first: int, share: float) -> Lanes:
    """From the four rows of coefficients that begin at `first`, for the powers 1 to 4."""
    theta, sum_ = spread(share), load(equations.method, first + 3 * WIDTH)
    for power in range(2, -1, -1):
        sum_ = multiply_add(sum_, theta, load(equations.method, first + WIDTH * power))
    return multiply_add(sum_, theta, spread(0.0))


@inlined
def weights_at(equations: Equations, share: float) -> Lanes:
    """Each stage's weight in the velocity at this share of the step, or in any integral up to there."""
    return _polynomial(equations, DENSE_VELOCITY, share)


@inlined
def interpolate(
    equations: Equations, work: Reals, first: int, weights: Reals, step: float, share: float
) -> None:
    """Put the state at this share of the step in the spare row. `weights` is room to work in."""
    store(weights, 0, weights_at(equations, share))
    store(
        weights,
        POSITION,
        multiply_add(_polynomial(equations, DENSE_POSITION, share), spread(share), spread(0.0)),
    )
    weights[POSITION + SPARE] = share
    combine(equations, work, first, SPARE, weights, step)
