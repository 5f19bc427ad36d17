"""The one test of whether two states are the same motion, and the named degrees of likeness that it takes."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from rotormodel.state import State


class Likeness(NamedTuple):
    """The relative differences allowed in frequency and in size.

    With `contact`, the mean force must agree to that share, and both motions must bounce or neither.
    With `peak`, so must the largest radius, which otherwise may scatter.
    """

    frequency: float
    amplitude: float
    contact: float = math.inf
    peak: float = math.inf


SETTLED = Likeness(0.005, 0.02)
"""A run that has settled, against a solution."""
RERUN = Likeness(0.012, 0.06)
"""Two finite runs of one motion, which may be irregular."""
GLIMPSED = Likeness(0.015, 0.06, 0.12)
"""A short or coarse run against a solution. A partial rub can lie this near to a full annular one."""
SKETCHED = Likeness(0.03, 0.12, 0.4)
"""Two short runs, or one against a row that is interpolated."""
LISTED = Likeness(0.05, 0.15)
"""Near enough to say that a map has the motion."""
WANDERING = Likeness(0.04, 0.2, 0.6)
"""Two runs of an irregular motion, which may each dwell in another part of it."""
IDEALISED = Likeness(0.05, 0.25)
"""A circle that leaves out the loads, or a leg of a ramp, against the steady motion."""
NEXT_SPEED = Likeness(0.15, 0.5)
"""One motion at two neighbouring speeds of the search."""
SAME_SORT = Likeness(0.3, 0.3)
"""One motion at speeds far apart."""

DESTRUCTIVE_LEEWAY = 5
"""Beyond its law a whirl has no size to compare. Its frequency, from a short run, is this much less sure."""
PEAK_SCATTER = 3
"""Peaks and forces differ this much more than lines do, from one run of an irregular motion to the next."""
STEADY_PEAK = 0.04
"""Two steady partial rubs can have the same lines and force, and differ only in their largest radius. This
is twice the error with which a coarse run shows that."""
_WEAK_LINE = 1 / 3
"""Below this share of a partial rub's orbit, which of its lines is the strongest is chance."""


def distance(first: State, second: State, likeness: Likeness) -> float:
    """The largest difference, in units of what is allowed."""
    if first.unbounded or second.unbounded:
        is_same = all(each.destructive and each.lasts for each in (first, second))
        is_same &= first.is_backward == second.is_backward
        return (0.0 if first.unbounded == second.unbounded else 1.0) if is_same else math.inf
    if (first.whirl_frequency is None) != (second.whirl_frequency is None):
        return math.inf
    tune = _relative(first.whirl_frequency, second.whirl_frequency)
    if first.destructive and second.destructive:
        return tune / min(
            DESTRUCTIVE_LEEWAY * likeness.frequency, max(likeness.frequency, 2 * LISTED.frequency)
        )
    if likeness.contact < math.inf and (first.kind == "bouncing") != (second.kind == "bouncing"):
        return math.inf
    pressure = _relative(first.normal_force, second.normal_force) / likeness.contact
    size = max(first.peak_amplitude or 0.0, second.peak_amplitude or 0.0, 1e-10)
    lines = first.whirl_amplitude or 0.0, second.whirl_amplitude or 0.0
    is_weak = first.kind == second.kind == "bouncing" and max(lines) < _WEAK_LINE * size
    peaks = abs((first.peak_amplitude or 0.0) - (second.peak_amplitude or 0.0)) / size
    if peaks > likeness.peak:
        return math.inf
    orbits = peaks / likeness.amplitude
    if is_weak and tune > likeness.frequency:
        return max(
            orbits, _relative(first.normal_force, second.normal_force) / (PEAK_SCATTER * likeness.amplitude)
        )
    if first.whirl_frequency is None:
        return max(orbits, pressure)
    # Against the whole orbit, since a weak whirl on a large synchronous motion is hard to measure.
    whirls = abs(lines[0] - lines[1]) / size / likeness.amplitude
    is_circle = "polynomial" in (first.method, second.method)  # its orbit leaves out the loads
    return max(tune / likeness.frequency, whirls, pressure, 0.0 if is_circle else orbits / PEAK_SCATTER)


def alike(first: State, second: State, likeness: Likeness) -> bool:
    return distance(first, second, likeness) <= 1


def nearest(state: State, others: Iterable[State], likeness: Likeness) -> State | None:
    """The one of `others` that is most like the state, if any is alike."""
    best = min(others, key=lambda other: distance(state, other, likeness), default=None)
    return best if best is not None and alike(state, best, likeness) else None


def recognised(state: State, known: Iterable[State], is_rough: bool = True) -> State | None:
    """The known lasting motion that a run shows. A rough run is a short one, or one in the lanes."""
    solved, simulated = (GLIMPSED, SKETCHED) if is_rough else (SETTLED, RERUN)

    def apart(other: State) -> float:
        if other.method == "shooting":
            return distance(state, other, solved._replace(peak=STEADY_PEAK))
        if other.method != "simulation":
            return distance(state, other, solved)
        is_wandering = other.irregular and other.has_impacts and state.has_impacts
        return distance(state, other, WANDERING if is_wandering else simulated)

    best = min((other for other in known if other.lasts), key=apart, default=None)
    return best if best is not None and apart(best) <= 1 else None


def is_one_end(first: State, second: State) -> bool:
    """Whether two rough runs show one motion. They tell apart what differs by chance in an irregular one."""
    if first.kind != "bouncing":
        return alike(first, second, GLIMPSED)
    is_steady = not (first.irregular or second.irregular)
    return alike(first, second, SKETCHED._replace(peak=STEADY_PEAK) if is_steady else SKETCHED)


def continues(before: State, after: State) -> bool:
    """Whether a motion at one speed goes on as this one at the next."""
    # The frequency of rolling follows the speed, however far that moved.
    if before.is_backward and after.is_backward and "rolling" in (before.kind, after.kind):
        paces = [(state.whirl_frequency or 0.0) / (state.speed or math.nan) for state in (before, after)]
        if _relative(*paces) < 2 * NEXT_SPEED.frequency:
            return True
    return alike(before, after, NEXT_SPEED)


def _relative(first: float | None, second: float | None) -> float:
    first, second = first or 0.0, second or 0.0
    return abs(first - second) / (max(abs(first), abs(second)) or 1.0)
