"""The smallest model of a beam rotor that meets the tolerance, by the method of Craig and Bampton.

The basis is real and the same in x and y, whatever the bearings are. It is taken from the rotor on the
mean stiffness of its bearings, so that a stiff bearing needs no coordinate of its own.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rotormodel.arrays import Integers, Reals, real_form
from rotormodel.assembly import Assembly
from rotormodel.beam.accuracy import ReceptanceCheck
from rotormodel.beam.full import FullModel
from rotormodel.beam.ritz import MODE_COUNTS, craig_bampton, lowest_modes
from rotormodel.body import Matrix
from rotormodel.errors import InputError, ModelWarning
from rotormodel.schema.reduction import Demand, Reduction
from rotormodel.system import Link, Reduced, System

MOST_UNREDUCED = 1500
# A link is kept physical if the stiffness that the basis lacks, times the shaft's compliance, is above this.
_INFLUENCES = (1.0, 0.05, 0.002, 0.0)


class _Choice(NamedTuple):
    kept: Integers
    vectors: Reals
    error: float


def reduced_system(assembly: Assembly, settings: Reduction, demand: Demand) -> System:
    full = FullModel(assembly)
    try:
        return _Reducer(full, settings, demand).system()
    except np.linalg.LinAlgError:
        raise InputError(
            "rotor: its stiffness is not positive, so it buckles; lower the compression in axial_force"
        ) from None


class _Reducer:
    def __init__(self, full: FullModel, settings: Reduction, demand: Demand) -> None:
        self.full, self.assembly, self.settings, self.demand = full, full.assembly, settings, demand
        self.speed = max(demand.speed, self.assembly.top_speed)
        self.tolerance = min(settings.tolerance, demand.tolerance)
        self.mass = self.assembly.rotor.mass[0::2, 0::2]
        self.shaft_stiffness = self.assembly.rotor.stiffness[0::2, 0::2]
        self.links = [link for link in self.assembly.links if full.touched([link.rows]).size]
        self.springs = [self._spring(link) for link in self.links]
        self.stiffness = self._supported([link.rows for link in self.links], self.springs)
        self.frequency = demand.frequency or settings.frequency or self._default_frequency()

    def system(self) -> System:
        method, size = self.settings.method, self.full.rotor_size
        if method == "none":
            if size > MOST_UNREDUCED:
                raise InputError(
                    f'reduction.method: "none" is limited to {MOST_UNREDUCED} coordinates, and the rotor '
                    f"has {size}; use fewer elements, or a reduction with a small tolerance"
                )
            choice = _Choice(np.arange(size // 2), np.eye(size // 2), 0.0)
        else:
            choice = self._best()
        basis = self._basis(choice.vectors)
        system = self.assembly.finish(basis, 2 * choice.vectors.shape[1])
        if not _has_mass(system.mass):
            raise InputError(
                "rotor: it has no mass at a contact, a bearing or a node; give the material a small density"
            )
        if choice.error > max(self.tolerance, self.settings.tolerance):
            warnings.warn(
                f"reduction: the receptance is up to {100 * choice.error:.2g} % from the full model's below "
                f'{self.frequency / (2 * np.pi):.4g} Hz; allow more modes, or use method = "auto"',
                ModelWarning,
                stacklevel=2,
            )
        modes = choice.vectors.shape[1] - len(choice.kept)
        reduced = Reduced(
            method, self.frequency, choice.error, choice.kept, modes, basis, self.stiffness, self.full
        )
        is_whole = 2 * _size(choice) == size
        return replace(system, reduced=reduced, trusted_frequency=np.inf if is_whole else self.frequency)

    def _best(self) -> _Choice:
        assembly, full = self.assembly, self.full
        points = [element.rows for element in assembly.elements]
        unbalance = real_form(assembly.unbalance.view(complex).conj()[None])
        points += [unbalance] if self.demand.unbalance else []
        observed = [*assembly.probes.values(), unbalance]
        check = ReceptanceCheck(full, points, observed, self.speed, self.frequency)
        choices = []
        for kept in self._boundaries(full.touched(points)):
            choices.append(choice := self._fewest_modes(kept, check))
            # Many modes beyond the range are making up for a bearing that is better kept physical.
            if (
                len(choices) > 1
                and choices[-2].error <= self.tolerance
                and _size(choices[-2]) <= _size(choice)
            ):
                break
        return min(choices, key=lambda choice: (max(choice.error, self.tolerance), _size(choice)))

    def _boundaries(self, needed: Integers) -> Iterator[Integers]:
        """Sets of coordinates to keep physical, each holding the one before."""
        full, mesh = self.full, self.full.mesh
        if self.settings.method == "guyan":
            stations = [mesh.station(disk.at) for disk in mesh.disks]
            slopes = [disk.slope for disk in stations if disk.slope is not None and disk.diametral_inertia]
            points = [*slopes, *(disk.translation for disk in stations), *self.assembly.probes.values()]
            needed = np.union1d(needed, full.touched(points))
        influences = self._influences()
        last = None
        for least in _INFLUENCES if self.settings.method == "auto" else (0.0,):
            rows = [link.rows for link, size in zip(self.links, influences, strict=True) if size >= least]
            kept = self._held(np.union1d(needed, full.touched(rows)))
            if last is None or not np.array_equal(kept, last):
                yield (last := kept)

    def _held(self, kept: Integers) -> Integers:
        """With the shaft's ends added, if it could otherwise move as a rigid body."""
        mesh = self.full.mesh
        weakest = 1e-3 * mesh.total_mass * mesh.typical_frequency**2
        sprung = [
            link.rows for link, spring in zip(self.links, self.springs, strict=True) if spring > weakest
        ]
        held = np.union1d(kept, self.full.touched(sprung))
        places = mesh.expansion.tocsc().indices[held]
        nodes = {*(places[places % 2 == 0] // 2), *map(mesh.node, mesh.pins)}
        ends = [0, len(mesh.nodes) - 1]
        ends.sort(key=lambda end: -min((abs(mesh.nodes[end] - mesh.nodes[n]) for n in nodes), default=0))
        points = [mesh.station(mesh.nodes[end]).translation for end in ends[: max(0, 2 - len(nodes))]]
        return np.union1d(kept, self.full.touched(points))

    def _fewest_modes(self, kept: Integers, check: ReceptanceCheck) -> _Choice:
        fixed = 0 if self.settings.method == "guyan" else self.settings.modes
        for count in MODE_COUNTS if fixed is None else (fixed,):
            frequencies, vectors = craig_bampton(self.stiffness, self.mass, kept, count)
            if not len(frequencies):
                raise InputError(
                    "reduction: no coordinate would be left; add a probe or a disk, or allow modes"
                )
            basis = self._basis(vectors)
            dynamic, rows = check.prepared(self.assembly.finish(basis), basis.toarray())
            least = max(1, int(np.sum(frequencies <= self.frequency))) if fixed is None else len(frequencies)
            for used in range(least, len(frequencies) + 1):
                part = np.r_[: 2 * used, 2 * len(frequencies) : rows.shape[1]]
                error = check.error(dynamic[..., part[:, None], part], rows[:, part])
                if error <= self.tolerance:
                    return _Choice(kept, vectors[:, :used], error)
            if len(frequencies) < len(kept) + count:
                break
        return _Choice(kept, vectors, error)

    def _basis(self, vectors: Reals) -> Matrix:
        """The same shapes in x and y, and the coordinates of all other structures as they are."""
        others = self.assembly.size - self.full.rotor_size
        basis = np.zeros((self.assembly.size, 2 * vectors.shape[1] + others))
        basis[: self.full.rotor_size, : 2 * vectors.shape[1]] = real_form(vectors)
        basis[self.full.rotor_size :, 2 * vectors.shape[1] :] = np.eye(others)
        return sparse.csr_array(basis)

    def _spring(self, link: Link) -> float:
        """The stiffness that the basis takes a link to have: its mean, if it goes to the ground."""
        if link.rows[:, self.full.rotor_size :].any():
            return 0.0
        return max(0.0, float(np.diag(link.coefficients(self.speed / 2)[2]).mean()))

    def _supported(self, points: list[Reals], springs: list[float]) -> Matrix:
        rows = sparse.csr_array(self.full.stacked(points)[0::2, : self.full.rotor_size : 2])
        sizes = np.repeat(springs, [len(point) // 2 for point in points])
        return (self.shaft_stiffness + rows.T @ (sizes[:, None] * rows)).tocsr()

    def _influences(self) -> Reals:
        """For each link, how much of the shaft's motion there it decides beyond the range."""
        rows = self.full.stacked(link.rows[:2] for link in self.links)[0::2, : self.full.rotor_size : 2]
        if not len(rows):
            return np.zeros(0)
        beyond = splu((self.stiffness + (3 * self.frequency) ** 2 * self.mass).tocsc())
        compliances = np.einsum("li,il->l", rows, beyond.solve(rows.T))
        powers = np.array([-(self.frequency**2), 1j * self.frequency, 1.0])
        lacking = [
            max(
                np.abs(
                    np.tensordot(powers, link.coefficients(speed), 1) - spring * np.eye(len(link.rows))
                ).max()
                for speed in (0.0, self.speed)
            )
            for link, spring in zip(self.links, self.springs, strict=True)
        ]
        return np.asarray(np.abs(compliances) * lacking)

    def _default_frequency(self) -> float:
        """A multiple of the top speed, or the first few modes if they are higher and not far higher."""
        elements, demand = self.assembly.elements, self.demand
        points = [link.rows for link in self.links] + [element.rows for element in elements]
        springs = [max(0.0, np.diag(link.coefficients(self.speed)[2]).mean()) for link in self.links]
        springs += [element.typical_stiffness for element in elements]
        shift = self.full.mesh.typical_frequency**2
        squares, _ = lowest_modes(self._supported(points, springs), self.mass, demand.modes, shift)
        if squares[0] < -1e-4 * shift:
            raise np.linalg.LinAlgError("the stiffness is not positive")
        elastic = np.sqrt(squares[squares > 1e-4 * shift])
        if not elastic.size:
            return max(demand.harmonics * self.speed, float(np.sqrt(shift)))
        # On soft supports the first modes are nearly rigid, and say nothing of where the shaft bends.
        highest = demand.span * max(elastic[0], 3 * np.sqrt(shift))
        return max(demand.harmonics * self.speed, min(1.15 * float(elastic[-1]), highest))


def _size(choice: _Choice) -> int:
    return int(choice.vectors.shape[1])


def _has_mass(mass: Reals) -> bool:
    scale = np.sqrt(np.abs(np.diag(mass)))
    return bool(scale.all() and np.linalg.eigvalsh((mass + mass.T) / np.outer(scale, scale))[0] > 1e-14)
