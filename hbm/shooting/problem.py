"""A machine made ready for shooting."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hbm.shooting.flow import Mesh
from hbm.shooting.iteration import ANGLE, PERIOD, SPEED, Setting
from hbm.shooting.rates import Machine
from rotormodel.arrays import Reals, to_pairs
from rotormodel.elements.packing import packed
from rotormodel.linear.disturbance import rotor_rows
from rotormodel.state import Snapshot
from rotormodel.system import System

TOLERANCE = 3e-7
"""The error of one step, as a share of the orbit."""
MOST_STEPS = 16_000
"""In a run. An orbit that needs more is far cheaper to simulate."""
_FEWEST_STEPS = 60
"""No orbit of a machine whose size matters takes fewer."""
_MORE_STEPS = 2
"""A run of shooting takes about so many times the steps of a glimpse, being more accurate."""
_CHEAP = 3000
"""Steps times coordinates squared, at which the runs cost as much as the rest of a solve."""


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


class Glimpse(NamedTuple):
    """Even samples of (q, q') from a simulation, whether a ring was touched, and the steps taken."""

    states: Reals
    touches: np.ndarray
    angle: float
    steps: int


Simulate = Callable[[float, int], Glimpse | None]
"""Runs one motion, from the same start, for a time that is cut into so many intervals. None if it fails."""


def turned(states: Reals, angle: float | Reals) -> Reals:
    """Each (x, y) pair of the last axis, turned about the shaft's axis."""
    return np.asarray((states.view(np.complex128) * np.exp(1j * angle)).view(np.float64))


def can_shoot(system: System) -> bool:
    """Ball passage is a second drive, with which a motion repeats in no frame."""
    return bool(system.elements) and not any(part.passage_ratio or part.catcher for part in system.elements)


class Shooting:
    """`span` is the range of speeds, against which a change of speed is weighed.

    No motion is taken up as an orbit if that is more than `most_work`, as `work` counts it.
    """

    def __init__(self, system: System, span: float, most_work: float = math.inf) -> None:
        self.system, self.span, self.most_work = system, span, most_work
        self.length, self.frequency, _ = system.scales
        self.may_turn, self.is_driven = bool(system.is_axisymmetric), bool(system.is_driven)
        self.is_strobed = self.is_driven and not self.may_turn
        """Whether the period is a whole number of revolutions."""
        mass, _, stiffness = system.matrices(0.0)
        own = np.sqrt(np.abs(np.diag(stiffness) / np.diag(mass)))
        self.weights = np.concatenate([np.ones(system.size), 1 / np.maximum(own, self.frequency)])
        parts, self._laws = system.elements, packed(system)
        ranks = [2 if part.is_contact else int(part.takes_hint) for part in parts]
        self._order = np.argsort(ranks, kind="stable").astype(np.int64)
        self._is_contact = np.array([part.is_contact for part in parts], dtype=np.int64)
        turning = (
            to_pairs(system.unbalance),
            to_pairs(1j * system.unbalance),
            system.bow.real,
            -system.bow.imag,
        )
        self._loads = np.column_stack([system.static_load, *turning, system.rows.T])
        self._own = threading.local()
        self.points = np.vstack([rotor_rows(system), system.probe])
        """Rows that give the rotor's place at each element, and at the probe."""
        self.gaps = np.vstack([*(part.rows[:2] for part in parts), system.probe]).T.copy()
        """Columns that give each element's gap, and the probe."""
        self._rows = np.ascontiguousarray(system.rows)
        self._constant = None if system.tables else self._expansion(0.0, self.frequency)

    def size(self, start: Reals) -> float:
        weighted = start * self.weights
        return math.sqrt(weighted.dot(weighted)) + 1e-3 * self.length

    def work(self, steps: float) -> float:
        """The cost of solving an orbit whose run takes so many steps, in units of the cheapest orbit's."""
        return 1 + steps * self.system.size**2 * (1 + self.system.size / 24) / _CHEAP

    def affordable_time(self, simulate: Simulate, cycle: float) -> float:
        """The longest period of an orbit within `most_work`, judged by a run of one cycle."""
        if self.work(_FEWEST_STEPS) > self.most_work or (glimpse := simulate(cycle, 1)) is None:
            return 0.0
        steps = _MORE_STEPS * glimpse.steps
        return cycle * min((self.most_work - 1) / (self.work(steps) - 1), MOST_STEPS / steps)

    def scales(self, guess: Guess) -> Reals:
        """What makes a change of each unknown a pure number."""
        scales, period = np.empty(len(guess.unknowns)), guess.period
        scales[:PERIOD] = self.weights / self.size(guess.start)
        quickest = guess.speed + self.frequency
        scales[PERIOD:] = 1 / period, 1 / (quickest * period), 1 / max(self.span, self.frequency)
        return scales

    def prepared(self, guess: Guess) -> tuple[Machine, Setting, Mesh]:
        """What the kernels need near this guess. The mesh is this thread's one, and is used again."""
        step, laws, n = 1e-5 * (guess.speed + self.frequency), self._laws, self.system.size
        about, forces, yielding = self._constant or self._expansion(guess.speed, step)
        scales = self.scales(guess)
        speeds, linear, loads = np.empty(2), np.empty((2, n, 2 * n)), np.empty((2, 3, n))
        parts = self._order, self._is_contact, laws.addresses, laws.parameters, laws.starts
        machine = Machine(
            speeds, float(guess.phase), linear, loads, self._rows, yielding, *parts, self.length
        )
        symmetry = self.may_turn, self.is_driven, guess.revolutions
        setting = Setting(forces, about, scales, self.frequency, TOLERANCE / scales.item(0), *symmetry)
        return machine, setting, self._mesh()

    def _mesh(self) -> Mesh:
        """Room for the longest run. Fresh memory would cost more than a short run does."""
        if not hasattr(self._own, "mesh"):
            size, count = 2 * self.system.size, len(self._order)
            reals = [np.empty((MOST_STEPS, *shape)) for shape in ((), (size,), (2, size))]
            touches, switches = (np.empty((MOST_STEPS, *shape), np.int64) for shape in ((count,), ()))
            self._own.mesh = Mesh(reals[0], reals[1], reals[2], touches, switches)
        mesh: Mesh = self._own.mesh
        return mesh

    def _expansion(self, speed: float, step: float) -> tuple[float, Reals, Reals]:
        """The speed, `Setting.forces` about it, and `Machine.yielding`. Without tables it is exact."""
        here, beyond = (
            np.linalg.solve(mass, np.hstack([-stiffness, -damping, self._loads]))
            for mass, damping, stiffness in map(self.system.matrices, (speed, speed + step))
        )
        last = -len(self._rows)
        return speed, np.array([here, (beyond - here) / step])[:, :, :last].copy(), here[:, last:].T.copy()


def first_steps(mesh: Mesh, steps: int) -> Mesh:
    nodes = mesh.times[: steps + 1].copy(), mesh.states[: steps + 1].copy()
    return Mesh(*nodes, mesh.rates[:steps].copy(), mesh.touches[:steps].copy(), mesh.switches[:steps].copy())
