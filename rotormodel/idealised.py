"""The nearest machine on which a whirl is an exact circle."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from rotormodel.arrays import Reals, isotropic_mean, real_form
from rotormodel.link import MATRICES, SpeedDependent
from rotormodel.state import Snapshot
from rotormodel.system import System

_CONDENSED: WeakKeyDictionary[System, System | None] = WeakKeyDictionary()
_IDEALISED: WeakKeyDictionary[System, System] = WeakKeyDictionary()


def condensed(system: System) -> System:
    """The system as the frequency domain takes it; see `Element.condensed`."""
    if system not in _CONDENSED:
        elements = tuple(element.condensed() for element in system.elements)
        _CONDENSED[system] = None if elements == system.elements else replace(system, elements=elements)
    return _CONDENSED[system] or system


def seated(system: System, start: Snapshot, speed: float) -> Snapshot:
    """A state of the condensed system, with the inner coordinates put where they do not rattle."""
    position, velocity = start.position.copy(), start.velocity.copy()
    step = 1e-4 / max(speed, system.scales.lowest_frequency)
    for element in (element for element in system.elements if len(element.inner_rows)):
        before, now, after = (
            element.seats(start.position + time * start.velocity, start.angle + time * speed, speed)
            for time in (-step, 0.0, step)
        )
        own = element.inner_rows[: len(now)]
        position += own.T @ (now - own @ position)
        velocity += own.T @ ((after - before) / (2 * step) - own @ velocity)
    return replace(start, position=position, velocity=velocity)


def idealised(system: System) -> System:
    """Supports averaged over all directions; no unbalance, bow, gravity, offset or runout."""
    if system not in _IDEALISED:
        averaged = {name: _averaged(getattr(system, name)) for name in MATRICES}
        _IDEALISED[system] = replace(
            system,
            **averaged,  # type: ignore[arg-type]
            static_load=np.zeros(system.size),
            unbalance=np.zeros_like(system.unbalance),
            bow=np.zeros_like(system.bow),
            tables=tuple(map(_averaged_table, system.tables)),
            elements=tuple(replace(part, offset=0j, runout=0j) for part in condensed(system).elements),
        )
    return _IDEALISED[system]


def _averaged(matrix: Reals) -> Reals:
    return real_form(isotropic_mean(matrix))


def _averaged_table(table: SpeedDependent) -> SpeedDependent:
    def coefficients(speed: float) -> Reals:
        parts = table.coefficients(speed)
        # For a 2 x 2 matrix, the mean over directions is the mean with itself turned a quarter.
        return np.asarray((parts + parts[:, ::-1, ::-1] * [[1, -1], [-1, 1]]) / 2)

    return replace(table, coefficients=coefficients)
