"""The machine before reduction, in sparse matrices."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rotormodel.arrays import Complexes, Integers, Reals
from rotormodel.assembly import Assembly
from rotormodel.body import Matrix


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

    def matrices(self, speed: float) -> list[Matrix]:
        """Mass, damping and stiffness at a constant speed."""
        own = self._structures
        stack = [own["mass"], own["damping"] + speed * own["gyroscopic"]]
        stack.append(own["stiffness"] + speed * own["circulatory"])
        rows = self._link_rows
        coefficients, first = np.zeros((3, rows.shape[0], rows.shape[0])), 0
        for link in self.assembly.links:
            span = slice(first, first := first + len(link.rows))
            coefficients[:, span, span] = link.coefficients(speed)
        return [
            (matrix + rows.T @ sparse.csr_array(share) @ rows).tocsc()
            for matrix, share in zip(stack, coefficients, strict=True)
        ]

    def responses(self, speed: float, exponents: Complexes, loads: Reals) -> Complexes:
        """The motion under each load (a column) that grows as exp(exponent t): exponents x size x loads."""
        mass, damping, stiffness = self.matrices(speed)
        dynamic = (stiffness + exponent * damping + exponent**2 * mass for exponent in exponents)
        return np.array([splu(matrix).solve(loads.astype(complex)) for matrix in dynamic])

    @cached_property
    def _structures(self) -> dict[str, Matrix]:
        rotor, *others = self.assembly.structures
        if not others:
            return rotor.matrices
        blocks = {name: [matrix] for name, matrix in rotor.matrices.items()}
        for span, matrices in others:
            for name, row in blocks.items():
                row.append(matrices.get(name, np.zeros((span.stop - span.start,) * 2)))
        return {name: sparse.block_diag(row, format="csr") for name, row in blocks.items()}

    @cached_property
    def _link_rows(self) -> Matrix:
        return sparse.csr_array(self.stacked(link.rows for link in self.assembly.links))
