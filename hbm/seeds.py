"""First solutions at one speed, from which branches are followed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from hbm.continuation.arclength import can_balance
from hbm.measure import is_valid, margins
from hbm.newton import correct, is_too_many, refine, solve
from hbm.point import Guess, Point, Regimes, carried, unknowns_of
from hbm.problem import Problem
from rotormodel.arrays import Complexes, Reals
from rotormodel.elements.protocol import CLOSED, OPEN, ROLLING, SLIDING
from rotormodel.state import Spectrum, State

_TRIAL_FORCES = np.geomspace(1e-4, 1e4, 600)


def _blank(problem: Problem, whirls: bool, regimes: Regimes, whirl: float, speed: float) -> Guess:
    lines = problem.lines(problem.families[whirls], regimes)
    forces = np.zeros((len(lines), len(problem.springs)), dtype=np.complex128)
    return Guess(lines, regimes, unknowns_of(forces, whirl, speed))


def _closed(problem: Problem, contacts: Sequence[int], grip: int = SLIDING) -> Regimes:
    return tuple(
        (CLOSED, grip) if index in contacts else regime for index, regime in enumerate(problem.clear)
    )


def settle_regimes(problem: Problem, guess: Guess, patient: bool = True) -> Point | None:
    """Solve to full accuracy. Where a contact turns out to open or close, solve again in that regime."""
    point = solve(problem, guess, patient)
    for _ in range(3):
        if point is not None and _has_lost_its_whirl(point):
            return None
        if point is not None and min(margins(problem, point).values(), default=0.0) > -0.01:
            point = refine(problem, point)
        if point is None or is_valid(problem, point):
            return point
        limit = min((found := margins(problem, point)), key=found.__getitem__)
        regimes = limit.entered(point.regimes)
        if limit.event == "slip" or regimes == problem.clear or not patient:
            return None
        if not can_balance(problem, regimes, point.speed - point.whirl):
            return None
        lines = problem.lines(point.lines.family, regimes, point.lines.orders)
        point = solve(problem, Guess(lines, regimes, carried(point.unknowns, point.lines, lines)), False)
    return None


def _has_lost_its_whirl(point: Point) -> bool:
    """The synchronous state solves a whirl's equations too, with any Ψ."""
    sizes = np.abs(point.motion).max(axis=1)
    return point.lines.family.whirls and sizes[point.lines.asynchronous].max() < 1e-5 * sizes.max()


def from_circle(problem: Problem, state: State) -> Guess:
    """A start from a circular whirl, such as a root of the polynomial."""
    spectrum = state.motion
    assert isinstance(spectrum, Spectrum)
    touching = [index for index in problem.contacts if spectrum.forces[0, problem.first_pairs[index]]]
    # A user's law has no regime of sticking: it creeps where a ring would roll.
    rolls = state.kind == "rolling" and not any(problem.system.elements[at].is_users_own for at in touching)
    regimes = _closed(problem, touching, ROLLING if rolls else SLIDING)
    guess = _blank(problem, True, regimes, float(spectrum.frequencies[0]), state.speed)
    held = 0.0 if spectrum.displacements is None else problem.springs * spectrum.displacements[0]
    guess.forces[guess.lines.line_at(1.0, 0.0)] = spectrum.forces[0] - held
    return guess


def from_gaps(problem: Problem, state: State, gaps: Complexes) -> Guess:
    """A start for a whirl that touches no ring, with these lines at its frequency in the elements' gaps."""
    guess = _blank(problem, True, problem.clear, state.whirl_frequency or 0.0, state.speed)
    acting = [index for index in range(len(gaps)) if index not in problem.contacts]
    line, pairs = guess.lines.line_at(1.0, 0.0), problem.first_pairs[acting]
    receptance = problem.respond(guess)[1][line][np.ix_(pairs, pairs)]
    guess.forces[line, pairs] = -np.linalg.lstsq(receptance, gaps[acting])[0]
    return guess


def clear_motion(problem: Problem, speed: float) -> Point | None:
    """The response with every contact taken as open, whether or not it then overlaps one."""
    guess = _blank(problem, False, problem.clear, 0.0, speed)
    if guess.lines.family.waves and is_too_many(problem, guess.lines):
        return None
    point = solve(problem, guess)
    if point is None and not problem.is_linear_when_clear:
        point = solve(problem, _relax(problem, guess), patient=False)
    return None if point is None else refine(problem, point)


def at_standstill(problem: Problem) -> Point | None:
    """The rest position on rolling bearings. At any speed above zero, however low, the cage goes round."""
    standing = replace(problem.families[False], spans=(False, False), centre=0, waves=())
    lines = problem.lines(standing, problem.clear)
    guess = Guess(lines, problem.clear, np.zeros(2 * len(lines) * len(problem.springs) + 2))
    point = solve(problem, guess) or solve(problem, _relax(problem, guess), patient=False)
    return point if point is not None and is_valid(problem, point) else None


def _relax(problem: Problem, guess: Guess) -> Guess:
    """Damped steps, which carry the rotor across the dead band of a bearing where Newton has no slope."""
    unknowns = guess.unknowns.copy()
    for damping in np.geomspace(1.0, 1e-3, 60):
        residual, columns = problem.evaluate(guess.lines, guess.regimes, unknowns)
        if not np.isfinite(columns).all():
            break
        matrix = columns[:-2, :-2].T + damping * np.eye(len(unknowns) - 2)
        unknowns[:-2] -= np.linalg.solve(matrix, residual[:-2])
    return replace(guess, unknowns=unknowns)


def synchronous_rubs(problem: Problem, free: Point) -> Iterator[Guess]:
    """Guesses at full annular rubs: one ring holds the free response's strongest harmonic on its circle.

    The normal force then solves |s + δ(N) + (1 + iμ) α N| = |U₀|.
    """
    receptance = problem.respond(free)[1]
    forces = problem.force * _TRIAL_FORCES
    for index in problem.contacts:
        element, pair = problem.system.elements[index], problem.first_pairs[index]
        rub = problem.system.rings.get(index)
        lean = complex(1, rub.friction if rub else 0.0)
        distances = element.clearance + (rub.depth(forces) if rub else 0.0)
        spring = problem.springs[pair]
        for line in {free.lines.synchronous, free.lines.line_at(0.0, 0.0)} - {-1}:
            alpha = receptance[line, pair, pair]
            reach = free.motion[line, pair] + alpha * free.forces[line, pair]
            needed = distances + alpha * (lean * forces - spring * distances)
            for place in np.flatnonzero(np.diff(np.abs(needed) > abs(reach))):
                guess = _blank(problem, False, _closed(problem, [index]), 0.0, free.speed)
                guess.forces[:] = free.lines.carried(free.forces, guess.lines)
                held = (lean * forces - spring * distances)[place]
                guess.forces[guess.lines.line_at(*free.lines.rates[line]), pair] = (
                    held * reach / needed[place]
                )
                yield guess


def circles_on_several(ideal: Problem, speed: float, frequencies: Sequence[float]) -> list[Point]:
    """Circular whirls of an idealised machine on two or three rings, sought near these frequencies."""
    rubs = ideal.system.rings
    found: list[Point] = []
    if len(rubs) < 2 or not len(frequencies):
        return found
    receptances = np.array(
        [ideal.respond(_blank(ideal, True, ideal.clear, at, speed))[1][0] for at in frequencies]
    )
    for touching in (*combinations(rubs, 2), *combinations(rubs, 3)):
        pairs, parts = ideal.first_pairs[list(touching)], [rubs[index] for index in touching]
        clearances = np.array([part.clearance for part in parts])
        lean = np.array([complex(1, part.friction) for part in parts])
        give = np.array([float(part.depth(np.array(ideal.force))) / ideal.force for part in parts]) / lean
        places = clearances * np.array([(1, *signs) for signs in product((1, -1), repeat=len(touching) - 1)])
        alphas = receptances[:, pairs[:, None], pairs] + np.diag(give)
        for at, forces in _pressing_forces(alphas, places, lean):
            guess = _blank(ideal, True, _closed(ideal, touching), frequencies[at], speed)
            guess.forces[0, pairs] = forces
            point = correct(ideal, guess, iterations=20)
            if point is not None and not is_valid(ideal, point):
                point = _rolling_instead(ideal, point)
            if point is not None and not any(
                math.isclose(point.whirl, known.whirl, rel_tol=1e-6) for known in found
            ):
                found.append(point)
    return found


def _pressing_forces(alphas: Complexes, places: Reals, lean: Complexes) -> Iterator[tuple[int, Complexes]]:
    """Which α, and the forces that hold the rotor at a row of places in its rings, unless one would pull."""
    regular = np.flatnonzero(np.isfinite(alphas).all(axis=(1, 2)))
    regular = regular[np.linalg.det(alphas[regular]) != 0]
    forces = -np.linalg.solve(alphas[regular], places.T).swapaxes(1, 2)
    presses = ((forces / (lean * places)).real > 0).all(axis=2)
    return zip(regular[np.nonzero(presses)[0]].tolist(), forces[presses], strict=True)


def _rolling_instead(ideal: Problem, point: Point) -> Point | None:
    """Where the slip would reverse at a ring, the rotor rolls on that ring."""
    limit = min((found := margins(ideal, point)), key=found.__getitem__)
    if limit.event != "slip" or limit.regime[0] == OPEN:
        return None
    rolling = correct(ideal, Guess(point.lines, limit.entered(point.regimes), point.unknowns), iterations=20)
    return rolling if rolling is not None and is_valid(ideal, rolling) else None


def with_loads(problem: Problem, circle: Point) -> Guess:
    """A circular whirl of the idealised machine, as a start for the real one."""
    guess = _blank(problem, True, circle.regimes, circle.whirl, circle.speed)
    guess.forces[guess.lines.line_at(1.0, 0.0)] = circle.forces[0]
    return guess
