"""Wraps a user's force function as a law, with derivatives by central differences."""

import ctypes
import math
import warnings
from collections.abc import Callable
from typing import Any

import numba
from numba.core.errors import NumbaError
from numba.np.unsafe.ndarray import to_fixed_tuple

from rotormodel.arrays import Reals
from rotormodel.elements.protocol import (
    ANGLE,
    CLOSED,
    FORCE,
    HEADER,
    INTEGRATE,
    LOWEST_FREQUENCY,
    OPEN,
    PURPOSE,
    SIGNATURE,
    SPEED,
    SWITCH,
    SWITCH_RATE,
    TOUCH,
)
from rotormodel.elements.slots import fill_slots
from rotormodel.errors import ModelWarning

LIMIT, LENGTH, GAP, VALUES = range(HEADER, HEADER + 4)
"""GAP is the clearance of a contact, and zero for any other law."""
STEP = 1e-6

Push = Callable[[Reals, complex, complex, float, float], complex]


def _law_of(
    given: Push, fill: Callable[[Reals, float, float], None], jit: Callable[[Any], Any]
) -> Callable[..., None]:
    @jit
    def push(p: Reals, moment: Reals, place: complex, velocity: complex) -> complex:
        """Harmonic balance needs a closed contact to pull inside its gap, so there the law is mirrored."""
        distance, sign = abs(place), 1.0
        if 0 < distance < p[GAP] and moment[TOUCH] == CLOSED and moment[PURPOSE] != INTEGRATE:
            outward = place / distance
            place, sign = (2 * p[GAP] - distance) * outward, -1.0
            velocity -= 2 * (velocity * outward.conjugate()).real * outward
        if 0 < p[LIMIT] < abs(place):
            place *= p[LIMIT] / abs(place)
        return sign * given(p, place, velocity, moment[SPEED], moment[ANGLE])

    def law(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
        # An exception cannot leave a law, so it must leave behind a force that stops the solver.
        out[FORCE] = out[FORCE + 1] = math.nan
        place, velocity = complex(motion[0], motion[1]), complex(motion[2], motion[3])
        speed, distance, acts = moment[SPEED], abs(place), p[GAP] == 0 or moment[TOUCH] != OPEN
        fill(out, 0.0, distance - p[GAP])
        force = -push(p, moment, place, velocity) if acts else 0j
        for column in range(4 if acts and moment[PURPOSE] != INTEGRATE else 0):
            direction = 1j if column % 2 else 1 + 0j
            shift = boost = 0j
            if column < 2:
                shift = STEP * (distance + 1e-3 * p[LENGTH]) * direction
            else:
                boost = STEP * (abs(velocity) + 1e-3 * p[LENGTH] * (speed + p[LOWEST_FREQUENCY])) * direction
            behind = push(p, moment, place - shift, velocity - boost)
            slope = (behind - push(p, moment, place + shift, velocity + boost)) / (2 * abs(shift + boost))
            at = FORCE + 2 + 4 * (column // 2) + column % 2
            out[at], out[at + 2] = slope.real, slope.imag
        out[FORCE], out[FORCE + 1] = force.real, force.imag
        if p[GAP] == 0:
            fill(out, abs(force), distance)
        else:
            back = place.conjugate() / distance if distance > 0 else 0j
            fill(out, (force * back).real, distance - p[GAP])
            out[SWITCH], out[SWITCH_RATE] = distance - p[GAP], (velocity * back).real

    return law


def _compiled(function: Callable[..., complex], count: int) -> Any:
    quick = numba.njit(error_model="numpy")(function)

    def push(p: Reals, place: complex, velocity: complex, speed: float, angle: float) -> complex:
        values = to_fixed_tuple(numba.carray(p, VALUES + count)[VALUES:], count)
        return complex(quick(place, velocity, speed, angle, *values))

    return numba.cfunc(SIGNATURE, error_model="numpy")(_law_of(numba.njit(push), fill_slots, numba.njit))


def _interpreted(function: Callable[..., complex], count: int, name: str) -> Any:
    def push(p: Reals, place: complex, velocity: complex, speed: float, angle: float) -> complex:
        try:
            return complex(function(place, velocity, speed, angle, *p[VALUES : VALUES + count]))
        except Exception as error:  # noqa: BLE001 - it is the user's code, and cannot unwind through a solver
            warnings.warn(f"the force law {name} raised {error!r}", ModelWarning, stacklevel=1)
            return complex(math.nan, math.nan)

    prototype = ctypes.CFUNCTYPE(None, *[ctypes.POINTER(ctypes.c_double)] * 4)
    return prototype(_law_of(push, fill_slots.py_func, lambda plain: plain))  # type: ignore[attr-defined]


def wrapped(function: Callable[..., complex], count: int, name: str) -> tuple[int, object]:
    """The law's address, and the object that must live as long as the address is used."""
    function = getattr(function, "py_func", function)
    try:
        law = _compiled(function, count)
        return int(law.address), law
    except (NumbaError, TypeError, numba.core.errors.UnsupportedBytecodeError):
        warnings.warn(
            f"numba cannot compile the force law {name}, so it runs as plain Python, which is much slower. "
            "Keep to math, cmath and numpy, and mark the functions that it calls with @numba.njit.",
            ModelWarning,
            stacklevel=1,
        )
        callback = _interpreted(function, count, name)
        return int(ctypes.cast(callback, ctypes.c_void_p).value or 0), callback
