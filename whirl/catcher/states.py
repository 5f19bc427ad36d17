"""A circle on the catcher bearings as a `State`: its stability, and what unbalance and gravity add to it.

In the frame that turns with the whirl the circle is an equilibrium. Its stability is an eigenproblem there,
and a small load gives a linear response.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Reals, isotropic_mean, real_form, to_complex, to_pairs
from rotormodel.elements.catcher.element import AXIAL, SPIN, CatcherPart, wrecking_size
from rotormodel.elements.packing import packed
from rotormodel.elements.protocol import CLOSED, OPEN, PARTIAL, ROLLING, SLIDING
from rotormodel.linear.disturbance import element_tangents, leading_exponent, moments_at, quarter_turn
from rotormodel.state import ContactState, Kind, Snapshot, Spectrum, State
from rotormodel.stops import Stop
from rotormodel.system import System
from whirl.catcher.balance import CircleBalance, Loads
from whirl.catcher.search import CONVERGED, LARGEST, SLOWEST, Trials, circles
from whirl.circular import SMALL_UNBALANCE

_LIFTED = "unbalance or gravity would lift the rotor off this circle, and its figures leave them out"
_WRECKING = "so large that it would wreck the catcher bearings, and therefore not simulated"


class Loading(Enum):
    """What unbalance and gravity do to a circle."""

    SLIGHT = auto()
    """They change its force so little that their first-order response is the whole of it."""
    STRONG = auto()
    LIFTING = auto()
    """The rotor would not stay on it, so it is no motion but only a place to start from."""


class Circle(NamedTuple):
    """`exponent` is the least stable in the rotating frame. The last two have an entry for each catcher."""

    state: State
    loading: Loading
    exponent: complex
    pressed: tuple[bool, ...]
    rolling: tuple[bool, ...]


class _Ripple(NamedTuple):
    """The first-order response: at the circle's `places`, in each catcher's force, and at the start."""

    synchronous: float
    radii: Reals
    unbalance_forces: Reals
    forces: Reals
    position: Reals
    velocity: Reals


def landed_whirls(system: System, speed: float) -> list[State]:
    """The circular whirls on the catcher bearings at one speed."""
    trials = circles(balance := CircleBalance(system, speed))
    each = (circle_of(balance, trials.some([at])) for at in range(len(trials.reach)))
    found = [circle.state for circle in each if isinstance(circle, Circle)]
    return sorted(found, key=lambda state: state.whirl_frequency or 0.0)


def circle_of(balance: CircleBalance, trial: Trials) -> Circle | Stop:
    """One solution of the balance as a whirl, or why it is none."""
    return _Circle(balance, trial).judged()


class _Circle:
    def __init__(self, balance: CircleBalance, trial: Trials) -> None:
        self.balance, self.system, self.frequency = balance, balance.system, float(trial.unknowns[0, -1])
        loads = balance.loads(*trial)
        self.shape = balance.shapes(loads, trial.unknowns[:, -1])[0]
        self.loads = Loads(*(part[0] for part in loads))
        self.torque = float(balance.torque(loads, trial.unknowns[:, -1])[0])
        self.contacts = [index for index, part in enumerate(self.system.elements) if part.is_contact]
        journals = [self.system.elements[index].rotor_rows(self.system.rotor_size) for index in self.contacts]
        self.places = np.array([self.system.probe, *journals])
        self.loaded = int(self.loads.normal.argmax())
        self.position, self.velocity = to_pairs(self.shape), to_pairs(1j * self.frequency * self.shape)
        self.kept = self.system.is_lateral.copy()
        for number, chain in enumerate(balance.chains):
            if chain.face is not None:
                axial = self.system.elements[chain.face].rows[AXIAL]
                self.position += axial * (balance.axial - axial @ self.position)
            if chain.balls is not None:
                spin = self.system.elements[chain.balls].rows[SPIN]
                self.velocity += spin * self.loads.race_speed[number]
                self.kept |= (spin != 0) & bool(self.loads.normal[number] or chain.face is not None)

    def judged(self) -> Circle | Stop:
        system, chains, lowest = self.system, self.balance.chains, self.system.scales.lowest_frequency
        first, normal = chains[self.loaded].first, float(self.loads.normal[self.loaded])
        inputs, pairs = to_complex(system.rows @ self.position), packed(system).starts // 2
        depths = np.abs(inputs[pairs[:-1]]) - [part.clearance for part in system.elements]
        if normal <= 0:
            return Stop.CONTACT_LOST
        if abs(self.frequency) < SLOWEST * lowest:
            return Stop.STANDSTILL
        if np.abs(self.loads.gaps).max() > LARGEST * self.balance.clearances.max():
            return Stop.ENDLESS
        if any(depths[at] > 0 for at in self.contacts if at not in self.balance.parts):
            return Stop.RUBS
        forces = np.zeros(len(inputs), dtype=np.complex128)
        forces[pairs[self.balance.parts]] = self.loads.forces
        matrices, own = self._tangents(inputs, pairs)
        exponent, ripple = self._exponent(matrices), self._ripple(matrices, own)
        is_small = bool(ripple.unbalance_forces[self.loaded] < SMALL_UNBALANCE * normal)
        loading = Loading.SLIGHT if ripple.forces[self.loaded] < SMALL_UNBALANCE * normal else Loading.STRONG
        if ripple.forces[self.loaded] > normal or ripple.radii[0] > 0.5 * np.abs(self.loads.gaps).max():
            loading, ripple = Loading.LIFTING, _Ripple(0.0, *(np.zeros_like(part) for part in ripple[1:]))
        is_lifted, wrecks = (
            loading is Loading.LIFTING,
            bool(np.linalg.norm(self.position) > wrecking_size(system)),
        )
        amplitude = isotropic_mean(system.probe)[0] @ self.shape
        start = Snapshot(self.position + ripple.position, self.velocity + ripple.velocity)
        backward: Kind = "rolling" if self.loads.rolls[self.loaded] else "whip"
        state = State(
            speed=self.balance.speed,
            kind="forward" if self.frequency > 0 else backward,
            method="polynomial",
            whirl_frequency=self.frequency,
            whirl_amplitude=abs(amplitude),
            synchronous_amplitude=None if is_lifted else ripple.synchronous,
            peak_amplitude=abs(amplitude) + float(ripple.radii[0]),
            normal_force=normal,
            peak_force=normal + float(ripple.forces[self.loaded]),
            stable=exponent.real <= 0,
            growth_rate=exponent.real,
            in_range=not (wrecks or system.exceeded_by(depths)),
            destructive=wrecks,
            exceeded=system.exceeded_by(depths),
            contact=first,
            contact_fraction=1.0,
            contacts=self._contacts(ripple),
            friction_torque=self.torque,
            unbalance_small=is_small,
            note=_WRECKING if wrecks else _LIFTED if is_lifted else None,
            motion=None
            if wrecks
            else Spectrum(
                np.array([self.frequency]), forces[None], np.array([amplitude]), False, inputs[None], start
            ),
        )
        pressed, rolling = (tuple(each.tolist()) for each in (self.loads.normal > 0, self.loads.rolls))
        return Circle(state, Loading.SLIGHT if wrecks else loading, exponent, pressed, rolling)

    def _contacts(self, ripple: _Ripple) -> tuple[ContactState, ...]:
        radii = [abs(isotropic_mean(rows)[0] @ self.shape) for rows in self.places] + ripple.radii
        normal, swing = np.zeros((2, len(self.system.elements)))
        firsts = [chain.first for chain in self.balance.chains]
        normal[firsts], swing[firsts] = self.loads.normal, ripple.forces
        return tuple(
            ContactState(at, float(radius), normal.item(at), (normal + swing).item(at), float(normal[at] > 0))
            for at, radius in zip(self.contacts, radii[1:], strict=True)
        )

    def _tangents(self, inputs: Complexes, pairs: np.ndarray) -> tuple[Reals, dict[int, Reals]]:
        """(M, C, K) in the turning frame: of the whole machine, and of each loaded landing alone."""
        balance, loads, elements = self.balance, self.loads, self.system.elements
        motion = np.array([[inputs, to_complex(self.system.rows @ self.velocity), 0 * inputs]])
        regimes = [(PARTIAL if isinstance(part, CatcherPart) else OPEN, SLIDING) for part in elements]
        for number, chain in enumerate(balance.chains):
            regimes[chain.first] = (
                CLOSED if loads.normal[number] > 0 else OPEN,
                ROLLING if loads.rolls[number] else SLIDING,
            )
            if loads.rolls[number]:
                motion[0, 2, pairs[chain.first] + 1] = -loads.friction[number]

        def added(only: int | None = None) -> Reals:
            chosen = [regime if only in (None, at) else (OPEN, SLIDING) for at, regime in enumerate(regimes)]
            moments = moments_at(np.array([balance.speed]))
            return np.asarray(element_tangents(balance.ideal, chosen, moments, motion)[0])

        pressed = np.flatnonzero(loads.normal > 0).tolist()
        own = {number: self._turning(added(balance.chains[number].first)) for number in pressed}
        return self._turning(real_form(balance.all_matrices) + added()), own

    def _turning(self, matrices: Reals) -> Reals:
        """A race's turning is the same in every frame."""
        turn = self.frequency * quarter_turn(self.system.size) * self.system.is_lateral
        mass, damping, stiffness = matrices
        turning = np.array([mass, damping + 2 * mass @ turn, stiffness + (damping + mass @ turn) @ turn])
        return turning[:, self.kept][:, :, self.kept]

    def _exponent(self, matrices: Reals) -> complex:
        """A race's angle matters to nothing, so only its speed is a state."""
        mass, damping, stiffness = matrices
        lateral = self.system.is_lateral[self.kept]
        rates = np.hstack([np.zeros((lateral.sum(),) * 2), np.eye(len(mass))[lateral]])
        pulls = -np.linalg.solve(mass, np.hstack([stiffness[:, lateral], damping]))
        values = np.linalg.eigvals(np.vstack([rates, pulls])).astype(np.complex128)
        leading = leading_exponent(values, neutral=True)
        return complex(0.0, leading.imag) if abs(leading.real) < CONVERGED * abs(self.frequency) else leading

    def _ripple(self, matrices: Reals, own: dict[int, Reals]) -> _Ripple:
        system, speed = self.system, self.balance.speed
        weight = to_complex(system.static_load * system.is_lateral)
        forces, lines, position, velocity = [], [], *np.zeros((2, system.size))
        for load, rate in ((system.turning_load(speed), speed - self.frequency), (weight, -self.frequency)):
            response, powers = (
                np.zeros(system.size, dtype=np.complex128),
                np.array([-(rate**2), 1j * rate, 1]),
            )
            if load.any() and rate:
                phasors = np.column_stack([load, -1j * load]).ravel()[self.kept]
                response[self.kept] = np.linalg.solve(np.tensordot(powers, matrices, 1), phasors)
            forces.append(np.zeros(len(self.balance.chains)))
            for number, tangents in own.items():
                rows = system.elements[self.balance.chains[number].first].rows[:2]
                outward = (rows @ self.position) @ rows[:, self.kept] / np.linalg.norm(rows @ self.position)
                pushes = np.tensordot(powers, tangents, 1) @ response[self.kept]
                forces[-1][number] = abs(outward @ pushes) / (outward @ outward)
            x, y = (self.places @ response).T
            lines += [abs(x + 1j * y) / 2, abs(x - 1j * y) / 2]
            position += response.real
            velocity += -rate * response.imag
        velocity += self.frequency * quarter_turn(system.size) @ (position * system.is_lateral)
        return _Ripple(float(lines[0][0]), np.sum(lines, 0), forces[0], np.sum(forces, 0), position, velocity)
