"""Natural frequencies over speed, critical speeds, stability, mode shapes and static sag."""

from collections.abc import Iterator

import numpy as np

from rotormodel.arguments import read_quantity
from rotormodel.arrays import Complexes, Reals
from rotormodel.errors import InputError, SolveError
from rotormodel.linear.machine import LinearMachine
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.units import SPEED
from rotormodel.system import System
from whirl.linear.campbell import Campbell, Tracked, campbell
from whirl.linear.errors import Errors, mode_errors
from whirl.linear.modes import Modes, ellipse_axes, modes_at, whirl_directions
from whirlmap.analyses.modes.show import ModesResult
from whirlmap.arguments import speeds_of
from whirlmap.data import Row
from whirlmap.output.linear import assumptions, reduction_row, sketch_of
from whirlmap.output.rows import hertz
from whirlmap.verified import STABILITY_RANGE, first_unstable, verified

_AT_ONE_SPEED = STABILITY_RANGE._replace(tolerance=1e-5, whole=120)
_SHAPES = 8
_TOO_LOW = "is below the top speed, which would hide critical speeds; raise it"


def modes(model: Model, speed: str | None = None, *, up_to: str | None = None) -> ModesResult:
    """The damped modes at one speed, or over the model's speed range; without either, at rest.

    `up_to` is the highest frequency to list; stability is judged on the usual range too.
    Shapes and static sag are those at the top speed.
    """
    speeds = speeds_of(model, speed) if speed is not None or model.speeds else np.zeros(1)
    ceiling = 0.0 if up_to is None else read_quantity("up_to", up_to, SPEED)
    if up_to is not None and ceiling <= 0:
        raise InputError('up_to: give a positive frequency, such as "1000 Hz"')
    top, is_range = float(speeds[-1]), len(speeds) > 1
    if is_range and 0 < ceiling < top:
        raise InputError(f"up_to: {_TOO_LOW}")

    def solve(machine: LinearMachine) -> tuple[Campbell, Errors]:
        if is_range and machine.ceiling < top:
            raise InputError(f"reduction.frequency: {_TOO_LOW}")
        diagram = campbell(machine, speeds)
        return diagram, mode_errors(machine, _checked(machine, diagram, model.reduction.tolerance))

    demand = (STABILITY_RANGE if is_range else _AT_ONE_SPEED)._replace(speed=top)
    machine, diagram, errors, doubts, problems = verified(model, demand._replace(frequency=ceiling), solve)
    if ceiling and machine.ceiling < np.inf:
        # A short list of modes must not hide one above it that grows.
        wider = first_unstable(model, speeds[0], diagram.threshold.speed if diagram.threshold else top)
        if wider.found is not None and wider.machine.ceiling > machine.ceiling:
            machine, diagram, errors, doubts, problems = verified(model, demand, solve)
    system, places = machine.system, _places(machine.system)
    points = [_up_to(point, ceiling or np.inf) for point in diagram.points]
    criticals = [
        _mode_rows(system, places, found.modes, np.full(len(found.modes.exponents), found.number))[
            found.position
        ]
        for found in diagram.criticals
    ]
    try:
        static = _static(machine, top)
    except SolveError as error:
        static, problems = None, [*problems, str(error)]
    return ModesResult._of(
        model,
        speed_range_hz=[hertz(speeds[0]), hertz(top)],
        modes=[row for point in points for row in _mode_rows(system, places, *point)],
        # A ring that nothing joins to the rotor has modes too, but the spin cannot excite them.
        critical_speeds=[row for row in criticals if row["rotor_share"] > 0],
        threshold=_threshold_row(diagram),
        shapes=_shape_rows(system, places, points[-1]),
        static=static,
        reduction=reduction_row(system, errors),
        sketch=sketch_of(model, system),
        unchecked=assumptions(machine),
        warnings=doubts,
        problems=problems,
    )


def _checked(
    machine: LinearMachine, diagram: Campbell, tolerance: float
) -> Iterator[tuple[Modes, list[int]]]:
    """All modes at the ends, the middle and both sides of the threshold, and each at its critical speed."""
    points = diagram.points
    whole = [points[index].modes for index in sorted({0, len(points) // 2, len(points) - 1})]
    if (lost := diagram.threshold) is not None and lost.speed > whole[0].speed:
        whole += [modes_at(machine, (1 + side * tolerance) * lost.speed) for side in (-1, 1)]
    yield from ((found, list(range(len(found.exponents)))) for found in whole)
    yield from ((found.modes, [found.position]) for found in diagram.criticals)


def _up_to(point: Tracked, ceiling: float) -> Tracked:
    found, shown = point.modes, np.abs(point.modes.exponents) <= ceiling
    fewer = found._replace(
        exponents=found.exponents[shown],
        shapes=found.shapes[shown],
        momenta=found.momenta[shown],
        forward_share=found.forward_share[shown],
    )
    return Tracked(fewer, point.numbers[shown])


def _places(system: System) -> Reals:
    """Rows for every node of the shaft, then for every probe."""
    nodes = [system.reduced.deflection_rows] if system.reduced else []
    return np.vstack([*nodes, *system.probes.values()])


def _place_names(system: System) -> list[Row]:
    nodes = system.reduced.full.mesh.nodes.tolist() if system.reduced else []
    return [
        *({"at_m": at, "probe": None} for at in nodes),
        *({"at_m": None, "probe": name} for name in system.probes),
    ]


def _orbits(places: Reals, shapes: Complexes) -> Complexes:
    return np.reshape(shapes @ places.T, (len(shapes), len(places) // 2, 2))


def _mode_rows(system: System, places: Reals, found: Modes, numbers: np.ndarray) -> list[Row]:
    rotor = slice(system.rotor_size)
    shares = np.einsum("mi,mi->m", found.shapes[:, rotor].conj(), found.momenta[:, rotor]).real
    columns = {
        "frequency_hz": found.frequencies / (2 * np.pi),
        "log_dec": found.log_decrements,
        "damping_ratio": -found.exponents.real / np.abs(found.exponents) + 0.0,
        "growth_rate_per_s": found.exponents.real,
        "mode": numbers + 1,
        "rotor_share": np.clip(shares, 0, 1).round(6),
    }
    # A Jeffcott rotor may tilt without moving any probe, so its own coordinates say how it whirls.
    directions = whirl_directions(_orbits(places if system.reduced else np.eye(system.size), found.shapes))
    rows = zip(*(column.tolist() for column in columns.values()), directions, strict=True)
    speed = hertz(found.speed)
    return [dict(zip(("speed_hz", *columns, "whirl"), (speed, *row), strict=True)) for row in rows]


def _threshold_row(diagram: Campbell) -> Row | None:
    if (lost := diagram.threshold) is None:
        return None
    at_start = lost.speed == diagram.points[0].modes.speed
    return {"speed_hz": hertz(lost.speed), "frequency_hz": hertz(lost.leading.imag), "at_start": at_start}


def _shape_rows(system: System, places: Reals, point: Tracked) -> list[Row]:
    """Each of the lowest modes, scaled to a largest radius of one."""
    rows, names = [], _place_names(system)
    orbits = _orbits(places, point.modes.shapes[:_SHAPES])
    for orbit, number, frequency in zip(orbits, point.numbers, point.modes.frequencies, strict=False):
        largest = orbit.flat[np.abs(orbit).argmax()]
        radius = np.add(*ellipse_axes(orbit)).max()
        scaled = orbit * np.exp(-1j * np.angle(largest)) / (radius or 1.0)
        for name, sizes, phases in zip(
            names, np.abs(scaled).tolist(), np.angle(scaled, deg=True).tolist(), strict=True
        ):
            motion = {"x": sizes[0], "x_phase_deg": phases[0], "y": sizes[1], "y_phase_deg": phases[1]}
            rows.append({"mode": int(number) + 1, "frequency_hz": hertz(frequency)} | name | motion)
    return rows


def _static(machine: LinearMachine, speed: float) -> Row | None:
    from rotormodel.beam.recovery import bearing_forces, check_balance, recovered, steady_causes

    system = machine.system
    if not (system.static_load.any() or (system.reduced and system.reduced.full.assembly.gravity)):
        return None
    position = machine.static_position(speed)
    if position is None:
        return {"is_held": False, "sag": [], "loads": [], "closed": []}
    if system.reduced:
        full, shaft = system.reduced.full, recovered(system, speed, steady_causes(position))
        check_balance(system, speed, shaft.imbalance, shaft.forces.values())
        probes = full.stacked(full.assembly.probes[name] for name in system.probes) @ shaft.position[0]
        sag, linear = np.vstack([shaft.deflection[0], probes.reshape(-1, 2)]), shaft.forces
    else:
        sag = (_places(system) @ position).reshape(-1, 2)
        linear = bearing_forces(system, speed, steady_causes(position))
    forces = {name: force[0] for name, force in linear.items()} | machine.element_loads(position, speed)
    contacts = [element for element in system.elements if element.is_contact]
    gaps = [complex(*contact.rows[:2] @ position) for contact in contacts]
    return {
        "is_held": True,
        "sag": [name | {"x_m": x, "y_m": y} for name, (x, y) in zip(_place_names(system), sag, strict=True)],
        "loads": [{"name": name, "x_n": x, "y_n": y} for name, (x, y) in forces.items()],
        "closed": [
            contact.name
            for contact, gap in zip(contacts, gaps, strict=True)
            if abs(gap - contact.offset) > contact.clearance
        ],
    }
