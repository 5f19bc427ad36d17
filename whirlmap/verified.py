"""Linear analysis on a reduced model, repeated on a finer one until the whole mesh bears out its results."""

import warnings
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.errors import ModelWarning
from rotormodel.linear.machine import LinearMachine
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.system import System
from whirl.linear.errors import Errors, mode_errors
from whirl.linear.modes import modes_at

Found = TypeVar("Found")

STABILITY_RANGE = Demand(
    harmonics=3.0, modes=6, span=200.0, tolerance=5e-4, whole=48, levitated=True, linear=True
)
"""`modes` and `response` judge stability over this one range of frequencies, so that they agree."""
_STABILITY_CHECKS = 7
_TIGHTENINGS = (1.0, 0.02, 4e-4)
_REMEDY = 'allow more modes, or use reduction.method = "auto" or "none"'


class Verified(NamedTuple, Generic[Found]):
    """A linear result with the errors of its reduced model, and the `warnings` and `problems` to report."""

    machine: LinearMachine
    found: Found
    errors: Errors
    warnings: list[str]
    problems: list[str]


def verified(
    model: Model, demand: Demand, solve: Callable[[LinearMachine], tuple[Found, Errors]], slack: float = 1.0
) -> Verified[Found]:
    """Solve on finer reductions until the errors are within `slack` times the model's tolerance.

    A lightly damped resonance magnifies the error of the receptance, so that alone is no guarantee.
    """
    settings, doubts = model.reduction, []
    allowed, is_fixed = slack * settings.tolerance, settings.modes is not None or settings.method == "guyan"
    try:
        for share in _TIGHTENINGS:
            tolerance = share * min(demand.tolerance, settings.tolerance)
            with warnings.catch_warnings(record=True, action="always", category=ModelWarning) as caught:
                system = assemble(model, demand._replace(tolerance=tolerance))
            doubts = list(dict.fromkeys(str(each.message) for each in caught))
            machine = LinearMachine(system, _ceiling(system))
            found, errors = solve(machine)
            if is_fixed or (errors.are_within(allowed) and errors.unsure_at is None):
                break
        if not errors.are_within(allowed):
            doubts += [
                f"reduction: results are up to {100 * errors.largest:.2g} % from the full model's; {_REMEDY}"
            ]
    finally:
        for doubt in doubts:
            warnings.warn(doubt, ModelWarning, stacklevel=3)
    problems = []
    if errors.unsure_at is not None:
        speed = f"{errors.unsure_at / TURN:.5g} Hz"
        problems.append(f"The reduced and the full model differ on stability at {speed}; {_REMEDY}.")
    return Verified(machine, found, errors, doubts, problems)


def first_unstable(model: Model, low: float, high: float) -> Verified[float | None]:
    """The first speed at which a small motion grows, of a few spread over this range."""

    def solve(machine: LinearMachine) -> tuple[float | None, Errors]:
        for speed in np.unique(np.linspace(low, high, _STABILITY_CHECKS)).tolist():
            if not (found := modes_at(machine, speed)).is_stable:
                break
        unsure_at = mode_errors(machine, [(found, list(range(len(found.exponents))))]).unsure_at
        return None if found.is_stable else found.speed, Errors(unsure_at=unsure_at)

    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        return verified(model, STABILITY_RANGE._replace(speed=float(high)), solve)


def _ceiling(system: System) -> float:
    """The highest modes of a mesh mean nothing, but those of a few masses on a massless shaft are exact."""
    if system.reduced and system.reduced.full.mesh.elements.mass.any():
        return system.reduced.frequency
    return float("inf")
