"""The lanes against the separate solver's figures, closed forms, and the reference integrator."""

import numpy as np
import pytest
from support import HZ, PLANAR, expected, system_of

from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot
from transient.clear import ClearMotion
from transient.ensemble.ensemble import ensemble_of
from transient.settle import settle
from transient.starts import at_rest, kicked
from whirl.circular import circular_whirls

RIGID = {"rub.0.stiffness": None, "rub.0.damping": None}


def lanes(system, speed):
    return ensemble_of(ClearMotion(system, speed))


def on_circle(system, speed, frequency):
    circle = min(circular_whirls(system, speed), key=lambda state: abs(state.whirl_frequency - frequency))
    return snapshot_of(system, circle)


@pytest.mark.parametrize("name", ["two-whirls", "two-whirls-gravity"])
def test_a_whip_has_the_figures_of_the_separate_solver(name):
    system = system_of(name)
    for want in expected(name)["steady"]:
        speed = HZ * want["speed_hz"]
        (state,) = lanes(system, speed).ends([on_circle(system, speed, HZ * want["whirl_hz"])], 300)
        assert state.whirl_frequency / HZ == pytest.approx(want["whirl_hz"], rel=3e-3)
        assert state.whirl_amplitude == pytest.approx(want["whirl_amplitude_m"], rel=0.02)
        assert state.normal_force == pytest.approx(want["normal_force_n"], rel=0.03)


def test_friction_sticks_so_that_the_rotor_rolls():
    system = system_of("two-whirls", PLANAR | RIGID | {"rub.0.stator": None, "unbalance": None})
    rolling = -HZ * 2 * 20 / 0.4
    (state,) = lanes(system, HZ * 2).ends([on_circle(system, HZ * 2, rolling)], 200)
    assert state.kind == "rolling"
    assert state.whirl_frequency == pytest.approx(rolling, rel=5e-3)
    assert state.normal_force == pytest.approx(4e-4 * (5 * rolling**2 - 3.2e5), rel=0.02)


@pytest.mark.parametrize(
    ("name", "changes", "speed"),
    [
        ("two-whirls", {}, 30),
        ("two-whirls", {"rub.0.law": "hertz", "rub.0.stiffness": 2e10, "rub.0.damping": 0.5}, 30),
        ("two-whirls", {"rub.0.law": "restitution", "rub.0.offset_x": "0.1 mm", "rub.0.runout": "20 um"}, 30),
        ("two-whirls", RIGID, 30),
        ("beams/04", {}, 99.8),
    ],
)
def test_kicks_end_as_they_do_in_the_reference_integrator(name, changes, speed):
    system, speed = system_of(name, changes), HZ * speed
    unit, rest = system.scales.length * system.scales.lowest_frequency, at_rest(system, speed)
    starts = [
        kicked(system, rest, unit * size * 1j**turn) for turn, size in enumerate(np.geomspace(0.8, 12, 20))
    ]
    ours = [state is not None and state.is_backward for state in lanes(system, speed).ends(starts, 300)]
    theirs = [settle(system, start, speed, cycles=300).state.is_backward for start in starts]
    assert 0 < sum(theirs) < len(starts)
    # A start right on the threshold may fall either way.
    assert sum(first != second for first, second in zip(ours, theirs, strict=True)) <= 1


def test_a_start_ends_alike_in_whichever_lane_and_company_it_runs():
    system, speed = system_of("two-whirls"), HZ * 30
    starts = [kicked(system, at_rest(system, speed), size + 0j) for size in np.geomspace(0.05, 2, 50)]
    forth, back = (lanes(system, speed).ends(some, 300) for some in (starts, starts[::-1]))
    assert [state is None for state in forth] == [state is None for state in back[::-1]]
    assert len({id(state) for state in forth if state}) < 5


def test_an_unstable_rotor_without_a_limit_is_unbounded():
    changes = {"rub.0.friction": 0, "rub.0.stator": None, "bearing.0.kxy": 1e6, "bearing.0.kyx": -1e6}
    system = system_of("two-whirls", PLANAR | changes | {"rub.0.stiffness": 1e5, "rub.0.damping": 0})
    (state,) = lanes(system, HZ * 30).ends([Snapshot(np.array([1e-5, 0.0]), np.zeros(2))], 300)
    assert (state.unbounded, state.kind) == (True, "forward")


def test_the_lanes_refuse_a_machine_with_a_seal():
    seal = {"clearance": 5e-3, "stiffness": 5e5, "damping": 3e3, "fluid_mass": 2.0, "swirl_ratio": 0.45}
    assert lanes(system_of("two-whirls", {"seal": [seal]}), HZ * 30) is None
