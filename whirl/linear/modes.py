"""Damped modes at one speed."""

from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Complexes, Reals, is_isotropic, isotropic_mean
from whirl.linear.machine import LinearMachine

# A motion that loses a factor of e to this power in one cycle creeps back rather than vibrates.
_OVERDAMPED = 60.0
_NEUTRAL = 1e-8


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
    """Those whose undamped frequency is within the range that the model is trusted in."""
    if matrices is None:
        matrices = machine.matrices(np.array([speed]))[0]
    if all(map(is_isotropic, matrices[::-1])):
        # In x + iy the problem has half the size, and the two whirls stay apart even at rest.
        exponents, circles = _eigenpairs(isotropic_mean(matrices))
        shapes = (circles[:, :, None] * np.array([1, -1j])).reshape(len(circles), -1)
        backward = exponents.imag < 0
        exponents[backward], shapes[backward] = exponents[backward].conj(), shapes[backward].conj()
    else:
        exponents, shapes = _eigenpairs(matrices)
    size = np.abs(exponents)
    # A rigid-body motion is neither stable nor unstable, and rounding moves its zero far.
    lowest = 1e-4 * machine.system.scales.lowest_frequency
    real = (exponents.imag >= 0) & (size > lowest) & (size <= machine.ceiling)
    exponents, shapes, size = exponents[real], shapes[real], size[real]
    exponents.real[np.abs(exponents.real) < _NEUTRAL * size] = 0.0

    momenta = shapes @ ((matrices[0] + matrices[0].T) / 2)
    scale = np.sqrt(np.abs(np.einsum("mi,mi->m", shapes.conj(), momenta)))[:, None]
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


def _eigenpairs(matrices: Reals | Complexes) -> tuple[Complexes, Complexes]:
    size = matrices.shape[-1]
    state = np.zeros((2 * size, 2 * size), dtype=matrices.dtype)
    state[:size, size:] = np.eye(size)
    state[size:] = -np.linalg.solve(matrices[0], np.hstack([matrices[2], matrices[1]]))
    exponents, vectors = np.linalg.eig(state)
    return exponents.astype(np.complex128), vectors[:size].T.astype(np.complex128)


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
