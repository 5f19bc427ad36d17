"""One plane of a rotor on the mean stiffness of its bearings, which is what its reduced shapes come from.

The basis is thus real and the same in x and y whatever the bearings are, and a stiff bearing needs no
coordinate of its own.
"""

import numpy as np
from scipy import sparse

from rotormodel.arrays import Integers, Reals
from rotormodel.beam.full import FullModel
from rotormodel.beam.ritz import MODE_COUNTS, deflections, lowest_modes, one_plane
from rotormodel.body import Matrix
from rotormodel.link import Link
from rotormodel.modelfile.tables.reduction import Demand


class SupportedRotor:
    """One plane of the rotor on its mean supports, up to the top `speed`.

    Only a link to the ground counts in `stiffness`.
    """

    def __init__(self, full: FullModel, speed: float) -> None:
        self._full, self._speed, rotor = full, speed, full.assembly.rotor
        self._links = [link for link in full.assembly.links if link.rows[:, : full.rotor_size].any()]
        self._springs = [
            0.0 if link.rows[:, full.rotor_size :].any() else _mean_stiffness(link, speed / 2)
            for link in self._links
        ]
        self._shaft, self.mass = one_plane(rotor.stiffness), one_plane(rotor.mass)
        self.stiffness = self._on([link.rows for link in self._links], self._springs)

    def frequency_range(self, demand: Demand, given: float) -> tuple[float, Reals]:
        """The end of the range, unless it is `given`, and the undamped modes up to there."""
        elements = self._full.assembly.elements
        stiffness = self._on(
            [part.rows for part in (*self._links, *elements)],  # type: ignore[attr-defined]
            [_mean_stiffness(link, self._speed) for link in self._links]
            + [part.typical_stiffness for part in elements],
        )
        typical = self._full.mesh.typical_frequency
        rigid = max(0.01 * typical, self._full.mesh.rounding_frequency)
        for count in MODE_COUNTS:
            squares, shapes = lowest_modes(stiffness, self.mass, count, max(typical, 2 * rigid) ** 2)
            if squares[0] < -(rigid**2):
                raise np.linalg.LinAlgError("the stiffness is not positive")
            frequencies = np.sqrt(np.maximum(squares, 0.0))
            # On soft supports the first modes are nearly rigid, and say nothing of where the shaft bends.
            lowest = max(3 * typical, next(iter(frequencies[frequencies > rigid]), 0.0))
            by_modes = min(1.15 * frequencies[: demand.modes][-1], demand.span * lowest)
            end = given or float(max(demand.harmonics * self._speed, by_modes, typical))
            if len(squares) < count or frequencies[-1] > end:
                break
        return end, shapes[:, : max(1, np.sum(frequencies <= end))]

    def bearings(self, frequency: float, least: float) -> Integers:
        """The coordinates of the links that decide at least this share of the motion just beyond the range.

        That share is the dynamic stiffness that `stiffness` lacks, times the compliance there.
        """
        if not self._links:
            return np.zeros(0, dtype=np.int64)
        rows = self._in_plane([link.rows[:2] for link in self._links])
        beyond = deflections(self.stiffness + (3 * frequency) ** 2 * self.mass, rows.T)
        compliances = np.abs(np.einsum("li,il->l", rows, beyond))
        powers = np.array([-(frequency**2), 1j * frequency, 1.0])[:, None, None]
        chosen = []
        for link, spring, compliance in zip(self._links, self._springs, compliances, strict=True):
            dynamic = np.sum(powers * [link.coefficients(0.0), link.coefficients(self._speed)], axis=1)
            if compliance * np.abs(dynamic - spring * np.eye(len(link.rows))).max() >= least:
                chosen.append(link.rows)
        return self._full.touched(chosen)

    def held(self, kept: Integers) -> Integers:
        """With the shaft's ends added, if it could otherwise move as a rigid body."""
        full, mesh = self._full, self._full.mesh
        weakest = 1e-3 * mesh.total_mass * mesh.typical_frequency**2
        sprung = [
            link.rows for link, spring in zip(self._links, self._springs, strict=True) if spring > weakest
        ]
        places = np.flatnonzero(np.diff(mesh.expansion.indptr))[np.union1d(kept, full.touched(sprung))]
        nodes = {*(places[places % 2 == 0] // 2), *map(mesh.node, mesh.pins)}
        ends = [0.0, mesh.length]
        ends.sort(key=lambda end: -min((abs(end - mesh.nodes[node]) for node in nodes), default=0.0))
        return np.union1d(
            kept, full.touched(mesh.station(end).translation for end in ends[: max(0, 2 - len(nodes))])
        )

    def _in_plane(self, points: list[Reals]) -> Reals:
        return self._full.stacked(points)[0::2, : self._full.rotor_size : 2]

    def _on(self, points: list[Reals], springs: list[float]) -> Matrix:
        rows = self._in_plane(points)
        sizes = np.repeat(springs, [len(point) // 2 for point in points])
        # Each row is one coordinate of a node, so its spring lies on the diagonal.
        diagonal = sparse.diags_array if sparse.issparse(self._shaft) else np.diag
        return self._shaft + diagonal(sizes @ rows**2)


def _mean_stiffness(link: Link, speed: float) -> float:
    return max(0.0, float(np.diag(link.coefficients(speed)[2]).mean()))
