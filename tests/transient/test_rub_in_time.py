"""The rub law against mechanics. The solvers share it, so their agreement cannot show that it is right."""

import numpy as np
import pytest
from scipy.special import beta
from support import HZ, system_of

from rotormodel.modelfile.model import Model, assemble
from rotormodel.state import Snapshot
from transient.equations import Coasting
from transient.integrate import Run, integrate
from transient.starts import at_rest, kicked

pytestmark = pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")

MASS, GAP, RADIUS = 2.0, 1e-3, 0.02


def in_rings(*rubs, stiffness=1.0, gravity=0.0):
    rings = [{"clearance": GAP, "friction": 0.0} | rub for rub in rubs]
    rotor = {"kind": "jeffcott", "mass": MASS, "stiffness": stiffness}
    return assemble(Model(rotor=rotor, rub=rings, gravity=gravity))


def start(place, velocity):
    return Snapshot(np.array([place.real, place.imag]), np.array([velocity.real, velocity.imag]))


def rebound(rub, velocity, place=0j, speed=0.0, duration=3e-3):
    record = integrate(in_rings(rub), start(place, velocity), speed, duration, tolerance=1e-10)
    return complex(*record.end.velocity), record


@pytest.mark.parametrize("angle", np.linspace(0, 2 * np.pi, 7, endpoint=False))
@pytest.mark.parametrize("speed, along, sign", [(300.0, 0.0, -1), (0.0, -0.02, 1), (0.0, 0.02, -1)])
def test_friction_opposes_slip_at_every_angle(angle, speed, along, sign):
    direction = np.exp(1j * angle)
    rub = {"stiffness": 1e11, "friction": 0.01, "radius": RADIUS}
    velocity = (0.1 + 1j * along) * direction
    after, _ = rebound(rub, velocity, 0.9999 * GAP * direction, speed, 3e-5)
    change = (after - velocity) / direction
    assert change.real == pytest.approx(-0.2, rel=1e-3)
    assert change.imag == pytest.approx(sign * 0.01 * 0.2, rel=0.03)


def test_a_damped_contact_lets_go_instead_of_pulling():
    """Restitution of a spring and dashpot that parts when the force vanishes."""
    ratio = 0.4
    after, _ = rebound({"stiffness": 2e8, "damping": 2 * ratio * np.sqrt(2e8 * MASS)}, 0.5 + 0j)
    root = np.sqrt(1 - ratio**2)
    assert after.real == pytest.approx(-0.5 * np.exp(-2 * ratio / root * np.arccos(ratio)), rel=1e-5)


def test_the_restitution_law_damps_only_on_the_way_out():
    ratio = 0.4
    rub = {"law": "restitution", "stiffness": 2e8, "damping": 2 * ratio * np.sqrt(2e8 * MASS)}
    after, record = rebound(rub, 0.5 + 0j)
    assert record.depth.max() == pytest.approx(0.5 * np.sqrt(MASS / 2e8), rel=1e-4)
    assert after.real == pytest.approx(
        -0.5 * np.exp(-ratio / np.sqrt(1 - ratio**2) * np.arccos(ratio)), rel=1e-5
    )


def test_a_hertz_impact_has_the_classical_depth_and_duration():
    _, record = rebound({"law": "hertz", "stiffness": 4e10}, 0.5 + 0j)
    depth = (5 * MASS * 0.5**2 / (4 * 4e10)) ** 0.4
    assert record.depth.max() == pytest.approx(depth, rel=1e-4)
    assert record.contact_fraction.sum() * record.interval == pytest.approx(
        0.8 * beta(0.4, 0.5) * depth / 0.5, rel=1e-4
    )


def test_hunt_and_crossleys_restitution():
    """For any exponent, c v − ln(1 + c v) is the same before and after."""
    after, _ = rebound({"law": "hertz", "stiffness": 4e10, "damping": 0.8}, 0.5 + 0j)
    assert after.real < 0
    assert 0.8 * after.real - np.log1p(0.8 * after.real) == pytest.approx(0.4 - np.log1p(0.4), rel=1e-5)


def test_a_rigid_ring_holds_a_circling_mass_exactly():
    record = integrate(in_rings({}, stiffness=2e4), start(GAP + 0j, 0.5j), 0.0, 0.1, tolerance=1e-9)
    assert np.abs(record.probe) == pytest.approx(GAP, rel=1e-6)
    assert record.normal_force[:, 0] == pytest.approx(MASS * 0.5**2 / GAP - 2e4 * GAP, rel=1e-5)


def test_a_rigid_ring_stops_an_impact_without_giving_way():
    system = in_rings({}, stiffness=200.0)
    record = integrate(system, start(0j, 0.1 + 0j), 0.0, 0.02)
    assert record.depth.max() < 1e-6 * GAP
    assert abs(record.end.velocity[0]) < 0.002


def test_friction_spins_a_sliding_whirl_up_until_it_rolls():
    system = in_rings({"friction": 0.3, "radius": RADIUS}, stiffness=2e3)
    record = integrate(system, start(GAP + 0j, -0.1j), 20.0, 0.2)
    assert abs(record.probe_velocity[-1]) == pytest.approx(20.0 * RADIUS, rel=1e-5)
    assert (record.probe_velocity[-1] / record.probe[-1]).imag < 0
    assert record.stuck_fraction[[1, -1], 0] == pytest.approx([0, 1])


def test_a_coasting_rotor_pays_for_its_whirl_with_spin():
    """Friction is the only tangential force, so J ΔΩ = R m Δv."""
    system = in_rings({"friction": 0.3, "radius": RADIUS}, stiffness=2e3)
    record = Run(system, start(GAP + 0j, -0.1j), 20.0, coasting=Coasting(0.01), tolerance=1e-9).advance(0.2)
    gained = abs(record.probe_velocity[-1]) - 0.1
    assert gained > 0.2
    assert 0.01 * (20.0 - record.speed[-1]) == pytest.approx(RADIUS * MASS * gained, rel=1e-5)


def test_an_offset_ring_is_met_sooner_on_one_side():
    rub = {"stiffness": 1e12, "offset_x": 3e-4}
    record = integrate(in_rings(rub), start(0j, 0.5 + 0j), 0.0, 8e-3, sample_rate=1e6)
    assert [record.probe.real.min(), record.probe.real.max()] == pytest.approx([-7e-4, 13e-4], rel=2e-3)


def test_a_runout_beyond_the_clearance_pushes_the_shaft_round():
    system = in_rings({"runout": 1.5e-3}, stiffness=2e4)
    rest = at_rest(system, 0.0)
    assert rest.position == pytest.approx([-5e-4, 0], abs=1e-9)
    record = integrate(system, Snapshot(rest.position, np.array([0, -5e-4 * 30])), 30.0, 0.2, tolerance=1e-9)
    assert record.probe == pytest.approx(-5e-4 * np.exp(30j * record.time), abs=1e-8)
    assert record.normal_force[1:, 0] == pytest.approx((2e4 - MASS * 30**2) * 5e-4, rel=1e-4)


def test_two_rigid_rings_share_a_weight_as_a_vee_does():
    system = in_rings({"offset_x": 6e-4}, {"offset_x": -6e-4}, stiffness=100.0, gravity=9.81)
    rest = at_rest(system, 0.0)
    assert rest.position == pytest.approx([0, -8e-4], abs=1e-8)
    forces = integrate(system, rest, 0.0, 0.1).normal_force[-1]
    assert forces == pytest.approx((MASS * 9.81 - 100 * 8e-4) / (2 * 0.8), rel=1e-5)


@pytest.mark.parametrize("changes", [{}, {"rub.0.law": "restitution"}, {"rub.0.stiffness": None}])
def test_the_energy_of_a_bouncing_whirl_is_accounted_for(changes):
    system, speed, inertia = system_of("bouncing", changes), 42.5 * HZ, 0.072
    first = kicked(system, at_rest(system, speed), -0.5j)
    run = Run(system, first, speed, coasting=Coasting(inertia), metered=True, tolerance=1e-11)
    record = run.advance(0.3)

    def energy(now, spin):
        depth = max(np.linalg.norm(system.rows @ now.position) - 4e-4, 0.0)
        linear = now.velocity @ system.mass @ now.velocity + now.position @ system.stiffness @ now.position
        return (linear + system.elements[0].stiffness * depth**2 + inertia * spin**2) / 2

    lost = record.friction_heat.sum() + record.other_loss.sum() + run.damper_loss
    assert record.friction_heat.min() > -1e-9 * record.friction_heat.max()
    assert energy(first, speed) + run.work_in - energy(record.end, run.speed) == pytest.approx(lost, rel=1e-4)
