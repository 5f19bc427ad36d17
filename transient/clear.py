"""The proof that a rotor which has come clear will stay clear.

Away from its rings the machine is linear. Its motion is the steady response plus modes that only decay,
so the sum of their present sizes bounds every gap for all time.
"""

import numpy as np

from rotormodel.arrays import Complexes, Reals, to_complex
from rotormodel.contact import Contact
from rotormodel.state import Snapshot
from rotormodel.system import System


class ClearMotion:
    """The linear motion at one speed. `exists` is false if that is not the whole story, or is unstable."""

    def __init__(self, system: System, speed: float) -> None:
        self._speed = speed
        rings = [element for element in system.elements if isinstance(element, Contact)]
        self.exists = len(rings) == len(system.elements)
        if not self.exists:
            return
        n, (mass, damping, stiffness) = system.size, system.matrices(speed)
        pull = -np.linalg.solve(mass, np.hstack([stiffness, damping]))
        rates, self._modes = np.linalg.eig(np.vstack([np.eye(n, 2 * n, n), pull]))
        rounding = 1e-10 * np.abs(rates).max()
        nearest = min(np.abs(rates).min() / 1e3, np.abs(rates - 1j * speed).min())
        self.exists = bool(rates.real.max() <= rounding < nearest)
        if not self.exists:
            return
        self._static = np.linalg.solve(stiffness, system.static_load)
        load = speed**2 * np.column_stack([system.unbalance, -1j * system.unbalance]).ravel()
        self._phasors = np.linalg.solve(stiffness + 1j * speed * damping - speed**2 * mass, load)
        gaps: Complexes = system.rows[0::2] + 1j * system.rows[1::2]
        self._gap_modes = np.abs(gaps @ self._modes[:n])
        angles = np.linspace(0, 2 * np.pi, 256, endpoint=False)
        orbits = to_complex(self._position(angles) @ system.rows.T)
        orbits += np.outer(np.exp(1j * angles), [ring.runout for ring in rings])
        orbits -= np.array([ring.offset for ring in rings])
        self._room = np.array([ring.clearance for ring in rings]) - 1.0002 * np.abs(orbits).max(axis=0)
        self.exists = bool((self._room > 0).all())

    def steady(self, angle: float) -> Snapshot:
        velocity = (1j * self._speed * self._phasors * np.exp(1j * angle)).real
        return Snapshot(self._position(np.array([angle]))[0], velocity, angle)

    def is_reached_from(self, now: Snapshot) -> bool:
        if not self.exists:
            return False
        steady = self.steady(now.angle)
        difference = np.concatenate([now.position - steady.position, now.velocity - steady.velocity])
        return bool((self._gap_modes @ np.abs(np.linalg.solve(self._modes, difference)) < self._room).all())

    def _position(self, angles: Reals) -> Reals:
        return np.asarray(self._static + np.outer(np.exp(1j * angles), self._phasors).real)
