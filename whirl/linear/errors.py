"""How far the results of a reduced model are from those of the whole mesh."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Complexes, Reals
from rotormodel.linear.machine import LinearMachine
from whirl.linear.modes import Modes
from whirl.linear.response import unbalance_response
from whirl.linear.unreduced import Unreduced

_LIGHT_DAMPING = 0.1
"""The error of a smaller log decrement is taken as a share of this one."""
_LOG_DEC_SLACK = 5.0
"""On the tolerance, since no machine's damping is known as closely as its frequencies."""
_CLEARLY = 1e-6
"""A damping ratio beyond this has a sign that one step of inverse iteration can be trusted for."""
_NUTATION = 0.01
"""A mode below this share of the lowest is a free rotor's nutation, which every basis holds exactly."""
_AT_REST = 1e-3
"""An orbit below this share of what the unbalance would give the lowest mode is none."""
_SMALL_SHARE = 0.01
"""Near a node, an error is taken as a share of this much of the largest amplitude or force."""


class Errors(NamedTuple):
    """The largest relative errors, or None for what is not reported.

    `unsure_at` is a speed at which the two models differ on whether a mode grows.
    """

    frequency: float | None = None
    log_dec: float | None = None
    amplitude: float | None = None
    force: float | None = None
    unsure_at: float | None = None

    @property
    def largest(self) -> float:
        return max(error or 0.0 for error in self[:4])

    def are_within(self, tolerance: float) -> bool:
        return self._replace(log_dec=(self.log_dec or 0.0) / _LOG_DEC_SLACK).largest <= tolerance


def is_reduced(machine: LinearMachine) -> bool:
    reduced = machine.system.reduced
    return reduced is not None and machine.system.rotor_size < reduced.full.rotor_size


def mode_errors(machine: LinearMachine, checked: Iterable[tuple[Modes, list[int]]]) -> Errors:
    """For some of the modes, by their positions, at each of some speeds."""
    frequency, log_dec, unsure_at = 0.0, 0.0, None
    for modes, which in checked if is_reduced(machine) else ():
        which = [
            at
            for at in which
            if abs(modes.exponents[at]) > _NUTATION * machine.system.scales.lowest_frequency
        ]
        ours, exact = modes.exponents[which], Unreduced(machine, modes.speed).exponents(modes, which)
        frequency = np.max(np.abs((ours - exact).imag / exact), initial=frequency)
        found, true = (-TURN * each.real / each.imag for each in (ours, exact))
        log_dec = np.max(np.abs(found - true) / np.maximum(np.abs(true), _LIGHT_DAMPING), initial=log_dec)
        differs = ((ours.real > 0) != (exact.real > 0)) & (np.abs(exact.real) > _CLEARLY * np.abs(exact))
        if unsure_at is None and differs.any():
            unsure_at = modes.speed
    return Errors(frequency=float(frequency), log_dec=float(log_dec), unsure_at=unsure_at)


def response_errors(machine: LinearMachine, speeds: Reals) -> Errors:
    """Of the orbit at each probe and the force on each named bearing, under unbalance and bow."""
    system, amplitude, force = machine.system, 0.0, 0.0
    if system.reduced is None or not is_reduced(machine) or not speeds.any():
        return Errors(amplitude=amplitude, force=force)
    from rotormodel.beam.recovery import recovered, synchronous_causes

    full, speeds = system.reduced.full, speeds[speeds > 0]
    probes = full.stacked(full.assembly.probes.values())
    eccentricity = np.abs(full.assembly.unbalance).sum() / full.mesh.total_mass
    bow = sum(abs(amount) for _, amount in full.assembly.bows)
    links = [link for link in full.assembly.links if link.name]
    for speed, phasor in zip(speeds.tolist(), unbalance_response(machine, speeds), strict=True):
        least = _AT_REST * (bow + eccentricity * speed**2 / (speed**2 + system.scales.lowest_frequency**2))
        exact = Unreduced(machine, speed).unbalance_response()
        amplitude = max(amplitude, _relative(probes @ (system.reduced.basis @ phasor), probes @ exact, least))
        ours, powers = (
            recovered(system, speed, synchronous_causes(phasor, speed)),
            (1j * speed) ** np.r_[2, 1, 0],
        )
        pushes = [
            np.tensordot(powers, link.coefficients(speed), 1) @ (full.stacked([link.rows]) @ exact)
            for link in links
        ]
        force = max(
            force, _relative(np.array([ours.forces[link.name][0] for link in links]), np.array(pushes))
        )
    return Errors(amplitude=amplitude, force=force)


def _relative(ours: Complexes, exact: Complexes, least: float = 0.0) -> float:
    """The largest error among these (x, y) pairs."""
    error, size = (np.linalg.norm(values.reshape(-1, 2), axis=1) for values in (ours - exact, exact))
    return (
        float(np.max(error / np.maximum(size, max(least, _SMALL_SHARE * size.max())))) if size.any() else 0.0
    )
