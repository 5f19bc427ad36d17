"""Backward whirls that nothing in the model limits."""

from collections.abc import Iterator

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.element import Ring
from rotormodel.linear.state_space import exponents
from rotormodel.naming import kind_of
from rotormodel.state import State
from whirl.frequencies import coupled_matrices
from whirl.receptance import Receptance

_UNDAMPED = "no damping limits this whirl"
_OUTGROWS = "once started, friction feeds it faster than damping drains it; the rub's radius would bound it"
_SPEEDS_UP = "beyond this frequency friction speeds it up for ever; the rub's radius would bound it"


def runaway_whirls(
    receptance: Receptance, contact: Ring, index: int, speeds: Reals, sliding: Complexes
) -> Iterator[tuple[int, State]]:
    """The unbounded backward whirls, each with its place in `speeds`.

    At a large amplitude the clearance no longer matters.
    """
    for place, frequency, note in _candidates(receptance, contact, sliding):
        speed = float(speeds[place])
        if contact.radius is not None:
            # Rolling ends the growth, unless the contact is by then pressed in beyond its law.
            reach = contact.clearance + (0.0 if contact.is_rigid else contact.deepest)
            if speed * contact.radius + frequency * reach <= 0:
                continue
        yield (
            place,
            State(
                speed=speed,
                kind=kind_of(frequency),
                method="polynomial",
                whirl_frequency=frequency,
                stable=False,
                in_range=False,
                contact=index,
                unbounded=True,
                destructive=True,
                note=note,
            ),
        )


def _candidates(
    receptance: Receptance, contact: Ring, sliding: Complexes
) -> Iterator[tuple[int, float, str]]:
    is_linear = not (contact.is_rigid or contact.is_hertz)
    if is_linear and contact.radius is None:
        joined = receptance.matrices.copy()
        spring = complex(1, contact.friction) * contact.stiffness
        joined[:, 2] += spring * np.outer(receptance.row.conj(), receptance.row)
        for place, values in enumerate(exponents(joined)):
            growing = values[(values.real > 1e-9 * np.abs(values)) & (values.imag < 0)]
            if growing.size:
                yield place, float(growing.imag.max()), _OUTGROWS if receptance.is_damped else _UNDAMPED
        return
    if not receptance.is_damped and len(receptance.row) > 1:
        for place, values in enumerate(exponents(coupled_matrices(receptance)).imag):
            if (values < 0).any():
                yield place, float(values[values < 0].max()), _UNDAMPED
    if contact.radius is None:
        for place, roots in enumerate(sliding):
            backward = roots.real[(roots.imag == 0) & (roots.real < 0)]
            if backward.size:
                yield place, float(backward.min()), _SPEEDS_UP
