"""Small beam rotors, and the equations of a Timoshenko shaft solved without finite elements."""

import math
from functools import reduce

import numpy as np
from scipy.linalg import expm
from scipy.optimize import newton
from support import HZ

import whirlmap
from rotormodel.modelfile.model import Model

DENSITY, YOUNG, SHEAR = 7810.0, 211e9, 81.2e9
STEEL = {"density": DENSITY, "youngs_modulus": YOUNG, "shear_modulus": SHEAR}
POISSON = YOUNG / (2 * SHEAR) - 1
BERNOULLI = {"shear": False, "rotary_inertia": False, "gyroscopic": False}
MASSLESS = BERNOULLI | {"material": STEEL | {"density": 0.0}}

LENGTH, DIAMETER = 1.0, 0.05
RIGIDITY = YOUNG * math.pi / 64 * DIAMETER**4
LINE_MASS = DENSITY * math.pi / 4 * DIAMETER**2
MID_STIFFNESS = 48 * RIGIDITY / LENGTH**3


def rotor(keys=None, elements=20, **tables):
    """A plain steel shaft on pins at its ends, unless the keys of [rotor] say otherwise."""
    shaft = [{"length": LENGTH, "diameter": DIAMETER, "elements": elements}]
    plain = {"kind": "beam", "material": STEEL, "shaft": shaft, "pinned": [0.0, LENGTH]}
    return Model(rotor=plain | (keys or {}), **tables)


def mass_at_mid_span(mass=20.0, keys=None, **tables):
    """A mass on a spring of MID_STIFFNESS."""
    return rotor(MASSLESS | (keys or {}), 4, disk=[{"at": LENGTH / 2, "mass": mass}], **tables)


def speeds(stop, points=11, start=0.0):
    return {"start": f"{start} rad/s", "stop": f"{stop} rad/s", "points": points}


def exponents(model, speed=0.0, **options):
    """Growth rate + i · signed frequency of each mode, the lowest first."""
    rows = whirlmap.modes(model, f"{speed} rad/s", **options).data["modes"]
    return np.array([complex(row["growth_rate_per_s"], HZ * row["frequency_hz"]) for row in rows])


def forward_frequencies(model, speed=0.0, **options):
    found = exponents(model, speed, **options).imag
    return found[found > 0]


def tube(outer, inner=0.0, density=DENSITY, young=YOUNG, shear=SHEAR):
    """Mass and diametral inertia for each length, EI, and κGA with Cowper's κ."""
    area, moment = np.pi / 4 * (outer**2 - inner**2), np.pi / 64 * (outer**4 - inner**4)
    poisson, bore = young / (2 * shear) - 1, (inner / outer) ** 2
    factor = 6 * (1 + poisson) / (7 + 6 * poisson + (20 + 12 * poisson) * bore / (1 + bore) ** 2)
    return np.array([density * area, density * moment, young * moment, factor * shear * area])


def span(length, tube_at, tension=0.0, slices=40):
    """The transfer matrix of deflection, rotation, moment and shear force, for a whirl exp(λt)."""
    mass, inertia, bending, shearing = tube_at((np.arange(slices) + 0.5) / slices)

    def transfer(exponent, speed):
        rates, total = np.zeros((slices, 4, 4), dtype=complex), shearing + tension
        rates[:, 0, 1], rates[:, 0, 3], rates[:, 1, 2] = shearing / total, 1 / total, 1 / bending
        rates[:, 2, 1] = shearing * tension / total + inertia * exponent * (exponent - 2j * speed)
        rates[:, 2, 3], rates[:, 3, 0] = -shearing / total, mass * exponent**2
        return reduce(lambda product, step: step @ product, expm(rates * length / slices))

    return transfer


def point(stiffness=0.0, damping=0.0, mass=0.0, diametral=0.0, polar=0.0):
    def transfer(exponent, speed):
        jump = np.eye(4, dtype=complex)
        jump[3, 0] = stiffness + damping * exponent + mass * exponent**2
        jump[2, 1] = exponent * (diametral * exponent - 1j * speed * polar)
        return jump

    return transfer


def exponent_near(start, parts, speed):
    """Of a chain of spans and points with free ends."""

    def determinant(exponent):
        chain = reduce(lambda product, part: part(exponent, speed) @ product, parts, np.eye(4))
        return np.linalg.det(chain[2:, :2])

    return newton(determinant, 1.001 * start, tol=1e-7 * abs(start))
