"""How a law writes its results into `out`; see `protocol.py`."""

from rotormodel.arrays import Reals
from rotormodel.elements.protocol import (
    CONSTRAINED,
    DEPTH,
    FORCE,
    GRIP_MARGIN,
    NORMAL_FORCE,
    SWITCH,
    SWITCH_RATE,
)
from rotormodel.native.compiled import hot_subroutine


@hot_subroutine
def fill_slots(out: Reals, load: float, depth: float) -> None:
    """The slots of a law that is no contact: it has no event to locate, no grip and no constraint."""
    out[NORMAL_FORCE], out[DEPTH] = load, depth
    out[SWITCH], out[SWITCH_RATE], out[GRIP_MARGIN], out[CONSTRAINED] = -1.0, 0.0, 1.0, 0.0


@hot_subroutine
def put_lateral(out: Reals, inputs: int, kind: int, column: int, change: complex) -> None:
    """The change of the lateral force with one input's displacement (`kind` 0), velocity (1) or hint (2)."""
    at = FORCE + inputs + kind * inputs * inputs + column
    out[at], out[at + inputs] = change.real, change.imag


@hot_subroutine
def put_polar(out: Reals, kind: int, normal: complex, by_normal: complex, by_tangent: complex) -> None:
    """The same for both inputs of a law of two, from the changes of N + iT along n and along t."""
    put_lateral(out, 2, kind, 0, normal * (by_normal * normal.real - by_tangent * normal.imag))
    put_lateral(out, 2, kind, 1, normal * (by_normal * normal.imag + by_tangent * normal.real))


@hot_subroutine
def put_scalar(out: Reals, row: int, kind: int, column: int, change: float) -> None:
    """The same for the force on an input that is not lateral, in a law of four inputs."""
    out[FORCE + 4 + 16 * kind + 4 * row + column] = change
