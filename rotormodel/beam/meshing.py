"""From the sections of the model file to a `Mesh`."""

from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.beam import timoshenko
from rotormodel.beam.mesh import Inertia, Mesh, ShaftMatrices, section_nodes
from rotormodel.body import SAME_PLACE
from rotormodel.errors import InputError
from rotormodel.schema.beam import Beam, Disk, Layer

_SHEAR_FACTORS = {"cowper": timoshenko.cowper, "hutchinson": timoshenko.hutchinson}
_FACTORS = ("rotary_inertia", "gyroscopic", "mass_damping", "stiffness_damping", "internal_damping")


def mesh_of(beam: Beam, disks: Sequence[Disk], stations: Sequence[float]) -> Mesh:
    places = np.array([*stations, *beam.pinned, *(disk.at for disk in disks)])
    tolerance = SAME_PLACE * beam.length
    nodes, pieces = [0.0], []
    for section, count in zip(beam.shaft, beam.element_counts(), strict=True):
        first, start = len(nodes) - 1, nodes[-1]
        own = section_nodes(start, start + section.length, count, places, tolerance)
        nodes += own[1:].tolist()
        tension = beam.axial_force if section.axial_force is None else section.axial_force
        pieces.append(_pieces(beam, section, first, own, tension))
        pieces += [_pieces(beam, layer, first, own, layer.axial_force or 0.0) for layer in section.layers]

    table = np.vstack(pieces)
    element, tubes = (
        table[:, 0].astype(int),
        timoshenko.Tubes(table[:, 1], table[:, 2:4], table[:, 4:6], *table.T[6:9]),
    )
    tensions, rotary, gyroscopic, by_mass, by_stiffness, internal = table.T[9:, :, None, None]
    matrices = timoshenko.element_matrices(tubes)
    mass = matrices.translation + rotary * matrices.rotation
    stiffness = matrices.elastic + tensions * matrices.geometric

    def over_layers(values: Reals, combine: np.ufunc = np.add) -> Reals:
        total = np.zeros((len(nodes) - 1, *values.shape[1:]))
        combine.at(total, element, values)
        return total

    modulus = tubes.youngs_modulus[:, None]
    rigidity = over_layers(modulus * timoshenko.second_moment(tubes.outer, tubes.inner))
    mesh = Mesh(
        nodes=np.array(nodes),
        elements=ShaftMatrices(
            mass=over_layers(mass),
            damping=over_layers(by_mass * mass + by_stiffness * stiffness),
            stiffness=over_layers(stiffness),
            polar=over_layers(2 * gyroscopic * matrices.rotation),
            internal=over_layers(internal * matrices.elastic),
        ),
        rigidity=rigidity,
        stress_per_moment=over_layers(modulus * tubes.outer / 2, np.maximum) / rigidity,
        disks=[Inertia(disk.at, *disk.inertias(beam.material.density)) for disk in disks],
        pins=beam.pinned,
    )
    if not mesh.total_mass > 0:
        raise InputError("rotor: it has no mass; give the material a density, or add a [[disk]] with a mass")
    # Without shear an element stiffens with the cube of its shortness, until the rest is lost in rounding.
    stiffness = mesh.elements.stiffness[:, 0, 0]
    if stiffness.max() > 1e15 * mesh.total_mass * mesh.typical_frequency**2:
        left, right = nodes[stiffness.argmax() :][:2]
        raise InputError(
            f"rotor: the element from {left:.9g} to {right:.9g} m is too short to compute with; "
            "give the parts or section ends there one position"
        )
    return mesh


def _pieces(beam: Beam, layer: Layer, first: int, nodes: Reals, tension: float) -> Reals:
    """A row for each element of one tube: its index, the columns of `Tubes`, the tension, `_FACTORS`."""
    share = (nodes - nodes[0]) / (nodes[-1] - nodes[0])
    outer, inner = (left + (right - left) * share for left, right in (layer.diameters, layer.bores))
    material, factor = beam.material_of(layer), beam.setting(layer, "shear_factor")
    if not beam.setting(layer, "shear"):
        factor = np.inf
    elif isinstance(factor, str):
        factor = _SHEAR_FACTORS[factor]((inner[:-1] + inner[1:]) / (outer[:-1] + outer[1:]), material.poisson)
    columns = [
        first + np.arange(len(nodes) - 1),
        np.diff(nodes),
        outer[:-1],
        outer[1:],
        inner[:-1],
        inner[1:],
    ]
    columns += [material.density, material.youngs_modulus, factor * material.rigidity_modulus, tension]
    columns += [beam.setting(layer, key) for key in _FACTORS]
    table = np.empty((len(nodes) - 1, len(columns)))
    for place, column in enumerate(columns):
        table[:, place] = column
    return table
