"""The steady vibration under a given thermal bow, and the heat that it makes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hbm.point import Point
from rotormodel.arrays import Complexes, Reals
from rotormodel.bow import bow_phasor
from rotormodel.element import Element
from rotormodel.state import Snapshot, State
from rotormodel.system import System


class Precision(NamedTuple):
    """What is worth asking of a drift, given how well its vibration is known.

    The first three are shares of the largest bow so far: the error of one `step`, the distance to within
    which the `end` of a motion is found, and that from a stable balance at which a bow has `settled`.
    A loop is `closed` if its gap is below that share of its size.
    """

    step: float
    end: float
    settled: float
    closed: float


SMOOTH = Precision(5e-4, 1e-3, 1e-3, 2e-3)
CORNERED = Precision(3e-3, 5e-3, 3e-3, 1e-2)
"""The heat of a partial rub ripples as the samples of its series enter the contact."""
SIMULATED = Precision(1e-2, 2e-2, 2e-2, 2e-2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Vibration:
    """`bows`, `heating` and `power` have a value for each hot spot, and the 1× vectors one for each probe.

    Vectors are in the rotating frame. The heating is ⟨μN |slip| n⟩, in watts, and the power is ⟨μN |slip|⟩.
    """

    bows: Complexes
    heating: Complexes
    power: Reals
    forward: Complexes
    backward: Complexes
    normal_force: Reals
    contact_fraction: Reals
    """These two have a value for each element."""
    peak_amplitude: float
    peak_force: float
    exceeded: tuple[int, ...]
    source: Point | Snapshot
    precision: Precision
    whirl: State | None = None
    """Simulation: the whirl that the motion has become, under which there is no drift to speak of."""
    scatter: float = 0.0
    """Simulation: the doubt in the steady bow that this heating would give."""

    @property
    def is_simulated(self) -> bool:
        return isinstance(self.source, Snapshot)

    @property
    def heats(self) -> bool:
        return bool(self.power.any())


def bow_load(system: System, bows: Complexes) -> Complexes:
    """`System.bow` with these bows at the hot spots."""
    loads = (bow_phasor(spot.rows, bow) for spot, bow in zip(system.hot_spots, bows.tolist(), strict=True))
    return sum(loads, system.bow)


def surface_place(element: Element, gap: Complexes, spin: Complexes) -> Complexes:
    """The centre of the rotor's surface, seen from that of the ring. It points to the contact."""
    return np.asarray(gap - element.offset + element.runout * spin)


def directions(places: Complexes) -> Complexes:
    return np.asarray(places / np.maximum(np.abs(places), np.finfo(float).tiny))
