"""Norrick's polynomial Im[(1 + iμ) n(Ψ) conj d(Ψ)], where α = n/d, and its roots at many speeds.

With three coordinates (deflection, tilt and ring) its degree is ten.
"""

import math

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.native.compiled import hot_subroutine, kernel
from whirl.receptance import Receptance

MOST_COORDINATES = 3


def whirl_polynomial(receptance: Receptance, friction: float, unit: float) -> Reals:
    """Coefficients at each speed, lowest power first, in the variable Ψ/unit."""
    return _coefficients(receptance.matrices, receptance.row, friction, unit)


def polynomial_roots(coefficients: Reals) -> Complexes:
    """All roots of each row. A row of lower degree is filled up with NaN."""
    roots, converged = _aberth(coefficients)
    for place in np.flatnonzero(~converged):
        found = np.roots(coefficients[place, ::-1])
        roots[place] = np.nan
        roots[place, : len(found)] = found
    return roots


@kernel
def _coefficients(matrices: Complexes, row: Complexes, friction: float, unit: float) -> Reals:
    size = len(row)
    coefficients = np.zeros((len(matrices), 4 * size - 1))
    # Padded to 3 x 3 with ones on the diagonal, so that one cofactor formula serves every size.
    entries = np.zeros((3, 3, 3), np.complex128)
    work = np.zeros((3, 7), np.complex128)
    cofactor, numerator, denominator = work[0], work[1], work[2]
    for i in range(size, 3):
        entries[i, i, 0] = 1.0
    for place in range(len(matrices)):
        scale = 1 / (matrices[place, 0, 0, 0].real * unit * unit)
        for i in range(size):
            for j in range(size):
                entries[i, j, 0] = matrices[place, 2, i, j] * scale
                entries[i, j, 1] = matrices[place, 1, i, j] * (1j * unit * scale)
                entries[i, j, 2] = matrices[place, 0, i, j] * (-unit * unit * scale)
        for k in range(7):
            numerator[k] = denominator[k] = 0j
        for i in range(size):
            for j in range(size):
                weight = row[j] * row[i].conjugate()
                if i == 0 or weight != 0:
                    _cofactor(entries, i, j, cofactor)
                    for k in range(5):
                        numerator[k] += weight * cofactor[k]
                        for power in range(3 if i == 0 else 0):
                            denominator[k + power] += entries[0, j, power] * cofactor[k]
        for k in range(2 * size - 1):
            leaning = complex(1.0, friction) * numerator[k]
            for power in range(2 * size + 1):
                coefficients[place, k + power] += (leaning * denominator[power].conjugate()).imag
    return coefficients


@hot_subroutine
def _cofactor(entries: Complexes, i: int, j: int, out: Complexes) -> None:
    top, bottom, left, right = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
    for k in range(5):
        out[k] = 0j
    for a in range(3):
        for b in range(3):
            out[a + b] += entries[top, left, a] * entries[bottom, right, b]
            out[a + b] -= entries[top, right, a] * entries[bottom, left, b]


@kernel
def _aberth(coefficients: Reals) -> tuple[Complexes, np.ndarray]:
    """Aberth's simultaneous iteration, started at each speed from the roots of the speeds before."""
    count, most = coefficients.shape[0], coefficients.shape[1] - 1
    roots, converged = np.empty((count, most), np.complex128), np.zeros(count, np.bool_)
    work = np.empty((8, most))
    x, y = work[0], work[1]
    previous_degree, run = -1, 0
    for place in range(count):
        polynomial, degree = coefficients[place], most
        while degree > 0 and polynomial[degree] == 0:
            degree -= 1
        run = run + 1 if degree == previous_degree and converged[place - 1] else 0
        for k in range(degree):
            if run == 0:
                radius = 0.5 + 0.5 * k
                x[k], y[k] = radius * math.cos(2.4 * k + 0.4), radius * math.sin(2.4 * k + 0.4)
            else:
                guess = roots[place - 1, k] if run == 1 else 2 * roots[place - 1, k] - roots[place - 2, k]
                # Off the real axis by a little, or two real roots could never become a complex pair.
                x[k], y[k] = guess.real, guess.imag + 1e-8 * (k + 1) * abs(guess.real)
        for _ in range(200):
            if _improve(polynomial, degree, work) < 1e-12:
                converged[place] = True
                break
        for k in range(most):
            roots[place, k] = complex(x[k], y[k]) if k < degree else complex(np.nan, 0.0)
        previous_degree = degree
    return roots, converged


@hot_subroutine
def _improve(polynomial: Reals, degree: int, work: Reals) -> float:
    """One step for all roots. Returns Σ (step / distance to the others)²; the next is about its cube."""
    x, y, value_x, value_y, slope_x, slope_y, pull_x, pull_y = (
        work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7],
    )  # fmt: skip
    for k in range(degree):
        value_x[k] = polynomial[degree]
        value_y[k] = slope_x[k] = slope_y[k] = pull_x[k] = pull_y[k] = 0.0
    for power in range(degree - 1, -1, -1):
        for k in range(degree):
            slope_x[k], slope_y[k] = (
                slope_x[k] * x[k] - slope_y[k] * y[k] + value_x[k],
                slope_x[k] * y[k] + slope_y[k] * x[k] + value_y[k],
            )
            value_x[k], value_y[k] = (
                value_x[k] * x[k] - value_y[k] * y[k] + polynomial[power],
                value_x[k] * y[k] + value_y[k] * x[k],
            )
    for k in range(degree):
        for other in range(k):
            dx, dy = x[k] - x[other], y[k] - y[other]
            inverse = 1 / (dx * dx + dy * dy)
            pull_x[k] += dx * inverse
            pull_y[k] -= dy * inverse
            pull_x[other] -= dx * inverse
            pull_y[other] += dy * inverse
    change = 0.0
    for k in range(degree):
        value, pull = complex(value_x[k], value_y[k]), complex(pull_x[k], pull_y[k])
        divisor = complex(slope_x[k], slope_y[k]) - value * pull
        step = value * divisor.conjugate() * (1 / (divisor.real**2 + divisor.imag**2))
        x[k] -= step.real
        y[k] -= step.imag
        change += (step.real**2 + step.imag**2) * (1 + pull.real**2 + pull.imag**2)
    return change
