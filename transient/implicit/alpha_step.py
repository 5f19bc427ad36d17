"""One generalised-α step, in the form in which the equations of motion hold at its end.

    (1 − αm) a₁ + αm a₀ = (1 − αf) q₁'' + αf q₀''
    q₁ = q₀ + h q₀' + h² ((½ − β) a₀ + β a₁)        q₁' = q₀' + h ((1 − γ) a₀ + γ a₁)

The linear part is solved once for each step length, so Newton's unknowns are only the elements' forces.
"""

import math
from typing import NamedTuple

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.elements.protocol import ANGLE, FORCE, SPEED, SPIN_ACCELERATION
from rotormodel.native.compiled import hot_subroutine
from rotormodel.native.elimination import factorise_at, substitute
from rotormodel.native.pointers import call

POSITION, VELOCITY, ACCELERATION, AUXILIARY = range(4)
# Rows of `Scratch.inputs`: their motion if the elements had no force, then what the laws return.
LAW_FORCE, NUDGED_FORCE = 3, 4
MOST_ITERATIONS = 25


class Scheme(NamedTuple):
    """A level is a step length h, with S = M + g C + b K, where q₁ grows by b q₁'' and q₁' by g q₁''."""

    alpha_m: float
    alpha_f: float
    beta: float
    gamma: float
    forces: Reals
    """−K and −C, the static load, and two phases each of unbalance and bow: a matrix on (q, q', drives)."""
    rows: Reals
    mobility: Reals
    """B M⁻¹ Bᵀ within each element, which turns its force into its hint."""
    addresses: Integers
    parameters: Reals
    starts: Integers
    force_scales: Reals
    steps: Reals
    inverses: Reals
    """S⁻¹ for each level. `responses` is S⁻¹ Bᵀ and `couplings` is B S⁻¹ Bᵀ."""
    responses: Reals
    couplings: Reals


class Scratch(NamedTuple):
    vector: Reals
    load: Reals
    inputs: Reals
    motion: Reals
    outs: Reals
    jacobian: Complexes
    factors: Complexes
    pivots: Integers
    correction: Complexes
    passing: Reals
    """A passing load at the end of the step."""


@hot_subroutine
def multiply(matrix: Reals, vector: Reals, product: Reals) -> None:
    for i in range(len(matrix)):
        total = 0.0
        for j in range(matrix.shape[1]):
            total += matrix[i, j] * vector[j]
        product[i] = total


@hot_subroutine
def _laws(scheme: Scheme, work: Scratch, level: int, moment: Reals, force: Reals, into: int) -> None:
    """What the laws return if the elements' forces are taken to be `force`."""
    step, share = scheme.steps[level], (1 - scheme.alpha_f) / (1 - scheme.alpha_m)
    for e in range(len(scheme.addresses)):
        first, count = scheme.starts[e], scheme.starts[e + 1] - scheme.starts[e]
        for i in range(count):
            braking = own = 0.0
            for j in range(len(force)):
                braking += scheme.couplings[level, first + i, j] * force[j]
                own += scheme.mobility[first + i, j] * force[j]
            work.motion[i] = work.inputs[POSITION, first + i] - step * step * scheme.beta * share * braking
            work.motion[count + i] = work.inputs[VELOCITY, first + i] - step * scheme.gamma * share * braking
            work.motion[2 * count + i] = work.inputs[ACCELERATION, first + i] - braking + own
        for i in range(work.outs.shape[1]):
            work.outs[e, i] = 0.0
        call(scheme.addresses[e], scheme.parameters[e], moment, work.motion, work.outs[e])
        for i in range(count):
            work.inputs[into, first + i] = work.outs[e, FORCE + i]


@hot_subroutine
def _balance(scheme: Scheme, work: Scratch, level: int, moment: Reals, force: Reals, stale: bool) -> bool:
    """Newton on force = laws(force). Its Jacobian is by differences, and is kept while it serves."""
    before = math.inf
    for _ in range(MOST_ITERATIONS):
        _laws(scheme, work, level, moment, force, LAW_FORCE)
        if stale:
            for j in range(len(force)):
                kept = force[j]
                force[j] += 1e-7 * (abs(kept) + scheme.force_scales[j])
                _laws(scheme, work, level, moment, force, NUDGED_FORCE)
                for i in range(len(force)):
                    slope = (work.inputs[NUDGED_FORCE, i] - work.inputs[LAW_FORCE, i]) / (force[j] - kept)
                    work.jacobian[2, i, j] = (i == j) - slope
                force[j] = kept
            factorise_at(work.jacobian, 0.0, work.factors, work.pivots)
        for i in range(len(force)):
            work.correction[i] = work.inputs[LAW_FORCE, i] - force[i]
        substitute(work.factors, work.pivots, work.correction)
        change = miss = size = 0.0
        for i in range(len(force)):
            miss += (work.inputs[LAW_FORCE, i] - force[i]) ** 2
            force[i] += work.correction[i].real
            change += work.correction[i].real ** 2
            size += force[i] ** 2 + (1e-3 * scheme.force_scales[i]) ** 2
        # A kept Jacobian may belong to a contact that has since opened, and then understates the change.
        if (change if stale else max(change, 1e-4 * miss)) <= 1e-14 * size:
            if stale:
                _laws(scheme, work, level, moment, force, LAW_FORCE)
            return True
        stale, before = not 1e-14 * size < change < 0.01 * before, change
    return False


@hot_subroutine
def take_step(
    scheme: Scheme,
    work: Scratch,
    level: int,
    moment: Reals,
    old: Reals,
    new: Reals,
    force: Reals,
    stale: bool,
) -> bool:
    """Fill `new` and correct `force` for the instant of `moment`. Returns whether Newton converged."""
    size, step = old.shape[1], scheme.steps[level]
    beta, gamma, share = scheme.beta, scheme.gamma, (1 - scheme.alpha_f) / (1 - scheme.alpha_m)
    for i in range(size):
        known = (scheme.alpha_f * old[ACCELERATION, i] - scheme.alpha_m * old[AUXILIARY, i]) / (
            1 - scheme.alpha_m
        )
        new[AUXILIARY, i] = known
        glide = old[VELOCITY, i] + step * ((0.5 - beta) * old[AUXILIARY, i] + beta * known)
        work.vector[i] = new[POSITION, i] = old[POSITION, i] + step * glide
        gain = (1 - gamma) * old[AUXILIARY, i] + gamma * known
        work.vector[size + i] = new[VELOCITY, i] = old[VELOCITY, i] + step * gain
    phasor = complex(math.cos(moment[ANGLE]), math.sin(moment[ANGLE]))
    drive = complex(moment[SPEED] ** 2, -moment[SPIN_ACCELERATION]) * phasor
    work.vector[2 * size], work.vector[2 * size + 1], work.vector[2 * size + 2] = 1.0, drive.real, drive.imag
    work.vector[2 * size + 3], work.vector[2 * size + 4] = phasor.real, phasor.imag
    multiply(scheme.forces, work.vector, work.load)
    for i in range(size):
        work.load[i] += work.passing[i]
    multiply(scheme.inverses[level], work.load, new[ACCELERATION])
    for row in range(AUXILIARY):
        multiply(scheme.rows, new[row], work.inputs[row])
    for i in range(len(force)):
        work.inputs[POSITION, i] += step * step * beta * share * work.inputs[ACCELERATION, i]
        work.inputs[VELOCITY, i] += step * gamma * share * work.inputs[ACCELERATION, i]
    if not _balance(scheme, work, level, moment, force, stale):
        return False
    multiply(scheme.responses[level], force, work.load)
    for i in range(size):
        new[ACCELERATION, i] -= work.load[i]
        new[POSITION, i] += step * step * beta * share * new[ACCELERATION, i]
        new[VELOCITY, i] += step * gamma * share * new[ACCELERATION, i]
        new[AUXILIARY, i] += share * new[ACCELERATION, i]
    return True
