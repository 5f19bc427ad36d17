"""Finding every branch: each algebraic start that lies on no known branch begins a new one."""

import math
from collections.abc import Iterator

import numpy as np

from hbm.atlas import Atlas
from hbm.lines import passage_ratio
from hbm.measure import is_valid, whirl_frequency
from hbm.point import Guess
from hbm.problem import Problem
from hbm.sampling import MEAN_FORCE
from hbm.seeds import (
    circles_on_several,
    clear_motion,
    from_circle,
    settle_regimes,
    synchronous_rubs,
    with_loads,
)
from rotormodel.arrays import Reals
from rotormodel.idealised import idealised
from rotormodel.state import State
from rotormodel.system import System
from whirl.circular import Roots
from whirl.frequencies import coupled_frequencies, free_frequencies
from whirl.receptance import rubs


def balances_whirls(system: System) -> bool:
    """A whirl on top of spin and ball passage would be a third frequency."""
    return passage_ratio(system) == 0


def critical_speeds(system: System, speeds: Reals) -> Reals:
    """Roughly where the spin meets a natural frequency, free or coupled: a rub may exist only there."""
    ideal = idealised(system)
    curves = [
        free_frequencies(ideal, speeds),
        *(coupled_frequencies(ideal, speeds, at) for at, _ in rubs(ideal)),
    ]
    gaps = np.hstack(curves) - speeds[:, None]
    rows, columns = np.nonzero(gaps[:-1] * gaps[1:] < 0)
    before, after = gaps[rows, columns], gaps[rows + 1, columns]
    return np.asarray(speeds[rows] + np.diff(speeds)[rows] * before / (before - after))


def seed_synchronous(atlas: Atlas, speed: float) -> None:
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


def seed_whirls(atlas: Atlas, roots: Roots, thorough: bool) -> list[State]:
    """Returns the roots from which harmonic balance finds nothing.

    Unless `thorough`, a root that lies close beside a known solution is taken to be that one.
    """
    problem, unrefined = atlas.problem, []
    if not balances_whirls(problem.system):
        return roots.states
    for root in roots.states:
        if not thorough and is_known(atlas, root):
            continue
        point = settle_regimes(problem, from_circle(problem, root), patient=thorough or bool(root.stable))
        atlas.add(point)
        if point is None or not math.isclose(point.whirl, root.whirl_frequency or 0.0, rel_tol=0.1):
            unrefined.append(root)
    if thorough:
        for guess in _on_several_rings(problem, roots):
            atlas.add(settle_regimes(problem, guess))
    return unrefined


def is_known(atlas: Atlas, root: State) -> bool:
    """Whether a solution at the root's speed lies close beside it."""
    contact, force, frequency = root.contact or 0, root.normal_force or 0.0, root.whirl_frequency or 0.0
    return any(
        math.isclose(point.extremes.item(contact, MEAN_FORCE), force, rel_tol=0.1)
        and math.isclose(whirl_frequency(point) or 0.0, frequency, rel_tol=0.01)
        for _, point in atlas.at(root.speed)
    )


def _on_several_rings(problem: Problem, roots: Roots) -> Iterator[Guess]:
    ideal = idealised(problem.system)
    if len(rubs(ideal)) < 2:
        return
    speeds = np.array([roots.speed])
    modes = np.concatenate([coupled_frequencies(ideal, speeds, index)[0] for index, _ in rubs(ideal)])
    slowest = np.abs(np.append(modes[modes < 0], problem.frequency)).min()
    frequencies = [root.frequency.real for root in roots.rejected if root.reason == "another contact touches"]
    frequencies += (-slowest * np.geomspace(0.8, 12, 24)).tolist()
    for circle in circles_on_several(Problem(ideal), roots.speed, frequencies):
        yield with_loads(problem, circle)
