"""Shooting against closed forms, harmonic balance and the reference integrator."""

from functools import partial

import numpy as np
import pytest
from machines import SEAL, SPRUNG, machine
from support import HZ, system_of

from hbm.shooting.newton import correct
from hbm.shooting.problem import Guess, Shooting
from hbm.shooting.seeds import orbit_near, shortest
from rotormodel.modelfile.model import assemble
from transient.integrate import Run
from transient.settle import settle
from transient.starts import at_rest, kicked
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.seeding import glimpse

pytestmark = pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")
RING = {"clearance": 2e-3, "offset_y": 1.9019e-3, "friction": 0.0, "stiffness": 4e6}
BOUNCER = {"mass": 10.0, "stiffness": 1e6, "damping": 120.0}


def solved(system, hz, kick, most_work=np.inf):
    seen = settle(system, kicked(system, at_rest(system, HZ * hz), kick), HZ * hz).state
    problem, simulate = Shooting(system, HZ * hz, most_work), partial(glimpse, system, seen.motion, HZ * hz)
    return problem, seen, orbit_near(problem, simulate, HZ * hz, seen.whirl_frequency)


def test_a_linear_rotor_has_its_closed_form_circle_and_decay():
    rub = {"clearance": 1e-2, "friction": 0.1, "stiffness": 1e7}
    system, speed = assemble(machine(BOUNCER, rub=rub, gravity=9.81, unbalance={"eccentricity": 4e-5})), 400.0
    circle = 10 * 4e-5 * speed**2 / complex(1e6 - 10 * speed**2, 120 * speed)
    start = [1.1 * circle.real, circle.imag, -speed * circle.imag, speed * circle.real]
    orbit = correct(
        Shooting(system, speed), Guess(np.array([*start, HZ / speed, 0.0, speed]), 0.0, 1), reach=2
    )
    assert orbit.state.synchronous_amplitude == pytest.approx(abs(circle), rel=1e-4)
    assert orbit.state.peak_amplitude == pytest.approx(abs(circle) + 10 * 9.81 / 1e6, rel=1e-4)
    assert orbit.growth == pytest.approx(-120 / (2 * 10), rel=1e-3)


@pytest.mark.parametrize(
    "law",
    [
        {"damping": 400.0},
        {"damping": 400.0, "friction": 0.05, "radius": 0.02},
        {"law": "hertz", "stiffness": 4e8},
    ],
)
def test_the_multipliers_are_those_of_the_reference_integrator(law):
    system = assemble(machine(BOUNCER, rub=RING | law, gravity=9.81, unbalance={"eccentricity": 4e-5}))
    problem, seen, orbit = solved(system, 130, 0.01j)
    assert 0 < orbit.state.contact_fraction < 1
    assert orbit.state.peak_force == pytest.approx(seen.peak_force, rel=5e-3)

    def after(shift):
        start = orbit.moved(orbit.unknowns + np.append(shift, np.zeros(3))).snapshot
        end = Run(system, start, orbit.speed, tolerance=1e-11).advance(orbit.period).end
        return np.concatenate([end.position, end.velocity])

    shifts = 1e-8 / problem.weights
    columns = [(after(shift) - after(-shift)) / (2 * shift.max()) for shift in np.diag(shifts)]
    expected = np.sort_complex(np.linalg.eigvals(columns))
    assert np.sort_complex(np.linalg.eigvals(orbit.monodromy)) == pytest.approx(expected, abs=5e-3)


def test_a_self_excited_whirl_has_the_period_and_growth_of_harmonic_balance():
    system = assemble(machine(SPRUNG, seal=SEAL, gravity=9.81))
    orbit = solved(system, 125, 0.01)[2]
    (balanced,) = (row for row in map_system(system, HZ * np.array([125.0])).states if row.lasts)
    assert balanced.method == "harmonic-balance"
    for name, share in (("period", 1e-4), ("peak_amplitude", 1e-3), ("growth_rate", 0.01)):
        assert getattr(orbit.state, name) == pytest.approx(getattr(balanced, name), rel=share)


def test_an_orbit_that_was_solved_over_three_periods_is_cut_to_one():
    problem, _, orbit = solved(system_of("half-speed-bounce"), 125, 0.01j)
    thrice = Guess(orbit.unknowns * [1, 1, 1, 1, 3, 3, 1], orbit.phase, 6)
    assert shortest(problem, correct(problem, thrice)).period == pytest.approx(2 / 125)


def test_chaos_is_not_taken_for_an_orbit():
    _, seen, orbit = solved(system_of("bouncing"), 42.5, 1.0)
    assert (seen.kind, orbit) == ("bouncing", None)


def test_an_orbit_that_is_too_much_work_is_left_alone():
    assert solved(system_of("half-speed-bounce"), 125, 0.01j, most_work=1.01)[2] is None


def test_a_bow_drives_an_orbit_as_the_closed_form_says():
    rub, speed = {"clearance": 1e-2, "friction": 0.1, "stiffness": 1e7}, 400.0
    loads = {"unbalance": {"eccentricity": 4e-5}, "bow": {"amount": 3e-5, "phase": "90 deg"}}
    system = assemble(machine(BOUNCER, rub=rub, gravity=9.81, **loads))
    circle = (10 * 4e-5 * speed**2 + 1e6 * 3e-5j) / complex(1e6 - 10 * speed**2, 120 * speed)
    start = np.array([circle.real, circle.imag - 10 * 9.81 / 1e6, -speed * circle.imag, speed * circle.real])
    guess = Guess(np.array([*1.1 * start, HZ / speed, 0.0, speed]), 0.0, 1)
    assert correct(Shooting(system, speed), guess, reach=2).start == pytest.approx(start, rel=1e-3)
