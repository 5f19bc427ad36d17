import cmath
import math

import numpy as np
import pytest
from catchers import BALLS, CLEARANCE, DRAG, FACE, RADIUS, RIBBON, STOP, closed_form, whole_chain

from rotormodel.arrays import to_pairs
from rotormodel.elements.packing import evaluate_law
from rotormodel.elements.protocol import GRIP, INTEGRATE, PARTIAL, PERTURB, PURPOSE, ROLLING, SLIDING, TOUCH
from rotormodel.linear.disturbance import moments_at
from rotormodel.modelfile.model import assemble

SPEED, BORE = 2000.0, RADIUS + CLEARANCE
ANGLES = np.linspace(0, 2 * math.pi, 7)[:-1] + 0.3
TABLE = BALLS | DRAG | {"deflection": [1e-5, 3e-5, 6e-5], "load": [500.0, 4e3, 12e3]}


def law(system, index, place, velocity=0j, race=0.0, axial=0.0, axial_rate=0.0, purpose=INTEGRATE):
    """The lateral force on the inner body, then those on the race's turning and along the axis."""
    motion = np.array([[place, 1j * axial], [velocity, race + 1j * axial_rate], [0, 0]])
    force = -results(
        system, index, to_pairs(motion[:, : len(system.elements[index].rows) // 2]), purpose
    ).force[0]
    return complex(*force[:2]), *force[2:]


def results(system, index, motion, purpose=PERTURB, grip=SLIDING):
    moments = moments_at(np.array([SPEED]))
    moments[:, [PURPOSE, TOUCH, GRIP]] = purpose, PARTIAL, grip
    return evaluate_law(system, index, moments, motion.reshape(1, -1))


@pytest.mark.parametrize("angle", ANGLES)
@pytest.mark.parametrize("race", [0.0, 80.0])
def test_the_landing_is_hertzian_and_its_friction_opposes_slip(angle, race):
    system, chain = whole_chain()
    outward = cmath.rect(1, angle)
    force, on_race, _ = law(system, chain.first, (CLEARANCE + 4e-6) * outward, race=race)
    normal, sense = 1e11 * 4e-6**1.5, np.sign(SPEED * RADIUS - race)
    assert force / outward == pytest.approx(-normal * (1 + 0.15j * sense))
    assert on_race == pytest.approx(0.15 * normal * sense)


def test_nothing_acts_in_the_dead_band_and_no_part_ever_pulls():
    system, chain = whole_chain()
    assert law(system, chain.first, 0.99 * CLEARANCE, 1.0) == (0, 0, 0)
    assert law(system, chain.first, 1.01 * CLEARANCE, -50.0) == (0, 0, 0)
    assert law(system, chain.ribbon, 1e-6, -50.0)[0].real == 0
    assert law(system, chain.face, 0j, axial=1.9e-4, axial_rate=1.0) == (0, 0, 0)
    assert law(system, chain.face, 0j, axial=2.01e-4, axial_rate=-50.0) == (0, 0, 0)


def test_the_crown_gives_hertz_stiffness_of_a_sphere_when_both_curvatures_are_alike():
    crown = 1 / (1 / RADIUS - 1 / BORE)
    system, chain = whole_chain(stiffness=None, crown_radius=crown)
    expected = 4 / 3 * 208e9 / (2 * (1 - 0.3**2)) * math.sqrt(crown)
    assert system.elements[chain.first].stiffness == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("bearing", "deflection", "load"),
    [(BALLS, 12e-5, 48e3), (TABLE, 5e-6, 250), (TABLE, 2e-5, 2250), (TABLE, 9e-5, 20e3)],
)
def test_the_balls_follow_their_curve(bearing, deflection, load):
    system, chain = whole_chain(bearing=bearing)
    assert law(system, chain.balls, 1j * deflection)[0] == pytest.approx(-1j * load)


@pytest.mark.parametrize(("deflection", "thrust"), [(1e-6, 0.0), (3e-6, 2000.0), (3e-5, 0.0)])
@pytest.mark.parametrize("race", [30.0, -30.0])
def test_the_drag_is_harris_torque_and_never_below_that_of_the_radial_load(deflection, thrust, race):
    system, chain = whole_chain()
    axial = 2e-4 + thrust / system.elements[chain.face].stiffness
    radial = 6e3 * (deflection / 3e-5) ** 1.5
    load = max(0.9 * (300 + thrust) / math.tan(math.radians(25)) - 0.1 * radial, radial)
    torque = law(system, chain.balls, deflection, race=race, axial=-axial)[1] * BORE
    assert torque == pytest.approx(-np.sign(race) * 1e-3 * 0.06 * load)


@pytest.mark.parametrize("angle", ANGLES)
@pytest.mark.parametrize("whirl", [500.0, -500.0])
@pytest.mark.parametrize("purpose", [INTEGRATE, PERTURB])
def test_the_ribbon_opposes_the_whirl_and_bottoms_out(angle, whirl, purpose):
    system, chain = whole_chain(ribbon=RIBBON | STOP | {"mass": 50.0})
    for compression, stop in ((1e-4, 0.0), (1.7e-4, 5e10 * 2e-5**1.5)):
        place, spring = cmath.rect(compression, angle), 4e7 * min(compression, 1.5e-4)
        force = law(system, chain.ribbon, place, 1j * whirl * place, purpose=purpose)[0]
        assert force / cmath.rect(1, angle) == pytest.approx(-spring * (1 + 0.3j * np.sign(whirl)) - stop)


def test_the_thrust_springs_act_in_series_on_either_side():
    system, chain = whole_chain()
    contact = 208e9 * math.sqrt(math.pi * (0.03**2 - 0.026**2)) / (0.96 * (1 - 0.3**2))
    stiffness = 1 / (1 / contact + 1 / 2e7 + 1 / 5e8)
    for side in (1, -1):
        assert law(system, chain.face, 0j, axial=side * 2.5e-4)[2] == pytest.approx(-side * stiffness * 5e-5)


@pytest.mark.parametrize("angle", ANGLES)
def test_the_papers_face_friction_resists_lateral_motion(angle):
    system, chain = whole_chain(thrust=FACE | {"spinning": False})
    force, on_race, thrust = law(system, chain.face, 1e-4, cmath.rect(0.1, angle), race=40.0, axial=-2.5e-4)
    assert (force, on_race) == pytest.approx((-0.1 * thrust * cmath.rect(1, angle), 0))


@pytest.mark.parametrize("race", [0.0, 0.99, 0.997, 1.0, 1.02])
def test_spinning_face_friction_is_coulombs_summed_over_the_ring(race):
    system, chain = whole_chain()
    place, turning = cmath.rect(CLEARANCE, 1.0), race * SPEED
    force, on_race, thrust = law(system, chain.face, place, 300j * place, turning * BORE, -2.5e-4)
    points = 2 / 3 * (0.03**3 - 0.026**3) / (0.03**2 - 0.026**2) * np.exp(2j * np.pi * np.arange(999) / 999)
    slips = 300j * place + 1j * SPEED * points - 1j * turning * (place + points)
    drags = 0.1 * thrust * slips / np.abs(slips)
    assert force == pytest.approx(-drags.mean(), abs=1e-3 * thrust)
    assert on_race * BORE == pytest.approx(((place + points).conj() * drags).imag.mean(), abs=3e-5 * thrust)
    if race == 1:
        # Wilkes and others: once the race keeps up, the whole of the friction pushes forward.
        assert force == pytest.approx(0.1j * thrust * place / abs(place))


def cases():
    for keys in ({}, {"bearing": TABLE, "thrust": FACE | {"spinning": False}}):
        system, chain = whole_chain(**keys)
        yield system, chain.first, CLEARANCE + 5e-6, SLIDING
        yield system, chain.balls, 2e-6, SLIDING
        yield system, chain.balls, 4e-5, SLIDING
        yield system, chain.face, 1e-4, SLIDING
    yield system, chain.first, CLEARANCE + 5e-6, ROLLING
    yield system, chain.ribbon, 8e-5, SLIDING
    yield system, chain.ribbon, 1.7e-4, SLIDING
    yield assemble(closed_form()), 0, 2e-4, SLIDING


def test_derivatives_match_differences():
    random = np.random.default_rng(1)
    for system, index, size, grip in cases():
        inputs = len(system.elements[index].rows)
        for race in (1e-5, 20.0, 50.1, 60.0):
            motion = np.zeros((3, 4))
            motion[0] = *to_pairs(np.array([cmath.rect(size, 7 * random.random())])), 0.3, -2.4e-4
            motion[1] = *0.1 * random.standard_normal(2), race, 0.03 * random.standard_normal()
            motion = motion[:, :inputs]
            found = results(system, index, motion, grip=grip)
            for kind, (derivative, step) in enumerate(
                [(found.by_displacement, 1e-11), (found.by_velocity, 1e-7)]
            ):
                nudges = np.zeros((inputs, 3, inputs))
                nudges[:, kind] = step * np.eye(inputs)
                changes = [
                    results(system, index, motion + nudge, grip=grip).force[0]
                    - results(system, index, motion - nudge, grip=grip).force[0]
                    for nudge in nudges
                ]
                differences = np.array(changes).T / (2 * step)
                allowed = (
                    1e-5 * np.abs(differences).max(axis=1, keepdims=True)
                    + 1e-14 * abs(found.force).max() / step
                )
                assert (np.abs(derivative[0] - differences) <= allowed).all(), (index, size, race, kind)


def test_each_stored_energy_is_the_work_of_its_force():
    for system, index, size, _ in cases():
        element = system.elements[index]
        inputs = np.array([0.6 * size, 0.8 * size, 0.0, 2.4e-4])[: len(element.rows)]
        force = results(system, index, np.vstack([inputs, 0 * inputs, 0 * inputs]), INTEGRATE).force[0]
        slope = (element.energy(inputs * (1 + 1e-7)) - element.energy(inputs * (1 - 1e-7))) / 2e-7
        assert slope == pytest.approx(force @ inputs, rel=1e-5)
