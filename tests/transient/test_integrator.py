"""The integrator against closed forms, and against equations written out separately for scipy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import HZ, system_of

from rotormodel.link import SpeedDependent
from rotormodel.modelfile.model import Model, assemble
from rotormodel.state import Snapshot
from transient.equations import Coasting
from transient.history import History
from transient.integrate import Run, integrate

pytestmark = pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")

MASS, STIFFNESS = 2.0, 8e4
NATURAL = 200.0


def planar(rub=(), unbalance=(), **rotor):
    rotor = {"kind": "jeffcott", "mass": MASS, "stiffness": STIFFNESS} | rotor
    return assemble(Model(rotor=rotor, rub=rub, unbalance=unbalance))


def thrown(system, x=0.0, y=0.0, u=0.0, v=0.0):
    position, velocity = np.zeros((2, system.size))
    position[:2], velocity[:2] = (x, y), (u, v)
    return Snapshot(position, velocity)


def fixed_step_error(system, start, exact, step):
    run = Run(system, start, 0.0, tolerance=1.0, longest_step=step)
    record = run.advance(0.1, sample_rate=9973.0)
    return np.abs(record.probe - exact(record.time)).max()


def test_the_error_falls_as_the_fifth_power_of_the_step():
    system = planar()
    errors = [
        fixed_step_error(system, thrown(system, x=1e-3), lambda t: 1e-3 * np.cos(NATURAL * t), step)
        for step in (1e-3, 5e-4, 2.5e-4)
    ]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(5, abs=0.2)


def test_the_order_survives_impacts():
    """A free mass between the walls of a ring: flight, half a sine, flight."""
    system = planar([{"clearance": 1e-3, "friction": 0.0, "stiffness": 2e6}], stiffness=1e-9)
    flight, pressed = 1e-3 / 0.1, np.pi / 1000

    def exact(time):
        laps, phase = np.divmod(time, 2 * flight + pressed)
        inside = 1e-3 + 1e-4 * np.sin(1000 * (phase - flight))
        outside = 0.1 * np.minimum(phase, 2 * flight + pressed - phase)
        return (-1) ** laps * np.where((phase > flight) & (phase < flight + pressed), inside, outside)

    errors = [fixed_step_error(system, thrown(system, u=0.1), exact, step) for step in (4e-4, 1e-4)]
    assert np.log2(errors[0] / errors[1]) / 2 > 4.5


@pytest.mark.parametrize("law, stiffness, power", [("linear", 1e8, 2.0), ("hertz", 2e10, 2.5)])
def test_energy_is_conserved_when_nothing_dissipates(law, stiffness, power):
    lossless = {f"{part}.damping": 0 for part in ("rotor", "rub.0", "rub.0.stator")}
    lossless |= {"rotor.tilt_damping": 0, "rub.0.friction": 0, "unbalance.0.eccentricity": 0}
    system = system_of("two-whirls", lossless | {"rub.0.law": law, "rub.0.stiffness": stiffness})

    def energy(now):
        depth = max(np.linalg.norm(system.rows @ now.position) - 4e-4, 0.0)
        linear = now.velocity @ system.mass @ now.velocity + now.position @ system.stiffness @ now.position
        return linear / 2 + stiffness * depth**power / power

    start = thrown(system, y=1e-4, u=0.3)
    record = integrate(system, start, 60 * HZ, 0.5, tolerance=1e-11)
    assert np.count_nonzero(np.diff(record.peak_force[:, 0] > 0)) > 50
    assert energy(record.end) == pytest.approx(energy(start), rel=1e-6)


def norrick(time, state, first_speed, ramp):
    """two-whirls with gravity, offset, runout and couple unbalance, in complex and unscaled coordinates."""
    r, tilt, ring, r_rate, tilt_rate, ring_rate = state
    speed, turn = first_speed + ramp * time, np.exp(1j * (first_speed * time + ramp * time**2 / 2))
    gap = r + 3e-5 * turn - ring - (2e-5 - 4e-5j)
    direction = gap / abs(gap)
    closing = (r_rate + 3e-5j * speed * turn - ring_rate) / direction
    normal = max(1e7 * (abs(gap) - 4e-4) + 500 * closing.real, 0.0) if abs(gap) > 4e-4 else 0.0
    force = (1 + 0.28j * np.sign(0.02 * speed + closing.imag)) * normal * direction
    driving = (speed**2 - 1j * ramp) * turn
    moment = 1e-5 * driving + 0.063j * (speed * tilt_rate + ramp * tilt) - 1.5 * tilt_rate
    return [
        r_rate,
        tilt_rate,
        ring_rate,
        (5 * 2e-5 * driving - 18 * r_rate - 3.2e5 * r - 2.1e4 * tilt - force) / 5 - 9.81j,
        (moment - 1.5e4 * tilt - 2.1e4 * r) / 0.034,
        (force - 680 * ring_rate - 1.5e6 * ring) / 0.14 - 9.81j,
    ]


@pytest.mark.parametrize("ramp", [0.0, 8000.0, -3000.0])
def test_agrees_with_scipy(ramp):
    changes = {"rub.0.offset_x": 2e-5, "rub.0.offset_y": -4e-5, "rub.0.runout": 3e-5, "gravity": 9.81}
    changes |= {"rub.0.stiffness": 1e7, "unbalance": [{"eccentricity": 2e-5}, {"couple": 1e-5}]}
    system, speed, duration = system_of("two-whirls", changes), 400.0, 0.04
    record = integrate(
        system, thrown(system, u=0.3), speed, duration, to=speed + ramp * duration, tolerance=1e-10
    )
    start = np.array([0, 0, 0, 0.3, 0, 0], complex)
    peer = solve_ivp(
        norrick, (0, duration), start, "DOP853", record.time, args=(speed, ramp), rtol=1e-10, atol=1e-14
    )
    assert 0.1 < record.contact_fraction.mean() < 0.99
    assert np.abs(record.probes - peer.y[[0, 2]].T).max() < 1e-6 * np.abs(peer.y[0]).max()
    assert record.speed == pytest.approx(speed + ramp * record.time)


def test_a_ramp_follows_coefficients_that_depend_on_speed():
    def coefficients(speed):
        return np.array([1e-3 * speed, 1e-4 * speed**2, 0.5 * speed**2])[:, None, None] * np.eye(2)

    def motion(time, state):
        mass, damping, stiffness = coefficients(1000 * time)[:, 0, 0]
        return [state[1], -(damping * state[1] + (STIFFNESS + stiffness) * state[0]) / (MASS + mass)]

    system = replace(planar(), tables=(SpeedDependent(np.eye(2), coefficients),))
    record = integrate(system, thrown(system, x=1e-3), 0.0, 0.3, to=300.0, tolerance=1e-9)
    peer = solve_ivp(motion, (0, 0.3), [1e-3, 0], "DOP853", record.time, rtol=1e-10, atol=1e-14)
    assert np.abs(record.probe - peer.y[0]).max() < 2e-7


def test_a_graze_much_shorter_than_a_step_is_found():
    system = planar([{"clearance": 1e-3, "friction": 0.0, "stiffness": 1.0}])
    run = Run(system, thrown(system, u=NATURAL * 1.00002e-3), 0.0, tolerance=1e-7)
    record = run.advance(np.pi / NATURAL)
    touching = 2 * np.arccos(1 / 1.00002) / NATURAL
    assert touching < 0.2 * np.pi / NATURAL / record.steps
    assert record.contact_fraction.sum() * record.interval == pytest.approx(touching, rel=0.02)


def test_forces_between_samples_are_not_lost():
    system = planar([{"clearance": 1e-3, "friction": 0.0, "stiffness": 2e8}], stiffness=1e-9)
    record = integrate(system, thrown(system, u=0.1), 0.0, 0.02, sample_rate=150.0)
    assert record.peak_force.max() == pytest.approx(0.1 * np.sqrt(2e8 * MASS), rel=2e-3)
    assert record.normal_force.sum() * record.interval == pytest.approx(2 * MASS * 0.1, rel=1e-3)
    assert record.depth.max() == pytest.approx(0.1 * np.sqrt(MASS / 2e8), rel=2e-3)


def test_windage_slows_a_coasting_rotor():
    system = planar()
    record = Run(system, thrown(system), 500.0, coasting=Coasting(0.02, 1e-4)).advance(1.0)
    assert record.speed == pytest.approx(500 / (1 + 500 * 1e-4 / 0.02 * record.time), rel=1e-7)


def test_growth_without_bound_is_a_status():
    system = replace(planar(), stiffness=np.array([[STIFFNESS, 2e4], [-2e4, STIFFNESS]]))
    record = integrate(system, thrown(system, x=1e-5), 0.0, 100.0)
    assert record.status == "unbounded"
    assert record.problem is None
    assert record.time[-1] < 1
    assert np.isfinite(record.probe).all()


def test_a_hopeless_run_stops_early_and_says_why():
    system = system_of("two-whirls")
    record = Run(system, thrown(system, u=0.5), 42.5 * HZ, most_steps=2000).advance(10.0)
    assert record.status == "step-limit"
    assert "soften the stiffest contact" in record.problem


def test_a_long_history_holds_no_more_than_a_short_one():
    system = planar(unbalance=[{"eccentricity": 1e-5}], damping=10.0)
    sizes = []
    for duration in (200.0, 800.0):
        history = History(duration, 1000.0, tail=1.0, frame=1.0, highest=500.0)
        history.follow(Run(system, thrown(system), 50.0), duration, None, None)
        sizes.append(sum(part.nbytes for part in (history.outline() | history.spectrogram()).values()))
        assert history.end().time[[0, -1]] == pytest.approx([duration - 1, duration], abs=2e-3)
    assert sizes[1] < 1.05 * sizes[0]


def test_rounding_never_keeps_the_last_sample_out_of_reach():
    system = planar(damping=1.0)
    for duration in np.linspace(0.5, 0.5 + 1e-9, 40):
        run = Run(system, thrown(system, x=1e-3), 0.0, tolerance=1.0, longest_step=1e-3, most_steps=10**5)
        assert run.advance(duration, sample_rate=777.0).status == "done"
