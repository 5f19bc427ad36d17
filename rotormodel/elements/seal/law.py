"""Muszynska's seal. With z = x + iy and ε = |z|/clearance, the fluid pushes the rotor back with

    (K − mf γ²Ω² − iγΩD) z + (D − 2iγΩ mf) z' + mf z''
    K = K0 (1 − ε²)^−n1        D = D0 (1 − ε²)^−n1        γ = γ0 (1 − ε)^n2

The linear matrices hold the centred seal, so the law gives what eccentricity adds. The coefficients
are infinite at ε = 1: past a limit just short of that they grow no more, and the state is out of range.
The load that it reports is the whole force but for mf z''.
"""

from rotormodel.arrays import Reals
from rotormodel.elements.protocol import FORCE, HEADER, INTEGRATE, PURPOSE, SPEED, Law
from rotormodel.elements.seal.childs import short_seal
from rotormodel.elements.slots import fill_slots
from rotormodel.native.compiled import hot_subroutine

# FLUID is K0, D0 and mf, or with FROM_FLOW the arguments of Childs' formulas.
CLEARANCE, LIMIT, SWIRL, N1, N2, FROM_FLOW, FLUID = range(HEADER, HEADER + 7)

_short_seal = hot_subroutine(short_seal)


@hot_subroutine
def _store(out: Reals, at: int, by_x: complex, by_y: complex) -> None:
    out[at], out[at + 1], out[at + 2], out[at + 3] = by_x.real, by_y.real, by_x.imag, by_y.imag


@Law
def seal(p: Reals, moment: Reals, motion: Reals, out: Reals) -> None:
    speed = moment[SPEED]
    stiffness, damping, mass = p[FLUID], p[FLUID + 1], p[FLUID + 2]
    if p[FROM_FLOW]:
        stiffness, damping, mass, _ = _short_seal(
            speed,
            p[FLUID],
            p[FLUID + 1],
            p[FLUID + 2],
            p[FLUID + 3],
            p[FLUID + 4],
            p[FLUID + 5],
            p[FLUID + 6],
        )
    place, velocity = complex(motion[0], motion[1]), complex(motion[2], motion[3])
    distance = abs(place)
    eccentricity = min(distance / p[CLEARANCE], p[LIMIT])
    film = (1 - eccentricity * eccentricity) ** -p[N1]
    centred = p[SWIRL] * speed
    swirl = centred * (1 - eccentricity) ** p[N2]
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
    if 0 < distance < p[LIMIT] * p[CLEARANCE]:
        by_film = complex(stiffness, -swirl * damping) * place + damping * velocity
        by_swirl = complex(-2 * mass * swirl, -damping * film) * place - 2j * mass * velocity
        film_slope = 2 * p[N1] * eccentricity * film / (1 - eccentricity * eccentricity)
        swirl_slope = -p[N2] * swirl / (1 - eccentricity)
        outward = (by_film * film_slope + by_swirl * swirl_slope) * (1 / (p[CLEARANCE] * distance))
    _store(out, FORCE + 2, spring + outward * place.real, 1j * spring + outward * place.imag)
    _store(out, FORCE + 6, damper, 1j * damper)
