"""The linear equations of small motions about the static position."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.protocol import ANGLE, PARTIAL, TOUCH, TRAVEL
from rotormodel.errors import SolveError
from rotormodel.idealised import condensed
from rotormodel.linear.steady import static_deflection
from rotormodel.system import System

_CAGE_POSITIONS = 24
_MOST_STEPS = 200


class _Forces(NamedTuple):
    """What the elements do at one position, as a mean over the places of a cage. The dicts are by element."""

    load: Reals
    damping: Reals
    stiffness: Reals
    own: dict[int, Reals]
    tangents: dict[int, Reals]
    unloaded: list[int]


class LinearMachine:
    """Contacts are open. Bearings and seals with a force law act by their tangents at the static position.

    A bearing that carries no load has no tangent to speak of. It takes its typical stiffness instead, and
    its name is added to `unloaded`. Modes above the frequency `ceiling` are left out.
    """

    def __init__(self, system: System, ceiling: float = np.inf) -> None:
        self.ceiling = min(ceiling, system.trusted_frequency)
        self.whole, self.system = system, condensed(system)
        self.unloaded: set[str] = set()
        self._laws = [index for index, element in enumerate(self.system.elements) if not element.is_contact]
        self._last: Reals | None = None

    @property
    def linearised(self) -> list[str]:
        return [self.system.elements[index].name for index in self._laws]

    def matrices(self, speeds: Reals) -> Reals:
        """Mass, damping and stiffness for each speed: speeds x 3 x n x n."""
        stacks = self.system.matrices_over(speeds)
        for stack, speed in zip(stacks, speeds, strict=True) if self._laws else ():
            forces = self._forces(self._balanced(stack[2], speed), speed)
            stack[1:] += forces.damping, forces.stiffness
            for element in (self.system.elements[index] for index in forces.unloaded):
                stack[2] += element.support
                self.unloaded.add(element.name)
        return stacks

    def static_position(self, speed: float) -> Reals | None:
        """None if nothing but a contact would hold the load."""
        stiffness = self.system.matrices(speed)[2]
        if self._laws:
            return self._balanced(stiffness, speed)
        position, is_held = static_deflection(self.system, stiffness)
        return position if is_held else None

    def element_loads(self, position: Reals, speed: float) -> dict[str, Reals]:
        """The steady force (x, y) that each linearised element passes on."""
        own = self._forces(position, speed).own if self._laws else {}
        return {self.system.elements[index].name: force[:2] for index, force in own.items()}

    def element_tangents(self, position: Reals, speed: float) -> dict[str, Reals]:
        """The lateral damping and stiffness (2 x 2 x 2) of each linearised law; of a film, the whole."""
        tangents = self._forces(position, speed).tangents if self._laws else {}
        return {self.system.elements[index].name: pair for index, pair in tangents.items()}

    def _balanced(self, stiffness: Reals, speed: float) -> Reals:
        """Newton's method, with a faint spring so that it can cross a bearing's clearance."""
        system, load = self.system, self.system.static_load
        spring, length = system.supporting_stiffness, system.scales.length
        position = self._last
        if position is None:
            position, is_held = static_deflection(system, stiffness + spring)
            position = position * is_held
        faint = 1e-7 * spring + 1e-9 * system.scales.lowest_frequency**2 * system.mass
        for _ in range(_MOST_STEPS):
            forces = self._forces(position, speed)
            residual = stiffness @ position + forces.load - load
            sizes = [np.abs(load).max(), *(np.abs(force).max() for force in forces.own.values())]
            rounding = 1e-14 * np.abs(stiffness) @ np.abs(position)
            if np.all(np.abs(residual) <= 1e-8 * max(sizes) + 1e-12 * length * spring.max() + rounding):
                self._last = position
                return position
            step = -np.linalg.solve(stiffness + forces.stiffness + faint, residual)
            # A law that holds at any deflection may have far to go.
            bounded = [system.elements[index] for index in self._laws if system.elements[index].extent]
            reach = max((np.abs(element.rows @ step).max() for element in bounded), default=0.0)
            step *= min(1.0, 0.2 * length / reach) if reach else 1.0
            for _ in range(30):
                trial = position + step
                # Past the balance the residual points along the step again.
                ahead = (stiffness @ trial + self._forces(trial, speed).load - load) @ step
                if ahead <= 0.5 * abs(residual @ step) + 0.1 * np.linalg.norm(residual) * np.linalg.norm(
                    step
                ):
                    break
                step /= 2
            position = position + step
        raise SolveError(
            f"No static position was found at {speed / TURN:.4g} Hz: {', '.join(self.linearised)} cannot "
            "carry the load within the clearance. Check the load and the bearings, or use simulate."
        )

    def _forces(self, position: Reals, speed: float) -> _Forces:
        from rotormodel.elements.packing import evaluate_law
        from rotormodel.linear.disturbance import moments_at

        size = self.system.size
        total = _Forces(np.zeros(size), np.zeros((size, size)), np.zeros((size, size)), {}, {}, [])
        for index in self._laws:
            element = self.system.elements[index]
            count = _CAGE_POSITIONS if element.passage_ratio or element.turns_with_rotor else 1
            moments, turn = moments_at(np.full(count, speed)), TURN * (np.arange(count) + 0.5) / count
            moments[:, TOUCH], moments[:, ANGLE] = PARTIAL, turn
            moments[:, TRAVEL] = turn / (element.passage_ratio or 1.0)
            motions = np.zeros((count, 3 * len(element.rows)))
            motions[:, : len(element.rows)] = element.rows @ position
            law = evaluate_law(self.system, index, moments, motions)
            viscous, tangent = law.by_velocity.mean(axis=0), law.by_displacement.mean(axis=0)
            total.tangents[index] = np.array(
                [viscous[:2, :2] + element.typical_damping * np.eye(2), tangent[:2, :2]]
            )
            total.own[index] = law.force.mean(axis=0)
            total.load[:] += total.own[index] @ element.rows
            total.damping[:] += element.rows.T @ viscous @ element.rows
            total.stiffness[:] += element.rows.T @ tangent @ element.rows
            if np.abs(tangent[:2, :2]).max() < 1e-3 * element.typical_stiffness:
                total.unloaded.append(index)
        return total


def in_batches(machine: LinearMachine, speeds: Reals) -> Iterator[tuple[Reals, Reals]]:
    """The speeds and their matrices, a megabyte or so at a time."""
    count = max(1, 50_000 // machine.system.size**2)
    for first in range(0, len(speeds), count):
        yield speeds[first : first + count], machine.matrices(speeds[first : first + count])
