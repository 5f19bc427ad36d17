"""The oil whirls of the balanced rotor, as seeds for those of the real one.

Oil whirl is near half the spin, so unbalance can lock it there, and a branch with both frequencies then
breaks off. Without unbalance it is a plain limit cycle, which is cheap to follow from its onset, through
its folds and into oil whip.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hbm.continuation.atlas import Atlas
from hbm.newton import is_too_many
from hbm.point import Guess, Point, carried
from hbm.problem import Problem
from hbm.seeds import settle_regimes
from hbm.stability.growth import stability
from rotormodel.matching import GLIMPSED
from rotormodel.threads import stop_if_abandoned
from whirlmap.mapping.seeding import balances_whirls, seed_synchronous

LOWEST_ONSET = 0.5
"""Of the lowest natural frequency. The onset is sought from here, even if the speeds begin above it."""
HIGHEST_ONSET = 1.5
"""Of the top speed. The whirl from a subcritical onset beyond it may reach down into the range."""


def seed_oil_whirls(atlas: Atlas, speeds: Sequence[float]) -> None:
    """Start a branch from each whirl of the balanced rotor, at these sorted speeds, that none stands for."""
    problem, system = atlas.problem, atlas.problem.system
    if not (any(element.oil_swirl for element in system.elements) and balances_whirls(system)):
        return
    elements = tuple(replace(element, runout=0j) for element in system.elements)
    balanced = replace(system, unbalance=0 * system.unbalance, bow=0 * system.bow, elements=elements)
    low, high = min(atlas.course.low, LOWEST_ONSET * problem.frequency), HIGHEST_ONSET * atlas.course.high
    course = atlas.course._replace(low=low, high=high, span=high - low)
    guides = Atlas(Problem(balanced, problem.accuracy), course)
    seed_synchronous(guides, atlas.course.high)
    guides.solve_at(speeds)
    # From the top, where a whirl is furthest from half the spin.
    for speed in reversed(speeds):
        for _, guide in guides.at(speed):
            stop_if_abandoned()
            if not guide.lines.family.whirls or _is_known(atlas, guide):
                continue
            if atlas.whirl_course.follows_unstable or stability(guides.problem, guide).growth <= 0:
                lines = problem.lines(problem.families[True], guide.regimes, guide.lines.orders)
                guess = Guess(lines, guide.regimes, carried(guide.unknowns, guide.lines, lines))
                if not is_too_many(problem, lines):
                    atlas.add(settle_regimes(problem, guess, patient=False))


def _is_known(atlas: Atlas, guide: Point) -> bool:
    def size(point: Point) -> float:
        return float(np.linalg.norm(point.motion[point.lines.line_at(1.0, 0.0)]))

    return any(
        math.isclose(point.whirl, guide.whirl, rel_tol=GLIMPSED.frequency)
        and math.isclose(size(point), size(guide), rel_tol=GLIMPSED.amplitude)
        for _, point in atlas.at(guide.speed)
        if point.lines.family.whirls
    )
