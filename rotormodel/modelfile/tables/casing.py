"""`[casing]`: a flexible stator, as modal data or as matrices from another program."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rotormodel.arrays import Reals
from rotormodel.assembly import Assembly
from rotormodel.body import SAME_PLACE
from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Count, FileName, Length, Mass, Number, Speed, Table

Rows = tuple[Annotated[Count, Field(ge=1)], ...]


class CasingMode(Table):
    """A mode in x and its fellow in y, which is the same unless the `_y` keys say otherwise.

    `shape` holds the deflection at each station, and `mass` is the modal mass of that shape.
    """

    frequency: Speed = Field(gt=0)
    mass: Mass = Field(gt=0)
    shape: tuple[Number, ...]
    damping_ratio: Number | None = Field(None, ge=0)
    frequency_y: Speed | None = Field(None, gt=0)
    mass_y: Mass | None = Field(None, gt=0)
    shape_y: tuple[Number, ...] | None = None


class Casing(Table):
    """Parts stand on it with `on = "casing"`. Between its `stations` the motion is interpolated."""

    stations: tuple[Length, ...] = Field(min_length=1, max_length=100)
    damping_ratio: Number = Field(0.0, ge=0)
    modes: tuple[CasingMode, ...] = Field((), max_length=200)
    mass: FileName | None = None
    stiffness: FileName | None = None
    damping: FileName | None = None
    rows_x: Rows | None = None
    rows_y: Rows | None = None

    @model_validator(mode="after")
    def _check_description(self) -> Self:
        faults = []
        needed = (self.mass, self.stiffness, self.rows_x)
        if any([*needed, self.damping, self.rows_y]) if self.modes else not all(needed):
            faults.append("give either modes, or the files mass and stiffness with rows_x")
        if any(later <= earlier for earlier, later in pairwise(self.stations)):
            faults.append("stations must rise from each to the next")
        lists: dict[str, tuple[float, ...] | None] = {"rows_x": self.rows_x, "rows_y": self.rows_y}
        for index, mode in enumerate(self.modes):
            lists |= {f"modes.{index}.shape": mode.shape, f"modes.{index}.shape_y": mode.shape_y}
        faults += [
            f"{key} needs one value for each of the {len(self.stations)} stations"
            for key, values in lists.items()
            if values is not None and len(values) != len(self.stations)
        ]
        rows = [*(self.rows_x or ()), *(self.rows_y or ())]
        if len(set(rows)) < len(rows):
            faults.append("rows_x and rows_y name a row twice; each station has rows of its own")
        if faults:
            raise ValueError("\n".join(faults))
        return self

    def attach(self, assembly: Assembly) -> None:
        points = self._from_modes(assembly) if self.modes else self._from_matrices(assembly)
        stations = np.array(self.stations)
        if assembly.takes_events:
            _carry(assembly, points)

        def point_at(at: float | None) -> Reals:
            if len(stations) == 1:
                return np.asarray(points[0])
            if at is None or abs(np.clip(at, stations[0], stations[-1]) - at) > SAME_PLACE * np.ptp(stations):
                raise InputError(
                    f"at: give a position on the casing, from {stations[0]:g} to {stations[-1]:g} m"
                )
            return np.tensordot([np.interp(at, stations, unit) for unit in np.eye(len(stations))], points, 1)

        assembly.add_mount("casing", point_at)
        for at, point in zip(self.stations, points, strict=True):
            assembly.add_probe(f"casing at {at:g} m", point, last=True)

    def _from_modes(self, assembly: Assembly) -> Reals:
        """The point of each station: stations x 2 x coordinates."""
        shapes = np.zeros((len(self.stations), 2, 2 * len(self.modes)))
        diagonals = np.zeros((3, 2 * len(self.modes)))
        for index, mode in enumerate(self.modes):
            ratio = self.damping_ratio if mode.damping_ratio is None else mode.damping_ratio
            # With a largest deflection of one, the modal coordinate is a length like any other.
            size = max(map(abs, [*mode.shape, *(mode.shape_y or ())])) or 1.0
            in_y = (mode.frequency_y or mode.frequency, mode.mass_y or mode.mass, mode.shape_y or mode.shape)
            for axis, (frequency, mass, shape) in enumerate([(mode.frequency, mode.mass, mode.shape), in_y]):
                shapes[:, axis, 2 * index + axis] = np.divide(shape, size)
                diagonals[:, 2 * index + axis] = (
                    np.array([1, 2 * ratio * frequency, frequency**2]) * mass / size**2
                )
        masses, damping, stiffness = map(np.diag, diagonals)
        own = assembly.add_structure(np.zeros(len(masses)), mass=masses, damping=damping, stiffness=stiffness)
        return np.asarray(shapes @ own)

    def _from_matrices(self, assembly: Assembly) -> Reals:
        from rotormodel.beam.substructure import reduced_structure
        from rotormodel.linear.modal_damping import modal_damping
        from rotormodel.modelfile.matrix_file import read_matrix

        files = {"mass": self.mass, "stiffness": self.stiffness, "damping": self.damping}
        matrices = {name: read_matrix(path, name) for name, path in files.items() if path is not None}
        size = matrices["mass"].shape[0]
        if any(matrix.shape[0] != size for matrix in matrices.values()):
            raise InputError("the matrices differ in size; export them from one model")
        kept = np.column_stack([rows for rows in (self.rows_x, self.rows_y) if rows]).ravel() - 1
        if kept.max() >= size:
            raise InputError(f"rows_x and rows_y count from 1 to {size}, the size of the matrices")
        small = reduced_structure(matrices, kept, self.rows_y is None, assembly.frequency, assembly.tolerance)
        added = modal_damping(small["mass"], small["stiffness"], self.damping_ratio).matrix
        small["damping"] = small.get("damping", 0.0) + added
        own = assembly.add_structure(np.zeros(len(added)), **small)
        return own[: 2 * len(self.stations)].reshape(len(self.stations), 2, -1)


def _carry(assembly: Assembly, points: Reals) -> None:
    """Give the casing, which was added last, its share of a shock.

    Its data do not say how it moves with the ground. That is taken to be the least strained shape in which
    all stations move alike, or most nearly so.
    """
    span, matrices = assembly.structures[-1]
    mass, rows = matrices["mass"], points.reshape(-1, assembly.size)[:, span]
    # A trace of the mass holds a casing that is free.
    trace = 1e-9 * np.trace(matrices["stiffness"]) / np.trace(mass)
    bent = np.linalg.solve(matrices["stiffness"] + trace * mass, rows.T)
    rigid = bent @ np.linalg.pinv(rows @ bent) @ np.tile(np.eye(2), (len(points), 1))
    assembly.carry((mass @ rigid).T @ np.eye(len(mass), assembly.size, span.start))
