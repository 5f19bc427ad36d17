"""The motion of a machine away from its rings, and the proof that a rotor which has come clear stays so.

There the machine is linear. Its motion is the steady response plus modes that only decay, so the sum of their
present sizes bounds every gap for all time.
"""

from functools import cached_property

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.linear.state_space import state_matrix
from rotormodel.linear.steady import (
    SAMPLING_ERROR,
    closures,
    static_deflection,
    unbalance_phasors,
)
from rotormodel.state import Snapshot
from rotormodel.system import System

UNDAMPED = 1e-9
"""A rate of decay below this share of the highest frequency is rounding."""


class ClearMotion:
    """The linear motion at one speed, with `rates` and `modes` on (q, q').

    It is `linear` if rings are the only elements and the steady response is finite. It `exists` as a motion
    if it is also stable and leaves `room` in every ring.
    """

    def __init__(self, system: System, speed: float) -> None:
        self.system, self.speed = system, speed
        self.rings = list(system.rings.values())
        self.exists = self.is_linear = len(self.rings) == len(system.elements)
        self.is_stable = self.is_undamped = False
        """Whether a free vibration never dies."""
        if not self.is_linear:
            return
        matrices = system.matrices(speed)
        self.mass = matrices[0]
        rates, modes = np.linalg.eig(state_matrix(matrices))
        self.rates, self.modes = rates.astype(np.complex128), modes.astype(np.complex128)
        rounding = 1e-10 * np.abs(rates).max()
        self.is_undamped = bool(abs(rates.real.max()) < UNDAMPED * system.scales.highest_frequency)
        nearest = min(np.abs(rates).min() / 1e3, np.abs(rates - 1j * speed).min())
        self.static, is_held = static_deflection(system, matrices[2])
        self.exists = self.is_linear = bool(rounding < nearest) and is_held
        if not self.is_linear:
            return
        (self.phasors,) = unbalance_phasors(system, matrices[None], np.array([speed]))
        # A pair of conjugate modes moves a gap round an ellipse, whose major axis is the sum of these two.
        self.gap_modes = np.abs((system.rows[0::2] + 1j * system.rows[1::2]) @ self.modes[: system.size])
        self.clearances = np.array([ring.clearance for ring in self.rings])
        self.room = self.clearances - self.reach(self.phasors)
        self.is_stable = bool(rates.real.max() <= rounding)
        self.exists = self.is_stable and bool((self.room > 0).all())

    def reach(self, phasors: Complexes) -> Reals:
        """The largest radius in each ring of this unbalance response, or of each in a stack."""
        return np.asarray((1 + SAMPLING_ERROR) * closures(self.rings, self.static, phasors) * self.clearances)

    @cached_property
    def inverse_modes(self) -> Complexes:
        return np.asarray(np.linalg.inv(self.modes), dtype=np.complex128)

    def states(self, angles: Reals, phasors: Complexes | None = None) -> Reals:
        """The steady (q, q') at each of these angles of the rotor, with its own or these `phasors`."""
        turning = np.exp(1j * angles)[:, None] * (self.phasors if phasors is None else phasors)
        return np.hstack([self.static + turning.real, -self.speed * turning.imag])

    def steady(self, angle: float) -> Snapshot:
        position, velocity = self.states(np.array([angle])).reshape(2, -1)
        return Snapshot(position, velocity, angle)

    def is_reached_from(self, now: Snapshot) -> bool:
        if not self.exists:
            return False
        free = np.concatenate([now.position, now.velocity]) - self.states(np.array([now.angle]))[0]
        return bool((self.gap_modes @ np.abs(self.inverse_modes @ free) < self.room).all())
