"""Circular whirls at one contact, sliding or rolling, with their stability and the roots that fail."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals, isotropic_mean
from rotormodel.element import Ring
from rotormodel.elements.packing import packed
from rotormodel.idealised import idealised
from rotormodel.linear.disturbance import rotor_rows
from rotormodel.naming import kind_of
from rotormodel.state import ContactState, Spectrum, State
from rotormodel.system import System
from rotormodel.threads import WORTH_SHARING, shared, stop_if_abandoned
from whirl.dry_whip import sliding_frequencies
from whirl.dry_whirl import rolling_frequencies
from whirl.receptance import Receptance, free_matrices, receptance_at
from whirl.runaway import runaway_whirls
from whirl.stability import growth_rates

SMALL_UNBALANCE = 0.1
"""The paper's third condition holds while the synchronous force is below this share of the whirl's."""


class Rejection(StrEnum):
    """Why a root of the polynomial is no whirl."""

    COMPLEX = "complex"
    TENSILE = "tensile"
    SLIP_REVERSED = "slip reversed"
    UNDAMPED = "undamped"
    ANOTHER_TOUCHES = "another contact touches"


class Rejected(NamedTuple):
    speed: float
    frequency: complex
    reason: Rejection
    contact: int


@dataclass
class Roots:
    """What the algebra finds at one speed. `unbounded` whirls are not circles, and have no size.

    The `suspected` ones are those of a ring that stands for a user's law, which may end their growth.
    """

    speed: float
    states: list[State] = field(default_factory=list)
    unbounded: list[State] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    suspected: list[State] = field(default_factory=list)


def circular_whirls(system: System, speed: float) -> list[State]:
    return find_roots(system, np.array([speed]))[0].states


def find_roots(system: System, speeds: Reals) -> list[Roots]:
    """The circular whirls at each speed, without unbalance or gravity, on the mean of the supports."""
    found, is_costly = [Roots(float(speed)) for speed in speeds], system.size >= WORTH_SHARING
    # In batches, so that memory does not grow with the number of speeds, and all cores get some.
    batch = max(1, (20_000 if is_costly else 200_000) // system.size**2)

    def fill(first: int) -> None:
        stop_if_abandoned()
        some = np.asarray(speeds[first : first + batch], dtype=np.float64)
        matrices = free_matrices(idealised(system), some)
        for index, element in enumerate(idealised(system).elements):
            for ring in (rings := element.rings):
                search = _Search(system, index, ring, some, matrices, receptance_at(ring, matrices))
                with np.errstate(divide="ignore", invalid="ignore"):
                    search.add_to(found[first : first + batch], with_rolling=ring is rings[-1])

    shared(fill, range(0, len(speeds) if system.rings else 0, batch), is_costly)
    for roots in found:
        roots.states.sort(key=lambda state: state.whirl_frequency or 0.0)
    return found


@dataclass(frozen=True)
class _Search:
    system: System
    index: int
    contact: Ring
    speeds: Reals
    matrices: Complexes
    receptance: Receptance

    def add_to(self, found: list[Roots], with_rolling: bool) -> None:
        contact, receptance = self.contact, self.receptance
        if not contact.friction and not receptance.is_damped:
            return  # every frequency balances, and nothing drives any of them
        roots = sliding_frequencies(receptance, contact.friction, self.system.scales.lowest_frequency)
        self._reject(found, np.nonzero(roots.imag != 0)[0], roots[roots.imag != 0], Rejection.COMPLEX)
        places, columns = np.nonzero((roots.imag == 0) & np.isfinite(roots))
        self._add_sliding(found, np.ascontiguousarray(places), roots.real[places, columns])
        if contact.friction and with_rolling:
            self._add_rolling(found, *rolling_frequencies(receptance, contact, self.speeds, roots))
            is_guess = self.system.elements[self.index].is_users_own
            for place, state in runaway_whirls(receptance, contact, self.index, self.speeds, roots):
                (found[place].suspected if is_guess else found[place].unbounded).append(state)

    def _reject(
        self, found: list[Roots], places: Integers, roots: Reals | Complexes, reason: Rejection
    ) -> None:
        for place, root in zip(places.tolist(), roots.astype(np.complex128).tolist(), strict=True):
            found[place].rejected.append(Rejected(found[place].speed, root, reason, self.index))

    def _add_sliding(self, found: list[Roots], places: Integers, frequencies: Reals) -> None:
        contact, lean = self.contact, complex(1, self.contact.friction)
        compliance = -lean * self.receptance(places, frequencies)
        normal = contact.force_against(compliance.real)
        slip = self.speeds[places] * (contact.radius or 0.0)
        slip += frequencies * (contact.clearance + contact.depth(normal))
        # Clearing the denominators makes a root of every undamped mode, where α is zero or infinite.
        balanced = np.abs(compliance.imag) <= max(0.01 * contact.friction, 1e-9) * np.abs(compliance)
        faults: dict[Rejection, np.ndarray] = {
            Rejection.UNDAMPED: ~balanced | (not self.receptance.is_damped),
            Rejection.TENSILE: ~(normal > 0),
            Rejection.SLIP_REVERSED: (slip <= 0) & (contact.radius is not None and contact.friction > 0),
        }
        valid = np.ones(len(places), dtype=bool)
        for reason, fails in faults.items():
            self._reject(found, places[fails & valid], frequencies[fails & valid], reason)
            valid &= ~fails
        forces = np.asarray(lean * normal[valid], dtype=np.complex128)
        self._add_states(found, places[valid], frequencies[valid], forces, rolling=False)

    def _add_rolling(self, found: list[Roots], places: Integers, frequencies: Reals) -> None:
        distance = -self.speeds[places] * (self.contact.radius or 0.0) / frequencies
        forces = -distance / self.receptance(places, frequencies)
        valid = np.abs(forces.imag) < self.contact.friction * forces.real
        self._add_states(found, places[valid], frequencies[valid], forces[valid], rolling=True)

    def _add_states(
        self, found: list[Roots], places: Integers, frequencies: Reals, forces: Complexes, rolling: bool
    ) -> None:
        system, ideal = self.system, idealised(self.system)
        pairs, radius = packed(ideal).starts // 2, self.contact.radius
        shapes = -forces[:, None] * self.receptance.shapes(places, frequencies)
        inputs = shapes @ isotropic_mean(ideal.rows)[:, self.receptance.coordinates].T
        alone = np.ones(len(places), dtype=bool)
        for other, element in enumerate(ideal.elements):
            if other != self.index and element.is_contact:
                alone &= ~(np.abs(inputs[:, pairs[other]]) > element.clearance)
        self._reject(found, places[~alone], frequencies[~alone], Rejection.ANOTHER_TOUCHES)
        if not alone.any():
            return
        places, frequencies, forces = places[alone], frequencies[alone], forces[alone]
        speeds, shapes, inputs = self.speeds[places], shapes[alone], inputs[alone]
        amplitudes = shapes @ isotropic_mean(system.probe)[0, self.receptance.coordinates]
        orbits = np.abs(shapes @ isotropic_mean(rotor_rows(ideal))[:, self.receptance.coordinates].T)
        loads = self._other_loads(places, frequencies, shapes)
        loads[:, pairs[self.index]] = forces
        motion = np.stack([inputs, 1j * frequencies[:, None] * inputs, loads], axis=1)
        growth = growth_rates(
            self._solved_machine(), self.index, rolling, speeds, frequencies, self.matrices[places], motion
        )
        synchronous = self._synchronous_force(places, inputs[:, pairs[self.index]] / forces)
        small = np.abs(synchronous) < SMALL_UNBALANCE * np.abs(forces)
        in_range = self.contact.depth(forces.real) <= self.contact.deepest
        is_exact = ideal.elements[self.index].has_exact_roots
        note = None if is_exact else f"only a seed, for a constant friction of {self.contact.friction:g}"
        for case, (place, frequency) in enumerate(zip(places, frequencies.tolist(), strict=True)):
            one = slice(case, case + 1)
            state = State(
                speed=found[place].speed,
                kind=kind_of(frequency, rolls=rolling),
                method="polynomial",
                whirl_frequency=frequency,
                whirl_amplitude=abs(amplitudes[case]),
                peak_amplitude=abs(amplitudes[case]),
                normal_force=forces[case].real,
                peak_force=forces[case].real,
                stable=growth[case] <= 0,
                growth_rate=growth[case],
                in_range=bool(in_range[case]),
                destructive=not in_range[case] and frequency < 0 and self.contact.drives_whirl,
                contact=self.index,
                contact_fraction=1.0,
                contacts=self._contact_states(orbits[case].tolist(), float(forces[case].real)),
                friction_torque=None if radius is None else radius * float(forces[case].imag),
                unbalance_small=bool(small[case]),
                note=note,
                motion=Spectrum(frequencies[one], loads[one], amplitudes[one], False, inputs[one]),
            )
            found[place].states.append(state)

    def _solved_machine(self) -> System:
        """The idealised machine with the ring in its element's place, of which the roots are true motions."""
        ideal = idealised(self.system)
        elements = (*ideal.elements[: self.index], self.contact, *ideal.elements[self.index + 1 :])
        return ideal if elements == ideal.elements else replace(ideal, elements=elements)

    def _contact_states(self, orbits: list[float], normal: float) -> tuple[ContactState, ...]:
        return tuple(
            ContactState(at, orbits[at], *((normal, normal, 1.0) if at == self.index else (0.0, 0.0, 0.0)))
            for at, element in enumerate(self.system.elements)
            if element.is_contact
        )

    def _other_loads(self, places: Integers, frequencies: Reals, shapes: Complexes) -> Complexes:
        """The forces in bearings and seals, which the receptance takes as linear."""
        ideal, kept = idealised(self.system), self.receptance.coordinates
        loads = np.zeros((len(places), len(ideal.rows) // 2), dtype=np.complex128)
        acts = np.concatenate([[not part.is_contact] * (len(part.rows) // 2) for part in ideal.elements])
        if acts.any():
            bare = isotropic_mean(np.array([ideal.matrices(speed) for speed in self.speeds[places]]))
            added = (self.matrices[places] - bare)[..., kept]
            dynamic = added[:, 2] + 1j * frequencies[:, None, None] * added[:, 1]
            spread = np.linalg.pinv(isotropic_mean(ideal.rows)[acts].conj().T)
            loads[:, acts] = (spread @ dynamic @ shapes[..., None])[..., 0]
        return loads

    def _synchronous_force(self, places: Integers, coupling: Complexes) -> Complexes:
        """The paper's F_Ω, with `coupling` the gap for each unit of the whirl's force."""
        speeds, receptance = self.speeds[places], self.receptance
        unbalance = self.system.unbalance[receptance.coordinates]
        free = speeds**2 * (receptance.shapes(places, speeds, unbalance) @ receptance.row)
        if (bow := self.system.turning_load(0.0)[receptance.coordinates]).any():
            free += receptance.shapes(places, speeds, bow) @ receptance.row
        return np.asarray(free / (receptance(places, speeds) + coupling))
