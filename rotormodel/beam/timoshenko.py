"""The Timoshenko element of a tapered tube, in one plane.

Its coordinates are the deflection and the section's rotation at the left end, then at the right.
The shape functions solve the uniform static beam exactly, with the shear parameter
Φ = 12EI / (κGAl²) of the mid-section, and the energies are integrated exactly over the taper.
"""

from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Reals

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_XI, _SHARE = (_POINTS + 1) / 2, _WEIGHTS / 2


class Tubes(NamedTuple):
    """The size and material of each beam element.

    The diameters have two columns, for the left and the right end. `shear_rigidity` is κG, and is infinite
    for an element that does not shear.
    """

    length: Reals
    outer: Reals
    inner: Reals
    density: Reals
    youngs_modulus: Reals
    shear_rigidity: Reals


class ElementMatrices(NamedTuple):
    """Timoshenko element matrices, each elements x 4 x 4. `geometric` is the stiffness of a unit tension."""

    translation: Reals
    rotation: Reals
    elastic: Reals
    geometric: Reals


def area(outer: Reals, inner: Reals) -> Reals:
    return np.pi / 4 * (outer**2 - inner**2)


def second_moment(outer: Reals, inner: Reals) -> Reals:
    return np.pi / 64 * (outer**4 - inner**4)


def cowper(bore_ratio: Reals, poisson: Reals) -> Reals:
    """The shear factor of a tube, after Cowper (1966)."""
    q = (1 + bore_ratio**2) ** 2
    return 6 * q * (1 + poisson) / (q * (7 + 6 * poisson) + bore_ratio**2 * (20 + 12 * poisson))


def hutchinson(bore_ratio: Reals, poisson: Reals) -> Reals:
    """The shear factor of a tube, after Hutchinson (2001)."""
    q = (1 + bore_ratio**2) ** 2
    solid, hollow = 7 + 12 * poisson + 4 * poisson**2, 20 + 24 * poisson + 8 * poisson**2
    return 6 * q * (1 + poisson) ** 2 / (q * solid + bore_ratio**2 * hollow)


def element_matrices(tubes: Tubes) -> ElementMatrices:
    length, modulus, density = tubes.length[:, None], tubes.youngs_modulus[:, None], tubes.density[:, None]
    outer, inner = (ends @ np.array([1 - _XI, _XI]) for ends in (tubes.outer, tubes.inner))
    areas, moments = area(outer, inner), second_moment(outer, inner)
    mid_area, mid_rigidity = areas[:, 2:3], modulus * moments[:, 2:3]
    phi = 12 * mid_rigidity / (tubes.shear_rigidity[:, None] * mid_area * length**2)

    x, bulge = _XI + 0 * phi, _XI * (1 - _XI) + 0 * phi
    rise = 3 * x**2 - 2 * x**3 + phi * x
    deflection = [1 + phi - rise, length * bulge * (1 - x + phi / 2), rise, -length * bulge * (x + phi / 2)]
    rotation = [-6 * bulge / length, (1 - x) * (1 - 3 * x + phi), 6 * bulge / length, x * (3 * x - 2 + phi)]
    bend = (12 * x - 6) / length
    curvature = [bend, 6 * x - 4 - phi, -bend, 6 * x - 2 + phi]
    shear = [-1 / length + 0 * x, -0.5 + 0 * x, 1 / length + 0 * x, -0.5 + 0 * x]
    slope = [turn + phi * strain for turn, strain in zip(rotation, shear, strict=True)]

    def integral(coefficient: Reals | float, shapes: list[Reals]) -> Reals:
        weight = coefficient * _SHARE * length / (1 + phi) ** 2
        return np.asarray(np.einsum("ep,iep,jep->eij", weight, shapes, shapes))

    bending = integral(modulus * moments / length**2, curvature)
    shearing = integral(12 * mid_rigidity * phi * areas / (mid_area * length**2), shear)
    return ElementMatrices(
        translation=integral(density * areas, deflection),
        rotation=integral(density * moments, rotation),
        elastic=bending + shearing,
        geometric=integral(1.0, slope),
    )
