"""The rating life of a radial rolling bearing, after ISO 281."""

import math
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.errors import InputError
from rotormodel.modelfile.tables.rating import CatalogueEntry

EXPONENTS = {"ball": 3.0, "roller": 10 / 3}
# Deep-groove ball bearings with normal clearance: f0 Fa / C0, then e and Y. X is 0.56.
_DEEP_GROOVE = (
    (0.172, 0.345, 0.689, 1.03, 1.38, 2.07, 3.45, 5.17, 6.89),
    (0.19, 0.22, 0.26, 0.28, 0.30, 0.34, 0.38, 0.42, 0.44),
    (2.30, 1.99, 1.71, 1.55, 1.45, 1.31, 1.15, 1.04, 1.00),
)
# Single-row angular-contact ball bearings: the angle in degrees, then e, X and Y.
_ANGULAR = (
    (20, 25, 30, 35, 40, 45),
    (0.57, 0.68, 0.80, 0.95, 1.14, 1.34),
    (0.43, 0.41, 0.39, 0.37, 0.35, 0.33),
    (1.00, 0.87, 0.76, 0.66, 0.57, 0.50),
)


class LoadFactors(NamedTuple):
    """The factors of the equivalent load.

    P = Fr + light_axial Fa while Fa ≤ threshold Fr, and P = radial Fr + axial Fa beyond.
    """

    threshold: float
    radial: float
    axial: float
    light_axial: float = 0.0


def load_factors(bearing: CatalogueEntry) -> LoadFactors:
    degrees = round(math.degrees(bearing.contact_angle), 9)
    if not bearing.axial_load:
        return LoadFactors(math.inf, 1.0, 0.0)
    if degrees > 45:
        raise InputError("contact_angle: above 45 deg it is a thrust bearing, which is not covered")
    if bearing.type == "roller":
        if not degrees:
            raise InputError(
                "contact_angle: ISO 281 rates no axial load on a cylindrical roller bearing; "
                "give the angle of a tapered or spherical one"
            )
        slope = math.tan(bearing.contact_angle)
        if bearing.rows == 1:
            return LoadFactors(1.5 * slope, 0.4, 0.4 / slope)
        return LoadFactors(1.5 * slope, 0.67, 0.67 / slope, 0.45 / slope)
    if degrees:
        if degrees < 20 or bearing.rows == 2:
            raise InputError(
                "contact_angle: factors are held for single-row ball bearings of 20 to 45 deg; "
                "for others give the catalogue's equivalent load as the load"
            )
        threshold, radial, axial = (float(np.interp(degrees, _ANGULAR[0], row)) for row in _ANGULAR[1:])
        return LoadFactors(threshold, radial, axial)
    if bearing.static_load is None:
        raise InputError("static_load: an axial load on a deep-groove bearing needs its static rating C0")
    relative = bearing.f0 * bearing.axial_load / bearing.static_load
    threshold, axial = (float(np.interp(relative, _DEEP_GROOVE[0], row)) for row in _DEEP_GROOVE[1:])
    return LoadFactors(threshold, 0.56, axial)


def equivalent_load(bearing: CatalogueEntry, radial: Reals) -> float:
    """The steady radial load that does the same damage as these, each held for an equal time."""
    factors, axial = load_factors(bearing), bearing.axial_load
    light = axial / factors.threshold <= radial
    loads = np.where(
        light, radial + factors.light_axial * axial, factors.radial * radial + factors.axial * axial
    )
    exponent, largest = EXPONENTS[bearing.type], float(loads.max())
    return largest and largest * float(np.mean((loads / largest) ** exponent) ** (1 / exponent))


def reliability_factor(reliability: float) -> float:
    """a1, from the three-parameter Weibull law behind the standard's table. It is 1 at 0.9."""
    return float(0.95 * (math.log(reliability) / math.log(0.9)) ** (2 / 3) + 0.05)


def revolutions(bearing: CatalogueEntry, load: float, reliability: float = 0.9) -> float:
    return float(
        1e6 * reliability_factor(reliability) * (bearing.dynamic_load / load) ** EXPONENTS[bearing.type]
    )


def hours(bearing: CatalogueEntry, load: float, speed: float, reliability: float = 0.9) -> float:
    return revolutions(bearing, load, reliability) * TURN / speed / 3600
