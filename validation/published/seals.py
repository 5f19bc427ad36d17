"""Seals: Childs' formulas for Kanki and Kawakami's short water seal, and the onset of whirl."""

import math

import numpy as np
from scipy.optimize import brentq

from rotormodel.elements.seal.childs import short_seal
from rotormodel.linear.state_space import exponents
from rotormodel.modelfile.model import Model, assemble
from validation.published import Comparison


def comparisons() -> list[Comparison]:
    speed = 2000 * math.pi / 30
    film, damping, mass, _ = short_seal(speed, 0.1, 0.04, 0.5e-3, 0.98e6, 995.5, 7.888e-4, 0.6)
    # What a test rig measures is K0 less the inertia of fluid that turns at half of the spin.
    stiffness = film - mass * (speed / 2) ** 2
    source = "Childs' formulas, short water seal"
    return [
        Comparison(source, "direct stiffness, MN/m", 3.95, stiffness / 1e6, 0.005 / 3.95),
        Comparison(source, "direct damping, kN·s/m", 14.5, damping / 1e3, 0.05 / 14.5),
        Comparison("Kanki and Kawakami, measured", "direct stiffness, MN/m", 3.98, stiffness / 1e6, 0.02),
        *_onset(),
    ]


def _onset() -> list[Comparison]:
    m, c, k, film, damping, fluid, swirl = 50.0, 500.0, 2e6, 5e5, 3e3, 2.0, 0.45
    seal = {
        "clearance": 5e-4,
        "stiffness": film,
        "damping": damping,
        "fluid_mass": fluid,
        "swirl_ratio": swirl,
    }
    system = assemble(
        Model.model_validate({"rotor": {"mass": m, "damping": c, "stiffness": k}, "seal": [seal]})
    )

    def leading(speed: float) -> complex:
        rates = exponents(system.matrices(speed))
        return complex(rates[np.argmax(rates.real)])

    onset = float(brentq(lambda speed: leading(speed).real, 0.0, 5000.0))
    share = swirl * damping / (c + damping)
    exact = math.sqrt((k + film) / (m * share**2 + fluid * (share - swirl) ** 2))
    source = "Closed form, Jeffcott rotor in Muszynska's seal"
    return [
        Comparison(source, "onset speed, rad/s", exact, onset, 1e-3),
        Comparison(source, "whirl at the onset, rad/s", share * exact, abs(leading(onset).imag), 1e-3),
    ]
