"""A machine with only rings for elements, in its complex modes at one speed, as the lanes take it."""

import math
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals, to_pairs
from rotormodel.element import Ring
from rotormodel.native.singles import Singles
from transient.clear import ClearMotion
from transient.ensemble import step as lanes

STEP_ANGLE = 0.9
"""The step, in radians of the quickest vibration that matters. An impact then takes over three steps."""
FORCED_ANGLE = 0.15
"""The step is also at most this much of the spin and of the lowest mode, which keeps both within 0.2 %."""
RIGID_RATE = 60
"""A rigid contact is a critically damped spring that rings at least this much faster than the lowest mode."""
WORST_CONDITION = 1e4
"""Two modes that nearly coincide cancel each other by this factor, which single precision can just bear."""
_ALWAYS_SLIDING = 1e9


class Variants(NamedTuple):
    """Machines that differ only in their rings' friction and clearance, and in their unbalance.

    Each field has a row for each machine. The `phasors` are those of its steady response.
    """

    friction: Reals
    clearance: Reals
    phasors: Complexes

    def among(self, rows: Integers) -> "Variants":
        return Variants(self.friction[rows], self.clearance[rows], self.phasors[rows])


class ModalMachine:
    """`step` is in seconds. Modes too quick for the step follow the forces statically.

    `is_sound` is false where modes are too nearly alike to be told apart.
    """

    def __init__(self, clear: ClearMotion, fineness: int = 1) -> None:
        self.clear, system, rings = clear, clear.system, clear.rings
        n, rows = system.size, system.rows
        yielding = np.linalg.solve(clear.mass, rows.T)
        mobility = rows @ yielding
        own = np.diag(mobility).reshape(-1, 2).mean(axis=1)
        springs = np.array([self._spring(ring, 1 / each) for ring, each in zip(rings, own, strict=True)])
        self.length = max(ring.clearance for ring in rings)
        self.step = step = self._step(springs, mobility) / fineness
        self.force = self.length / (own.max() * step**2)

        # Of two conjugate modes one is kept, and counts twice.
        upper = clear.rates.imag >= 0
        turn, twice = clear.rates[upper] * step, np.where(clear.rates[upper].imag > 0, 2.0, 1.0)
        sizes = np.linalg.norm(clear.modes[:n, upper], axis=0)
        shapes = clear.modes[:, upper] * (twice * self.length / sizes)
        inverse = clear.inverse_modes[upper] * (sizes / self.length)[:, None]
        conditions = np.linalg.norm(inverse[:, :n], axis=1) * self.length
        spread = np.linalg.cond(clear.mass) ** 0.5
        self.is_sound = bool(conditions.max() < WORST_CONDITION * spread)
        gaps = np.stack([rows @ shapes[:n], step * rows @ shapes[n:]]) / self.length
        loads = inverse[:, n:] @ yielding * (self.force * step)
        moves = np.abs(turn) < math.pi
        grown = np.expm1(turn[moves])
        at_once = -1 / turn
        at_once[moves] = (grown - turn[moves]) / turn[moves] ** 2
        feedthrough = np.einsum("kim,m,mi->ki", gaps, at_once, loads).real.reshape(2, -1, 2).mean(axis=2)
        self.shapes, self.inverse = shapes[:, moves], inverse[moves]
        self._by_force, self._gaps, self._at_once, self._moves = inverse[:, n:], gaps, at_once, moves
        self._spread = (grown / turn[moves])[:, None] ** 2

        reads = gaps[:, :, moves].reshape(2, len(rings), 2, -1).transpose(1, 0, 3, 2)
        coupled = np.abs(mobility).sum(axis=1).reshape(-1, 2).max(axis=1) / own.max()
        self.tables = lanes.Tables(
            _singles(1 + grown[:, None]),
            _singles(reads),
            _singles(loads[moves] * self._spread),
            self._laws(springs, np.maximum(feedthrough, 0.0), 1 / coupled),
            _singles(np.exp([1j * clear.speed * step])),
        )
        x, y = reads[:, 0, :, 0], reads[:, 0, :, 1]
        self.gains = np.ascontiguousarray(np.abs(x + 1j * y) + np.abs(x - 1j * y)) / 2
        """Each mode's largest effect on each gap."""
        frictions = np.array([[ring.friction for ring in rings]])
        self.as_it_is = Variants(frictions, clear.clearances[None], clear.phasors[None])

    def room(self, variants: Variants) -> Reals:
        """What the steady response leaves of each gap. It is negative where the rotor cannot run clear."""
        clear = self.clear
        room = (
            clear.room[None]
            if variants is self.as_it_is
            else variants.clearance - clear.reach(variants.phasors)
        )
        return np.where(clear.is_stable & (room > 0).all(axis=1, keepdims=True), room / self.length, -1.0)

    def own(self, variants: Variants) -> Singles:
        """For each variant, what a lane holds in `Lanes.own`."""
        clear, rows = self.clear, self.clear.system.rows
        runouts = np.outer([ring.runout for ring in clear.rings], [1, -1j]).ravel()
        turning = (variants.phasors @ rows.T + runouts).reshape(len(variants.phasors), -1, 2) / self.length
        rate = 1j * clear.speed * self.step * turning
        centres = rows @ clear.static - to_pairs(np.array([ring.offset for ring in clear.rings]))
        own = np.zeros((*turning.shape[:2], lanes.OWN_SIZE), dtype=np.float32)
        own[..., 0:6:3] = centres.reshape(-1, 2) / self.length
        own[..., 1:6:3], own[..., 2:6:3] = turning.real, -turning.imag
        own[..., 7:12:3], own[..., 8:12:3] = rate.real, -rate.imag
        own[..., lanes.CLEARANCE], own[..., lanes.FRICTION] = (
            variants.clearance / self.length,
            variants.friction,
        )
        return own.reshape(len(own), -1)

    def forcing(self, rows: Reals) -> tuple[Singles, Singles]:
        """What a unit in x and in y of a load with these rows adds to each mode in a step (modes x 2 x 2).

        Also what it adds at once to the x and y of each gap, and to their rates (contacts x 4 x 2).
        """
        loads = self._by_force @ np.linalg.solve(self.clear.mass, rows.T) * self.step
        at_once = np.einsum("kim,m,mj->kij", self._gaps, self._at_once, loads).real
        by_ring = at_once.reshape(2, -1, 2, 2).transpose(1, 0, 2, 3)
        return _singles(loads[self._moves] * self._spread), np.ascontiguousarray(by_ring, dtype=np.float32)

    def modes_of(self, states: Reals, angles: Reals, phasors: Complexes) -> Singles:
        """Rows of (q, q') as rows of modes, about the steady response with these phasors."""
        return _singles((states - self.clear.states(angles, phasors)) @ self.inverse.T)

    def states_of(self, modes: Singles, angles: Reals, phasors: Complexes) -> Reals:
        free = np.ascontiguousarray(modes, dtype=np.float64).view(np.complex128) @ self.shapes.T
        return np.asarray(self.clear.states(angles, phasors) + free.real)

    def seen_by(self, rows: Reals, modes: Singles, angles: Reals, phasors: Complexes) -> Reals:
        """These rows on q, for each row of modes."""
        clear, shapes = self.clear, rows @ self.shapes[: rows.shape[1]]
        steady = rows @ clear.static + np.outer(np.exp(1j * angles), rows @ phasors).real
        return np.asarray(steady + modes @ _singles(shapes.conj()).T)

    def _spring(self, ring: Ring, mass: float) -> tuple[float, float, float, float]:
        """The law's stiffness and damping, and the same as they are felt at a deep contact."""
        stiffness, damping = ring.stiffness, ring.damping
        if ring.is_rigid:
            _, lowest, highest = self.clear.system.scales
            rate = max(RIGID_RATE * lowest, 2 * min(highest, self.clear.system.trusted_frequency))
            stiffness, damping = mass * rate**2, 2 * mass * rate
        if not ring.is_hertz:
            return stiffness, damping, stiffness, damping
        depth = ring.deepest / 4
        return stiffness, damping, 1.5 * stiffness * depth**0.5, damping * stiffness * depth**1.5

    def _step(self, springs: Reals, mobility: Reals) -> float:
        system, speed = self.clear.system, self.clear.speed
        _, lowest, highest = system.scales
        squared, damped = (
            np.abs(np.linalg.eigvals(np.repeat(part, 2)[:, None] * mobility)).max() for part in springs.T[2:]
        )
        quickest = max(math.sqrt(squared), damped / 2, min(highest, system.trusted_frequency))
        return float(min(STEP_ANGLE / quickest, FORCED_ANGLE / max(speed, lowest)))

    def _laws(self, springs: Reals, feedthrough: Reals, grip: Reals) -> np.ndarray:
        laws, pace = np.zeros(len(springs), lanes.LAW), self.length / self.step
        (laws["compliance"], laws["mobility"]), laws["grip"] = feedthrough, grip
        for law, ring, (stiffness, damping, _, _) in zip(laws, self.clear.rings, springs, strict=True):
            surface = _ALWAYS_SLIDING if ring.radius is None else self.clear.speed * ring.radius / pace
            law["surface_speed"], law["is_hertz"] = surface, ring.is_hertz
            law["stiffness"] = stiffness * self.length**ring.exponent / self.force
            law["damping_out"] = damping * pace / (1.0 if ring.is_hertz else self.force)
            law["damping_in"] = law["damping_out"] * ring.damps_approach
        return laws


def _singles(values: Complexes) -> Singles:
    return np.ascontiguousarray(values, dtype=np.complex64).view(np.float32)
