"""The linear response to unbalance, with amplification factors and separation margins."""

from typing import NamedTuple

import numpy as np

from rotormodel.arguments import read_speed
from rotormodel.arrays import TURN, Complexes, Reals
from rotormodel.errors import InputError, SolveError
from rotormodel.linear.machine import LinearMachine
from rotormodel.linear.steady import (
    closures,
)
from rotormodel.link import coefficients_over
from rotormodel.modelfile.model import Model
from rotormodel.system import System
from whirl.linear.errors import Errors, response_errors
from whirl.linear.modes import ellipse_axes
from whirl.linear.response import Peak, find_peaks, required_margins, unbalance_response
from whirlmap.analyses.response.show import ResponseResult, resonances
from whirlmap.arguments import speeds_of
from whirlmap.data import Row
from whirlmap.output.linear import assumptions, reduction_row, sketch_of
from whirlmap.output.rows import hertz
from whirlmap.verified import STABILITY_RANGE, first_unstable, verified

_DEMAND = STABILITY_RANGE._replace(harmonics=1.25, modes=2, span=40.0, tolerance=1e-4, unbalance=True)
_SEARCH_STEPS = 250
_COMPARED_SPEEDS = 4
_ONE_CASE = "The margin of any mode that this unbalance does not excite, or that these probes do not see."
MOST_ROWS = 1_000_000


class _Solved(NamedTuple):
    """The `phasors` at each speed of the `path`, and each probe's peaks."""

    path: Reals
    phasors: Complexes
    peaks: list[tuple[str, Peak]]


def response(
    model: Model, speed: str | None = None, *, operating: tuple[str, str] | None = None
) -> ResponseResult:
    """The response to unbalance and bow at every probe, over the model's speed range or at one speed.

    With the lowest and the highest `operating` speed, each peak up to 150 % of the highest is held
    against the separation margins of API 617.
    """
    speeds = speeds_of(model, speed)
    running = None if operating is None else sorted(read_speed("operating", end) for end in operating)
    if running is not None and (len(running) != 2 or not running[0] > 0):
        raise InputError("operating: give the lowest and the highest operating speed, both above zero")
    reach = max(speeds[-1], 1.5 * running[1] if running else 0.0)

    def solve(machine: LinearMachine) -> tuple[_Solved, Errors]:
        system = machine.system
        if not (system.unbalance.any() or system.bow.any()):
            remedy = "add an [[unbalance]] table" + " away from the pins" * bool(
                getattr(model.rotor, "pinned", ())
            )
            raise InputError(f"{model.name}: unbalance: there is none to respond to; {remedy}")
        if reach > system.trusted_frequency:
            raise InputError(
                f"reduction.frequency: is below the {reach / TURN:.4g} Hz that this response reaches; "
                "raise it, or leave it out"
            )
        if len(speeds) * len(system.probes) > MOST_ROWS:
            raise InputError(
                f"speeds.points: speeds times probes are over the limit of {MOST_ROWS}; use fewer"
            )
        return _solve(machine, speeds, running, reach)

    machine, solved, errors, doubts, problems = verified(model, _DEMAND._replace(speed=float(reach)), solve)
    system, (path, phasors, peaks) = machine.system, solved
    # A mode far above the speeds takes no part in the response, but may be the one that grows.
    low, high = running or (speeds[0], speeds[-1])
    stability = first_unstable(model, low, high)
    peak_rows = sorted((_peak_row(*entry, running) for entry in peaks), key=lambda row: row["speed_hz"])

    # The extremes lie at the peaks, which the model's own speeds may well miss.
    tops = np.array([peak.speed for _, peak in peaks if speeds[0] <= peak.speed <= speeds[-1]])
    shown = phasors[np.searchsorted(path, speeds)]
    both = np.concatenate([speeds, tops])
    motions = np.concatenate([shown, unbalance_response(machine, tops)]) if tops.size else shown
    forces = _bearing_forces(system, both, motions) | _film_forces(machine, both, motions)
    return ResponseResult._of(
        model,
        {
            "bearing_speed_hz": np.sort(both) / TURN,
            "bearing_force_n": np.nan_to_num([force[both.argsort()] for force in forces.values()]),
        },
        speed_range_hz=[hertz(speeds[0]), hertz(speeds[-1])],
        response=[row for name, rows in system.probes.items() for row in _rows(name, speeds, shown @ rows.T)],
        peaks=peak_rows,
        operating_hz=None if running is None else [hertz(end) for end in running],
        margins_met=None if running is None else all(row["margin_met"] for row in peak_rows),
        bearing_forces=[
            {"name": name, "speed_hz": hertz(both[force.argmax()]), "force_n": _number(force.max())}
            for name, force in forces.items()
        ],
        contacts=_contacts(machine, both, motions),
        unstable_at_hz=hertz(stability.found),
        reduction=reduction_row(system, errors),
        warnings=doubts,
        problems=problems + stability.problems + _imbalances(system, both, motions),
        sketch=sketch_of(model, system),
        unchecked=assumptions(stability.machine) + [_ONE_CASE] * (running is not None),
    )


def _solve(
    machine: LinearMachine, speeds: Reals, running: list[float] | None, reach: float
) -> tuple[_Solved, Errors]:
    lowest = 0.0 if running else speeds[0]
    path = _search_path(speeds, lowest, reach) if reach > lowest else speeds
    phasors = unbalance_response(machine, path)
    peaks = [
        (name, peak)
        for name, rows in machine.system.probes.items()
        for peak in _peaks(machine, rows, path, phasors)
        if lowest <= peak.speed <= reach
    ]
    bounded = [peak.speed for _, peak in peaks if np.isfinite(peak.amplitude)]
    sample = speeds[np.linspace(0, len(speeds) - 1, _COMPARED_SPEEDS).astype(int)]
    return _Solved(path, phasors, peaks), response_errors(machine, np.union1d(sample, resonances(bounded)))


def _imbalances(system: System, speeds: Reals, phasors: Complexes) -> list[str]:
    """Whether the bearings balance the unbalance and the inertia, at the speed of the largest motion."""
    if system.reduced is None:
        return []
    from rotormodel.beam.recovery import check_balance, recovered, synchronous_causes

    worst = int(np.nan_to_num(np.abs(phasors).max(axis=1)).argmax())
    speed = float(speeds[worst])
    shaft = recovered(system, speed, synchronous_causes(np.nan_to_num(phasors[worst]), speed))
    try:
        check_balance(system, speed, shaft.imbalance, shaft.forces.values())
    except SolveError as error:
        return [str(error)]
    return []


def _number(value: float) -> float | None:
    """The value, or None at an undamped resonance."""
    return float(value) if np.isfinite(value) else None


def _search_path(speeds: Reals, lowest: float, highest: float) -> Reals:
    """The speeds, with more wherever they are too far apart to show a peak, and some beyond both ends."""
    even, step = np.linspace(0.85 * lowest, 1.15 * highest, _SEARCH_STEPS, retstep=True)
    after = np.searchsorted(speeds, even).clip(max=len(speeds) - 1)
    distance = np.minimum(np.abs(even - speeds[after]), np.abs(even - speeds[(after - 1).clip(min=0)]))
    return np.union1d(speeds, even[distance > step / 2])


def _radius(orbits: Complexes) -> Reals:
    return np.asarray(np.nan_to_num(np.add(*ellipse_axes(orbits)), nan=np.inf, posinf=np.inf))


def _peaks(machine: LinearMachine, rows: Reals, path: Reals, phasors: Complexes) -> list[Peak]:
    return find_peaks(
        lambda at: _radius(unbalance_response(machine, at) @ rows.T), path, _radius(phasors @ rows.T)
    )


def _peak_row(probe: str, peak: Peak, running: list[float] | None) -> Row:
    below, above = required_margins(peak.amplification)
    row = {
        "probe": probe,
        "speed_hz": hertz(peak.speed),
        "amplitude_m": _number(peak.amplitude),
        "amplification_factor": _number(peak.amplification) or None,
        "required_margin_below": below,
        "required_margin_above": above,
    }
    if running is None:
        return row | dict.fromkeys(("margin", "required_margin", "margin_met"))
    under, over = 1 - peak.speed / running[0], peak.speed / running[1] - 1
    margin, required = (under, below) if under > over else (over, above)
    return row | {
        "margin": margin,
        "required_margin": required,
        "margin_met": not required or margin >= required,
    }


def _rows(probe: str, speeds: Reals, orbits: Complexes) -> list[Row]:
    forward, backward = ellipse_axes(orbits)
    sizes, phases = np.abs(orbits).T, np.angle(orbits, deg=True).T
    columns = {
        "amplitude_m": forward + backward,
        "forward_amplitude_m": forward,
        "backward_amplitude_m": backward,
        "x_amplitude_m": sizes[0],
        "x_phase_deg": phases[0],
        "y_amplitude_m": sizes[1],
        "y_phase_deg": phases[1],
    }
    table = np.column_stack(list(columns.values()))
    values = np.where(np.isfinite(table), table, None).tolist()  # type: ignore[call-overload]
    return [
        {"speed_hz": hertz(speed), "probe": probe, **dict(zip(columns, row, strict=True))}
        for speed, row in zip(speeds.tolist(), values, strict=True)
    ]


def _bearing_forces(system: System, speeds: Reals, phasors: Complexes) -> dict[str, Reals]:
    """The largest force in each revolution, for each named bearing."""
    powers = np.vander(1j * speeds, 3)
    forces = {}
    for link in (link for link in system.links if link.name):
        coefficients = coefficients_over(link.table or link.coefficients, speeds)
        forces[link.name] = _radius(np.einsum("sp,spij,sj->si", powers, coefficients, phasors @ link.rows.T))
    return forces


def _film_forces(machine: LinearMachine, speeds: Reals, phasors: Complexes) -> dict[str, Reals]:
    """The same for each oil film, by its coefficients at the seat."""
    films = machine.system.films
    pushes = np.zeros((len(films), len(speeds), 2), dtype=np.complex128)
    for row, speed in enumerate(speeds.tolist() if films else ()):
        seat = machine.static_position(speed)
        assert seat is not None
        tangents = machine.element_tangents(seat, speed)
        for push, film in zip(pushes, films, strict=True):
            damping, stiffness = tangents[film.name]
            push[row] = (stiffness + 1j * speed * damping) @ film.rows @ phasors[row]
    return {film.name: _radius(push) for film, push in zip(films, pushes, strict=True)}


def _contacts(machine: LinearMachine, speeds: Reals, phasors: Complexes) -> list[Row]:
    """For each clearance that the orbit reaches about its static position, the lowest such speed."""
    system, rows = machine.system, []
    gaps = [
        element
        for element in system.elements
        if element.extent and (element in system.films or not element.typical_stiffness)
    ]
    static = np.zeros((len(speeds), system.size))
    if gaps and system.static_load.any():
        # The static position changes slowly with speed.
        known = np.unique(np.linspace(speeds.min(), speeds.max(), 17))
        positions = [machine.static_position(at) for at in known.tolist()]
        table = np.array([np.zeros(system.size) if found is None else found for found in positions])
        static = np.column_stack([np.interp(speeds, known, column) for column in table.T])
    for gap, closure in zip(gaps, closures(gaps, static, phasors).T, strict=True):
        if (touches := ~(closure < 1)).any():
            rows.append({"name": gap.name, "speed_hz": hertz(speeds[touches].min())})
    return rows
