"""A machine made ready for harmonic balance, and one evaluation of its equations."""

import copy
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from hbm.aft.jacobian import equations_at
from hbm.harmonics import Family, LineSet, Pair, family_of, line_set
from hbm.point import Guess, Regimes, regime_numbers
from hbm.response import MOTION, RECEPTANCE, Structure, respond
from rotormodel.arrays import Complexes, Integers, Reals, isotropic_mean, to_complex
from rotormodel.bow import forward_and_backward
from rotormodel.elements.packing import packed
from rotormodel.elements.protocol import (
    CLOSED,
    FORCE,
    OPEN,
    PARTIAL,
    SLIDING,
)
from rotormodel.idealised import condensed
from rotormodel.linear.disturbance import rotor_rows
from rotormodel.system import System
from rotormodel.threads import WORTH_SHARING


@dataclass(frozen=True)
class Accuracy:
    """Lines are added until the outermost are below `tolerance` times the largest.

    Where the force has corners, ten times as much is accepted. `harmonics` and `samples` fix the set instead.
    """

    tolerance: float = 1e-4
    harmonics: int | None = None
    samples: int = 0


class Evaluation(NamedTuple):
    residual: Reals
    columns: Reals


class Acting(NamedTuple):
    """The `pairs` whose force lines are unknown, and the `rows` of the elements that are not open.

    An open contact has no force, but it must still take back a spring that it has lent.
    """

    pairs: Integers
    rows: Reals


@cache
def _has_partial(regimes: Regimes) -> bool:
    return any(touch == PARTIAL for touch, _ in regimes)


class Problem:
    """`load` below scales all that keeps a whirl from being a circle: the loads, and anisotropy."""

    def __init__(self, system: System, accuracy: Accuracy | None = None) -> None:
        self.system = system = condensed(system)
        self.accuracy = accuracy or Accuracy()
        self.elements = packed(system)
        self.first_pairs = self.elements.starts[:-1] // 2
        self.contacts = [index for index, element in enumerate(system.elements) if element.is_contact]
        self.is_linear_when_clear = len(self.contacts) == len(system.elements)
        self.clear: Regimes = tuple(
            (OPEN if part.is_contact else CLOSED, SLIDING) for part in system.elements
        )
        self.length, self.frequency, _ = system.scales
        local = np.array([point.stiffness for point in system.driving_points])
        self.force = self.length * float(local.min()) if local.size else 1.0

        # A spring goes from each law to the linear part wherever that would lack a receptance: under a free
        # rotor, and at a seal, whose machine is singular at the onset of whirl.
        springs = np.array([element.typical_stiffness for element in system.elements])
        held = np.linalg.svd(system.matrices(0.0)[2] + system.supporting_stiffness, compute_uv=False)
        lent = [held[-1] <= 1e-11 * held[0] or not element.is_contact for element in system.elements]
        springs = np.where(springs > 0, springs, local * lent)
        self.springs = np.repeat(springs, np.diff(self.elements.starts) // 2)
        self.spring_matrix = system.rows.T @ (np.repeat(self.springs, 2)[:, None] * system.rows)
        self.mobility = max((1 / point.mass for point in system.driving_points), default=0.0)
        self.is_gyroscopic = bool(system.gyroscopic.any())
        self.passes = any(element.passage_ratio for element in system.elements)
        self.families = {whirls: family_of(system, whirls) for whirls in (False, True)}
        self.is_costly = self.passes or system.size >= WORTH_SHARING
        self._all_pairs = np.arange(len(self.springs))
        self._acting: dict[Regimes, Acting] = {}
        self._doubled = not system.has_isotropic_structure
        self._bow = system.bow
        self._base = self._structure(0.0, 1.0)
        self._latest = (0.0, 1.0), self._base

    def with_bow(self, bow: Complexes) -> "Problem":
        """The same driven machine with this load for its bow, at little cost. Its `system` keeps the old."""
        other, (key, latest) = copy.copy(self), self._latest
        other._bow = bow
        loads = other._loads()
        other._base = self._base._replace(loads=loads)
        other._latest = key, latest._replace(loads=key[1] * loads)
        return other

    def lines(self, family: Family, regimes: Regimes, orders: Pair = (3, 3)) -> LineSet:
        if self.accuracy.harmonics is not None:
            orders = (self.accuracy.harmonics, self.accuracy.harmonics)
        return line_set(family, orders, self.is_smooth(regimes), self.accuracy.samples)

    def is_smooth(self, regimes: Regimes) -> bool:
        """A rolling bearing has corners inside its law, as balls come into load."""
        return not self.passes and not _has_partial(regimes)

    def structure(self, speed: float, load: float = 1.0) -> Structure:
        key, structure = self._latest
        if key != (speed, load):
            if self.system.tables or load != 1:
                structure = self._structure(speed, load)
            else:
                structure = Structure(self._base.matrices + speed * self._base.slopes, *self._base[1:])
            self._latest = (speed, load), structure
        return structure

    def structure_about(self, speed: float, load: float) -> tuple[Structure, float]:
        """A structure whose slopes reach this speed, and the speed to which it belongs."""
        return (self.structure(speed, load), speed) if self.system.tables or load != 1 else (self._base, 0.0)

    def acting(self, regimes: Regimes) -> Acting:
        if (found := self._acting.get(regimes)) is None:
            touches = np.repeat([touch != OPEN for touch, _ in regimes], np.diff(self.elements.starts) // 2)
            touches = touches.astype(bool)
            pairs = np.flatnonzero(touches | (self.springs != 0))
            found = self._acting[regimes] = Acting(pairs, self.system.rows[np.repeat(touches, 2)])
        return found

    def respond(self, guess: Guess) -> tuple[Complexes, Complexes]:
        """The outputs (lines x outputs), and α (lines x outputs x inputs); see `hbm.response`."""
        response = self._response(guess)
        return response[:, MOTION], response[:, RECEPTANCE:].swapaxes(1, 2)

    def evaluate(self, lines: LineSet, regimes: Regimes, unknowns: Reals) -> Evaluation:
        guess = Guess(lines, regimes, unknowns)
        laws = lines.grid, self.elements, regime_numbers(regimes), self.springs, self._all_pairs
        motion = guess.forces, self._response(guess), guess.whirl, guess.speed
        return Evaluation(*equations_at(*laws, *motion, np.empty((len(regimes), FORCE, *lines.samples))))

    def _response(self, guess: Guess) -> Complexes:
        grid, structure, pairs = guess.lines.grid, self.structure(guess.speed), self._all_pairs
        return respond(
            structure, grid.rates, grid.mirrors, pairs, guess.forces, guess.whirl, guess.speed, True
        )

    def _structure(self, speed: float, load: float) -> Structure:
        system = self.system
        matrices = system.matrices(speed) + np.multiply.outer([0, 0, 1], self.spring_matrix)
        outputs = isotropic_mean(np.vstack([system.rows, system.probe, rotor_rows(system)]))
        inputs = outputs[: len(self.springs)].conj()
        if self._doubled:
            inputs = np.block([[inputs, np.zeros_like(inputs)], [np.zeros_like(inputs), inputs.conj()]])
        slopes, loads = system.slopes(speed), self._loads()
        parts = (self._complex(matrices, load), self._complex(slopes, load), inputs, outputs.T, load * loads)
        return Structure(*(np.ascontiguousarray(part, dtype=np.complex128) for part in parts))

    def _loads(self) -> Complexes:
        static, unbalance = to_complex(self.system.static_load), self.system.unbalance
        loads = np.array([static, unbalance, np.zeros_like(unbalance), *forward_and_backward(self._bow)])
        return np.hstack([loads, loads[[0, 2, 1, 4, 3]].conj()]) if self._doubled else loads

    def _complex(self, matrices: Reals, load: float) -> Complexes:
        mean = isotropic_mean(matrices)
        if not self._doubled:
            return mean
        rest = load * isotropic_mean(matrices * np.tile([1.0, -1.0], self.system.size // 2))
        return np.block([[mean, rest], [rest.conj(), mean.conj()]])
