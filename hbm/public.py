"""The public names of `hbm`: solve for a steady motion, judge its stability, and continue it in speed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from hbm.continuation import branch
from hbm.continuation.arclength import Course
from hbm.harmonics import passage_ratio
from hbm.measure import is_valid, state_of
from hbm.point import Guess, Point
from hbm.problem import Accuracy, Problem
from hbm.seeds import clear_motion, from_circle, settle_regimes, synchronous_rubs
from hbm.stability.growth import stability
from rotormodel.arguments import Quantity, Truncation, read_arguments, speed_for, warn_if_too_fast
from rotormodel.arrays import TURN, Complexes, Reals
from rotormodel.elements.catcher.element import chains
from rotormodel.errors import InputError, SolveError
from rotormodel.state import Event, Spectrum, State
from rotormodel.stops import Stop
from rotormodel.system import System


@dataclass(frozen=True, eq=False)
class Solution:
    """A steady motion as a series: x + iy = Σ amplitudes · exp(i frequencies t), at the first probe."""

    state: State
    frequencies: Reals
    amplitudes: Complexes
    _problem: Problem = field(repr=False)
    _point: Point = field(repr=False)


@dataclass(frozen=True, eq=False)
class Branch:
    """A curve of solutions in their order along it, through folds, with its bifurcations as `events`.

    `stops` says why it ends before the first solution and after the last, in the words of a map. It
    `is_complete` if each end leaves the range, closes the curve or joins the motion that it came from.
    """

    solutions: list[Solution]
    events: list[Event]
    stops: tuple[str, str]
    is_complete: bool
    _traced: branch.Branch = field(repr=False)

    def at(self, speed: Quantity) -> list[Solution]:
        """The solutions at exactly this speed: none if the branch does not reach it, several if it folds."""
        problem = self._traced.problem
        spin = speed_for(problem.system, "speed", speed)
        points, failed = self._traced.at_speeds(np.array([spin]))
        if failed:
            raise _failure(spin, "on the branch; try a neighbouring speed")
        return [_solution(problem, point) for point in points]


def solve(
    system: System,
    speed: Quantity,
    near: State | None = None,
    *,
    tolerance: float = Accuracy.tolerance,
    harmonics: int | None = None,
) -> Solution:
    """One steady motion under unbalance and gravity, stable or not. Raises SolveError if none is found.

    It is the whirl that Newton's method reaches from `near`, one of `whirl.circular_whirls`. Without that
    it is the forced response: clear if that fits the clearances, and else a rub. Harmonics are added until
    the outermost are below `tolerance` times the largest, unless `harmonics` fixes their number.
    """
    spin = speed_for(system, "speed", speed)
    if chains(system) or passage_ratio(system) is None:
        raise InputError(
            "system: harmonic balance takes no catcher bearings, nor rolling bearings with different "
            "ball-pass frequencies; use `transient.simulate`"
        )
    asked = read_arguments(Truncation, "solve", tolerance=tolerance, harmonics=harmonics)
    problem = Problem(system, Accuracy(asked.tolerance, asked.harmonics))
    if near is None:
        point = next(filter(None, _forced_responses(problem, spin)), None)
    else:
        point = settle_regimes(problem, _start(problem, near, spin))
    if point is None:
        raise _failure(spin, "from this start; follow a branch from another speed, or simulate")
    solution = _solution(problem, point)
    warn_if_too_fast(system, [solution.state])
    return solution


def floquet_exponent(solution: Solution) -> complex:
    """The leading Floquet exponent, in 1/s. The motion is unstable if its real part is positive.

    That of a whirl's free phase is left out. The imaginary part is the disturbance's frequency in the frame
    that rotates with a closed contact, or else in the fixed one, up to its sign and to multiples of the
    frequency with which the motion repeats.
    """
    return stability(_checked(solution)._problem, solution._point).exponent


def follow(solution: Solution, low: Quantity, high: Quantity) -> Branch:
    """The branch through a solution, by pseudo-arclength continuation both ways between two speeds."""
    problem, point = _checked(solution)._problem, solution._point
    first, last = speed_for(problem.system, "low", low), speed_for(problem.system, "high", high)
    if not (first <= point.speed <= last and first < last):
        raise InputError(
            f"low, high: expected a rising range that holds the solution's {point.speed / TURN:.5g} Hz"
        )
    traced = branch.trace(problem, point, Course(first, last, last - first))
    solutions = [_solution(problem, each) for each, _ in traced.steps]
    warn_if_too_fast(problem.system, (each.state for each in solutions))
    events = [
        Event(kind, each.state.speed, each.state.whirl_frequency)
        for each, (_, kind) in zip(solutions, traced.steps, strict=True)
        if kind is not None
    ]
    is_complete = {*traced.stops} <= {Stop.RANGE, Stop.CLOSED, Stop.JOINS}
    return Branch(solutions, events, (traced.stops[0].value, traced.stops[1].value), is_complete, traced)


def _forced_responses(problem: Problem, speed: float) -> Iterator[Point | None]:
    if (free := clear_motion(problem, speed)) is not None:
        yield free if is_valid(problem, free) else settle_regimes(problem, free)
        yield from (settle_regimes(problem, guess) for guess in synchronous_rubs(problem, free))


def _start(problem: Problem, near: State, speed: float) -> Guess:
    if not (isinstance(near, State) and near.method == "polynomial" and isinstance(near.motion, Spectrum)):
        raise InputError("near: expected one of `whirl.circular_whirls` that is not unbounded")
    if near.motion.forces.shape[1] != len(problem.springs):
        raise InputError("near: is a whirl of a machine with other elements; find the roots of this system")
    if problem.passes:
        raise InputError(
            "near: with spin and ball pass a whirl is a third frequency; use `transient.simulate`"
        )
    return from_circle(problem, replace(near, speed=speed))


def _solution(problem: Problem, point: Point) -> Solution:
    return Solution(state_of(problem, point), point.frequencies, point.motion[:, -1].copy(), problem, point)


def _checked(solution: Solution) -> Solution:
    if not isinstance(solution, Solution):
        raise InputError(f"solution: expected what `hbm.solve` returns, not {type(solution).__name__}")
    return solution


def _failure(speed: float, remedy: str) -> SolveError:
    return SolveError(f"at {speed / TURN:.5g} Hz harmonic balance did not converge {remedy}")
