"""The stress in the shaft and the life of the bearings under a predicted motion."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rotormodel import bearing_life
from rotormodel.arrays import TURN, Complexes, Reals, to_complex, to_pairs
from rotormodel.beam.recovery import shaft_loads
from rotormodel.errors import InputError, SolveError
from rotormodel.idealised import condensed
from rotormodel.model import Model
from rotormodel.motion import coordinate_lines
from rotormodel.schema.rating import Rating
from rotormodel.state import Snapshot, Spectrum, State
from rotormodel.system import System
from transient.integrate import Run, natural_sample_rate

_INSTANTS = 2000
_MOST_LOADED = 12
_SIMULATED_CYCLES, _MOST_SAMPLES = 40, 40_000


class Loads(NamedTuple):
    """The greatest bending stress and where it is, and for each [[rating]] its equivalent and peak load.

    A life is in hours, and is None where the bearing does not turn or carries nothing.
    """

    stress: float | None
    stress_at: float | None
    equivalent: list[float]
    peak: list[float]
    lives: list[float | None]

    @property
    def shortest_life(self) -> float | None:
        return min((life for life in self.lives if life is not None), default=None)


class _History(NamedTuple):
    """Samples of (q, q', q''), of the size of each element's force, and of the shaft's `_recovered` loads."""

    motion: Reals
    element_forces: Reals
    shaft: Reals | None


def rated_bearings(model: Model) -> list[str]:
    """The name that the system knows each rated bearing by."""
    supports = [(f"pin at {at:g} m", at) for at in getattr(model.rotor, "pinned", ())]
    for key in ("bearing", "ball_bearing", "roller_bearing"):
        for index, part in enumerate(getattr(model, key)):
            if getattr(part, "is_on_rotor", True):
                supports.append((part.name or f"{key.replace('_', ' ')} {index}", part.at))
    names = []
    for index, rating in enumerate(model.rating):
        here = [name for name, at in supports if rating.at is None or at is None or np.isclose(at, rating.at)]
        here = [rating.name] if rating.name in here else here
        if len(here) != 1:
            known = ", ".join(name if at is None else f"{name} ({at:g} m)" for name, at in supports) or "none"
            raise InputError(
                f"rating.{index}: give the position (at) or the name of one bearing; there are: {known}"
            )
        try:
            bearing_life.load_factors(rating)
        except InputError as error:
            raise InputError(f"rating.{index}.{error}") from None
        names += here
    return names


def representative(states: Sequence[State]) -> list[State]:
    """Of each branch, an even sample and every state at which the amplitude or the force peaks."""
    chosen = []
    solved = sorted(
        (s for s in states if s.motion and not s.interpolated), key=lambda s: (s.branch or 0, s.speed)
    )
    for _, group in groupby(solved, key=lambda state: state.branch):
        branch = list(group)
        places = set(np.linspace(0, len(branch) - 1, _MOST_LOADED).round().astype(int).tolist())
        for name in ("peak_amplitude", "peak_force"):
            sizes: Reals = np.array([0.0, *(getattr(state, name) or 0.0 for state in branch), 0.0])
            places |= set(np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:])).tolist())
        chosen += [branch[place] for place in sorted(places)]
    return chosen


def state_loads(model: Model, system: System, state: State) -> Loads:
    """For a bounded state of this model's system."""
    history = _simulated(system, state) if isinstance(state.motion, Snapshot) else _synthesised(system, state)
    forces = {element.name: history.element_forces[:, index] for index, element in enumerate(system.elements)}
    for link in system.links:
        if link.name:
            pushes = history.motion @ (link.coefficients(state.speed)[::-1] @ link.rows).swapaxes(1, 2)
            forces[link.name] = np.linalg.norm(pushes.sum(axis=0), axis=1)
    stress = stress_at = None
    if system.reduced is not None and history.shaft is not None:
        mesh, sizes = system.reduced.full.mesh, np.abs(to_complex(history.shaft))
        ends = mesh.stress_per_moment.size
        stresses = sizes[:, :ends].max(axis=0) * mesh.stress_per_moment.ravel()
        stress, stress_at = float(stresses.max()), float(mesh.nodes[(stresses.argmax() + 1) // 2])
        forces |= {
            f"pin at {at:g} m": sizes[:, ends + index] for index, at in enumerate(dict.fromkeys(mesh.pins))
        }
    radial = [forces[name] for name in rated_bearings(model)]
    equivalent = [bearing_life.equivalent_load(*pair) for pair in zip(model.rating, radial, strict=True)]
    lives = [_life(rating, load, state.speed) for rating, load in zip(model.rating, equivalent, strict=True)]
    return Loads(stress, stress_at, equivalent, [float(force.max()) for force in radial], lives)


def _life(rating: Rating, load: float, speed: float) -> float | None:
    return bearing_life.hours(rating, load, speed) if speed and load > 1e-9 * rating.dynamic_load else None


def _recovered(system: System, phasor: Complexes, speed: float, frequency: float, loaded: bool) -> Complexes:
    """The phasors of the moments at the elements' ends, then of the pins' forces, as (x, y) pairs."""
    spin, still = loaded and frequency == speed, loaded and frequency == 0
    loads = shaft_loads(system, phasor, speed, frequency, unbalance=spin, weight=still)
    return np.concatenate([loads.moment.ravel(), *loads.pin_forces.values()])


def _synthesised(system: System, state: State) -> _History:
    frequencies, lines = coordinate_lines(system, state)
    assert isinstance(state.motion, Spectrum)
    strongest = abs(frequencies[(np.abs(lines).max(axis=1) * (frequencies != 0)).argmax()])
    # Evenly round the strongest line, and over many of its periods, to meet every phase of the others.
    periods = np.arange(_INSTANTS) / _INSTANTS + np.random.default_rng(0).integers(0, 1000, _INSTANTS)
    time = periods * TURN / (strongest or 1.0)
    turns = np.exp(1j * np.outer(time, frequencies))
    motion = np.array([to_pairs((turns * (1j * frequencies) ** order) @ lines) for order in range(3)])
    firsts = np.cumsum([0, *(len(element.rows) // 2 for element in condensed(system).elements)])[:-1]
    forces = np.exp(1j * np.outer(time, state.motion.frequencies)) @ state.motion.forces[:, firsts]
    if system.reduced is None:
        return _History(motion, np.abs(forces), None)
    phasors = np.stack([lines, -1j * lines], axis=-1).reshape(len(lines), -1)
    if len(lines) > 2 * system.size and state.motion.loaded:
        shaft = _shaft_history(system, state.speed, motion, state.speed * time)
    else:
        recovered = [
            _recovered(system, phasor, state.speed, frequency, state.motion.loaded)
            for phasor, frequency in zip(phasors, frequencies.tolist(), strict=True)
        ]
        shaft = (turns @ np.array(recovered)).real
    return _History(motion, np.abs(forces), shaft)


def _simulated(system: System, state: State) -> _History:
    assert isinstance(state.motion, Snapshot)
    lowest = system.scales.lowest_frequency
    span = _SIMULATED_CYCLES * TURN / max(min(abs(state.whirl_frequency or lowest), 4 * lowest), lowest / 20)
    rate = min(4 * natural_sample_rate(system, state.speed), _MOST_SAMPLES / span)
    record = Run(system, state.motion, state.speed, watch=np.eye(2 * system.size)).advance(
        span, sample_rate=rate
    )
    if record.status != "done":
        raise SolveError(record.problem or "the motion grew without bound while its loads were measured")
    position, velocity = np.hsplit(record.watched, 2)
    motion = np.array([position, velocity, np.gradient(velocity, record.interval, axis=0)])
    shaft = None if system.reduced is None else _shaft_history(system, state.speed, motion, record.angle)
    return _History(motion, record.normal_force, shaft)


def _shaft_history(system: System, speed: float, motion: Reals, angle: Reals) -> Reals:
    """The loads are A q + B q' + C q'', with matrices from the recovery at rest and at a slow rate."""
    slow, none = system.scales.lowest_frequency / 10, np.zeros(system.size, dtype=np.complex128)
    units = np.eye(system.size, dtype=np.complex128)
    still, moving = (
        np.array([_recovered(system, unit, speed, rate, False) for unit in units]) for rate in (0, slow)
    )
    matrices = np.array([still.real, moving.imag / slow, (still.real - moving.real) / slow**2])
    history = sum(part @ matrix for part, matrix in zip(motion, matrices, strict=True))
    history += _recovered(system, none, speed, 0.0, True).real
    if speed:
        history += np.outer(np.exp(1j * angle), _recovered(system, none, speed, speed, True)).real
    return np.asarray(history)
