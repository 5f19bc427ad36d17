"""The balance of forces on a circle, at every part of every catcher bearing at once.

With u the gaps and F the forces that the laws give for them, u + α(Ψ) F = 0. Each part has a complex
unknown w. Where a law is very stiff, w is stretched so that it measures force instead of depth, and
Newton's method meets nothing steep. Each landing has a real unknown too: between −1 and 1 the rotor rolls on
a race that stands still, and beyond it slides or the race turns. The last unknown is Ψ.
"""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from rotormodel.arrays import Complexes, Reals, isotropic_mean, to_complex, to_pairs
from rotormodel.elements.catcher.element import (
    AXIAL,
    SPIN,
    BallSet,
    CatcherPart,
    Chain,
    Landing,
    Ribbon,
    ThrustFace,
    chains,
)
from rotormodel.elements.packing import evaluate_law
from rotormodel.elements.protocol import PARTIAL, TOUCH
from rotormodel.idealised import idealised
from rotormodel.linear.disturbance import moments_at
from rotormodel.system import System
from whirl.receptance import free_matrices

_FEW_FREQUENCIES = 4
"""Up to these many, solving for each is quicker than finding the modes."""


class Loads(NamedTuple):
    """A row for each trial. `gaps` and `forces` have a column for each part, the rest for each catcher."""

    gaps: Complexes
    forces: Complexes
    normal: Reals
    friction: Reals
    race_speed: Reals
    rolls: np.ndarray
    rolling_speed: Reals
    """The speed of the bore at which there would be no slip, over the largest that it could be."""


class CircleBalance:
    """At one speed, on the isotropic mean of the machine and without unbalance or lateral gravity."""

    def __init__(self, system: System, speed: float) -> None:
        self.system, self.ideal = system, idealised(system)
        self.chains = chains(system)
        self.parts = [index for chain in self.chains for index in chain.radial]
        self.owners = [number for number, chain in enumerate(self.chains) for _ in chain.radial]
        self.firsts = [self.parts.index(chain.first) for chain in self.chains]
        self.clearances = np.array([system.elements[chain.first].clearance for chain in self.chains])
        others = tuple(part for part in self.ideal.elements if not isinstance(part, CatcherPart))
        self._free, self.lateral = replace(self.ideal, elements=others), system.is_lateral[::2]
        rows = np.vstack([system.elements[index].rows[:2] for index in self.parts])
        self.rows = isotropic_mean(rows)[:, self.lateral]
        self.stiffness = np.array([system.elements[index].typical_stiffness for index in self.parts])
        self.axial = _axial_position(system)
        # A complex spring on both sides of the balance holds the free bodies, and leaves no real pole.
        self.springs = (1 + 1j) * self.stiffness
        self._held = self.rows.conj().T @ (self.springs[:, None] * self.rows)
        self._set_speed(speed)

    def at(self, speed: float) -> "CircleBalance":
        """The same machine at another speed."""
        other = copy(self)
        other._set_speed(speed)
        return other

    def _set_speed(self, speed: float) -> None:
        self.speed, self.all_matrices = speed, free_matrices(self._free, np.array([speed]))[0]
        self.matrices = self.all_matrices[:, self.lateral][:, :, self.lateral]
        self._modes: tuple[Complexes, Complexes, Complexes] | None = None

    def residual(self, unknowns: Reals, loads: Loads) -> Reals:
        """In clearances."""
        grips = unknowns[:, 2 * len(self.parts) : -1]
        misfit = loads.gaps - self._response(loads, unknowns[:, -1], self.rows)
        slipping = grips - np.clip(grips, -1, 1) - loads.rolling_speed
        return np.hstack([to_pairs(misfit) / self.clearances.min(), slipping])

    def differences(self, unknowns: Reals, reach: Reals, nudges: Reals) -> Reals:
        """For each trial the residual, and then the residual with each unknown nudged in turn.

        A catcher's loads depend only on its own unknowns and Ψ, so all catchers are nudged at once.
        """
        (count, size), catchers = unknowns.shape, np.arange(len(self.chains))
        owners = np.concatenate([np.repeat(self.owners, 2), catchers])
        turns = [1 + int((owners[:at] == owner).sum()) for at, owner in enumerate(owners)]
        turns.append(last := max(turns) + 1)
        at_once = unknowns[:, None] + np.eye(last + 1)[:, turns] * nudges[:, None]
        few = self.loads(at_once.reshape(-1, size), np.repeat(reach, last + 1))
        source = np.zeros((size + 1, len(catchers)), dtype=int)
        source[np.arange(1, size), owners], source[-1] = turns[:-1], last
        rows = ((last + 1) * np.arange(count)[:, None, None] + source).reshape(-1, len(catchers))
        columns = rows[:, self.owners], rows[:, self.owners], *[rows] * (len(few) - 2)
        loads = Loads(*(np.take_along_axis(*pair, axis=0) for pair in zip(few, columns, strict=True)))
        each = unknowns[:, None] + np.eye(size + 1, size, -1) * nudges[:, None]
        return np.nan_to_num(self.residual(each.reshape(-1, size), loads)).reshape(count, size + 1, -1)

    def shapes(self, loads: Loads, frequencies: Reals) -> Complexes:
        """Every coordinate pair."""
        shapes = np.zeros((len(frequencies), len(self.lateral)), dtype=np.complex128)
        shapes[:, self.lateral] = self._response(loads, frequencies, np.eye(self.lateral.sum()))
        return shapes

    def torque(self, loads: Loads, frequencies: Reals) -> Reals:
        """With which the journals and the thrust faces brake the rotor."""
        total = np.zeros(len(frequencies))
        for number, chain in enumerate(self.chains):
            total += loads.friction[:, number] * (self.system.elements[chain.first].radius or 0.0)
            face = None if chain.face is None else self.ideal.elements[chain.face]
            if isinstance(face, ThrustFace) and face.spins:
                gap = loads.gaps[:, self.firsts[number]]
                forces = self._face(chain, gap, frequencies, loads.race_speed[:, number])
                # The race feels the same torque, and the moment of the lateral friction too.
                total -= forces[:, SPIN] * face.bore + (to_complex(forces)[:, 0] * gap.conj()).imag
        return total

    def _response(self, loads: Loads, frequencies: Reals, rows: np.ndarray) -> Complexes:
        """What these rows see of the machine's response to the loads."""
        pushes = self.springs * loads.gaps - loads.forces
        distinct, which = np.unique(frequencies, return_inverse=True)
        if self._modes is None and len(distinct) <= _FEW_FREQUENCIES:
            (mass, damping, stiffness), rate = self.matrices, 1j * distinct[:, None, None]
            dynamic = stiffness + self._held + rate * (damping + rate * mass)
            receptances = rows @ np.linalg.solve(dynamic, self.rows.conj().T[None])
            return np.asarray((receptances[which] @ pushes[..., None])[..., 0])
        rates, shapes, inputs = self._modes = self._modes or modes_with(
            self.matrices, self.rows, self.springs
        )
        return np.asarray((pushes @ inputs.T / (1j * frequencies[:, None] - rates)) @ (rows @ shapes).T)

    def loads(self, unknowns: Reals, reach: Reals) -> Loads:
        """`reach` is, for each trial, the force for each length by which a w is stretched."""
        stretched, frequencies = to_complex(unknowns[:, : 2 * len(self.parts)]), unknowns[:, -1]
        shape = len(unknowns), len(self.chains)
        # Without a landing nothing rolls, and a rolling speed of 1 keeps the idle grip regular.
        (normal, friction, race), rolling = np.zeros((3, *shape)), np.ones(shape)
        loads = Loads(stretched.copy(), 0 * stretched, normal, friction, race, np.zeros(shape, bool), rolling)
        for number, chain in enumerate(self.chains):
            drag = np.full(len(unknowns), np.inf)
            for index in reversed(chain.radial):
                part, column = self.ideal.elements[index], self.parts.index(index)
                if isinstance(part, Landing):
                    grip = np.clip(unknowns[:, 2 * len(self.parts) + number], -1, 1)
                    self._land(loads, number, part, frequencies, reach, grip, drag)
                    continue
                if isinstance(part, Ribbon) and np.isfinite(part.travel):
                    flat = part.clearance + part.travel
                    squeezed = _unstretched(stretched[:, column], flat, part.stiffness, part.stop_stiffness)
                    loads.gaps[:, column] = squeezed[0]
                forces = self._law(index, loads.gaps[:, column], frequencies, 1e9)
                loads.forces[:, column] = forces[:, 0] + 1j * forces[:, 1]
                if isinstance(part, BallSet) and np.isfinite(part.spin_mass):
                    drag = forces[:, SPIN]
                if index == chain.first:
                    direction = np.exp(-1j * np.angle(loads.gaps[:, column]))
                    normal[:, number] = (loads.forces[:, column] * direction).real
        return loads

    def _land(
        self,
        loads: Loads,
        number: int,
        part: Landing,
        frequencies: Reals,
        reach: Reals,
        grip: Reals,
        drag: Reals,
    ) -> None:
        """The race turns as fast as rolling asks, if friction can make up its drag."""
        chain, column = self.chains[number], self.firsts[number]
        gap, normal = _unstretched(loads.gaps[:, column], part.clearance, reach, part.stiffness)
        limit, surface = part.friction * normal, self.speed * part.radius
        rolling = surface + frequencies * np.abs(gap)
        if np.isinf(part.spin_mass):
            friction, race, rolls = grip * limit, np.zeros(len(gap)), np.abs(grip) < 1
        else:
            needed = grip * drag + self._face(chain, gap, frequencies, rolling)[:, SPIN]
            friction, rolls = np.clip(needed, -limit, limit), np.abs(needed) < limit
            race = np.where(rolls, rolling, 0.0)
            face = None if chain.face is None else self.ideal.elements[chain.face]
            if isinstance(face, ThrustFace) and face.spins and (slides := ~rolls).any():
                span = np.abs(rolling[slides]) + self.speed * part.bore
                drives = gap[slides], frequencies[slides], friction[slides], drag[slides]
                race[slides] = self._driven_by_face(chain, *drives, span)
        face_force = to_complex(self._face(chain, gap, frequencies, race))[:, 0]
        loads.gaps[:, column] = gap
        loads.forces[:, column] = (normal + 1j * friction) * np.exp(1j * np.angle(gap)) + face_force
        loads.normal[:, number], loads.friction[:, number] = normal, friction
        loads.race_speed[:, number], loads.rolls[:, number] = race, rolls & (normal > 0)
        loads.rolling_speed[:, number] = rolling / (surface + np.abs(frequencies) * part.clearance)

    def _driven_by_face(
        self, chain: Chain, gap: Complexes, frequencies: Reals, friction: Reals, drag: Reals, span: Reals
    ) -> Reals:
        """The speed of a race that slides on the journal. Its net drive only falls as it speeds up."""
        speed = np.zeros(len(gap))
        for _ in range(46):
            net = friction - drag * np.sign(speed) - self._face(chain, gap, frequencies, speed)[:, SPIN]
            span = span / 2
            speed = speed + span * np.sign(net)
        return np.where(np.abs(speed) > 4 * span, speed, 0.0)

    def _face(self, chain: Chain, gap: Complexes, frequencies: Reals, race: Reals) -> Reals:
        return (
            np.zeros((len(gap), 4)) if chain.face is None else self._law(chain.face, gap, frequencies, race)
        )

    def _law(self, index: int, gap: Complexes, frequencies: Reals, race: Reals | float) -> Reals:
        motion = np.zeros((len(gap), 3, len(self.ideal.elements[index].rows) // 2), dtype=np.complex128)
        motion[:, 0, 0], motion[:, 1, 0] = gap, 1j * frequencies * gap
        if motion.shape[2] > 1:
            motion[:, 0, 1], motion[:, 1, 1] = 1j * self.axial, race
        moments = moments_at(np.full(len(gap), self.speed))
        moments[:, TOUCH] = PARTIAL
        return evaluate_law(self.ideal, index, moments, to_pairs(motion).reshape(len(gap), -1)).force


def modes_with(
    matrices: Complexes, rows: Complexes, springs: np.ndarray
) -> tuple[Complexes, Complexes, Complexes]:
    """With a spring on each row: the exponents, the shapes, and what a force on each row gives each mode."""
    mass, damping, stiffness = matrices
    size, held = len(mass), stiffness + rows.conj().T @ (springs[:, None] * rows)
    pulls = np.linalg.solve(mass, np.hstack([-held, -damping, rows.conj().T]))
    rates, modes = np.linalg.eig(np.vstack([np.eye(size, 2 * size, size), pulls[:, : 2 * size]]))
    pushes = np.vstack([np.zeros((size, len(rows))), pulls[:, 2 * size :]])
    return rates, modes[:size], np.asarray(np.linalg.solve(modes, pushes), dtype=np.complex128)


def _unstretched(
    stretched: Complexes, gap: float, reach: Reals | float, hertz: float
) -> tuple[Complexes, Reals]:
    """The true place, and the force of a Hertz contact that begins at `gap`."""
    size = np.abs(stretched)
    force = reach * np.maximum(size - gap, 0.0)
    return stretched * np.where(
        size > gap, (gap + (force / hertz) ** (2 / 3)) / np.maximum(size, gap), 1
    ), force


def _axial_position(system: System) -> float:
    """Where the thrust faces, and a magnetic bearing that is still on, carry the axial load."""
    faces = [part for part in system.elements if isinstance(part, ThrustFace)]
    if not faces or not (load := float(faces[0].rows[AXIAL] @ system.static_load)):
        return 0.0
    spring = float(faces[0].rows[AXIAL] @ system.stiffness @ faces[0].rows[AXIAL])

    def excess(shift: float) -> float:
        return spring * shift + sum(face.stiffness * max(shift - face.gap, 0.0) for face in faces) - abs(load)

    farthest = faces[0].gap + 2 * abs(load) / faces[0].stiffness
    return float(np.sign(load) * brentq(excess, 0.0, farthest, xtol=1e-16))
