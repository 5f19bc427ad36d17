"""The linear equations that a small disturbance of a motion obeys. Matrices come stacked as (M, C, K)."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from rotormodel.arrays import QUARTER_TURN, Complexes, Reals, to_pairs
from rotormodel.elements.packing import evaluate_law, packed
from rotormodel.elements.protocol import GRIP, MOMENT_SIZE, OPEN, PERTURB, PURPOSE, SPEED, TOUCH
from rotormodel.system import System

_UNDAMPED, _BARELY_DAMPED = 1e-9, 1e-6
"""As shares of a mode's frequency: growth below the first is always rounding, and above the second never."""
_ROUNDING = 100 * float(np.finfo(np.float64).eps)
"""The error of an exponent as a share of the largest, which a constraint's huge damper may set."""


def moments_at(speeds: Reals) -> Reals:
    """One `moment` of the law protocol for each speed, asking for physical derivatives."""
    moments = np.zeros((len(speeds), MOMENT_SIZE))
    moments[:, PURPOSE], moments[:, SPEED] = PERTURB, speeds
    return moments


def element_tangents(
    system: System, regimes: Sequence[tuple[int, int]], moments: Reals, motion: Complexes
) -> Reals:
    """What the elements add to (M, C, K) at each instant.

    `regimes` holds each element's TOUCH and GRIP. `motion` is instants x 3 x pairs: the displacement, the
    velocity and the force of every input pair.
    """
    added = np.zeros((len(moments), 3, system.size, system.size))
    starts, values = packed(system).starts, to_pairs(motion)
    for index, (element, regime) in enumerate(zip(system.elements, regimes, strict=True)):
        if regime[0] != OPEN:
            moments[:, TOUCH], moments[:, GRIP] = regime
            inputs = values[:, :, starts[index] : starts[index + 1]].reshape(len(moments), -1)
            law = evaluate_law(system, index, moments, inputs)
            added[:, 1] += element.rows.T @ law.by_velocity @ element.rows
            added[:, 2] += element.rows.T @ law.by_displacement @ element.rows
    return added


def rotor_rows(system: System) -> Reals:
    """Give the rotor's own (x, y) at each element: the first pair of its inputs, less the stator's part."""
    return np.reshape([part.rotor_rows(system.rotor_size) for part in system.elements], (-1, system.size))


@cache
def quarter_turn(size: int) -> Reals:
    """Multiplication by i, for interleaved (x, y) pairs."""
    return np.kron(np.eye(size // 2), QUARTER_TURN)


def leading_exponent(values: Complexes, neutral: bool) -> complex:
    """The exponent that grows fastest. With `neutral`, the zero that belongs to a free phase is left out."""
    growth = values.real
    if neutral:
        growth = growth.copy()
        growth[np.abs(values).argmin()] = -np.inf
    leading = complex(values[growth.argmax()])
    if not abs(leading.real) < _BARELY_DAMPED * abs(leading.imag):
        return leading
    # Without damping the real part is rounding error, and must not decide stability or hide a true growth.
    rates = np.abs(values.imag)
    rounding = np.clip(_ROUNDING * np.abs(values).max(), _UNDAMPED * rates, _BARELY_DAMPED * rates)
    growth = np.where(np.abs(growth) < rounding, 0.0, growth)
    return complex(growth.max(), values.imag[growth.argmax()])
