"""A circle on the catcher bearings as a `State`: its stability, and what unbalance and gravity add to it.

In the frame that turns with the whirl the circle is an equilibrium. Its stability is an eigenproblem there,
and a small load gives a linear response.
"""

from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Reals, isotropic_mean, real_form, to_complex, to_pairs
from rotormodel.elements.catcher.element import AXIAL, SPIN, CatcherPart, wrecking_size
from rotormodel.elements.packing import packed
from rotormodel.elements.protocol import CLOSED, OPEN, PARTIAL, ROLLING, SLIDING
from rotormodel.linear.disturbance import element_tangents, leading_exponent, moments_at, quarter_turn
from rotormodel.state import ContactState, Kind, Snapshot, Spectrum, State
from rotormodel.system import System
from whirl.catcher.balance import CircleBalance, Loads
from whirl.catcher.search import Trials, circles
from whirl.circular import SMALL_UNBALANCE

LIFTED = "unbalance or gravity would lift the rotor off this circle, and its figures leave them out"
WRECKING = "so large that it would wreck the catcher bearings, and therefore not simulated"


class _Ripple(NamedTuple):
    """The first-order response: at the circle's `places`, in each catcher's force, and at the start."""

    synchronous: float
    radii: Reals
    unbalance_forces: Reals
    forces: Reals
    position: Reals
    velocity: Reals


def landed_whirls(system: System, speed: float) -> list[State]:
    balance = CircleBalance(system, speed)
    found = [state for state in states_of(balance, circles(balance)) if state is not None]
    return sorted(found, key=lambda state: state.whirl_frequency or 0.0)


def states_of(balance: CircleBalance, trials: Trials) -> list[State | None]:
    """None for a circle that would touch a rub."""
    return [_Circle(balance, trials.some([at])).state() for at in range(len(trials.reach))]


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

    def state(self) -> State | None:
        system, first = self.system, self.balance.chains[self.loaded].first
        inputs, pairs = to_complex(system.rows @ self.position), packed(system).starts // 2
        depths = np.abs(inputs[pairs[:-1]]) - [part.clearance for part in system.elements]
        touched = [part for part, depth in zip(system.elements, depths, strict=True) if depth > 0]
        if any(part.is_contact and not isinstance(part, CatcherPart) for part in touched):
            return None
        forces = np.zeros(len(inputs), dtype=np.complex128)
        forces[pairs[self.balance.parts]] = self.loads.forces
        matrices, own = self._tangents(inputs, pairs)
        growth, normal = self._growth(matrices), float(self.loads.normal[self.loaded])
        ripple, note = self._ripple(matrices, own), None
        is_small = bool(ripple.unbalance_forces[self.loaded] < SMALL_UNBALANCE * normal)
        if ripple.forces[self.loaded] > normal or ripple.radii[0] > 0.5 * np.abs(self.loads.gaps).max():
            ripple = _Ripple(0.0, *(np.zeros_like(part) for part in ripple[1:]))
            note = LIFTED
        if np.linalg.norm(self.position) > wrecking_size(system):
            note = WRECKING
        amplitude = isotropic_mean(system.probe)[0] @ self.shape
        start = Snapshot(self.position + ripple.position, self.velocity + ripple.velocity)
        backward: Kind = "rolling" if self.loads.rolls[self.loaded] else "whip"
        return State(
            speed=self.balance.speed,
            kind="forward" if self.frequency > 0 else backward,
            method="polynomial",
            whirl_frequency=self.frequency,
            whirl_amplitude=abs(amplitude),
            synchronous_amplitude=None if note == LIFTED else ripple.synchronous,
            peak_amplitude=abs(amplitude) + float(ripple.radii[0]),
            normal_force=normal,
            peak_force=normal + float(ripple.forces[self.loaded]),
            stable=growth <= 0,
            growth_rate=growth,
            in_range=not system.exceeded_by(depths),
            exceeded=system.exceeded_by(depths),
            contact=first,
            contact_fraction=1.0,
            contacts=self._contacts(ripple),
            friction_torque=self.torque,
            unbalance_small=is_small,
            note=note,
            motion=None
            if note == WRECKING
            else Spectrum(
                np.array([self.frequency]), forces[None], np.array([amplitude]), False, inputs[None], start
            ),
        )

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

    def _growth(self, matrices: Reals) -> float:
        """A race's angle matters to nothing, so only its speed is a state."""
        mass, damping, stiffness = matrices
        lateral = self.system.is_lateral[self.kept]
        rates = np.hstack([np.zeros((lateral.sum(),) * 2), np.eye(len(mass))[lateral]])
        pulls = -np.linalg.solve(mass, np.hstack([stiffness[:, lateral], damping]))
        values = np.linalg.eigvals(np.vstack([rates, pulls])).astype(np.complex128)
        growth = leading_exponent(values, neutral=True).real
        return 0.0 if abs(growth) < 1e-7 * abs(self.frequency) else growth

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
