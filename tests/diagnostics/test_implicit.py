import numpy as np
import pytest
from machines import SEAL, SPRUNG, machine
from support import case, expected

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.state import Snapshot
from transient.implicit.newmark import ImplicitRun


def test_it_is_of_second_order():
    system, start = assemble(machine(SPRUNG)), Snapshot(np.array([1e-4, 0.0]), np.zeros(2))
    ringing = np.sqrt(200**2 - 5**2)
    exact = 1e-4 * np.exp(-0.5) * (np.cos(0.1 * ringing) + 5 / ringing * np.sin(0.1 * ringing))
    errors = []
    for rate in (4e3, 8e3, 16e3):
        record = ImplicitRun(system, start, 0.0, tolerance=1.0).advance(0.1, sample_rate=rate)
        errors.append(abs(record.probe[-1] - exact))
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.05)


def test_it_holds_the_reference_whip():
    steady = next(row for row in expected("two-whirls")["steady"] if row["speed_hz"] == 57)
    options = {"start_on": f"{steady['whirl_hz']} Hz", "integrator": "implicit"}
    (row,) = whirlmap.simulate(case("two-whirls"), "57 Hz", 2, **options).data["states"]
    for key in ("whirl_hz", "whirl_amplitude_m", "normal_force_n"):
        assert row[key] == pytest.approx(steady[key], rel=2e-3)


def test_an_unreduced_mesh_takes_far_fewer_steps_for_the_same_answer():
    model = case("overhung", {"reduction.method": "none", "rotor.shaft.0.elements": 48})
    explicit, implicit = (
        whirlmap.simulate(model, "30 Hz", 0.2, integrator=name, tolerance=1e-6)
        for name in ("explicit", "implicit")
    )
    assert implicit.data["steps"] < 0.2 * explicit.data["steps"]
    assert_same_history(explicit, implicit)


def test_on_a_ramp_it_follows_coefficients_that_depend_on_speed():
    model = machine(SPRUNG, seal=SEAL, unbalance={"eccentricity": 3e-5}, gravity=9.81)
    names = "explicit", "implicit"
    assert_same_history(*(whirlmap.simulate(model, "10 Hz", 1, to="60 Hz", integrator=n) for n in names))


def assert_same_history(explicit, implicit):
    theirs, ours = explicit.history, implicit.history
    between = np.interp(theirs["time_s"], ours["time_s"], ours["x_m"])
    assert np.abs(between - theirs["x_m"]).max() < 0.01 * np.abs(theirs["x_m"]).max()
