"""The smallest model of a beam rotor that meets the tolerance, by the method of Craig and Bampton."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rotormodel.arrays import TURN, Integers, Reals, real_form
from rotormodel.beam.accuracy import ReceptanceCheck, exponents_up_to
from rotormodel.beam.full import FullModel
from rotormodel.beam.ritz import MODE_COUNTS, Shapes, as_modes, craig_bampton, residual_vectors
from rotormodel.beam.supported import SupportedRotor
from rotormodel.body import Matrix
from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.tables.reduction import Demand, Reduction
from rotormodel.system import Reduced, System, finished

MOST_UNREDUCED = 1500
_LEAST_INFLUENCE = 0.02
# The residual vectors are fitted at other frequencies than those at which the result is checked.
_FITTED_SHARES = (0.1, 0.5, 0.95)


class _Choice(NamedTuple):
    kept: Integers
    vectors: Reals
    error: float


def reduced_system(full: FullModel, settings: Reduction, demand: Demand) -> System:
    try:
        return _Reducer(full, settings, demand).system()
    except np.linalg.LinAlgError:
        raise InputError(
            "rotor: it buckles, or can move against neither mass nor stiffness; lower any compression in "
            "axial_force, and check the supports and the material"
        ) from None


class _Reducer:
    def __init__(self, full: FullModel, settings: Reduction, demand: Demand) -> None:
        self.full, self.assembly, self.settings, self.demand = full, full.assembly, settings, demand
        self.speed = max(demand.speed, self.assembly.top_speed)
        self.plane = SupportedRotor(full, self.speed)
        self.frequency, self.modes = self.plane.frequency_range(demand, self.assembly.frequency)

    def system(self) -> System:
        method, size = self.settings.method, self.full.rotor_size
        if method == "none" and size > MOST_UNREDUCED:
            raise InputError(
                f'reduction.method: "none" is limited to {MOST_UNREDUCED} coordinates, and the rotor '
                f"has {size}; use fewer elements, or a reduction with a small tolerance"
            )
        is_cheap = (
            method == "auto" and self.settings.modes is None and self.assembly.size <= self.demand.whole
        )
        if method == "none" or (is_cheap and self._is_well_scaled()):
            kept, vectors, error = np.arange(size // 2), np.eye(size // 2), 0.0
        else:
            kept, vectors, error = self._smallest()
        basis = self._basis(vectors)
        system = finished(self.assembly, basis, 2 * vectors.shape[1])
        if not (self.demand.linear or self.full.mesh.elements.mass.any() or _has_mass(system.mass)):
            raise InputError(
                "rotor: it has no mass at a contact, a bearing or a node; give the material a density"
            )
        if error > self.settings.tolerance:
            warnings.warn(
                f"reduction: the receptance is up to {100 * error:.2g} % from the full model's below "
                f'{self.frequency / TURN:.4g} Hz; allow more modes, or use method = "auto"',
                ModelWarning,
                stacklevel=2,
            )
        if self.frequency < self.speed and not self.demand.frequency:
            doubt = "reduction.frequency: is below the top speed, so even the 1× motion is not checked there"
            warnings.warn(doubt, ModelWarning, stacklevel=2)
        modes = vectors.shape[1] - len(kept)
        reduced = Reduced(method, self.frequency, error, kept, modes, basis, self.full)
        # Nothing is lost where only coordinates without mass were condensed.
        is_whole = vectors.shape[1] >= np.count_nonzero(self.plane.mass.diagonal()) and error < 1e-8
        return replace(system, reduced=reduced, trusted_frequency=np.inf if is_whole else self.frequency)

    def _is_well_scaled(self) -> bool:
        """A nearly massless node on a nearly rigid bearing would drown the slow modes in rounding."""
        mass, quickest = self.plane.mass, 1e6 * self.full.mesh.typical_frequency
        is_slow = np.all(self.plane.stiffness.diagonal() < quickest**2 * mass.diagonal())
        return bool(is_slow) and _has_mass(mass.toarray() if sparse.issparse(mass) else mass)

    def _smallest(self) -> _Choice:
        assembly, full, plane, method = self.assembly, self.full, self.plane, self.settings.method
        contacts = [element.rows for element in assembly.elements]
        unbalance = real_form(assembly.unbalance.view(complex).conj()[None])
        bearings = plane.bearings(self.frequency, _LEAST_INFLUENCE if method == "auto" else 0.0)
        named = [link.rows for link in assembly.links if link.name and self.demand.unbalance]
        bent = [bend.rows for bend, _ in assembly.bows]
        bent += [] if self.demand.linear else [spot.rows for spot in assembly.hot_spots]
        # A kept coordinate sees a bow exactly. The kink's own shape would be far stiffer than any other.
        named += assembly.probes.values() if bent else []
        kept = plane.held(np.union1d(bearings, full.touched(contacts + named + self._heavy_places())))
        # Loading each mode with its own inertia shows its error, whether or not a contact feels it.
        loads = [
            *contacts,
            real_form((plane.mass @ self.modes).T),
            *([unbalance] if self.demand.unbalance else []),
            *([real_form(assembly.rotor.weight[None, 1::2])] if assembly.gravity else []),
            *(upset.rows for upset in assembly.upsets if upset.kind != "kick"),
        ]
        # Its stiffness is no cost to a linear analysis, which is held to a closer tolerance.
        loads += bent if self.demand.linear and method == "auto" and self.settings.modes is None else []
        observed = full.stacked([*assembly.probes.values(), unbalance, *bent])
        check = ReceptanceCheck(full, full.stacked(loads), observed, self.speed, self.frequency)

        fixed = 0 if method == "guyan" else self.settings.modes
        if fixed is not None:
            vectors = craig_bampton(plane.stiffness, plane.mass, kept, fixed).vectors
            if not vectors.size:
                raise InputError("reduction.modes: no coordinate would be left; allow at least one mode")
            return self._fewest(kept, vectors, vectors.shape[1], check)
        if method == "auto":
            return self._with_residual_vectors(kept, full.stacked(loads), observed, check)
        for count in MODE_COUNTS:
            frequencies, vectors = craig_bampton(plane.stiffness, plane.mass, kept, count)
            choice = self._fewest(kept, vectors, int(np.sum(frequencies <= self.frequency)), check)
            if choice.error <= assembly.tolerance or len(frequencies) < len(kept) + count:
                break
        return choice

    def _heavy_places(self) -> list[Reals]:
        """Guyan's method has no modes, so it must keep the disks too."""
        if self.settings.method != "guyan":
            return []
        disks = [self.full.mesh.station(disk.at) for disk in self.full.mesh.disks]
        slopes = [disk.slope for disk in disks if disk.slope is not None and disk.diametral_inertia]
        return [*slopes, *(disk.translation for disk in disks), *self.assembly.probes.values()]

    def _with_residual_vectors(
        self, kept: Integers, loads: Reals, observed: Reals, check: ReceptanceCheck
    ) -> _Choice:
        """The modes of the range, then shapes for what they miss of the full model's response.

        A few of those do the work of many higher modes, and are far less stiff.
        """
        plane, tolerance = self.plane, self.assembly.tolerance
        frequencies, vectors = craig_bampton(plane.stiffness, plane.mass, kept, self.modes.shape[1])
        inside = Shapes(frequencies[frequencies <= self.frequency], vectors[:, frequencies <= self.frequency])
        speeds = sorted({0.0, self.speed})
        motions = self._motions(loads, speeds, _FITTED_SHARES)
        for is_last_try in (False, True):
            added, missed = residual_vectors(plane.stiffness, inside, kept, motions, 0.003 * tolerance)
            first = inside.vectors.shape[1] + int(np.argmax(missed <= max(2 * tolerance, missed[-1])))
            _, vectors, error = self._fewest(kept, np.hstack([inside.vectors, added]), first, check)
            if error <= tolerance or is_last_try:
                break
            closer = np.geomspace(0.02, 1.05, 12).tolist()
            motions = np.hstack([motions, self._motions(np.vstack([loads, observed]), speeds, closer)])
        vectors[:, len(kept) :] = as_modes(plane.stiffness, plane.mass, vectors[:, len(kept) :])
        return _Choice(kept, vectors, error)

    def _motions(self, loads: Reals, speeds: list[float], shares: tuple[float, ...] | list[float]) -> Reals:
        """Real shapes in one plane, scaled so that the energy missed is about the receptance's error."""
        # An oblique load stirs both planes of an anisotropic machine, and both whirls of any.
        oblique = (0.8 * loads[0::2] + 0.6 * loads[1::2]).T
        oblique = oblique[:, oblique.any(axis=0)]
        columns = []
        for speed in speeds:
            for motion in self.full.responses(speed, exponents_up_to(self.frequency, shares), oblique):
                scaled = motion[: self.full.rotor_size] / np.sqrt(
                    np.abs(np.einsum("il,il->l", oblique, motion))
                )
                columns += [
                    part.reshape(self.full.rotor_size // 2, -1) for part in (scaled.real, scaled.imag)
                ]
        return np.hstack(columns)

    def _fewest(self, kept: Integers, vectors: Reals, least: int, check: ReceptanceCheck) -> _Choice:
        """The shortest run of the vectors that meets the tolerance, or else all of them."""
        basis, count = self._basis(vectors), vectors.shape[1]
        dynamic, rows = check.prepared(finished(self.assembly, basis), basis.toarray())
        for used in range(max(1, least), count + 1):
            part = np.r_[: 2 * used, 2 * count : rows.shape[1]]
            error = check.error(dynamic[..., part[:, None], part], rows[:, part])
            if error <= self.assembly.tolerance:
                break
        return _Choice(kept, vectors[:, :used], error)

    def _basis(self, vectors: Reals) -> Matrix:
        """The same shapes in x and y, and the coordinates of all other structures as they are."""
        others = self.assembly.size - self.full.rotor_size
        basis = np.zeros((self.assembly.size, 2 * vectors.shape[1] + others))
        basis[: self.full.rotor_size, : 2 * vectors.shape[1]] = real_form(vectors)
        basis[self.full.rotor_size :, 2 * vectors.shape[1] :] = np.eye(others)
        rows, columns = np.nonzero(basis)
        starts = np.searchsorted(rows, np.arange(len(basis) + 1))
        return sparse.csr_array((basis[rows, columns], columns, starts), shape=basis.shape)


def _has_mass(mass: Reals) -> bool:
    scale = np.sqrt(np.abs(np.diag(mass)))
    return bool(scale.all() and np.linalg.eigvalsh((mass + mass.T) / np.outer(scale, scale))[0] > 1e-14)
