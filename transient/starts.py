"""Where a simulation starts: at rest, kicked, or slightly off a known motion."""

from dataclasses import replace

import numpy as np

from rotormodel.arrays import Reals, to_complex
from rotormodel.element import Element
from rotormodel.errors import InputError
from rotormodel.linear.machine import LinearMachine
from rotormodel.linear.state_space import exponents
from rotormodel.linear.steady import static_deflection
from rotormodel.rattle import is_self_excited
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.integrate import Run

NUDGE = 1e-3
"""A disturbance that takes a rotor off an unstable equilibrium, as a share of its motion."""


def at_rest(system: System, speed: float, runner: type[Run] = Run) -> Snapshot:
    """The static equilibrium, with the bearings as stiff as they are at this speed, and the shaft bowed."""
    stiffness, still = system.matrices(speed)[2], np.zeros(system.size)
    position, is_held = static_deflection(system, stiffness, system.static_load + system.bow.real)
    if is_held and all(_is_idle(element, position) for element in system.elements):
        return Snapshot(position, still)
    if system.films:
        return Snapshot(_on_films(system, speed, runner), still)
    return Snapshot(_relaxed(system, stiffness, runner), still)


def kicked(system: System, start: Snapshot, velocity: complex, element: int = 0) -> Snapshot:
    """Add a lateral velocity to the rotor at an element, or at the probe if there is none."""
    return replace(
        start, velocity=start.velocity + kick_shapes(system, element) @ [velocity.real, velocity.imag]
    )


def kick_shapes(system: System, element: int) -> Reals:
    """The rotor bent by a steady force at an element, by a unit there in x and in y: its low modes."""
    rows = system.elements[element].rows[:2] if system.elements else system.probe
    return bent_at(system, rows if rows[:, : system.rotor_size].any() else system.probe)


def bent_at(system: System, point: Reals) -> Reals:
    """As `kick_shapes`, at any point of the rotor."""
    rotor = slice(system.rotor_size)
    rows = point[:, rotor]
    bent = np.linalg.solve(holding_stiffness(system)[rotor, rotor], rows.T)
    shapes = np.zeros((system.size, 2))
    shapes[rotor] = bent @ np.linalg.inv(rows @ bent)
    return shapes


def perturbed(system: System, start: Snapshot, size: float, seed: int = 0) -> Snapshot:
    """Change the velocities at random, by `size` of the motion, but never into or out of a contact."""
    length, lowest, _ = system.scales
    mass = system.mass
    change = np.random.default_rng(seed).standard_normal(system.size)
    smooth = np.linalg.solve(holding_stiffness(system) + lowest**2 * mass, mass @ change)
    change = smooth / np.linalg.norm(smooth) + 0.1 * change / np.linalg.norm(change)
    change *= system.is_lateral
    normals = []
    for element in system.elements:
        gap = element.rows[:2] @ start.position
        if element.is_contact and np.linalg.norm(gap) > 0.9 * element.clearance:
            normals.append(gap @ element.rows[:2])
    if normals and np.linalg.matrix_rank(across := np.array(normals)) < system.size:
        yielding = np.linalg.solve(mass, across.T)
        change -= yielding @ np.linalg.lstsq(across @ yielding, across @ change)[0]
    rotor = slice(system.rotor_size)
    scale = max(np.abs(start.velocity[rotor]).max(), lowest * np.abs(start.position[rotor]).max())
    scale = scale or lowest * length
    return replace(start, velocity=start.velocity + size * scale * change / np.abs(change).max())


def holding_stiffness(system: System) -> Reals:
    """A stiffness that can be inverted even if the rotor is free."""
    stiffness = system.matrices(0.0)[2] + system.supporting_stiffness
    return np.asarray((stiffness + stiffness.T) / 2 + 1e-3 * system.scales.lowest_frequency**2 * system.mass)


def _is_idle(element: Element, position: Reals) -> bool:
    if not element.is_contact:
        return not position.any()
    gap = to_complex(element.rows[:2] @ position)[0] - element.offset + element.runout
    return bool(abs(gap) <= element.clearance)


def _on_films(system: System, speed: float, runner: type[Run]) -> Reals:
    """The seat by Newton's method. While any other law sinks in, springs stand for the films."""
    machine = LinearMachine(system)
    seat = machine.static_position(speed)
    assert seat is not None
    others = tuple(element for element in system.elements if not element.typical_damping)
    if all(element.is_contact and _is_idle(element, seat) for element in others):
        return seat
    loads, springs = machine.element_loads(seat, speed), sum(film.support for film in system.films)
    carried = sum(loads[film.name] @ film.rows for film in system.films)
    sprung = replace(
        system,
        damping=system.damping - sum(film.typical_damping * film.rows.T @ film.rows for film in system.films),
        stiffness=system.stiffness + springs,
        static_load=system.static_load + springs @ seat - carried,
        elements=others,
    )
    return _relaxed(sprung, sprung.matrices(speed)[2], runner)


def _without_friction(element: Element) -> Element:
    """The ring of a user's law would not carry the weight as the law does."""
    return replace(element.rings[0], friction=0.0) if element.rings and not element.is_users_own else element


def _relaxed(system: System, stiffness: Reals, runner: type[Run]) -> Reals:
    """Let the machine sink into place under heavy damping, which needs nothing of a law but its force."""
    length, lowest, _ = system.scales
    damped = replace(
        system,
        damping=system.damping + 2 * lowest * system.mass,
        stiffness=(stiffness + stiffness.T) / 2,
        tables=(),
        elements=tuple(map(_without_friction, system.elements)),
    )
    run = runner(damped, Snapshot(np.zeros(system.size), np.zeros(system.size)), 0.0, tolerance=1e-8)
    change = np.inf
    for _ in range(30):
        before, earlier = run.now.position, change
        if run.advance(15 / lowest, sample_rate=lowest).status != "done":
            break
        change = np.abs(run.now.position - before).max() / max(length, np.abs(before).max())
        # A change that is small and no longer shrinks is the noise of the integration.
        if change < 1e-6 or 0.5 * earlier < change < 1e-3:
            return run.now.position
    raise InputError("the rotor has no position of rest: give it a bearing or a ring that carries its weight")


def is_poised(system: System, speed: float) -> bool:
    """Whether a rotor at rest may be on an unstable equilibrium that nothing would ever push it off."""
    if system.is_driven:
        return False
    if system.films and is_self_excited(system, speed):
        return True
    rates = exponents(system.matrices(speed))
    return bool(rates.real.max() > 1e-9 * np.abs(rates).max()) or any(
        element.is_users_own for element in system.elements
    )
