"""The assembled machine, which is all that a solver knows of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from rotormodel.arrays import Complexes, Integers, Reals, is_isotropic, to_complex
from rotormodel.assembly import Assembly
from rotormodel.body import Matrix
from rotormodel.bow import HotSpot, forward_and_backward
from rotormodel.element import DrivingPoint, Element, Ring
from rotormodel.events.upset import Upset
from rotormodel.linear.undamped import RIGID_BODY, elastic_frequencies
from rotormodel.link import MATRICES, Link, SpeedDependent, coefficients_over

if TYPE_CHECKING:
    from rotormodel.beam.full import FullModel

Kind = TypeVar("Kind", bound=Element)


class DampedModes(NamedTuple):
    """Columns of unit modal mass, the mass matrix times those, and the 2ζω of each."""

    shapes: Reals
    momenta: Reals
    rates: Reals


@dataclass(frozen=True, eq=False)
class Reduced:
    """How a beam rotor was reduced. `error` is that of the receptance up to `frequency`.

    The rotor's coordinates are the `kept` ones of the mesh, then `modes` more, each an (x, y) pair.
    The sparse `basis` gives the coordinates of the `full` model. That model lacks the modal damping
    of the `damped_modes`.
    """

    method: str
    frequency: float
    error: float
    kept: Integers
    modes: int
    basis: Any
    full: "FullModel"
    damped_modes: DampedModes | None = None

    @cached_property
    def deflection_rows(self) -> Reals:
        """Gives the (x, y) of every node."""
        shapes = self.basis[: self.full.rotor_size].toarray()
        nodal = self.full.mesh.expansion @ shapes.reshape(len(shapes) // 2, -1)
        return np.asarray(nodal[0::2].reshape(-1, shapes.shape[1]))


class Scales(NamedTuple):
    """Typical sizes, so that no tolerance depends on units or on the size of the machine."""

    length: float
    lowest_frequency: float
    highest_frequency: float


@dataclass(frozen=True, eq=False)
class System:
    """M q'' + (C + ΩG) q' + (K + ΩH + Ω'G) q = static_load + turning loads − Σ Bᵀ f(Bq, Bq').

    The turning loads are (Ω² − iΩ') unbalance e^{iφ} on each pair, and Re(bow e^{iφ}) on each coordinate.
    The bow is part of q, so probes and contacts see it. That of the `hot_spots` is not in `bow` while cold.
    G is `gyroscopic`, H is `circulatory`, and each element has its `rows` B and its law f.
    The coordinates are interleaved (x, y) pairs, the rotor's first, and are all scaled to be lengths.
    Amplitudes are reported at the first of the `probes`.
    The `links` are already counted in the matrices or the tables.
    Above `trusted_frequency` a reduced model no longer stands for the machine.
    """

    mass: Reals
    damping: Reals
    stiffness: Reals
    gyroscopic: Reals
    circulatory: Reals
    static_load: Reals
    unbalance: Complexes
    bow: Complexes
    tables: tuple[SpeedDependent, ...]
    elements: tuple[Element, ...]
    probes: dict[str, Reals]
    rotor_size: int
    links: tuple[Link, ...] = ()
    hot_spots: tuple[HotSpot, ...] = ()
    reduced: Reduced | None = None
    trusted_frequency: float = np.inf
    polar_inertia: float = 0.0
    upsets: tuple[Upset, ...] = ()
    """The model's events, if they were demanded."""

    @property
    def size(self) -> int:
        return len(self.static_load)

    @property
    def probe(self) -> Reals:
        return next(iter(self.probes.values()))

    def matrices(self, speed: float) -> Reals:
        """Mass, damping and stiffness at a constant speed, stacked."""
        stack = self._at_rest + speed * self._for_each_speed
        if self.tables:
            coefficients = np.array([table.coefficients(speed) for table in self.tables])
            loads = coefficients.transpose(1, 0, 2, 3) @ self._table_rows
            stack += self._table_rows.reshape(-1, self.size).T @ loads.reshape(3, -1, self.size)
        return stack

    def matrices_over(self, speeds: Reals) -> Reals:
        """`matrices` for many speeds at once, along a first axis."""
        stacks = self._at_rest + speeds[:, None, None, None] * self._for_each_speed
        if self.tables:
            coefficients = np.stack(
                [coefficients_over(table.coefficients, speeds) for table in self.tables], 2
            )
            stacks += (coefficients.reshape(3 * len(speeds), -1) @ self._table_patterns).reshape(stacks.shape)
        return stacks

    def slopes(self, speed: float) -> Reals:
        """The derivative of `matrices` with respect to speed."""
        if not self.tables:
            return self._for_each_speed
        step = 1e-5 * (speed + self.scales.lowest_frequency)
        return (self.matrices(speed + step) - self.matrices(speed - step)) / (2 * step)

    def turning_load(self, speed: float) -> Complexes:
        """What unbalance and bow put on the line e^{iφ}. On unequal springs a bow has one at e^{−iφ} too."""
        return speed**2 * self.unbalance + forward_and_backward(self.bow)[0]

    def turning_phasors(self, speeds: Reals) -> Complexes:
        """For each speed, the load Re(row · e^{iφ}) of unbalance and bow."""
        return np.outer(speeds**2, np.outer(self.unbalance, [1, -1j])) + self.bow

    def exceeded_by(self, depths: Reals | list[float]) -> tuple[int, ...]:
        """The elements whose laws do not hold as far as these greatest depths."""
        return tuple(at for at, part in enumerate(self.elements) if part.deepest < depths[at])

    def is_wiped(self, exceeded: tuple[int, ...], speed: float) -> bool:
        """Whether a lasting motion that takes these elements out of their range thereby destroys one."""
        return bool(speed) and any(self.elements[at].is_wiped_past_limit for at in exceeded)

    @cached_property
    def films(self) -> list[Element]:
        return [part for part in self.elements if part.typical_damping]

    def of_kind(self, kind: type[Kind]) -> dict[int, Kind]:
        """The elements of one class by their places, for a report on just those. No solver uses it."""
        return {at: part for at, part in enumerate(self.elements) if isinstance(part, kind)}

    @cached_property
    def rings(self) -> dict[int, Ring]:
        """By their places, the elements that the polynomial can take, each as the first of its rings."""
        return {at: part.rings[0] for at, part in enumerate(self.elements) if part.rings}

    @property
    def seeded(self) -> list[Element]:
        """The elements for which a root of the polynomial is only a seed."""
        return [part for part in self.elements if part.rings and not part.has_exact_roots]

    @property
    def has_exact_roots(self) -> bool:
        """Whether a root of the polynomial is a true motion of the idealised machine."""
        return all(element.has_exact_roots for element in self.elements)

    @cached_property
    def driving_points(self) -> tuple[DrivingPoint, ...]:
        """One for each element."""
        (mass, _, stiffness), (_, lowest, highest), found = self.matrices(0.0), self.scales, []
        for pair in (element.rows[:2] for element in self.elements):
            mobility = np.trace(pair @ np.linalg.solve(mass, pair.T)) / 2
            compliance = np.trace(pair @ np.linalg.solve(stiffness + lowest**2 * mass, pair.T)) / 2
            found.append(DrivingPoint(1 / mobility, 1 / abs(compliance), lowest, highest))
        return tuple(found)

    @cached_property
    def rows(self) -> Reals:
        """The rows of all elements, one below the other."""
        return np.vstack([np.zeros((0, self.size)), *(element.rows for element in self.elements)])

    @cached_property
    def runs_on(self) -> Integers:
        """The coordinates that may grow for ever. Each is the first of a pair whose second is idle."""
        rows = np.vstack([np.zeros((0, self.size)), *(element.runs_on for element in self.elements)])
        return np.flatnonzero(rows.any(axis=0))

    @cached_property
    def is_lateral(self) -> np.ndarray:
        """False for the pairs that hold a race's turning or the rotor's axial position."""
        scalars = [element.scalar_rows for element in self.elements]
        return np.repeat(np.abs(np.vstack([np.zeros(self.size), *scalars])).sum(axis=0)[::2] == 0, 2)

    @cached_property
    def has_isotropic_structure(self) -> bool:
        """Whether the linear part is alike in every lateral direction."""
        speeds = self.scales.lowest_frequency * np.array([0.0, 0.7, 3.0, 10.0])
        matrices = [matrix for speed in speeds for matrix in self.matrices(speed)]
        return all(map(is_isotropic, [*matrices, self.rows, self.probe]))

    @cached_property
    def is_axisymmetric(self) -> bool:
        """Whether nothing marks a direction in space, so that a whirl is periodic in a turning frame."""
        alike = self.has_isotropic_structure and all(element.axisymmetric for element in self.elements)
        return alike and not self.static_load.any()

    @cached_property
    def is_driven(self) -> bool:
        """Whether any force turns with the rotor."""
        is_loaded = self.unbalance.any() or self.bow.any()
        return bool(is_loaded) or any(element.turns_with_rotor for element in self.elements)

    @cached_property
    def supporting_stiffness(self) -> Reals:
        """The typical stiffness of the elements that carry the rotor."""
        return sum((element.support for element in self.elements), np.zeros((self.size, self.size)))

    @cached_property
    def scales(self) -> Scales:
        mass, _, stiffness = self.matrices(0.0)
        slowest = self.reduced.full.mesh.slowest_frequency if self.reduced else 0.0
        elastic = elastic_frequencies(mass, stiffness + self.supporting_stiffness, slowest)
        if not elastic.size:
            elastic = np.ones(1)
        eccentricity = float(np.abs(self.unbalance).max() / np.diag(mass).max())
        lengths = [element.extent for element in self.elements if element.extent]
        return Scales(min(lengths, default=eccentricity or 1e-4), float(elastic.min()), float(elastic.max()))

    @property
    def slowest_frequency(self) -> float:
        """Any slower motion is that of a rigid body, whose zero rounding has moved."""
        rounding = self.reduced.full.mesh.rounding_frequency if self.reduced else 0.0
        return max(RIGID_BODY * self.scales.lowest_frequency, rounding)

    @cached_property
    def _at_rest(self) -> Reals:
        return np.array([self.mass, self.damping, self.stiffness])

    @cached_property
    def _for_each_speed(self) -> Reals:
        return np.array([np.zeros_like(self.mass), self.gyroscopic, self.circulatory])

    @cached_property
    def _table_rows(self) -> Reals:
        return np.array([table.rows for table in self.tables])

    @cached_property
    def _table_patterns(self) -> Reals:
        """What a unit of each tabulated coefficient adds to a matrix, flattened."""
        return np.asarray(np.einsum("tai,tbj->tabij", self._table_rows, self._table_rows)).reshape(
            -1, self.size**2
        )


def finished(assembly: Assembly, basis: Matrix = None, rotor_size: int | None = None) -> System:
    """The finished machine. The sparse `basis` gives the coordinates from reduced ones, the rotor's first."""
    dense = None if basis is None else basis.toarray()

    def seen(rows: Reals) -> Reals:
        return assembly.widened(rows) if dense is None else rows @ dense[: rows.shape[1]]

    size = assembly.size if dense is None else dense.shape[1]
    total = {name: np.zeros((size, size)) for name in MATRICES}
    for span, matrices in assembly.structures:
        # A sparse product adds in one order for x and for y, so an isotropic matrix stays exactly so.
        transposed = None if basis is None else (basis if span == slice(0, assembly.size) else basis[span]).T
        for name, matrix in matrices.items():
            if dense is None:
                total[name][span, span] = matrix.toarray() if hasattr(matrix, "toarray") else matrix
            else:
                projected = transposed @ (matrix @ dense[span])
                # Rounding that is not symmetric would feed a whirl, as a cross-coupling does.
                total[name] += (projected + projected.T) / 2 if name == "stiffness" else projected
    links = tuple(replace(link, rows=seen(link.rows)) for link in assembly.links)
    for link in links:
        for name, matrix in link.constant.items():
            total[name] += link.rows.T @ matrix @ link.rows
    static_load, unbalance = seen(np.array([assembly.static_load, assembly.unbalance]))
    bow = assembly.bow if dense is None else assembly.bow @ dense
    return System(
        mass=total["mass"],
        damping=total["damping"],
        stiffness=total["stiffness"],
        gyroscopic=total["gyroscopic"],
        circulatory=total["circulatory"],
        static_load=static_load,
        unbalance=to_complex(unbalance),
        bow=bow,
        tables=tuple(SpeedDependent(link.rows, link.table) for link in links if link.table),
        elements=tuple(replace(element, rows=seen(element.rows)) for element in assembly.elements),
        probes={name: seen(point) for name, point in assembly.reported_probes().items()},
        rotor_size=len(assembly.rotor.weight) if rotor_size is None else rotor_size,
        links=links,
        hot_spots=tuple(spot._replace(rows=seen(spot.rows)) for spot in assembly.hot_spots),
        polar_inertia=assembly.rotor.polar_inertia,
        upsets=tuple(replace(upset, rows=seen(upset.rows)) for upset in assembly.upsets),
    )
