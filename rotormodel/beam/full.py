"""The machine before reduction, in sparse matrices."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.assembly import Assembly
from rotormodel.body import Matrix
from rotormodel.system import MATRICES


class FullModel:
    def __init__(self, assembly: Assembly) -> None:
        assert assembly.rotor.mesh is not None
        self.assembly = assembly
        self.mesh = assembly.rotor.mesh
        self.rotor_size = len(assembly.rotor.weight)

    def stacked(self, points: Iterable[Reals]) -> Reals:
        return np.vstack([np.zeros((0, self.assembly.size)), *map(self.assembly.widened, points)])

    def touched(self, points: Iterable[Reals]) -> Integers:
        """The rotor's coordinates, of one plane, that move these points."""
        return np.unique(np.flatnonzero(self.stacked(points)[:, : self.rotor_size].any(axis=0)) // 2)

    def dynamic_stiffness(self, speed: float, exponents: Complexes) -> Iterator[Matrix]:
        """K + λC + λ²M at a constant speed, for each exponent λ."""
        pattern, structures, links = self._entries
        mass, damping, stiffness, gyroscopic, circulatory = structures
        values = np.array([mass, damping + speed * gyroscopic, stiffness + speed * circulatory])
        for link, (slots, rows) in zip(self.assembly.links, links, strict=True):
            values[:, slots] += (rows.T @ link.coefficients(speed) @ rows).reshape(3, -1)
        for powers in np.vander(exponents, 3):
            yield sparse.csc_array((powers @ values, pattern.indices, pattern.indptr), shape=pattern.shape)

    def responses(self, speed: float, exponents: Complexes, loads: Reals) -> Iterator[Complexes]:
        """The motion under each load (a column) that grows as exp(λt), for each exponent."""
        forces = np.asfortranarray(loads, dtype=complex)
        # The shaft is banded as it is numbered, and whatever joins its ends comes last.
        return (
            splu(matrix, permc_spec="NATURAL").solve(forces)
            for matrix in self.dynamic_stiffness(speed, exponents)
        )

    @cached_property
    def _entries(self) -> tuple[Matrix, Reals, list[tuple[Integers, Reals]]]:
        """One pattern for all matrices, the structures' values in it, and each link's slots and rows."""
        size = self.assembly.size
        blocks = []
        for span, matrices in self.assembly.structures:
            for name, matrix in matrices.items():
                block = sparse.coo_array(matrix)
                places = (block.col.astype(np.int64) + span.start) * size + block.row + span.start
                blocks.append((MATRICES.index(name), places, block.data))
        touched = [np.flatnonzero(link.rows.any(axis=0)) for link in self.assembly.links]
        joints = [(own[:, None] + size * own).ravel() for own in touched]
        known = np.unique(np.concatenate([*(places for _, places, _ in blocks), *joints]))
        values = np.zeros((len(MATRICES), len(known)))
        for row, places, data in blocks:
            values[row, np.searchsorted(known, places)] += data
        starts = np.searchsorted(known, size * np.arange(size + 1))
        pattern = sparse.csc_array((np.ones(len(known)), known % size, starts), shape=(size, size))
        links = zip(self.assembly.links, touched, joints, strict=True)
        return (
            pattern,
            values,
            [(np.searchsorted(known, joint), link.rows[:, own]) for link, own, joint in links],
        )
