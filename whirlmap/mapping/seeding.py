"""The seeds of branches: each algebraic start that lies on no known branch begins a new one."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hbm.aft.sampling import MEAN_FORCE
from hbm.continuation.branch_set import BranchSet
from hbm.harmonics import passage_ratio
from hbm.measure import is_valid, overrun, whirl_frequency
from hbm.point import Guess
from hbm.problem import Problem
from hbm.seeds import (
    circles_on_several,
    clear_motion,
    from_circle,
    from_gaps,
    settle_regimes,
    synchronous_rubs,
    with_loads,
)
from hbm.shooting.problem import MOST_STEPS, Glimpse
from hbm.stability.growth import stability
from rotormodel.arrays import TURN, Complexes, Reals, to_complex
from rotormodel.idealised import idealised
from rotormodel.matching import IDEALISED
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, Spectrum, State
from rotormodel.system import System
from transient.integrate import Run
from transient.runs import new_run
from transient.signals.spectrum import line_along
from whirl.circular import Rejection, Roots
from whirl.frequencies import coupled_frequencies, free_frequencies

NEARLY_CLOSED = 0.9
"""A simulated whirl seeds a branch only if each ring that it touches is closed for this share of the time."""
SEED_CYCLES = 12
"""Enough of a simulated whirl to tell its line from those of the sag and the unbalance."""
SEVERAL_RING_RATES = np.geomspace(0.8, 12, 24)
"""Circles on several rings are sought at these multiples of the slowest coupled mode."""


def balances_whirls(system: System) -> bool:
    """A whirl on top of spin and ball passage would be a third frequency."""
    return passage_ratio(system) == 0


def critical_speeds(system: System, speeds: Reals) -> Reals:
    """Roughly where the spin meets a natural frequency, free or coupled: a rub may exist only there."""
    ideal = idealised(system)
    curves = [
        free_frequencies(ideal, speeds),
        *(coupled_frequencies(ideal, speeds, at) for at in ideal.rings),
    ]
    gaps = np.hstack(curves) - speeds[:, None]
    rows, columns = np.nonzero(gaps[:-1] * gaps[1:] < 0)
    before, after = gaps[rows, columns], gaps[rows + 1, columns]
    return np.asarray(speeds[rows] + np.diff(speeds)[rows] * before / (before - after))


def seed_synchronous(atlas: BranchSet, speed: float) -> None:
    problem = atlas.problem
    if passage_ratio(problem.system) is None:
        return
    clear = [point for _, point in atlas.at(speed) if point.regimes == problem.clear and not point.whirl]
    if (free := clear[0] if clear else clear_motion(problem, speed)) is None:
        return
    if not clear:
        atlas.add(free if is_valid(problem, free) else settle_regimes(problem, free))
    for guess in synchronous_rubs(problem, free):
        atlas.add(settle_regimes(problem, guess))


def is_worth_refining(atlas: BranchSet, root: State) -> bool:
    """Not a circle that no machine would survive, nor an unstable one where whirls are costly to follow."""
    course = atlas.whirl_course
    is_wanted = (course.exhaustive or not root.destructive) and (root.stable or course.follows_unstable)
    return bool(is_wanted) and balances_whirls(atlas.problem.system)


def seed_whirls(atlas: BranchSet, roots: Roots, thorough: bool) -> list[State]:
    """Start a branch from each circular whirl, and return the roots that no solution stands for.

    Unless `thorough`, a root that lies close beside a known solution is taken to be that one.
    """
    problem, unrefined = atlas.problem, []
    for root in roots.states:
        is_wanted = is_worth_refining(atlas, root)
        if not (thorough and is_wanted) and is_known(atlas, root):
            continue
        patient = thorough or bool(root.stable)
        point = settle_regimes(problem, from_circle(problem, root), patient) if is_wanted else None
        atlas.add(point)
        frequency = root.whirl_frequency or 0.0
        if point is None or not math.isclose(point.whirl, frequency, rel_tol=2 * IDEALISED.frequency):
            unrefined.append(root)
        elif not atlas.whirl_course.exhaustive and overrun(problem, point) > 0:
            # The circle is within the law, but unbalance and gravity take the whirl beyond it.
            unrefined.append(replace(root, in_range=False, destructive=True))
    return unrefined


def is_known(atlas: BranchSet, root: State) -> bool:
    """Whether a solution at the root's speed lies close beside it."""
    contact, force, frequency = root.contact or 0, root.normal_force or 0.0, root.whirl_frequency or 0.0
    return any(
        math.isclose(point.extremes.item(contact, MEAN_FORCE), force, rel_tol=0.1)
        and math.isclose(whirl_frequency(point) or 0.0, frequency, rel_tol=0.01)
        for _, point in atlas.at(root.speed)
    )


def seed_on_several_rings(atlas: BranchSet, ideal: Problem, roots: Roots) -> None:
    """The polynomial lets one ring touch at a time, so these circles are found by Newton's method."""
    problem, course = atlas.problem, atlas.whirl_course
    if len(ideal.system.rings) < 2 or not balances_whirls(problem.system):
        return
    speeds = np.array([roots.speed])
    modes = np.concatenate([coupled_frequencies(ideal.system, speeds, at)[0] for at in ideal.system.rings])
    slowest = np.abs(np.append(modes[modes < 0], problem.frequency)).min()
    frequencies = [root.frequency.real for root in roots.rejected if root.reason is Rejection.ANOTHER_TOUCHES]
    for circle in circles_on_several(ideal, roots.speed, [*frequencies, *(-slowest * SEVERAL_RING_RATES)]):
        is_survived = course.exhaustive or overrun(ideal, circle) <= 0
        if is_survived and (course.follows_unstable or stability(ideal, circle).growth <= 0):
            atlas.add(settle_regimes(problem, with_loads(problem, circle)))


def is_partial_rub(state: State) -> bool:
    """Whether a ring is left for so long that no circle lies near the motion."""
    return any(0 < each.contact_fraction < NEARLY_CLOSED for each in state.contacts)


def seed_from_simulation(atlas: BranchSet, state: State) -> bool:
    """Start from the circle that a simulated whirl is nearest to. True if that gave a new branch."""
    problem = atlas.problem
    if not (state.whirl_frequency and balances_whirls(problem.system)):
        return False
    return any(atlas.add(settle_regimes(problem, guess)) for guess in _circles_like(problem, state))


def glimpse(system: System, start: Snapshot, speed: float, duration: float, intervals: int) -> Glimpse | None:
    """See `Simulate`."""
    run = Run(system, start, speed, tolerance=1e-5, watch=np.eye(2 * system.size), most_steps=2 * MOST_STEPS)
    record = run.advance(duration, sample_rate=intervals / duration)
    touches = record.contact_fraction @ [float(part.is_contact) for part in system.elements] > 0
    states = np.ascontiguousarray(record.watched)
    return Glimpse(states, touches, start.angle, record.steps) if record.status == "done" else None


def _whirl_in_gaps(system: System, state: State) -> Complexes:
    """The line at the whirl frequency in each element's gap."""
    frequency = state.whirl_frequency or 0.0
    span = SEED_CYCLES * TURN / abs(frequency)
    run = new_run(system, snapshot_of(system, state), state.speed)
    record = run.advance(span, sample_rate=32 * SEED_CYCLES / span)
    phasor = np.exp(1j * frequency * record.time)
    return np.array([line_along(gap, phasor) for gap in record.gaps.T])


def _circles_like(problem: Problem, state: State) -> Iterator[Guess]:
    system = problem.system
    touching = [each for each in state.contacts if each.contact_fraction]
    if not (touching or problem.is_linear_when_clear):
        yield from_gaps(problem, state, _whirl_in_gaps(system, state))
    if not touching or min(each.contact_fraction for each in touching) < NEARLY_CLOSED:
        return
    gaps = to_complex(system.rows @ snapshot_of(system, state).position)
    forces = np.zeros((1, len(gaps)), dtype=np.complex128)
    for each in touching:
        ring, pair = system.rings.get(each.element), problem.first_pairs[each.element]
        if ring is None:
            return
        forces[0, pair] = complex(1, ring.friction) * each.normal_force * np.exp(1j * np.angle(gaps[pair]))
    frequencies = np.array([state.whirl_frequency])
    yield from_circle(
        problem, replace(state, motion=Spectrum(frequencies, forces, gaps[:1], False, gaps[None]))
    )
