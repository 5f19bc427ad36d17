"""The same linear machine on the whole mesh, to measure the error of what a reduced model reports."""

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.linear.machine import LinearMachine
from whirl.linear.modes import Modes

_OFF_THE_POLE = 1 + 1e-9
"""Inverse iteration starts this far from an exponent, which may be exact already."""


class Unreduced:
    """At one speed. Modal damping and the tangents of force laws are known only in the reduced coordinates,
    and join the banded equations as a term of low rank."""

    def __init__(self, machine: LinearMachine, speed: float) -> None:
        system = machine.system
        assert system.reduced is not None
        self._reduced, self._speed = system.reduced, speed
        self._full, basis = system.reduced.full, system.reduced.basis
        self._mass, self._damping, _ = self._full.matrices(speed)
        tangents = machine.matrices(np.array([speed]))[0] - system.matrices_over(np.array([speed]))[0]
        # A force law acts only on coordinates that stayed physical, each of which is one of the full model.
        acted_on = np.flatnonzero(np.abs(tangents).sum(axis=(0, 1)) + np.abs(tangents).sum(axis=(0, 2)))
        physical = np.full(system.size, -1)
        physical[: 2 * len(system.reduced.kept)] = (2 * system.reduced.kept[:, None] + (0, 1)).ravel()
        physical[system.rotor_size :] = np.arange(self._full.rotor_size, basis.shape[0])
        acted_on = acted_on[physical[acted_on] >= 0]
        loads = np.zeros((basis.shape[0], len(acted_on)))
        loads[physical[acted_on], np.arange(len(acted_on))] = 1
        added = tangents[1:, acted_on[:, None], acted_on]
        if system.reduced.damped_modes is not None:
            shapes, _, rates = system.reduced.damped_modes
            loads = np.hstack([loads, self._full.matrices(0.0)[0] @ (basis @ shapes)])
            added = np.pad(added, [(0, 0), (0, len(rates)), (0, len(rates))])
            added[0, len(acted_on) :, len(acted_on) :] = np.diag(rates)
        self._loads: Reals = loads
        self._added_damping, self._added_stiffness = added

    def unbalance_response(self) -> Complexes:
        """The phasor of every coordinate of the full model."""
        assembly = self._full.assembly
        unbalance = np.outer(assembly.unbalance.view(complex), [1, -1j]).ravel()
        return self._solved(1j * self._speed, self._speed**2 * unbalance + assembly.bow)

    def exponents(self, modes: Modes, which: list[int]) -> Complexes:
        """Those of the full model, by a step of inverse iteration from each of these modes."""
        found = []
        for start, shape in zip(_OFF_THE_POLE * modes.exponents[which], modes.shapes[which], strict=True):
            whole = self._reduced.basis @ shape
            slope = 2 * start * (self._mass @ whole) + self._damping @ whole
            slope += self._loads @ (self._added_damping @ (whole @ self._loads))
            found.append(start - np.vdot(slope, whole) / np.vdot(slope, self._solved(start, slope)))
        return np.array(found, dtype=np.complex128)

    def _solved(self, exponent: complex, force: Complexes) -> Complexes:
        """By Woodbury's identity."""
        loads = self._loads
        (motions,) = self._full.responses(self._speed, np.array([exponent]), np.column_stack([force, loads]))
        pushes = (exponent * self._added_damping + self._added_stiffness) @ (loads.T @ motions)
        shares = np.linalg.solve(np.eye(len(pushes)) + pushes[:, 1:], pushes[:, 0])
        return np.asarray(motions[:, 0] - motions[:, 1:] @ shares)
