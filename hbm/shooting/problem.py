"""A machine made ready for shooting, and the equations of an orbit.

An orbit repeats after a period T, turned through an angle θ: y(T) = e^{iθ} y(0). The unknowns are y(0), T, θ
and the speed Ω, and the machine's symmetry gives two more equations.

                      driven by the spin            not driven
    axisymmetric      θ = ΩT, and a phase           two phases: in time, and round the axis
    otherwise         θ = 0, ΩT = 2π × revolutions  θ = 0, and a phase
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hbm.shooting.flow import Mesh, replay, run
from hbm.shooting.rates import Machine
from rotormodel.arrays import TURN, Reals, to_pairs
from rotormodel.elements.packing import packed
from rotormodel.state import Snapshot
from rotormodel.system import System

PERIOD, ANGLE, SPEED = -3, -2, -1
"""The places of T, θ and Ω among the unknowns."""
TOLERANCE = 1e-8
"""The error of one step, as a share of the orbit."""
USUAL_STEPS, MOST_STEPS = 1000, 16_000
"""The room that a run gets at first, and at most. An orbit that needs more is cheaper to simulate."""
_DIFFERENCE = 1e-7
_LONGEST_TURN = 0.5
"""In radians, of the spin or the lowest mode. No step is longer, so that none passes over a contact."""


@dataclass(eq=False)
class Guess:
    """`phase` is the rotor's angle at the start. `revolutions` counts only where the spin fixes T."""

    unknowns: Reals
    phase: float
    revolutions: int

    @property
    def start(self) -> Reals:
        return self.unknowns[:PERIOD]

    @property
    def period(self) -> float:
        return self.unknowns.item(PERIOD)

    @property
    def angle(self) -> float:
        return self.unknowns.item(ANGLE)

    @property
    def speed(self) -> float:
        return self.unknowns.item(SPEED)

    @property
    def snapshot(self) -> Snapshot:
        position, velocity = self.start.reshape(2, -1).copy()
        return Snapshot(position, velocity, self.phase)

    def moved(self, unknowns: Reals) -> "Guess":
        return Guess(unknowns, self.phase, self.revolutions)


class Shot(NamedTuple):
    """A run from a guess, over its period."""

    guess: Guess
    machine: Machine
    mesh: Mesh

    @property
    def miss(self) -> Reals:
        return turned(self.mesh.states[-1], -self.guess.angle) - self.guess.start


def turned(states: Reals, angle: float | Reals) -> Reals:
    """Each (x, y) pair of the last axis, turned about the shaft's axis."""
    return np.asarray((states.view(np.complex128) * np.exp(1j * angle)).view(np.float64))


def across(state: Reals) -> Reals:
    """The change of a state for each radian that it is turned."""
    return np.asarray((1j * state.view(np.complex128)).view(np.float64))


def can_shoot(system: System) -> bool:
    """Ball passage is a second drive, with which a motion repeats in no frame."""
    return bool(system.elements) and not any(part.passage_ratio or part.catcher for part in system.elements)


class Shooting:
    """`span` is the range of speeds, against which a change of speed is weighed."""

    def __init__(self, system: System, span: float) -> None:
        self.system, self.span = system, span
        self.length, self.frequency, _ = system.scales
        self.may_turn, self.is_driven = system.is_axisymmetric, system.is_driven
        self.is_strobed = self.is_driven and not self.may_turn
        """Whether the period is a whole number of revolutions."""
        mass, _, stiffness = system.matrices(0.0)
        own = np.sqrt(np.abs(np.diag(stiffness) / np.diag(mass)))
        self.weights = np.concatenate([np.ones(system.size), 1 / np.maximum(own, self.frequency)])
        parts, self._laws = system.elements, packed(system)
        ranks = [2 if part.is_contact else int(part.takes_hint) for part in parts]
        self._order = np.argsort(ranks, kind="stable").astype(np.int64)
        self._is_contact = np.array([part.is_contact for part in parts], dtype=np.int64)
        self._loads = np.column_stack(
            [system.static_load, to_pairs(system.unbalance), to_pairs(1j * system.unbalance), system.rows.T]
        )
        self._constant = None if system.tables else (self._solved(0.0), self._solved(self.frequency))

    def size(self, start: Reals) -> float:
        return float(np.linalg.norm(start * self.weights)) + 1e-3 * self.length

    def scales(self, guess: Guess) -> Reals:
        """What makes a change of each unknown a pure number."""
        quickest = guess.speed + self.frequency
        ends = 1 / guess.period, 1 / (quickest * guess.period), 1 / self.span
        return np.concatenate([self.weights / self.size(guess.start), ends])

    def shoot(self, guess: Guess, tolerance: float = TOLERANCE) -> Shot | None:
        """None if the run fails, or is too long."""
        if not (np.isfinite(guess.unknowns).all() and guess.period > 0):
            return None
        machine, size = self._machine(guess), len(guess.start)
        longest = min(_LONGEST_TURN / max(self.frequency, guess.speed), guess.period / 8)
        for room in (USUAL_STEPS, 4 * USUAL_STEPS, MOST_STEPS):
            touches, switches = np.empty((room, len(self._order)), np.int64), np.empty(room, np.int64)
            mesh = Mesh(np.empty(room), np.empty((room, size)), np.empty((room, 2, size)), touches, switches)
            steps = run(machine, guess.start, guess.period, longest, tolerance * self.size(guess.start), mesh)
            if mesh.times[steps] == guess.period:
                nodes = mesh.times[: steps + 1], mesh.states[: steps + 1]
                return Shot(guess, machine, Mesh(*nodes, *(part[:steps] for part in mesh[2:])))
            if mesh.times[steps] / guess.period < min(room - 1, steps + 1) / MOST_STEPS or steps + 1 < room:
                break
        return None

    def jacobian(self, shot: Shot) -> Reals:
        """The derivatives of the shot's `miss` by the unknowns."""
        guess, machine, mesh = shot
        size, shifts = len(guess.start), _DIFFERENCE * self.size(guess.start) / self.weights
        states = np.tile(guess.start, (size + 2, 1))
        states[1:-1] += np.diag(shifts)
        replay(machine, mesh, states)
        ends = turned(states, -guess.angle)
        return np.column_stack(
            [
                (ends[1:-1] - ends[0]).T / shifts - np.eye(size),
                turned(mesh.rates[-1, 1], -guess.angle),
                -across(ends[0]),
                (ends[-1] - ends[0]) / (machine.speeds[1] - machine.speeds[0]),
            ]
        )

    def free_directions(self, shot: Shot) -> list[Reals]:
        """The changes of the start that only move it along the orbit, or turn the orbit as a whole."""
        guess, rate = shot.guess, shot.mesh.rates[0, 0]
        onward = rate - guess.angle / guess.period * across(guess.start)
        return [onward] * (not self.is_strobed) + [across(guess.start)] * (self.may_turn and not self.is_driven)

    def conditions(self, guess: Guess, anchor: Guess, free: list[Reals]) -> tuple[Reals, Reals]:
        """The two further equations, and their derivatives. The start keeps the phases of the `anchor`."""
        values, rows = np.zeros(2), np.zeros((2, len(guess.unknowns)))
        for at, direction in enumerate(free):
            weighted = direction * self.weights
            rows[at, :PERIOD] = weighted * self.weights / (np.linalg.norm(weighted) * self.size(anchor.start))
            values[at] = rows[at] @ (guess.unknowns - anchor.unknowns)
        if self.is_driven:
            values[1] = guess.speed * guess.period - guess.angle - TURN * guess.revolutions
            rows[1, PERIOD:] = guess.speed, -1.0, guess.period
        if not self.may_turn:
            values[len(free)], rows[len(free), ANGLE] = guess.angle, 1.0
        return values, rows

    def _solved(self, speed: float) -> Reals:
        """M⁻¹ times: −K and −C, the three loads, and the elements' rows."""
        mass, damping, stiffness = self.system.matrices(speed)
        return np.asarray(np.linalg.solve(mass, np.hstack([-stiffness, -damping, self._loads])))

    def _machine(self, guess: Guess) -> Machine:
        speeds = guess.speed + np.array([0.0, _DIFFERENCE * (guess.speed + self.frequency)])
        if self._constant is None:
            solved = np.array([self._solved(speed) for speed in speeds.tolist()])
        else:
            still, spinning = self._constant
            solved = still + (speeds / self.frequency)[:, None, None] * (spinning - still)
        size, laws = len(guess.start), self._laws
        loads = solved[:, :, size : size + 3].transpose(0, 2, 1).copy()
        loads[:, 1:] *= np.square(speeds)[:, None, None]
        return Machine(
            speeds,
            float(guess.phase),
            solved[:, :, :size].copy(),
            loads,
            np.ascontiguousarray(self.system.rows),
            solved[0, :, size + 3 :].T.copy(),
            self._order,
            self._is_contact,
            laws.addresses,
            laws.parameters,
            laws.starts,
            self.weights,
            self.length,
        )
