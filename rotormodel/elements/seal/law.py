"""Muszynska's seal. With z = x + iy and ε = |z|/clearance, the fluid pushes the rotor back with

    (K − mf γ²Ω² − iγΩD) z + (D − 2iγΩ mf) z' + mf z''
    K = K0 (1 − ε²)^−n1        D = D0 (1 − ε²)^−n1        γ = γ0 (1 − ε)^n2

The linear matrices hold the centred seal, so the law gives what eccentricity adds. The coefficients
are infinite at ε = 1: past a limit just short of that they grow no more, and the state is out of range.
The load that it reports is the whole force but for mf z''.
"""

from rotormodel.arrays import Reals
from rotormodel.elements.protocol import FORCE, INTEGRATE, PURPOSE, SPEED
from rotormodel.elements.seal.childs import short_seal
from rotormodel.elements.seal.element import FluidSeal
from rotormodel.elements.slots import fill_slots, put_lateral
from rotormodel.native.compiled import hot_subroutine
from rotormodel.native.laws import Law

_short_seal = hot_subroutine(short_seal)


@Law
def seal(p: FluidSeal, moment: Reals, motion: Reals, out: Reals) -> None:
    speed, flow = moment[SPEED], p.flow
    stiffness, damping, mass = p.given.stiffness, p.given.damping, p.given.mass
    if p.has_flow:
        fluid = flow.pressure_drop, flow.density, flow.viscosity, flow.inlet_loss
        stiffness, damping, mass, _ = _short_seal(speed, flow.radius, flow.length, flow.clearance, *fluid)
    place, velocity = complex(motion[0], motion[1]), complex(motion[2], motion[3])
    distance = abs(place)
    eccentricity = min(distance, p.deepest) / p.clearance
    film = (1 - eccentricity * eccentricity) ** -p.film_exponent
    centred = p.swirl_ratio * speed
    swirl = centred * (1 - eccentricity) ** p.swirl_exponent
    spring = complex(
        stiffness * (film - 1) - mass * (swirl * swirl - centred * centred),
        damping * (centred - swirl * film),
    )
    damper = complex(damping * (film - 1), 2 * mass * (centred - swirl))
    force = spring * place + damper * velocity
    out[FORCE], out[FORCE + 1] = force.real, force.imag
    linear = complex(stiffness - mass * centred * centred, -damping * centred) * place
    fill_slots(out, abs(force + linear + complex(damping, -2 * mass * centred) * velocity), distance)
    if moment[PURPOSE] == INTEGRATE:
        return
    outward = 0j
    if 0 < distance < p.deepest:
        by_film = complex(stiffness, -swirl * damping) * place + damping * velocity
        by_swirl = complex(-2 * mass * swirl, -damping * film) * place - 2j * mass * velocity
        film_slope = 2 * p.film_exponent * eccentricity * film / (1 - eccentricity * eccentricity)
        swirl_slope = -p.swirl_exponent * swirl / (1 - eccentricity)
        outward = (by_film * film_slope + by_swirl * swirl_slope) * (1 / (p.clearance * distance))
    for column, unit in enumerate((1 + 0j, 1j)):
        put_lateral(out, 2, 0, column, spring * unit + outward * motion[column])
        put_lateral(out, 2, 1, column, damper * unit)
