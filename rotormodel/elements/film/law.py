"""Ocvirk's short film in closed form. With e = e^{iθ} round the bush, the oil pushes the journal back with

    f = ηRL³ ∫ Re(w ē) e / h³ dθ        h = c − Re(z ē)        w = z' − i γΩ z

over the whole turn, or in a cavitated film over the half turn about w. γ is the element's `oil_swirl`.
In axes along w, with z/c = a + ib, each of these integrals is a derivative by a and b of

    J = ½ ∫ dφ / (1 − a cos φ − b sin φ) = (π/2 + atan(a/s))/s, or π/s for a full film, s² = 1 − a² − b²

and so, unlike Booker's tables, is regular at the centre. The linear matrices hold the damping of the centred
film, and the law gives the rest. Past its limit the film thins no further and the bush is a spring.
"""

import math

from rotormodel.arrays import Reals
from rotormodel.elements.film.element import OilFilm
from rotormodel.elements.protocol import FORCE, INTEGRATE, PURPOSE, SPEED
from rotormodel.elements.slots import fill_slots, put_lateral
from rotormodel.native.laws import Law


@Law
def short_film(p: OilFilm, moment: Reals, motion: Reals, out: Reals) -> None:
    place, velocity = complex(motion[0], motion[1]), complex(motion[2], motion[3])
    swirl = -1j * p.oil_swirl * moment[SPEED]
    squeeze = velocity + swirl * place
    distance = math.sqrt(place.real**2 + place.imag**2)
    rate = math.sqrt(squeeze.real**2 + squeeze.imag**2)
    along = squeeze * (1 / rate) if rate > 0 else 1 + 0j
    within = p.deepest / distance if distance > p.deepest else 1.0
    local = place * along.conjugate() * (within / p.clearance)
    a, b = local.real, local.imag
    r, chord = 1 / (1 - a * a - b * b), 1 / (1 - b * b)
    root = math.sqrt(r)
    # Without squeeze no half is marked out. The mean of two opposite halves is what a small vibration feels.
    cut = 1.0 if p.is_cavitated and rate > 0 else 0.0
    j = root * (0.5 * math.pi + cut * math.atan(a * root) if p.is_cavitated else math.pi)
    j_a, j_b = r * (cut + a * j), r * b * (cut * a * chord + j)
    j_aa, j_ab = r * (j + 3 * a * j_a), r * (2 * b * j_a + a * j_b)
    force = p.viscous_scale * squeeze * complex(j_aa, j_ab) + p.bush_stiffness * (1 - within) * place
    fill_slots(out, math.sqrt(force.real**2 + force.imag**2), distance)
    force -= p.typical_damping * velocity
    out[FORCE], out[FORCE + 1] = force.real, force.imag
    if moment[PURPOSE] == INTEGRATE:
        return
    j_bb = r * (j + 3 * b * j_b + cut * a * chord * (1 + 2 * b * b * chord))
    j_aaa, j_aab = r * (4 * j_a + 5 * a * j_aa), r * (j_b + 3 * a * j_ab + 2 * b * j_aa)
    j_abb = r * (2 * j_a + 4 * b * j_ab + a * j_bb)
    for column, unit in enumerate((1 + 0j, 1j)):
        # The change of the place that the film sees, which past the limit only goes round.
        seen = within * (unit - place * (motion[column] / distance**2)) if within < 1 else unit
        moved, pushed, wedged = (
            seen * along.conjugate(),
            unit * along.conjugate(),
            swirl * unit * along.conjugate(),
        )
        by_place = complex(j_aaa, j_aab) * moved.real + complex(j_aab, j_abb) * moved.imag
        by_wedge = complex(j_aa, j_ab) * wedged.real + complex(j_ab, j_bb) * wedged.imag
        by_rate = complex(j_aa, j_ab) * pushed.real + complex(j_ab, j_bb) * pushed.imag
        stiffness = p.viscous_scale * along * (by_place * (rate / p.clearance) + by_wedge)
        put_lateral(out, 2, 0, column, stiffness + p.bush_stiffness * (unit - seen))
        put_lateral(out, 2, 1, column, p.viscous_scale * along * by_rate - p.typical_damping * unit)
