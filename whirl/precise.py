"""The whirl conditions in fifty digits, to settle near-double roots and to check results."""

from typing import Any

import mpmath

from rotormodel.arrays import Complexes
from rotormodel.element import Ring

_CONTEXT = mpmath.mp.clone()
_CONTEXT.dps = 50


def _receptance(matrices: Complexes, row: Complexes, frequency: Any) -> Any:
    mass, damping, stiffness = (_CONTEXT.matrix(matrix.tolist()) for matrix in matrices)
    load = _CONTEXT.matrix(row.conj().tolist())
    shape = _CONTEXT.lu_solve(stiffness + damping * (1j * frequency) - mass * frequency**2, load)
    return _CONTEXT.fdot(row.tolist(), shape)


def settle_pair(matrices: Complexes, row: Complexes, friction: float, centre: float) -> list[complex]:
    """The two roots near `centre`, from the parabola there: both real, or a complex pair."""
    step = _CONTEXT.mpf(centre) * 1e-15
    before, at, after = (
        (complex(1, friction) * _receptance(matrices, row, centre + k * step)).imag for k in (-1, 0, 1)
    )
    slope, curvature = (after - before) / (2 * step), (after - 2 * at + before) / step**2
    spread = _CONTEXT.sqrt(slope**2 - 2 * at * curvature)
    return [complex(centre + (sign * spread - slope) / curvature) for sign in (-1, 1)]


def precise_whirl(
    matrices: Complexes, row: Complexes, contact: Ring, frequency: float, rolling_speed: float | None
) -> tuple[float, float]:
    """The frequency and normal force of the whirl near `frequency`; a rolling one if a speed is given."""

    def depth(force: Any) -> Any:
        return (
            0 if contact.is_rigid else abs(force / contact.stiffness) ** (1 / _CONTEXT.mpf(contact.exponent))
        )

    def solve(function: Any, start: Any) -> Any:
        return _CONTEXT.findroot(function, (start, start * (1 + 1e-12)), tol=1e-30, verify=False)

    if rolling_speed is None:
        lean = complex(1, contact.friction)
        root = solve(lambda trial: (lean * _receptance(matrices, row, trial)).imag, frequency)
        compliance = -(lean * _receptance(matrices, row, root)).real
        start = float(contact.force_against(float(compliance)))
        force = solve(lambda trial: trial * compliance - contact.clearance - depth(trial), start)
        return float(root), float(force)

    surface_speed = _CONTEXT.mpf(rolling_speed) * (contact.radius or 0.0)

    def force_at(trial: Any) -> Any:
        return surface_speed / trial * (1 / _receptance(matrices, row, trial)).real

    root = solve(lambda trial: surface_speed / trial + contact.clearance + depth(force_at(trial)), frequency)
    return float(root), float(force_at(root))
