"""Spectral lines, starts, and the judgement that a motion has settled."""

from dataclasses import replace

import numpy as np
import pytest
from support import HZ, expected, system_of

from rotormodel.modelfile.model import Model, assemble
from rotormodel.motion import snapshot_of
from transient.clear import ClearMotion
from transient.integrate import integrate
from transient.settle import settle
from transient.signals.spectrum import spectral_lines, turning
from transient.starts import at_rest, kicked, perturbed
from whirl.circular import circular_whirls

pytestmark = pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")


def on_root(system, speed, hz):
    root = min(circular_whirls(system, speed), key=lambda state: abs(state.whirl_frequency - hz * HZ))
    return snapshot_of(system, root)


def test_lines_are_signed_and_far_finer_than_a_bin():
    time = np.arange(4000) / 4000
    frequencies, amplitudes = (
        np.array([-64.8916, 42.5, -172.283, 64.8916]),
        np.array([7e-4, 7e-6, 7e-7, 2e-7]),
    )
    lines = spectral_lines(np.exp(1j * (HZ * np.outer(time, frequencies) + 1)) @ amplitudes, time[1], 4)
    assert lines.frequencies / HZ == pytest.approx(frequencies, abs=1e-4)
    assert lines.amplitudes == pytest.approx(amplitudes, rel=1e-4)


@pytest.mark.parametrize("count", [1, 2, 15, 16, 17, 4800])
def test_a_phasor_from_two_tables_is_the_exponential(count):
    assert turning(-0.37, count) == pytest.approx(np.exp(-0.37j * np.arange(count)), abs=1e-12)


@pytest.mark.parametrize("row", expected("two-whirls")["steady"], ids=lambda row: f"{row['whirl_hz']:.0f}")
def test_a_stable_whip_settles_early(row):
    system, speed = system_of("two-whirls"), row["speed_hz"] * HZ
    start = perturbed(system, on_root(system, speed, row["whirl_hz"]), 0.01)
    settled = settle(system, start, speed, frequency=row["whirl_hz"] * HZ)
    assert (settled.converged, settled.regular, settled.state.kind) == (True, True, "whip")
    assert settled.duration * abs(row["whirl_hz"]) < 200
    assert settled.state.whirl_amplitude == pytest.approx(row["whirl_amplitude_m"], rel=1e-3)


def test_irregular_bouncing_is_averaged():
    system, speed, row = system_of("bouncing"), 42.5 * HZ, expected("bouncing")["steady"][0]
    settled = settle(system, on_root(system, speed, -43), speed, frequency=-43 * HZ)
    assert (settled.regular, settled.drifting, settled.state.kind) == (False, False, "bouncing")
    assert settled.state.whirl_frequency == pytest.approx(row["whirl_hz"] * HZ, rel=0.01)
    assert settled.state.whirl_amplitude == pytest.approx(row["whirl_amplitude_m"], rel=0.03)
    assert settled.state.contact_fraction == pytest.approx(row["contact_fraction"], rel=0.03)


def test_the_fast_rolling_state_is_not_folded():
    """With a rigid contact it turns at −ΩR/s."""
    system, speed = system_of("two-whirls", {"rub.0.stiffness": None}), 100 * HZ
    state = settle(system, on_root(system, speed, -5000), speed, frequency=-5000 * HZ).state
    assert state.kind == "rolling"
    assert state.whirl_frequency == pytest.approx(-5000 * HZ, rel=1e-4)


def test_a_slowly_decaying_whirl_does_not_pass_for_a_steady_one():
    """Round a smooth ring the speed falls as exp(−ct/m): here by 0.05 % in a window."""
    rotor = {"kind": "jeffcott", "mass": 1.0, "stiffness": 1e4, "damping": 1e-3}
    system = assemble(Model(rotor=rotor, rub=[{"clearance": 1e-3, "friction": 0.0}]))
    start = replace(at_rest(system, 0.0), position=np.array([1e-3, 0]), velocity=np.array([0, -0.3]))
    settled = settle(system, start, 0.0, frequency=-300.0)
    assert not settled.converged
    assert settled.drifting


def test_a_rotor_that_has_come_clear_is_not_followed_further():
    system, speed = system_of("planar", {"rotor.damping": 0.01}), 3.0
    settled = settle(system, kicked(system, at_rest(system, speed), 0.3 + 0j), speed)
    assert (settled.state.kind, settled.state.whirl_frequency, settled.converged) == ("clear", None, True)
    assert settled.state.synchronous_amplitude == pytest.approx(0.1 * 9 / abs(100 - 9 + 0.03j), rel=1e-4)
    assert settled.duration < 0.1 / 0.005


def test_the_proof_of_staying_clear_is_never_wrong():
    system, speed = system_of("two-whirls-gravity"), 60 * HZ
    clear, verdicts = ClearMotion(system, speed), set()
    for size in np.linspace(0.01, 0.12, 23):
        start = kicked(system, at_rest(system, speed), size * np.exp(40j * size))
        touched = integrate(system, start, speed, 0.5).peak_force.any()
        verdicts.add((clear.is_reached_from(start), bool(touched)))
    assert (True, True) not in verdicts
    assert {(True, False), (False, True)} <= verdicts


def test_a_kick_gives_the_contact_its_velocity():
    system = system_of("two-whirls")
    start = kicked(system, at_rest(system, 0.0), 0.3 - 0.1j)
    assert system.probe @ start.velocity == pytest.approx([0.3, -0.1])
    assert not start.velocity[system.rotor_size :].any()


def test_a_perturbation_does_not_press_into_the_contact():
    system, speed = system_of("two-whirls", {"rub.0.stiffness": None}), 57 * HZ
    start = on_root(system, speed, -77)
    change = perturbed(system, start, 0.01, seed=3).velocity - start.velocity
    assert np.abs(change).max() == pytest.approx(0.01 * np.abs(start.velocity[:4]).max())
    assert (system.rows @ start.position) @ (system.rows @ change) == pytest.approx(0, abs=1e-15)


def test_a_heavy_rotor_rests_on_its_ring():
    system = system_of("planar", {"gravity": 20.0})
    assert at_rest(system, 0.0).position == pytest.approx([0, -(20 + 2500 * 0.105) / 2600], abs=1e-6)
