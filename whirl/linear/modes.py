"""Damped modes at one speed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotormodel.arrays import TURN, Complexes, Reals, is_isotropic, isotropic_mean
from rotormodel.assembly import RIGID_FREQUENCY
from rotormodel.linear.machine import LinearMachine
from whirl.linear.eigenproblem import eigenpairs, rounding_errors

# A motion that loses a factor of e to this power in one cycle creeps back rather than vibrates.
_OVERDAMPED = 60.0
NEUTRAL = 1e-8
"""A damping ratio below this is zero, even where rounding could tell: it takes 10⁷ cycles to show."""
_SAME = 1e-7


class Modes(NamedTuple):
    """The vibrating modes, lowest first. Each moves as Re(shape · exp(exponent t)) with a positive imaginary
    part, and its shape (a row) has a modal mass of one.

    `leading` is the exponent that grows fastest, among these and the motions that do not vibrate; its
    imaginary part is signed by the whirl direction.
    """

    speed: float
    exponents: Complexes
    shapes: Complexes
    momenta: Complexes
    forward_share: Reals
    leading: complex

    @property
    def frequencies(self) -> Reals:
        """Negative where more of the rotor's kinetic energy whirls backward than forward."""
        return np.where(self.forward_share < 0.5 - 1e-6, -1.0, 1.0) * self.exponents.imag

    @property
    def log_decrements(self) -> Reals:
        return -TURN * self.exponents.real / self.exponents.imag + 0.0

    @property
    def is_stable(self) -> bool:
        return self.leading.real <= 0


def modes_at(machine: LinearMachine, speed: float, matrices: Reals | None = None) -> Modes:
    """The damped modes whose undamped frequency is within the range that the model is trusted in."""
    if matrices is None:
        matrices = machine.matrices(np.array([speed]))[0]
    # No motion of a machine grows at just this rate, where the shifted stiffness would be singular.
    shift = np.sqrt(np.pi) * machine.system.scales.lowest_frequency
    if all(map(is_isotropic, matrices[::-1])):
        # In x + iy the problem has half the size, and the two whirls stay apart even at rest.
        exponents, circles = eigenpairs(isotropic_mean(matrices), shift)
        shapes = (circles[:, :, None] * np.array([1, -1j])).reshape(len(circles), len(matrices[0]))
        backward = exponents.imag < 0
        exponents[backward], shapes[backward] = exponents[backward].conj(), shapes[backward].conj()
    else:
        exponents, shapes = eigenpairs(matrices, shift)
    size, ceiling = np.abs(exponents), min(machine.ceiling, RIGID_FREQUENCY / 2)
    # A rigid-body motion is neither stable nor unstable.
    moves = (exponents.imag >= 0) & (size > machine.system.slowest_frequency)
    # A slow vibration that grows counts however fast it does so.
    counts = moves & (np.where(exponents.real > 0, exponents.imag, size) <= ceiling)
    exponents, shapes, size = exponents[counts], shapes[counts], size[counts]
    rounding = np.maximum(rounding_errors(matrices, exponents, shapes), NEUTRAL * size)
    exponents.real[np.abs(exponents.real) < rounding] = 0.0

    mass = (matrices[0] + matrices[0].T) / 2
    shapes = _separated(exponents, shapes, mass)
    momenta = shapes @ mass
    # A motion of massless coordinates alone has no energy to scale by.
    energies = np.abs(np.einsum("mi,mi->m", shapes.conj(), momenta))
    scale = np.sqrt(np.where(energies > 0, energies, 1.0))[:, None]
    shapes, momenta = shapes / scale, momenta / scale
    forward = _forward_shares(shapes, momenta, machine.system.rotor_size)
    leading = 0j
    if len(exponents):
        worst = exponents.real.argmax()
        leading = complex(exponents[worst] if forward[worst] >= 0.5 - 1e-6 else exponents[worst].conj())

    vibrates = np.flatnonzero(_OVERDAMPED * exponents.imag > TURN * np.abs(exponents.real))
    # The backward one of two that differ only by rounding comes first.
    order = vibrates[np.argsort(exponents.imag[vibrates] * (1 + 1e-9 * forward[vibrates]))]
    return Modes(speed, exponents[order], shapes[order], momenta[order], forward[order], leading)


def _forward_shares(shapes: Complexes, momenta: Complexes, rotor_size: int) -> Reals:
    """Of the rotor's kinetic energy if it moves, since a casing's modes are no true (x, y) pairs."""
    energies = (shapes.conj() * momenta).real
    turning = (shapes[:, 0::2].conj() * momenta[:, 1::2] - shapes[:, 1::2].conj() * momenta[:, 0::2]).imag
    own = energies[:, :rotor_size].sum(axis=1)
    moves = own > 1e-12
    sense = np.where(moves, turning[:, : rotor_size // 2].sum(axis=1), turning.sum(axis=1))
    return np.asarray(np.clip((1 - sense / np.where(moves, own, 1.0)) / 2, 0.0, 1.0))


def repeated(exponents: Complexes) -> NDArray[np.bool_]:
    """For each two exponents, whether they are the same but for rounding."""
    return np.asarray(np.abs(exponents[:, None] - exponents) <= _SAME * np.abs(exponents))


def _separated(exponents: Complexes, shapes: Complexes, mass: Reals) -> Complexes:
    """The shapes, with one fixed choice wherever an exponent is repeated and any mixture would do.

    That choice is orthogonal, parts forward from backward whirl, and then one place from another.
    """
    same, shapes = repeated(exponents), shapes.copy()
    for first in np.unique(same.argmax(axis=1)[same.sum(axis=1) > 1]) if len(same) else ():
        mixed = shapes[same[first]]
        energies, turn = np.linalg.eigh(mixed.conj() @ mass @ mixed.T)
        if energies[0] < _SAME * energies[-1]:
            continue  # The exponent is defective, and has only one shape.
        unit = (turn / np.sqrt(energies)).T @ mixed
        unit_x, unit_y = unit[:, 0::2], unit[:, 1::2]
        places = np.linspace(1.0, 2.0, unit_x.shape[1])
        circles = [np.sqrt(places) * (unit_x + sense * unit_y) for sense in (1j, -1j)]
        forward, backward = (circle.conj() @ circle.T for circle in circles)
        shapes[same[first]] = np.linalg.eigh(forward - backward)[1].T @ unit
    return shapes


def ellipse_axes(phasors: Complexes) -> tuple[Reals, Reals]:
    """The radii of the forward and the backward circle of each (x, y) phasor along the last axis."""
    x, y = phasors[..., 0], phasors[..., 1]
    return np.abs(x + 1j * y) / 2, np.abs(x - 1j * y) / 2


def whirl_directions(orbits: Complexes) -> list[str]:
    """For orbits given as modes x places x 2. Places that hardly move, or move on a line, do not count."""
    forward, backward = ellipse_axes(orbits)
    sense = (forward - backward) / (forward + backward).max(axis=1, keepdims=True, initial=1e-300)
    names = ("planar", "forward", "backward", "mixed")
    return [names[code] for code in (sense > 1e-3).any(axis=1) + 2 * (sense < -1e-3).any(axis=1)]
