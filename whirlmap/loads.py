"""The stress in the shaft and the life of the bearings under a predicted motion."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals, to_complex, to_pairs
from rotormodel.beam.recovery import bearing_forces, causes, check_balance, pin_name, recovered, steady_causes
from rotormodel.errors import InputError, SolveError
from rotormodel.idealised import condensed
from rotormodel.linear.steady import static_deflection
from rotormodel.modelfile.model import Model, parts
from rotormodel.modelfile.tables.rating import Rating
from rotormodel.motion import coordinate_lines
from rotormodel.sizing import bearing_life
from rotormodel.state import Snapshot, Spectrum, State
from rotormodel.system import System
from transient.integrate import natural_sample_rate
from transient.runs import new_run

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
    """Samples of the `causes` of the loads, and of the size of each element's force."""

    causes: Reals
    element_forces: Reals


def rated_bearings(model: Model) -> list[str]:
    """The name that the system knows each rated bearing by."""
    supports: list[tuple[str, float | None]] = [
        (pin_name(at), at) for at in dict.fromkeys(getattr(model.rotor, "pinned", ()))
    ]
    for key, part in parts(model):
        if part.is_bearing and getattr(part, "is_on_rotor", True):
            name = getattr(part, "name", None) or key.replace(".", " ").replace("_", " ")
            supports.append((name, getattr(part, "at", None)))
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
    """The loads in a bounded state of this model's system. Raises SolveError if they do not balance."""
    history = _simulated(system, state) if isinstance(state.motion, Snapshot) else _synthesised(system, state)
    forces = {element.name: history.element_forces[:, index] for index, element in enumerate(system.elements)}
    stress = stress_at = None
    if system.reduced is None:
        linear = bearing_forces(system, state.speed, history.causes)
    else:
        # The loads of a unit of each cause serve for every instant.
        mesh, unit = system.reduced.full.mesh, recovered(system, state.speed, np.eye(history.causes.shape[1]))
        linear = {name: history.causes @ force for name, force in unit.forces.items()}
        moments = np.abs(to_complex(history.causes @ unit.moment.reshape(len(unit.moment), -1)))
        stresses = moments.max(axis=0) * mesh.stress_per_moment.ravel()
        stress, stress_at = float(stresses.max()), float(mesh.nodes[(stresses.argmax() + 1) // 2])
        is_exact = isinstance(state.motion, Spectrum) and state.motion.loaded
        imbalance = (history.causes if is_exact else _at_rest(system, state.speed)) @ unit.imbalance
        check_balance(system, state.speed, imbalance, [*forces.values(), *linear.values()])
    forces |= {name: np.linalg.norm(force, axis=1) for name, force in linear.items()}
    radial = [forces[name] for name in rated_bearings(model)]
    equivalent = [bearing_life.equivalent_load(*pair) for pair in zip(model.rating, radial, strict=True)]
    lives = [_life(rating, load, state.speed) for rating, load in zip(model.rating, equivalent, strict=True)]
    return Loads(stress, stress_at, equivalent, [float(force.max()) for force in radial], lives)


def _life(rating: Rating, load: float, speed: float) -> float | None:
    return bearing_life.hours(rating, load, speed) if speed and load > 1e-9 * rating.dynamic_load else None


def _at_rest(system: System, speed: float) -> Reals:
    """The causes with the rotor held where its force laws act, or none if that does not hold it.

    They check the balance where the motion cannot: a simulation's accelerations are differences of samples,
    and a circular whirl takes the mean of the supports.
    """
    spring = system.scales.lowest_frequency**2 * np.diag(system.mass).max()
    stiffness = system.matrices(speed)[2] + spring * system.rows.T @ system.rows
    position, is_held = static_deflection(system, stiffness)
    return is_held * steady_causes(position)


def _instants(motion: Reals, angle: Reals, is_loaded: bool = True) -> Reals:
    return causes(motion, float(is_loaded), is_loaded * np.column_stack([np.cos(angle), np.sin(angle)]))


def _synthesised(system: System, state: State) -> _History:
    frequencies, lines = coordinate_lines(system, state)
    assert isinstance(state.motion, Spectrum)
    sizes = np.abs(lines).max(axis=1) * (frequencies != 0)
    # An unbalance on a pin moves nothing, but its force still turns.
    strongest = abs(frequencies[sizes.argmax()]) if sizes.any() else state.speed
    # Evenly round the strongest harmonic, and over many of its periods, to meet every phase of the others.
    periods = np.arange(_INSTANTS) / _INSTANTS + np.random.default_rng(0).integers(0, 1000, _INSTANTS)
    time = periods * TURN / (strongest or 1.0)
    turns = np.exp(1j * np.outer(time, frequencies))
    motion = np.array([to_pairs((turns * (1j * frequencies) ** order) @ lines) for order in range(3)])
    firsts = np.cumsum([0, *(len(element.rows) // 2 for element in condensed(system).elements)])[:-1]
    forces = np.exp(1j * np.outer(time, state.motion.frequencies)) @ state.motion.forces[:, firsts]
    return _History(_instants(motion, state.speed * time, state.motion.loaded), np.abs(forces))


def _simulated(system: System, state: State) -> _History:
    assert isinstance(state.motion, Snapshot)
    lowest = system.scales.lowest_frequency
    span = _SIMULATED_CYCLES * TURN / max(min(abs(state.whirl_frequency or lowest), 4 * lowest), lowest / 20)
    rate = min(4 * natural_sample_rate(system, state.speed), _MOST_SAMPLES / span)
    record = new_run(system, state.motion, state.speed, watch=np.eye(2 * system.size)).advance(
        span, sample_rate=rate
    )
    if record.status != "done":
        raise SolveError(record.problem or "the motion grew without bound while its loads were measured")
    position, velocity = np.hsplit(record.watched, 2)
    motion = np.array([position, velocity, np.gradient(velocity, record.interval, axis=0)])
    return _History(_instants(motion, record.angle), record.normal_force)
