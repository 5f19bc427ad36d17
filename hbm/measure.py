"""A solution of the balance as a `State`, and how far it is from leaving its regime."""

from typing import NamedTuple

import numpy as np

from hbm.aft.sampling import (
    FRACTION,
    LEAST_FORCE,
    LEAST_GRIP,
    LEAST_SWITCH,
    MEAN_FORCE,
    MEAN_FRICTION,
    PEAK_DEPTH,
    PEAK_FORCE,
    PEAK_RADIUS,
)
from hbm.newton import error_estimates
from hbm.point import Point, Regimes
from hbm.problem import Problem
from hbm.stability.growth import stability
from rotormodel.arrays import TURN
from rotormodel.elements.protocol import CLOSED, OPEN, PARTIAL, ROLLING, SLIDING
from rotormodel.naming import Name, Orbit, Touch, name_motion
from rotormodel.rattle import is_rattle
from rotormodel.state import ContactState, EventKind, Spectrum, State

MAY_LOCK = "near a small ratio to the spin, where the whirl may lock to it"
LOCKING_REVOLUTIONS = 3
"""The most after which a ratio that counts as small repeats."""


class Limit(NamedTuple):
    """One way in which an element can leave its regime, and the regime that it then enters."""

    element: int
    event: EventKind
    regime: tuple[int, int]

    def entered(self, regimes: Regimes) -> Regimes:
        return (*regimes[: self.element], self.regime, *regimes[self.element + 1 :])


def margins(problem: Problem, point: Point) -> dict[Limit, float]:
    """The margin to each limit of the regimes, positive while the point is a true motion of the machine."""
    steady, found = not any(point.lines.family.spans), {}
    leaving: EventKind = "lift-off" if point.lines.family.whirls else "contact"
    for index in problem.contacts:
        (touch, grip), values = point.regimes[index], point.extremes[index].tolist()
        if touch == OPEN:
            entered = (CLOSED if steady else PARTIAL, SLIDING)
            found[Limit(index, "contact", entered)] = -values[PEAK_DEPTH] / problem.length
            continue
        if touch == CLOSED:
            limit = (
                Limit(index, leaving, (OPEN, SLIDING))
                if steady
                else Limit(index, "lift-off", (PARTIAL, grip))
            )
            found[limit] = values[LEAST_FORCE] / problem.force
        else:
            found[Limit(index, "contact", (OPEN, SLIDING))] = values[PEAK_DEPTH] / problem.length
            # This regime is the whole law. It overlaps the next, so that noise cannot undo a change.
            overlap = 2e-3 * abs(values[PEAK_DEPTH])
            found[Limit(index, "lift-off", (CLOSED, grip))] = (
                overlap - values[LEAST_SWITCH]
            ) / problem.length
        found[Limit(index, "slip", (touch, SLIDING if grip == ROLLING else ROLLING))] = values[LEAST_GRIP]
    return found


def is_valid(problem: Problem, point: Point) -> bool:
    return min(margins(problem, point).values(), default=0.0) > -1e-7


def overrun(problem: Problem, point: Point) -> float:
    """How far a whirl takes a film, or a backward one a rub, beyond its law, as a share of that range.

    It is negative within the range, and for a motion that goes round the ring forward, as a forced one does.
    """
    shares = [-1.0]
    for index, element in enumerate(problem.system.elements if point.lines.family.whirls else ()):
        share = point.extremes.item(index, PEAK_DEPTH) / element.deepest - 1
        if element.is_wiped_past_limit:
            shares.append(share)
        elif element.is_contact and element.drives_whirl and share > -1:
            gap = point.motion[:, problem.first_pairs[index]]
            shares.append(share if np.vdot(gap, point.frequencies * gap).real < 0 else -1.0)
    return max(shares)


def peak_amplitude(point: Point) -> float:
    return float(point.extremes[-1, PEAK_RADIUS])


def whirl_line(point: Point, pair: int = -1) -> int | None:
    """The strongest line that the spin alone would not drive, at the probe or in a pair of inputs."""
    lines = point.lines.asynchronous
    return int(lines[np.abs(point.motion[:, pair].take(lines)).argmax()]) if lines.size else None


def whirl_frequency(point: Point) -> float | None:
    line = whirl_line(point)
    return None if line is None else float(point.frequencies[line])


def may_lock(point: Point, within: float) -> bool:
    """Whether a whirl with two free angles is this near to a small ratio of Ψ to Ω."""
    if not (point.lines.family.whirls and all(point.lines.family.spans) and point.speed):
        return False
    ratio = point.whirl / point.speed
    return abs(ratio) < 4.1 and any(
        abs(ratio * parts - round(ratio * parts)) < within for parts in range(1, LOCKING_REVOLUTIONS + 1)
    )


def state_of(problem: Problem, point: Point, branch: int | None = None) -> State:
    growth = stability(problem, point).growth
    synchronous, frequencies = point.lines.synchronous, point.frequencies
    found = point.extremes.tolist()
    touching = [index for index in problem.contacts if point.regimes[index][0] != OPEN]
    contact = max(touching, key=lambda index: found[index][MEAN_FORCE], default=None)
    loads = [0.0] * (FRACTION + 1) if contact is None else found[contact]
    inputs, probe = point.motion[:, :-1], point.motion[:, -1]
    exceeded = problem.system.exceeded_by([row[PEAK_DEPTH] for row in found])
    name, line = _named(problem, point, touching, contact)
    return State(
        speed=point.speed,
        kind=name.kind,
        method="harmonic-balance",
        whirl_frequency=name.frequency,
        role=name.role,
        whirl_amplitude=None if line is None else abs(probe[line]),
        synchronous_amplitude=abs(probe[synchronous]) if synchronous >= 0 else 0.0,
        peak_amplitude=found[-1][PEAK_RADIUS],
        normal_force=max(loads[MEAN_FORCE], 0.0),
        peak_force=max(loads[PEAK_FORCE], 0.0),
        stable=growth <= 0,
        growth_rate=growth,
        in_range=not exceeded,
        exceeded=exceeded,
        destructive=problem.system.is_wiped(exceeded, point.speed)
        or (bool(exceeded) and overrun(problem, point) > 0),
        contact=contact,
        contact_fraction=round(loads[FRACTION], 9),
        contacts=tuple(_contact_state(index, found[index]) for index in problem.contacts),
        friction_torque=_friction_torque(problem, point, touching),
        branch=branch,
        error_estimate=max(error_estimates(point)),
        period=_period(point),
        note=_note(problem, point, touching),
        motion=Spectrum(frequencies, point.forces + problem.springs * inputs, probe, True, inputs),
    )


def _period(point: Point) -> float | None:
    rates = [
        abs(rate) for rate, spans in zip(point.angle_rates, point.lines.family.spans, strict=True) if spans
    ]
    return TURN / rates[0] if len(rates) == 1 and rates[0] else None


def _contact_state(index: int, found: list[float]) -> ContactState:
    mean, peak = max(found[MEAN_FORCE], 0.0), max(found[PEAK_FORCE], 0.0)
    return ContactState(index, found[PEAK_RADIUS], mean, peak, round(found[FRACTION], 9))


def _friction_torque(problem: Problem, point: Point, touching: list[int]) -> float | None:
    radii = {index: problem.system.elements[index].radius or 0.0 for index in touching}
    torques = (radius * point.extremes.item(index, MEAN_FRICTION) for index, radius in radii.items())
    return sum(torques, 0.0) if all(radii.values()) else None


def _is_rattle(problem: Problem, point: Point, line: int, touches: bool) -> bool:
    if not problem.passes:
        return False
    pairs = problem.first_pairs[[bool(element.passage_ratio) for element in problem.system.elements]]
    grid = point.lines.grid
    reach = max(float(np.abs(point.lines.sampled(point.motion[:, pair])).max()) for pair in pairs)
    sizes = np.append(np.abs(point.motion[:, -1]), 0.0)
    return is_rattle(problem.system, point.speed, sizes[line], sizes[grid.mirrors[line]], reach, touches)


def _named(
    problem: Problem, point: Point, touching: list[int], contact: int | None
) -> tuple[Name, int | None]:
    """The motion's name, and its line at the whirl frequency."""
    touch, pair, frequencies = None, -1, point.frequencies
    if contact is not None:
        closure, grip = point.regimes[contact]
        # The gap tells a whirl best: in the fastest rolling the ring moves, and the rotor hardly does.
        touch, pair = (
            Touch(touching, contact, closure != PARTIAL, grip == ROLLING),
            problem.first_pairs[contact],
        )
    line = whirl_line(point, pair)
    if line is None or _is_rattle(problem, point, line, contact is not None):
        return name_motion(problem.system, point.speed, None, touch), None
    sizes, mirror = np.abs(point.motion[:, pair]), int(point.lines.grid.mirrors[line])
    still = point.lines.line_at(0.0, 0.0)
    squares = np.square(sizes) * (np.arange(len(sizes)) != still)
    orbit = Orbit(
        frequency=float(frequencies[line]),
        resolution=0.0 if point.lines.family.whirls else 1e-9 * point.speed,
        line=sizes[line],
        mirror=sizes[mirror] if mirror >= 0 else 0.0,
        centre=point.motion[still, pair] if still >= 0 else 0j,
        swing=float(np.sqrt(squares.sum())),
        sweep=float(frequencies @ squares),
    )
    name = name_motion(problem.system, point.speed, orbit, touch)
    return name, line if name.frequency == orbit.frequency else mirror


def _note(problem: Problem, point: Point, touching: list[int]) -> str | None:
    family, notes = point.lines.family, []
    if len(touching) > 1:
        notes.append("touches " + " and ".join(problem.system.elements[index].name for index in touching))
    if family.periods != (1, 1):
        notes.append("subharmonic")
    if may_lock(point, 0.003):
        notes.append(MAY_LOCK)
    return "; ".join(notes) or None
