"""What the circular whirls alone say of a design."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from rotormodel.idealised import idealised
from rotormodel.matching import RERUN, alike
from rotormodel.motion import snapshot_of
from rotormodel.state import State
from rotormodel.system import System
from transient.clear import ClearMotion
from transient.starts import perturbed
from whirl.circular import Rejection, Roots, find_roots
from whirlmap.mapping.reference import Reference
from whirlmap.mapping.settings import SWEEP
from whirlmap.mapping.starts import NUDGE

Ranges = list[tuple[float, float]]
ROOT_SPEEDS = 65
_REFINED = 8


def roots_over(system: System, low: float, high: float) -> list[Roots]:
    """The roots on a grid, at the low speeds of dry whirl, and closely where a whirl begins or ends."""
    slow = low + (high - low) * np.geomspace(1e-4, 0.01, 7)
    roots = find_roots(system, np.union1d(np.linspace(low, high, ROOT_SPEEDS), slow))
    if onsets := _slip_onsets(system, roots):
        roots = sorted(roots + find_roots(system, np.array(onsets)), key=lambda each: each.speed)
    for _ in range(2):
        whirls = [bool(_lasting(each)) for each in roots]
        edges = [place for place in range(1, len(roots)) if whirls[place] != whirls[place - 1]]
        between = [np.linspace(roots[at - 1].speed, roots[at].speed, _REFINED + 1)[1:-1] for at in edges]
        if between:
            roots = sorted(roots + find_roots(system, np.concatenate(between)), key=lambda each: each.speed)
    return roots


def _slip_onsets(system: System, roots: list[Roots]) -> list[float]:
    """Just above where the spin first outruns a whirl. One that friction barely drives lives only there."""
    onsets = set()
    for here, above in pairwise(roots):
        for root in here.rejected:
            ring = system.elements[root.contact]
            if root.reason is Rejection.SLIP_REVERSED and ring.radius and not above.states:
                speeds = -root.frequency.real * ring.clearance / ring.radius * np.array([1.005, 1.05, 1.3])
                onsets |= {speed for speed in speeds.tolist() if here.speed < speed < above.speed}
    return sorted(onsets)


def _lasting(roots: Roots) -> list[State]:
    return [state for state in (*roots.states, *roots.unbounded) if state.lasts]


def unsettled_ranges(roots: list[Roots]) -> Ranges:
    """Where there are circular whirls but no stable one, so that only a simulation could tell."""
    return _ranges(roots, (bool(each.states) and not _lasting(each) for each in roots))


def may_bounce(system: System, roots: list[Roots]) -> bool:
    """Whether an unstable whirl, larger than any stable one at its speed, leads to some other motion.

    Each range of such speeds is tried at its largest whirl and in its middle.
    """
    ideal = idealised(system)
    for exposed, run in groupby(roots, lambda each: _exposed(each) is not None):
        stretch = [(each, state) for each in run if exposed and (state := _exposed(each))]
        if stretch:
            largest = max(range(len(stretch)), key=lambda place: _size(stretch[place][1]))
            for place in {largest, len(stretch) // 2}:
                each, state = stretch[place]
                reference = Reference(
                    ClearMotion(ideal, each.speed), _lasting(each), SWEEP.lasting_periods, []
                )
                start = snapshot_of(ideal, state)
                faster = replace(start, velocity=(1 + 5 * NUDGE) * start.velocity)
                reference.follow(perturbed(ideal, faster, NUDGE), state.whirl_frequency)
                # A circle that is barely unstable may outlast the run, but it is no other motion.
                if not all(alike(found, state, RERUN) for found in reference.found):
                    return True
    return False


def _size(state: State) -> float:
    return math.inf if state.unbounded else state.peak_amplitude or 0.0


def _exposed(roots: Roots) -> State | None:
    largest = max((state for state in roots.states if state.in_range), key=_size, default=None)
    covered = max(map(_size, _lasting(roots)), default=0.0)
    return largest if largest is not None and _size(largest) > covered else None


def stable_whirls(system: System, roots: list[Roots]) -> tuple[list[State], Ranges]:
    """The stable circular whirls, and the ranges of speed that have any.

    A root beyond the reach of a reduced model may be an artefact, and is left for the map to judge.
    """
    lasting = [
        [state for state in _lasting(each) if abs(state.whirl_frequency or 0.0) <= system.trusted_frequency]
        for each in roots
    ]
    return [state for some in lasting for state in some], _ranges(roots, map(bool, lasting))


def _ranges(roots: list[Roots], marks: Iterable[bool]) -> Ranges:
    runs = (
        list(run) for marked, run in groupby(zip(marks, roots, strict=True), lambda pair: pair[0]) if marked
    )
    return [(run[0][1].speed, run[-1][1].speed) for run in runs]
