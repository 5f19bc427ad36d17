"""Every law's derivatives against differences of its force, and the symmetries that it claims."""

import numpy as np
import pytest
from films import DAMPER as FILM
from films import JOURNAL
from machines import BALLS, DAMPER, RACE, ROLLERS, SEAL, WATER, carried, force, law

from rotormodel.elements.protocol import INTEGRATE
from rotormodel.idealised import condensed

WAVES = [
    {"race": "inner", "order": 4, "amplitude": 2e-6, "phase": 0.3},
    {"race": "outer", "order": 10, "amplitude": 1e-6},
]
JUNG = {"stiffness_exponent": 1.3, "damping_exponent": 1.4, "indentation_exponent": 0.7, "stiffness": 5e9}
RUBBING = {**ROLLERS, **JUNG, "contact_damping": 3e6, "inner_slip": 0.02, "friction": 0.05, "race": RACE}
ELEMENTS = {
    "ball": ("ball_bearing", {**BALLS, "clearance": 4e-6, "contact_angle": 0.2}, 2e-5),
    "wavy ball": ("ball_bearing", {**BALLS, "clearance": -1e-6, "waviness": WAVES}, 1e-5),
    "roller": ("roller_bearing", {**ROLLERS, "clearance": 1e-6, "race": RACE}, 4e-6),
    "rigid race": ("roller_bearing", ROLLERS, 4e-6),
    "three exponents": ("roller_bearing", RUBBING, 4e-6),
    "seal": ("seal", {**SEAL, "film_exponent": 2.5, "swirl_exponent": 0.4}, 1.5e-4),
    "closed seal": ("seal", SEAL, 3e-3),
    "childs": ("seal", {"clearance": 5e-4, "childs": WATER}, 1.5e-4),
    "journal": ("journal_bearing", JOURNAL, 3e-5),
    "journal on its bush": ("journal_bearing", JOURNAL, 3e-4),
    "cavitated damper": ("squeeze_film", FILM, 5e-5),
    "full damper": ("squeeze_film", {**FILM, "cavitated": False}, 5e-5),
    "user": ("force", {"law": "full_film", "parameters": DAMPER, "limit": 1.4e-4}, 3e-5),
}
SPEED = 600.0


def variants(name):
    kind, keys, size = ELEMENTS[name]
    system = carried(kind, keys)
    return [(each, size) for each in {system, condensed(system)}]


@pytest.mark.parametrize("name", ELEMENTS)
def test_derivatives_match_differences(name):
    for system, size in variants(name):
        random, inputs = np.random.default_rng(1), len(system.elements[0].rows)
        for _ in range(6):
            motion = random.standard_normal((2, inputs)) * [[size], [3000 * size]]
            at = {"speed": SPEED, "angle": random.uniform(0, 50)}
            exact = law(system, *motion, **at)
            assert law(system, *motion, purpose=INTEGRATE, **at).force == pytest.approx(exact.force)
            for row, derivative in enumerate((exact.by_displacement[0], exact.by_velocity[0])):
                step, columns = 1e-6 * size * 3000**row, []
                for nudge in np.eye(2 * inputs).reshape(-1, 2, inputs)[row * inputs : (row + 1) * inputs]:
                    ahead, behind = (law(system, *(motion + side * nudge), **at) for side in (step, -step))
                    columns.append((ahead.force[0] - behind.force[0]) / (2 * step))
                assert derivative == pytest.approx(np.transpose(columns), abs=1e-5 * np.abs(columns).max())


@pytest.mark.parametrize("name", ELEMENTS)
def test_claimed_symmetries_are_the_true_ones(name):
    kind, keys, size = ELEMENTS[name]
    system = condensed(carried(kind, keys))
    element, place, velocity = system.elements[0], size * (1.1 + 0.4j), size * (300 - 900j)
    here = force(system, place, velocity, SPEED, angle=0.3, travel=0.7)

    def is_same(other):
        return other == pytest.approx(here, rel=1e-9)

    turn = np.exp(0.9j)
    assert element.axisymmetric == is_same(
        force(system, place * turn, velocity * turn, SPEED, 1.2, 0.7) / turn
    )
    assert element.turns_with_rotor != is_same(force(system, place, velocity, SPEED, 1.2, 0.7))
    assert bool(element.passage_ratio) != is_same(force(system, place, velocity, SPEED, 0.3, 0.9))
    passage = 2 * np.pi / (element.passage_ratio or 1)
    assert is_same(force(system, place, velocity, SPEED, 0.3 + 2 * np.pi, 0.7 + passage))
