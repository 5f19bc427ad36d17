"""The nearest machine on which a whirl is an exact circle."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from rotormodel.arrays import Reals, isotropic_mean, real_form
from rotormodel.element import Element
from rotormodel.elements.rub.element import Contact
from rotormodel.system import SpeedDependent, System

_CONDENSED: WeakKeyDictionary[System, System | None] = WeakKeyDictionary()
_IDEALISED: WeakKeyDictionary[System, System] = WeakKeyDictionary()


def condensed(system: System) -> System:
    """The system as the frequency domain takes it; see `Element.condensed`."""
    if system not in _CONDENSED:
        elements = tuple(element.condensed() for element in system.elements)
        _CONDENSED[system] = None if elements == system.elements else replace(system, elements=elements)
    return _CONDENSED[system] or system


def idealised(system: System) -> System:
    """Supports averaged over all directions; no unbalance, gravity, offset or runout."""
    if system not in _IDEALISED:
        names = ("mass", "damping", "stiffness", "gyroscopic", "circulatory")
        averaged = {name: _averaged(getattr(system, name)) for name in names}
        _IDEALISED[system] = replace(
            system,
            **averaged,  # type: ignore[arg-type]
            static_load=np.zeros(system.size),
            unbalance=np.zeros_like(system.unbalance),
            tables=tuple(map(_averaged_table, system.tables)),
            elements=tuple(map(_centred, condensed(system).elements)),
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


def _centred(element: Element) -> Element:
    return replace(element, offset=0j, runout=0j) if isinstance(element, Contact) else element
