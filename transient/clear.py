"""The motion of a machine away from its rings, and the proof that a rotor which has come clear stays so.

There the machine is linear. Its motion is the steady response plus modes that only decay, so the sum of their
present sizes bounds every gap for all time.
"""

from functools import cached_property

import numpy as np

from rotormodel.arrays import TURN, Complexes, Reals, to_complex
from rotormodel.elements.rub.element import Contact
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
        self.rings = [element for element in system.elements if isinstance(element, Contact)]
        self.exists = self.is_linear = len(self.rings) == len(system.elements)
        self.is_undamped = False
        """Whether a free vibration never dies."""
        if not self.is_linear:
            return
        n, (self.mass, damping, stiffness) = system.size, system.matrices(speed)
        pull = -np.linalg.solve(self.mass, np.hstack([stiffness, damping]))
        rates, modes = np.linalg.eig(np.vstack([np.eye(n, 2 * n, n), pull]))
        self.rates, self.modes = rates.astype(np.complex128), modes.astype(np.complex128)
        rounding = 1e-10 * np.abs(rates).max()
        self.is_undamped = bool(abs(rates.real.max()) < UNDAMPED * system.scales.highest_frequency)
        nearest = min(np.abs(rates).min() / 1e3, np.abs(rates - 1j * speed).min())
        self.exists = self.is_linear = bool(rounding < nearest)
        if not self.is_linear:
            return
        self.static = np.linalg.solve(stiffness, system.static_load)
        load = speed**2 * np.column_stack([system.unbalance, -1j * system.unbalance]).ravel()
        self.phasors = np.linalg.solve(stiffness + 1j * speed * damping - speed**2 * self.mass, load)
        # A pair of conjugate modes moves a gap round an ellipse, whose major axis is the sum of these two.
        self.gap_modes = np.abs((system.rows[0::2] + 1j * system.rows[1::2]) @ self.modes[:n])
        angles = np.linspace(0, TURN, 256, endpoint=False)
        orbits = to_complex(self.states(angles)[:, :n] @ system.rows.T)
        orbits += np.outer(np.exp(1j * angles), [ring.runout for ring in self.rings])
        orbits -= np.array([ring.offset for ring in self.rings])
        self.room = np.array([ring.clearance for ring in self.rings]) - 1.0002 * np.abs(orbits).max(axis=0)
        self.exists = bool(rates.real.max() <= rounding and (self.room > 0).all())

    @cached_property
    def inverse_modes(self) -> Complexes:
        return np.asarray(np.linalg.inv(self.modes), dtype=np.complex128)

    def states(self, angles: Reals) -> Reals:
        """The steady (q, q') at each of these angles of the rotor."""
        turning = np.outer(np.exp(1j * angles), self.phasors)
        return np.hstack([self.static + turning.real, -self.speed * turning.imag])

    def steady(self, angle: float) -> Snapshot:
        position, velocity = self.states(np.array([angle])).reshape(2, -1)
        return Snapshot(position, velocity, angle)

    def is_reached_from(self, now: Snapshot) -> bool:
        if not self.exists:
            return False
        free = np.concatenate([now.position, now.velocity]) - self.states(np.array([now.angle]))[0]
        return bool((self.gap_modes @ np.abs(self.inverse_modes @ free) < self.room).all())
