"""A bowed shaft: the load of its unstressed shape, and the rubs whose heat bows it."""

from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Reals


class Tube(NamedTuple):
    """The shaft at one place."""

    radius: float
    bore_radius: float
    density: float


class Bend(NamedTuple):
    """The loads (2 x n) of a unit bow in x and in y: the shaft's stiffness times its unstressed shape.

    A beam also has the share of each element in them (elements x 4), and for a kink its `lever`, which is the
    bow for each radian, and the `tube` there.
    """

    rows: Reals
    ends: Reals | None = None
    lever: float | None = None
    tube: Tube | None = None


class HotSpot(NamedTuple):
    """Where an element's friction heats the shaft: τ b' + b = β ⟨μN |slip| n⟩, in the rotating frame.

    β is `bow_per_watt`, and `rows` are those of its `Bend`. `assumptions` says how a value was estimated.
    """

    element: int
    rows: Reals
    bow_per_watt: float
    time_constant: float
    assumptions: str | None = None


def bow_phasor(rows: Reals, bow: complex) -> Complexes:
    """The load Re(phasor · e^{iφ}) of a bow that turns with the rotor."""
    return np.asarray(bow * (rows[0] - 1j * rows[1]), dtype=np.complex128)


def forward_and_backward(phasors: Complexes) -> tuple[Complexes, Complexes]:
    """The lines e^{iφ} and e^{−iφ} of x + iy, from interleaved phasors of x and y."""
    x, y = phasors[..., 0::2], phasors[..., 1::2]
    return (x + 1j * y) / 2, (x - 1j * y).conj() / 2
