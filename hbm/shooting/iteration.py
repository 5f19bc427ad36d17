"""The equations of an orbit, and Newton's method on them with Broyden's updates.

An orbit repeats after a period T, turned through an angle θ: y(T) = e^{iθ} y(0). The unknowns are y(0), T, θ
and the speed Ω. A plane among them picks one orbit of a branch, and symmetry gives two more equations:

                   driven by the spin             not driven
    axisymmetric   θ = ΩT, and a phase in time    a phase in time, and one round the axis
    otherwise      θ = 0, ΩT = 2π × revolutions   θ = 0, and a phase in time
"""

import math
from typing import NamedTuple

import numpy as np

from hbm.shooting.flow import Mesh, replay, run
from hbm.shooting.rates import Machine
from rotormodel.arrays import TURN, Reals
from rotormodel.native.compiled import hot_subroutine, kernel, subroutine
from rotormodel.native.lapack import Routines, solve_in_place

PERIOD, ANGLE, SPEED = -3, -2, -1
"""The places of T, θ and Ω among the unknowns."""
CONVERGED = 1e-5
"""The scaled correction at which an orbit counts as solved. The error of the run is about as large."""
_SLOW = 0.4
"""If a correction is more than this share of the one before, Broyden's updates give way to a new Jacobian."""
_DIFFERENCE = 1e-7
_LONGEST_TURN = 0.7
"""In radians, of the spin or the lowest mode. No step is longer, so that none passes over a contact."""


class Setting(NamedTuple):
    """`forces` holds M⁻¹ times −K, −C and the loads at the speed `about`, and then their slopes.

    The loads are the static one, and two phases each of unbalance and bow.
    `scales` make a change of each unknown a pure number. `tolerance` is the error of a step, in metres.
    """

    forces: Reals
    about: float
    scales: Reals
    frequency: float
    tolerance: float
    may_turn: bool
    is_driven: bool
    revolutions: int


@hot_subroutine
def _tune(machine: Machine, setting: Setting, speed: float) -> None:
    step, size = _DIFFERENCE * (speed + setting.frequency), machine.linear.shape[2]
    machine.speeds[0], machine.speeds[1] = speed, speed + step
    for i in range(size // 2):
        for j in range(size + 3):
            slope = setting.forces[1, i, j]
            value = setting.forces[0, i, j] + (speed - setting.about) * slope
            if j > size:  # unbalance, and the bow in the same phase
                value, slope = value * speed * speed, (slope * speed + 2 * value) * speed
                bow_slope = setting.forces[1, i, j + 2]
                value += setting.forces[0, i, j + 2] + (speed - setting.about) * bow_slope
                slope += bow_slope
            if j < size:
                machine.linear[0, i, j], machine.linear[1, i, j] = value, step * slope
            else:
                machine.loads[0, j - size, i], machine.loads[1, j - size, i] = value, step * slope


@subroutine
def _shoot(machine: Machine, setting: Setting, unknowns: Reals, mesh: Mesh) -> int:
    """Run over the period, into the mesh. Returns the number of steps, or zero if it did not get there."""
    period, speed = unknowns[PERIOD], unknowns[SPEED]
    if not 0 < period < math.inf:
        return 0
    _tune(machine, setting, speed)
    for i in range(len(unknowns) + PERIOD):
        mesh.states[0, i] = unknowns[i]
    longest = min(_LONGEST_TURN / max(setting.frequency, speed), period / 8)
    steps = run(machine, period, longest, setting.tolerance, mesh)
    return steps if mesh.times[steps] == period else 0


@hot_subroutine
def _turn(state: Reals, angle: float, turned: Reals) -> None:
    cosine, sine = math.cos(angle), math.sin(angle)
    for i in range(0, len(state), 2):
        x, y = state[i], state[i + 1]
        turned[i], turned[i + 1] = cosine * x - sine * y, sine * x + cosine * y


@hot_subroutine
def _across(state: Reals, i: int) -> float:
    """The change of one entry for each radian that the state is turned."""
    return float(state[i - 1] if i % 2 else -state[i + 1])


@subroutine
def _differentiate(
    machine: Machine, setting: Setting, unknowns: Reals, mesh: Mesh, steps: int, columns: Reals
) -> None:
    """The derivatives of e^{−iθ} y(T) − y(0), a row for each unknown."""
    size = len(unknowns) + PERIOD
    states = np.zeros((size + 2, size))
    for row in range(size + 2):
        for i in range(size):
            states[row, i] = unknowns[i] + (_DIFFERENCE / setting.scales[i] if row == i + 1 else 0.0)
    replay(machine, mesh, steps, states)
    for row in range(size + 2):
        _turn(states[row], -unknowns[ANGLE], states[row])
    _turn(mesh.rates[steps - 1, 1], -unknowns[ANGLE], columns[PERIOD])
    for i in range(size):
        for j in range(size):
            columns[j, i] = (states[j + 1, i] - states[0, i]) * setting.scales[j] / _DIFFERENCE - (i == j)
        columns[ANGLE, i] = -_across(states[0], i)
        columns[SPEED, i] = (states[-1, i] - states[0, i]) / (machine.speeds[1] - machine.speeds[0])


@hot_subroutine
def _free_directions(setting: Setting, unknowns: Reals, mesh: Mesh, free: Reals) -> float:
    """The scaled changes of the start that only turn the orbit (1), or move along it (0), made orthonormal.

    A row that does not apply is zero. Returns the length of the velocity in the orbit's own frame.
    """
    frame, size = unknowns[ANGLE] / unknowns[PERIOD], free.shape[1]
    is_phased, may_spin = (
        setting.may_turn or not setting.is_driven,
        setting.may_turn and not setting.is_driven,
    )
    shared, squares, length = 0.0, 1e-300, 1e-300
    for i in range(size):
        free[0, i] = is_phased * (mesh.rates[0, 0, i] - frame * _across(unknowns, i)) * setting.scales[i]
        free[1, i] = may_spin * _across(unknowns, i) * setting.scales[i]
        shared, squares = shared + free[0, i] * free[1, i], squares + free[1, i] ** 2
    for i in range(size):
        free[0, i] -= shared / squares * free[1, i]
        length += free[0, i] ** 2
    for i in range(size):
        free[0, i], free[1, i] = free[0, i] / math.sqrt(length), free[1, i] / math.sqrt(squares)
    return math.sqrt(length)


@subroutine
def _solve(
    setting: Setting,
    unknowns: Reals,
    columns: Reals,
    free: Reals,
    plane: Reals,
    side: Reals,
    lapack: Routines,
) -> float:
    """Replace `side` by the scaled solution of the bordered equations. Returns the sign of their determinant.

    The rows are the misses, the two equations of the symmetry, and the plane.
    """
    scales, size = setting.scales, len(unknowns) + PERIOD
    matrix = np.zeros((size + 3, size + 3))
    for j in range(size + 3):
        for i in range(size):
            matrix[j, i] = columns[j, i] * scales[i] / scales[j]
        matrix[j, -1] = plane[j] / scales[j]
        if j < size:
            matrix[j, size], matrix[j, size + 1] = free[0, j], free[1, j]
    if setting.is_driven:
        matrix[PERIOD, size + 1], matrix[ANGLE, size + 1] = (
            unknowns[SPEED] / scales[PERIOD],
            -1 / scales[ANGLE],
        )
        matrix[SPEED, size + 1] = unknowns[PERIOD] / scales[SPEED]
    if not setting.may_turn:
        matrix[ANGLE, size + (not setting.is_driven)] = 1.0
    pivots, sign = solve_in_place(lapack, matrix, side), 1.0
    for i in range(size + 3):
        sign *= -1.0 if (pivots[i] != i + 1) != (matrix[i, i] < 0) else 1.0
    return sign


@hot_subroutine
def _norm(vector: Reals) -> float:
    total = 0.0
    for entry in vector:
        total += entry * entry
    return math.sqrt(total)


@hot_subroutine
def _miss(unknowns: Reals, end: Reals, miss: Reals) -> None:
    _turn(end, -unknowns[ANGLE], miss)
    for i in range(len(miss)):
        miss[i] -= unknowns[i]


@kernel
def iterate(
    machine: Machine,
    setting: Setting,
    mesh: Mesh,
    unknowns: Reals,
    plane: Reals,
    columns: Reals,
    is_lent: bool,
    iterations: int,
    reach: float,
    lapack: Routines,
) -> tuple[int, float, Reals, float, Reals, float]:
    """Move the unknowns onto the orbit within the plane and the scaled `reach`. Its run is left in the mesh.

    `columns` ends as the Jacobian there, and begins as a neighbour's if one `is_lent`. Returns the run's
    steps (zero if this failed), the last correction, the scaled tangent with its determinant's sign, and
    the free directions with the orbit's velocity. Without `iterations` these are those at the guess.
    """
    size, scales, error, before = len(unknowns) + PERIOD, setting.scales, 0.0, math.inf
    free, side, work = np.zeros((2, size)), np.zeros((1, size + 3)), np.zeros((3, size + 3))
    miss, expected, moved, change = work[0, :size], work[1, :size], work[2], side[0]
    steps, is_fresh, is_stale = _shoot(machine, setting, unknowns, mesh), False, not is_lent
    _free_directions(setting, unknowns, mesh, free)
    for count in range(iterations if steps else 0):
        if is_stale:
            _differentiate(machine, setting, unknowns, mesh, steps, columns)
            is_fresh, is_stale = True, False
        _miss(unknowns, mesh.states[steps], miss)
        for i in range(size + 3):
            change[i] = -miss[i] * scales[i] if i < size else 0.0
        if setting.is_driven:
            change[size + 1] = (
                unknowns[ANGLE] + TURN * setting.revolutions - unknowns[SPEED] * unknowns[PERIOD]
            )
        error = 0.1 * _norm(change)
        _solve(setting, unknowns, columns, free, plane, side, lapack)
        length = _norm(change)
        if length < CONVERGED and error < CONVERGED:
            error = length
            break
        if not (is_fresh or length < min(_SLOW * before, reach)) and count + 1 < iterations:
            is_stale = True
            continue
        for j in range(size + 3):
            moved[j] += change[j]
            unknowns[j] += change[j] / scales[j]
        is_on_course = length < 1.5 * before and _norm(moved) < reach and count + 1 < iterations
        steps = _shoot(machine, setting, unknowns, mesh) if is_on_course else 0
        if not steps:
            break
        _miss(unknowns, mesh.states[steps], expected)
        for i in range(size):
            surprise = expected[i] - miss[i]
            for j in range(size + 3):
                surprise -= columns[j, i] * change[j] / scales[j]
            for j in range(size + 3):
                columns[j, i] += surprise * change[j] * scales[j] / (length * length)
        before, is_fresh = length, False
    if not steps:
        return 0, error, change, 0.0, free, 0.0
    if not is_fresh:
        _differentiate(machine, setting, unknowns, mesh, steps, columns)
    pace = _free_directions(setting, unknowns, mesh, free)
    for i in range(size + 3):
        change[i] = i == size + 2
    return steps, error, change, _solve(setting, unknowns, columns, free, plane, side, lapack), free, pace
