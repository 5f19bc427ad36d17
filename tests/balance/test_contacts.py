"""What a state says of each ring, and of the torque that friction takes from the rotor."""

import numpy as np
import pytest
from norrick import dynamic_stiffness, receptance
from support import HZ, case, system_of

from hbm.measure import state_of
from hbm.problem import Problem
from hbm.seeds import clear_motion, from_circle, settle_regimes
from hbm.two_term import two_term
from whirl.circular import circular_whirls

RIGID = {"rub.0.stiffness": None, "rub.0.damping": None}
MOTIONS = [(42.5, -65, "whip"), (1, -50, "rolling")]


def whirl_near(system, speed, whirl):
    root = min(circular_whirls(system, HZ * speed), key=lambda root: abs(root.whirl_frequency - HZ * whirl))
    problem = Problem(system)
    return root, state_of(problem, settle_regimes(problem, from_circle(problem, root)))


def net_loss(model, state):
    """The power that the dampers take, less what the unbalance gives."""
    total, motion = 0.0, state.motion
    for frequency, force in zip(motion.frequencies, motion.forces[:, 0], strict=True):
        is_driven = motion.loaded and frequency == state.speed
        unbalance = is_driven * model.rotor.mass * model.unbalance[0].eccentricity * state.speed**2
        matrix = dynamic_stiffness(model, state.speed, frequency)
        shape = np.linalg.solve(matrix, [unbalance - force, 0, force])
        total += frequency * (np.diag(matrix).imag @ np.abs(shape) ** 2 + unbalance * shape[0].imag)
    return total


@pytest.mark.parametrize(("speed", "whirl", "kind"), MOTIONS)
@pytest.mark.parametrize("changes", [{}, {"rub.0.offset_x": "30 um"}])
def test_the_friction_torque_pays_for_the_heat_and_the_dampers(speed, whirl, kind, changes):
    model = case("two-whirls", RIGID | changes)
    rub = model.rub[0]
    for state in whirl_near(system_of("two-whirls", RIGID | changes), speed, whirl):
        assert state.kind == kind
        heat = 0.0
        if kind == "whip":
            assert state.friction_torque == pytest.approx(rub.friction * state.normal_force * rub.radius)
            if state.motion.loaded:
                continue  # the slip is no longer steady
            heat = rub.friction * state.normal_force * state.speed * rub.radius
            heat += rub.friction * state.normal_force * state.whirl_frequency * rub.clearance
        assert state.friction_torque * state.speed == pytest.approx(heat + net_loss(model, state), rel=1e-6)


def test_a_ring_has_the_orbit_of_the_rotor_and_not_of_the_gap():
    changes = {"unbalance.0.eccentricity": "1 nm"}
    model = case("two-whirls", changes)
    for state in whirl_near(system_of("two-whirls", changes), 42.5, -65):
        (ring,) = state.contacts
        force = state.normal_force * complex(1, model.rub[0].friction)
        orbit = abs(force * receptance(model, state.speed, state.whirl_frequency)[0])
        assert ring == pytest.approx((0, orbit, state.normal_force, state.peak_force, 1.0), rel=1e-5)


def test_an_open_ring_has_an_orbit_but_no_force():
    system = system_of("two-contacts", {"unbalance.0.amount": "0.001 g*mm"})
    root = next(root for root in circular_whirls(system, HZ * 10) if root.stable)
    problem = Problem(system)
    for state in (root, state_of(problem, settle_regimes(problem, from_circle(problem, root)))):
        other = state.contacts[1 - root.contact]
        # A ring that nothing touches is at rest, so the gap is the rotor's own motion.
        gap = np.abs(state.motion.displacements[:, other.element]).max()
        assert other[1:] == pytest.approx((gap, 0, 0, 0), rel=1e-5)


def test_the_torque_is_zero_when_clear_and_unknown_without_a_radius():
    system = system_of("two-whirls", {"rub.0.radius": None})
    problem = Problem(system)
    clear = state_of(problem, clear_motion(problem, HZ * 10))
    assert clear.friction_torque == 0 and clear.contacts == ((0, clear.peak_amplitude, 0, 0, 0),)
    assert [state.friction_torque for state in whirl_near(system, 42.5, -65)] == [None, None]


def test_the_two_term_form_swells_the_ring_as_it_does_the_row():
    system = system_of("two-whirls")
    state = two_term(Problem(system), whirl_near(system, 57, -77)[0])
    assert state.contacts[0] == pytest.approx(
        (0, state.peak_amplitude, state.normal_force, state.peak_force, 1)
    )
