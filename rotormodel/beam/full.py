"""The machine before reduction, in sparse matrices."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import zgbsv

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.assembly import Assembly
from rotormodel.beam.mesh import Mesh
from rotormodel.body import Matrix
from rotormodel.link import MATRICES

# An element joins two nodes of four coordinates each.
_BAND = 7


class _Entries(NamedTuple):
    """One pattern for all matrices, the structures' values in it, and each link's slots and rows."""

    rows: Integers
    columns: Integers
    structures: Reals
    links: list[tuple[Integers, Reals]]


class FullModel:
    def __init__(self, assembly: Assembly, mesh: Mesh) -> None:
        self.assembly, self.mesh = assembly, mesh
        self.rotor_size = len(assembly.rotor.weight)

    def stacked(self, points: Iterable[Reals]) -> Reals:
        return np.vstack([np.zeros((0, self.assembly.size)), *map(self.assembly.widened, points)])

    def touched(self, points: Iterable[Reals]) -> Integers:
        """The rotor's coordinates, of one plane, that move these points."""
        return np.unique(np.flatnonzero(self.stacked(points)[:, : self.rotor_size].any(axis=0)) // 2)

    def matrices(self, speed: float) -> list[Matrix]:
        """Mass, damping and stiffness at a constant speed."""
        size, entries = self.assembly.size, self._entries
        pattern = entries.columns, np.searchsorted(entries.rows, np.arange(size + 1))
        return [sparse.csr_array((values, *pattern), shape=(size, size)) for values in self._values(speed)]

    def responses(self, speed: float, exponents: Complexes, loads: Reals) -> Iterator[Complexes]:
        """The motion under each load (a column) that grows as exp(λt), for each exponent.

        The shaft is banded as it is numbered. It is solved first, and condensed onto all else.
        """
        rows, columns, size = self._entries.rows, self._entries.columns, self.rotor_size
        others = self.assembly.size - size
        inner, pulls, below = (
            (rows < size) & (columns < size),
            (rows < size) & (columns >= size),
            rows >= size,
        )
        joined, joints = np.unique(columns[pulls], return_inverse=True)
        in_band = 2 * _BAND + rows[inner] - columns[inner], columns[inner]
        for values in np.vander(exponents, 3) @ self._values(speed):
            band = np.zeros((3 * _BAND + 1, size), dtype=complex, order="F")
            band[in_band] = values[inner]
            forces = np.zeros((size, len(joined) + loads.shape[1]), dtype=complex, order="F")
            forces[rows[pulls], joints], forces[:, len(joined) :] = values[pulls], loads[:size]
            *_, solved, is_singular = zgbsv(_BAND, _BAND, band, forces, overwrite_ab=True, overwrite_b=True)
            if is_singular:
                raise np.linalg.LinAlgError("the shaft can move without mass or stiffness")
            followed, free = solved[:, : len(joined)], solved[:, len(joined) :]
            if not others:
                yield free
                continue
            border = np.zeros((others, size + others), dtype=complex)
            border[rows[below] - size, columns[below]] = values[below]
            border[:, joined] -= border[:, :size] @ followed
            rest = np.linalg.solve(border[:, size:], loads[size:] - border[:, :size] @ free)
            yield np.vstack([free - followed @ rest[joined - size], rest])

    def _values(self, speed: float) -> Reals:
        """Mass, damping and stiffness at each entry."""
        mass, damping, stiffness, gyroscopic, circulatory = self._entries.structures
        values = np.array([mass, damping + speed * gyroscopic, stiffness + speed * circulatory])
        for link, (slots, rows) in zip(self.assembly.links, self._entries.links, strict=True):
            values[:, slots] += (rows.T @ link.coefficients(speed) @ rows).reshape(3, -1)
        return values

    @cached_property
    def _entries(self) -> _Entries:
        size = self.assembly.size
        blocks = []
        for span, matrices in self.assembly.structures:
            for name, matrix in matrices.items():
                block = matrix if sparse.issparse(matrix) else sparse.csr_array(matrix)
                rows = np.repeat(np.arange(span.start, span.stop), np.diff(block.indptr))
                blocks.append((MATRICES.index(name), rows * size + block.indices + span.start, block.data))
        touched = [np.flatnonzero(link.rows.any(axis=0)) for link in self.assembly.links]
        joints = [(size * own[:, None] + own).ravel() for own in touched]
        listed = np.sort(np.concatenate([*(places for _, places, _ in blocks), *joints]))
        known = listed[np.diff(listed, prepend=-1) > 0]
        values = np.zeros((len(MATRICES), len(known)))
        for row, places, data in blocks:
            values[row, np.searchsorted(known, places)] += data
        links = zip(self.assembly.links, touched, joints, strict=True)
        slots = [(np.searchsorted(known, joint), link.rows[:, own]) for link, own, joint in links]
        return _Entries(known // size, known % size, values, slots)
