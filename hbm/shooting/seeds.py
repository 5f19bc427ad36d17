"""First orbits: from a motion that nearly repeats, and from a period doubling."""

import math
from collections.abc import Iterator

import numpy as np

from hbm.shooting.iteration import ANGLE, PERIOD
from hbm.shooting.newton import Orbit, correct, returns, shot_of
from hbm.shooting.problem import Guess, Shooting, Shot, Simulate, turned
from rotormodel.arrays import TURN, Reals

LONGEST_PERIOD = 12
"""In cycles of the whirl or of the lowest mode. Orbits with longer periods are stable in too few speeds."""
NEAR_RETURN = 0.12
"""A motion is tried as an orbit if it comes back this near to its start, as a share of its swing."""
_SAMPLES_IN_A_TURN = 32
_STILL = 1e-3
"""A motion that swings by less than this share of its size is an equilibrium in its frame."""
_SAME = 1e-3


def orbit_near(problem: Shooting, simulate: Simulate, speed: float, whirl: float | None) -> Orbit | None:
    """The stable orbit on which a motion lies, if it repeats in some frame."""
    for guess, swing in _returns(problem, simulate, speed, whirl):
        orbit = correct(problem, guess, reach=3 * NEAR_RETURN * swing)
        if orbit is not None and (orbit := shortest(problem, orbit)).state.stable:
            return orbit
    return None


def _returns(
    problem: Shooting, simulate: Simulate, speed: float, whirl: float | None
) -> Iterator[tuple[Guess, float]]:
    """A guess for each return that is twice as near as any before it, with the scaled swing of the motion."""
    cycle = TURN / max(abs(whirl or 0.0), problem.frequency)
    if problem.is_strobed and speed * 4 * LONGEST_PERIOD * cycle < TURN:
        return
    turn = TURN / (speed if problem.is_strobed else speed * problem.is_driven + TURN / cycle)
    longest, interval = (
        min(max(LONGEST_PERIOD * cycle, turn), problem.affordable_time(simulate, cycle)),
        turn / _SAMPLES_IN_A_TURN,
    )
    lead, count = math.ceil(2 * cycle / interval), round(longest / interval) + 1
    if count <= _SAMPLES_IN_A_TURN or (glimpse := simulate((lead + count) * interval, lead + count)) is None:
        return
    first = _in_flight(glimpse.touches[:lead])
    states, lags = glimpse.states[first : first + count], interval * np.arange(count)
    weighted = states * (problem.weights / problem.size(states[0]))
    angles = speed * lags * problem.may_turn
    if problem.may_turn and not problem.is_driven:
        angles = np.unwrap(np.angle(weighted.view(np.complex128) @ weighted[0].view(np.complex128).conj()))
    path = turned(weighted, -angles[:, None])
    swing = math.sqrt(path.var(axis=0).sum())
    if swing < _STILL:
        return
    nearest = 2 * NEAR_RETURN * swing
    for place, distance in _approaches(path - path[0], problem.is_strobed):
        if distance < nearest / 2:
            ends = place * interval, np.interp(place, np.arange(len(angles)), angles), speed
            revolutions = round(place / _SAMPLES_IN_A_TURN) * problem.is_strobed
            yield (
                Guess(np.append(states[0], ends), glimpse.angle + speed * first * interval, revolutions),
                swing,
            )
            nearest = distance


def _approaches(path: Reals, is_strobed: bool) -> list[tuple[float, float]]:
    """The places, in samples, at which a path from the origin passes it again, and how near."""
    squares = np.square(path).sum(axis=1)
    if is_strobed:
        return [(at, math.sqrt(squares[at])) for at in range(0, len(path), _SAMPLES_IN_A_TURN)[1:]]
    places = 1 + np.flatnonzero((squares[1:-1] < squares[:-2]) & (squares[1:-1] <= squares[2:]))
    here, slope = path[places], (path[places + 1] - path[places - 1]) / 2
    shifts = np.clip(-(here * slope).sum(axis=1) / np.square(slope).sum(axis=1), -0.5, 0.5)[:, None]
    bend = path[places + 1] - here - slope
    distances = np.linalg.norm(here + shifts * (slope + shifts * bend), axis=1)
    return list(zip((places + shifts[:, 0]).tolist(), distances.tolist(), strict=True))


def _in_flight(touches: np.ndarray) -> int:
    """The sample that is furthest from any contact. There an orbit's start varies least along its branch."""
    places, touched = np.arange(len(touches)), np.flatnonzero(touches)
    return int(np.abs(places[:, None] - touched).min(axis=1, initial=len(touches)).argmax())


def shortest(problem: Shooting, orbit: Orbit) -> Orbit:
    """The same orbit with its least period, in case it was solved over several."""
    shot = shot_of(problem, orbit)
    for parts in (2, 3, 5, 7):
        if shot and (guess := _part_of(problem, shot, parts, _SAME)) and (once := correct(problem, guess)):
            return shortest(problem, once)
    return orbit


def parent_of(problem: Shooting, orbit: Orbit) -> Orbit | None:
    """The orbit of half the period, from one that is close to the doubling at which it was born."""
    guess = (shot := shot_of(problem, orbit)) and _part_of(problem, shot, 2, NEAR_RETURN)
    return None if guess is None else correct(problem, guess)


def _part_of(problem: Shooting, shot: Shot, parts: int, within: float) -> Guess | None:
    orbit = shot.guess
    for angle, state in zip(*returns(problem, shot, parts), strict=True):
        if np.linalg.norm((state - orbit.start) * problem.weights) < within * problem.size(orbit.start):
            unknowns = np.append((state + orbit.start) / 2, (orbit.period / parts, angle, orbit.speed))
            return Guess(unknowns, orbit.phase, orbit.revolutions // parts)
    return None


def doubled(problem: Shooting, orbit: Orbit) -> Orbit | None:
    """The first orbit of twice the period, heading away along the mode whose multiplier is −1."""
    values, vectors = np.linalg.eig(orbit.monodromy)
    twice = Guess(orbit.unknowns.copy(), orbit.phase, 2 * orbit.revolutions)
    twice.unknowns[[PERIOD, ANGLE]] *= 2
    scales = problem.scales(twice)
    mode = vectors[:, np.abs(values + 1).argmin()].real
    mode = np.append(mode / np.linalg.norm(mode), np.zeros(3))
    for size in (0.004, 0.001, 0.016):
        guess = twice.moved(twice.unknowns + size * mode / scales)
        if (first := correct(problem, guess, mode * scales, reach=0.05)) is not None:
            return first
    return None
