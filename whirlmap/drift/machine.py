"""A heated machine at one speed: the vibration that each bow leads to, by whichever solver can find it."""

from dataclasses import replace

import numpy as np

from rotormodel.arrays import Complexes, Reals, to_pairs
from rotormodel.bow import bow_phasor
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.starts import NUDGE, at_rest, perturbed
from whirlmap.drift.balanced import Balance
from whirlmap.drift.simulated import JUMP, STEP, Patience, repeats, simulated
from whirlmap.drift.vibration import Vibration

_SEED_BOW = 1e-5
"""In clearances. A shaft that nothing drives is given this bow, from which a thermal one can grow."""
_SMALL_ORBIT = 0.25
"""In clearances. A change of the 1× vector is taken as a share of at least this."""
_SAME_MOTION = 0.05
"""A solution stands for a simulated motion if their 1× vectors differ by less than this share."""
_EXACT_NUDGE = 1e-5
"""In clearances: far above the error of Newton's method, and far below the depth of any rub that heats."""
_ROUGH_NUDGE = 0.1
"""Of the deflection that the peak force would give: enough to show through the scatter of a simulation."""
_ROUGH_NUDGES = (1e-3, 0.03)
"""The least and the most that this may be, in clearances."""


class HeatedMachine:
    """`length` is the least clearance of a heated rub."""

    def __init__(self, system: System, speed: float) -> None:
        spots = system.hot_spots
        self.length = min(system.elements[spot.element].clearance for spot in spots)
        if not system.is_driven:
            system = replace(system, bow=bow_phasor(spots[0].rows, _SEED_BOW * self.length))
        self.system, self.speed, self._balance = system, speed, Balance(system, speed)
        self.time_constants: Reals = np.array([spot.time_constant for spot in spots])
        self._gains = np.array([spot.bow_per_watt for spot in spots])

    def cold(self, start: Snapshot | None = None) -> list[Vibration]:
        """The motions that can last before any heat. The `start` is simulated if no other leads to a rub."""
        solved: list[Vibration] = []
        for found in self._balance.cold():
            if all(self.apart(found, other) > _SAME_MOTION / 5 for other in solved):
                solved.append(found)
        lasting = list(filter(self._balance.is_stable, solved))
        if start is None and not lasting:
            start = self._balance.snapshot(solved[0]) if solved else at_rest(self.system, self.speed)
        if start is not None and not any(each.heats for each in lasting):
            bows = np.zeros(len(self._gains), dtype=np.complex128)
            lasting.append(self._released(perturbed(self.system, start, NUDGE), bows, JUMP))
        return lasting

    def followed(self, known: Vibration, bows: Complexes) -> Vibration | None:
        """What a motion becomes under slightly other bows. None if its solution is lost."""
        if isinstance(known.source, Snapshot):
            return self._released(known.source, bows, STEP)
        return self._balance.followed(known, bows)

    def jumped(self, known: Vibration, bows: Complexes) -> Vibration:
        """Where the rotor goes from a motion that does not last under these bows.

        If it goes nowhere, the instability is slight or harmonic balance has failed, and it stays simulated.
        """
        start = known.source if isinstance(known.source, Snapshot) else self._balance.snapshot(known)
        return self._released(perturbed(self.system, start, NUDGE), bows, JUMP, known)

    def lasts(self, vibration: Vibration) -> bool:
        return vibration.is_simulated or self._balance.stays_stable(vibration)

    def apart(self, first: Vibration, second: Vibration) -> float:
        """The change of the 1× vectors, as a share of the largest."""
        size = max(np.abs(first.forward).max(), _SMALL_ORBIT * self.length)
        return float(np.abs(second.forward - first.forward).max() / size)

    def rate(self, vibration: Vibration) -> Reals:
        """b', as (x, y) pairs."""
        return to_pairs((self._gains * vibration.heating - vibration.bows) / self.time_constants)

    def jacobian(self, known: Vibration) -> Reals:
        """The derivative of the `rate` by the bows. A bow that is nothing, and stays so, only cools."""
        found, rate = -np.diag(np.repeat(1 / self.time_constants, 2)), self.rate(known)
        nudge = self._nudge(known)
        for column in np.flatnonzero(
            np.repeat((known.power > 0) | (np.abs(known.bows) > nudge), 2) & known.heats
        ):
            for side in (nudge, -nudge):
                bows = known.bows.copy()
                bows[column // 2] += side * 1j ** (column % 2)
                if (near := self._nudged(known, bows)) is not None:
                    found[:, column] = (self.rate(near) - rate) / side
                    break
        return found

    def _nudge(self, known: Vibration) -> float:
        if not known.is_simulated:
            return _EXACT_NUDGE * self.length
        stiffness = min(self.system.driving_points[spot.element].stiffness for spot in self.system.hot_spots)
        return float(
            np.clip(_ROUGH_NUDGE * known.peak_force / stiffness, *self.length * np.array(_ROUGH_NUDGES))
        )

    def _nudged(self, known: Vibration, bows: Complexes) -> Vibration | None:
        if not isinstance(known.source, Snapshot):
            return self._balance.nudged(known, bows)
        near, _ = simulated(self.system, self.speed, known.source, bows, STEP)
        return None if near.whirl or self.apart(known, near) > 4 * _SAME_MOTION else near

    def _released(
        self, start: Snapshot, bows: Complexes, patience: Patience, left: Vibration | None = None
    ) -> Vibration:
        """By simulation, and back to harmonic balance if that has the same motion."""
        found, record = simulated(self.system, self.speed, start, bows, patience)
        if left and found.peak_force and self.apart(left, found) < _SAME_MOTION / 5:
            return found
        if record.status == "done" and repeats(record) and (solved := self._balance.like(record, bows)):
            return (
                solved
                if self.apart(solved, found) < _SAME_MOTION and self._balance.is_stable(solved)
                else found
            )
        return found
