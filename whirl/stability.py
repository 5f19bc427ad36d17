"""Stability of circular whirls. Each is an equilibrium in the frame that turns with it."""

from rotormodel.arrays import Complexes, Reals, real_form
from rotormodel.elements.protocol import CLOSED, OPEN, ROLLING, SLIDING
from rotormodel.linear.disturbance import (
    element_tangents,
    leading_exponent,
    moments_at,
)
from rotormodel.native.eigenvalues import exponents_of
from rotormodel.system import System


def growth_rates(
    system: System,
    element: int,
    rolling: bool,
    speeds: Reals,
    frequencies: Reals,
    free: Complexes,
    motion: Complexes,
) -> list[float]:
    """Growth rates of whirls at one element.

    `free` is from `free_matrices`; `motion` is as for `element_tangents`.
    """
    regimes = [(OPEN, SLIDING)] * len(system.elements)
    regimes[element] = (CLOSED, ROLLING if rolling else SLIDING)
    matrices = real_form(free) + element_tangents(system, regimes, moments_at(speeds), motion)
    spectra = map(exponents_of, matrices, frequencies.tolist())
    return [leading_exponent(values, neutral=True).real for values in spectra]
