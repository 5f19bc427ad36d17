"""Childs' coefficients for a short plain seal in turbulent flow."""

import math

FRICTION_FACTOR, FRICTION_EXPONENT = 0.079, -0.25
"""n0 and m0 of the wall friction, λ = n0 Re^m0."""


def short_seal(
    speed: float,
    radius: float,
    length: float,
    clearance: float,
    pressure_drop: float,
    density: float,
    viscosity: float,
    inlet_loss: float,
) -> tuple[float, float, float, float]:
    """K0, D0 and mf of the centred seal, and the axial velocity V. The viscosity is the dynamic one.

    V solves ρV²(1 + ξ + 2σ) = 2Δp, with σ = λL/c. The seal's law compiles this same function.
    """
    m0, entry = FRICTION_EXPONENT, 1 + inlet_loss
    velocity = math.sqrt(2 * pressure_drop / (density * entry))
    sigma = growth = swirl = 1.0
    # In log V the equation is convex and nearly straight, so Newton falls to the root from this side.
    for _ in range(50):
        swirl = (0.5 * radius * speed / velocity) ** 2
        reynolds = density * velocity * clearance / viscosity
        sigma = FRICTION_FACTOR * reynolds**m0 * (1 + swirl) ** (0.5 * (1 + m0)) * length / clearance
        growth = 1 + (1 + m0) / (1 + swirl)
        excess = math.log(density * velocity * velocity * (entry + 2 * sigma) / (2 * pressure_drop))
        if abs(excess) < 1e-13:
            break
        velocity *= math.exp(-excess / (2 + 2 * sigma * (growth - 2) / (entry + 2 * sigma)))
    losses, passage = entry + 2 * sigma, length / velocity
    inlet = entry / (2 * (entry + growth * sigma))
    scale = math.pi * radius * pressure_drop * length / (sigma * clearance * losses)
    stiffness = 2 * scale * sigma**2 * inlet * (1 - m0)
    damping = 2 * scale * passage * sigma**2 * (inlet / sigma + 0.5 * growth * (1 / 6 + inlet))
    return stiffness, damping, scale * passage**2 * sigma * (1 / 6 + inlet), velocity
