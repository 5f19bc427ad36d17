"""From the sections of the model file to a `Mesh`."""

from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import Integers, Reals
from rotormodel.beam import timoshenko
from rotormodel.beam.mesh import Inertia, Mesh, ShaftMatrices, section_nodes
from rotormodel.body import SAME_PLACE
from rotormodel.errors import InputError
from rotormodel.modelfile.tables.beam import Beam, Disk, Layer

_SHEAR_FACTORS = {"cowper": timoshenko.cowper, "hutchinson": timoshenko.hutchinson}
_FACTORS = ("rotary_inertia", "gyroscopic", "mass_damping", "stiffness_damping", "internal_damping")


def mesh_of(beam: Beam, disks: Sequence[Disk], stations: Sequence[float]) -> Mesh:
    """With a node at each disk, pin and station."""
    places = np.array([*stations, *beam.pinned, *(disk.at for disk in disks)])
    tolerance = SAME_PLACE * beam.length
    nodes, layers = [0.0], []
    for section, count in zip(beam.shaft, beam.element_counts(), strict=True):
        first, start = len(nodes) - 1, nodes[-1]
        own = section_nodes(start, start + section.length, count, places, tolerance)
        nodes += own[1:].tolist()
        tension = beam.axial_force if section.axial_force is None else section.axial_force
        loaded = [(section, tension), *((layer, layer.axial_force or 0.0) for layer in section.layers)]
        layers += [_constants(beam, layer, first, len(own) - 1, force) for layer, force in loaded]

    element, tubes, factors = _pieces(np.array(layers), np.array(nodes))
    tensions, rotary, gyroscopic, by_mass, by_stiffness, internal = factors[:, :, None, None]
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
        elastic=over_layers(matrices.elastic),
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


def _constants(beam: Beam, layer: Layer, first: int, count: int, tension: float) -> list[float]:
    """A tube along `count` elements from the `first`, as `_pieces` takes it."""
    material, factor = beam.material_of(layer), beam.setting(layer, "shear_factor")
    factor = factor if beam.setting(layer, "shear") else np.inf
    formula, factor = (list(_SHEAR_FACTORS).index(factor), 1.0) if isinstance(factor, str) else (-1, factor)
    return [
        *(first, count, formula, *layer.diameters, *layer.bores, material.poisson),
        *(material.density, material.youngs_modulus, factor * material.rigidity_modulus, tension),
        *(beam.setting(layer, key) for key in _FACTORS),
    ]


def _pieces(tubes: Reals, nodes: Reals) -> tuple[Integers, timoshenko.Tubes, Reals]:
    """Every tube cut at the nodes: each piece's element, its shape, and its tension and `_FACTORS`."""
    counts = tubes[:, 1].astype(int)
    table = np.repeat(tubes, counts, axis=0)
    indices, diameters, bores, materials, factors = np.split(table.T, [3, 5, 7, 11])
    (first, count, chosen), (poisson, density, modulus, shear) = indices.astype(int), materials
    element = first + np.arange(len(table)) - np.repeat(np.cumsum(counts) - counts, counts)
    ends = nodes[element[:, None] + (0, 1)]
    share = (ends - nodes[first, None]) / (nodes[first + count] - nodes[first])[:, None]
    outer, inner = (left[:, None] + (right - left)[:, None] * share for left, right in (diameters, bores))
    for number, formula in enumerate(_SHEAR_FACTORS.values()):
        factor = formula(inner.sum(axis=1) / outer.sum(axis=1), poisson)
        shear = np.where(chosen == number, factor * shear, shear)
    length = ends[:, 1] - ends[:, 0]
    return element, timoshenko.Tubes(length, outer, inner, density, modulus, shear), factors
