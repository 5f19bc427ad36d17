"""The whirl on the catcher bearings from the frequency domain, against closed forms and the drop."""

import math
from dataclasses import replace

import numpy as np
import pytest
from catchers import (
    BALLS,
    CLEARANCE,
    DRAG,
    FACE,
    MASS,
    RADIUS,
    RIBBON,
    STOP,
    catcher,
    closed_form,
    point_mass,
)
from scipy.optimize import brentq
from support import HZ

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.motion import snapshot_of
from transient.integrate import integrate
from transient.settle import settle
from transient.starts import perturbed
from validation.drops import drop_at
from whirl.catcher.states import landed_whirls


def stable_whirls(model, speed):
    system = assemble(model)
    return system, [state for state in landed_whirls(system, speed) if state.stable]


def test_closed_form_of_a_mass_on_a_ribbon():
    data = whirlmap.whirl_map(closed_form(), "300 Hz").data
    (state,) = data["states"]
    assert (state["kind"], state["method"], state["stable"]) == ("forward", "polynomial", True)
    assert state["whirl_hz"] == pytest.approx(math.sqrt(3e6 / (0.15 * 40)) / HZ, rel=1e-8)
    assert state["whirl_amplitude_m"] == pytest.approx(3e-4, rel=1e-8)


def test_closed_form_behind_a_race_that_turns_freely():
    """The contact force is then radial, and the ribbon's compression lags it by atan ζ."""
    light = {"mass": 1e-4, "inertia": 1e-4, "deflection": 1e-8, "load": 1e5, "exponent": 1}
    parts = catcher(bearing=light, ribbon=RIBBON | {"mass": 1e-4}, stiffness=1e17)
    found = landed_whirls(assemble(point_mass(parts, drop={"cross_coupling": 1e6})), 300 * HZ)
    (state,) = [state for state in found if state.whirl_frequency > 0]
    compliance = 1 / (4e7 * (1 + 0.3j))

    def radius(normal):
        return abs(CLEARANCE + normal * compliance)

    normal = brentq(lambda n: 1e6 * radius(n) ** 2 + n**2 * compliance.imag, 1.0, 1e5)
    inward = normal * (CLEARANCE + normal * compliance.real) / radius(normal)
    assert state.whirl_amplitude == pytest.approx(radius(normal), rel=1e-4)
    assert state.whirl_frequency == pytest.approx(math.sqrt(inward / (MASS * radius(normal))), rel=1e-4)


def test_a_bushing_whirls_as_the_same_rub_does():
    rotor, ring = {"mass": MASS, "stiffness": 1e6, "damping": 4e3}, {"clearance": CLEARANCE, "radius": RADIUS}
    ring |= {"friction": 0.2, "stiffness": 1e10, "damping": 0.3}
    for speed in (1 * HZ, 3 * HZ):
        rub = whirlmap.Model(rotor=rotor, rub=[ring | {"law": "hertz"}])
        roots = whirlmap.roots(rub, f"{speed} rad/s").data["states"]
        found = landed_whirls(assemble(whirlmap.Model(rotor=rotor, catcher=[ring])), speed)
        assert roots
        assert [(s.kind, s.stable) for s in found] == [(row["kind"], row["stable"]) for row in roots]
        assert [s.whirl_frequency / HZ for s in found] == pytest.approx(
            [r["whirl_hz"] for r in roots], rel=1e-5
        )
        assert [s.normal_force for s in found] == pytest.approx(
            [r["normal_force_n"] for r in roots], rel=1e-4
        )


@pytest.mark.parametrize(
    ("keys", "drop", "backward"),
    [
        ({"bearing": BALLS | DRAG}, {"cross_coupling": 1e6}, False),
        (
            {"ribbon": RIBBON | STOP | {"travel": 3e-5}, "bearing": BALLS | {"damping": 3e4}},
            {"cross_coupling": 1e6},
            False,
        ),
        ({"thrust": FACE, "bearing": BALLS | DRAG}, {"axial_gravity": 9.81}, False),
        ({"thrust": FACE, "bearing": BALLS | DRAG, "friction": 0.0}, {"axial_gravity": 9.81}, False),
        ({"bearing": BALLS | {"locked": True}, "friction": 0.08}, {}, True),
    ],
)
def test_a_stable_circle_is_where_simulation_stays(keys, drop, backward):
    system, found = stable_whirls(point_mass(catcher(**keys), drop=drop), 200 * HZ)
    state = min(found, key=lambda state: abs(state.whirl_frequency))
    assert state.is_backward == backward
    seen = settle(system, perturbed(system, snapshot_of(system, state), 0.01), state.speed, cycles=100).state
    assert seen.kind == state.kind
    assert seen.whirl_frequency == pytest.approx(state.whirl_frequency, rel=2e-3)
    assert seen.normal_force == pytest.approx(state.normal_force, rel=5e-3)


def test_the_growth_rate_is_that_of_a_simulated_disturbance():
    system, (state,) = stable_whirls(closed_form(), 300 * HZ)
    start = snapshot_of(system, state)
    start = replace(start, position=1.001 * start.position)
    record = integrate(system, start, state.speed, 1.0, tolerance=1e-10)
    strayed = np.abs(np.abs(record.probe) - state.whirl_amplitude)
    early, late = (strayed[(record.time > time) & (record.time < time + 0.1)].max() for time in (0.4, 0.9))
    assert math.log(late / early) / 0.5 == pytest.approx(state.growth_rate, rel=0.03)


def test_validate_checks_the_example_against_the_drop():
    result = whirlmap.validate(whirlmap.example("vertical-drop"), "21500 rpm")
    (drop,) = result.data["drops"]
    assert result.ok
    assert (drop["outcome"], drop["kind"], drop["method"]) == ("holds", "forward", "polynomial")
    for key in ("frequency", "whirl_amplitude", "synchronous_amplitude", "normal_force"):
        assert drop[f"{key}_error"] < 2e-3


def test_the_check_fails_on_a_wrong_map():
    system, (state,) = stable_whirls(closed_form(), 300 * HZ)
    assert drop_at(system, state.speed, [state]).outcome == "holds"
    assert drop_at(system, state.speed, []).outcome == "miss"
    wrong = replace(state, whirl_frequency=1.05 * state.whirl_frequency)
    assert drop_at(system, state.speed, [wrong]).outcome == "miss"


def test_over_speed_rolling_gives_way_to_a_whip_at_the_speed_where_the_slip_ends():
    parts = catcher(bearing=BALLS | {"locked": True}, friction=0.08)
    speeds = {"start": "0 Hz", "stop": "2 Hz", "points": 9}
    data = whirlmap.whirl_map(point_mass(parts, speeds=speeds), simulate=False).data
    lasting = sorted((row for row in data["stretches"] if row["stable"]), key=lambda row: row["from_hz"])
    assert [row["kind"] for row in lasting] == ["rolling", "whip"]
    whip = next(row for row in data["states"] if row["kind"] == "whip" and row["stable"])
    distance = CLEARANCE + (whip["normal_force_n"] / 1e11) ** (2 / 3)
    slip = next(row for row in data["events"] if row["kind"] == "slip" and row["branch"] == whip["branch"])
    assert slip["speed_hz"] == pytest.approx(-whip["whirl_hz"] * distance / RADIUS, abs=2e-3)


def test_the_horizontal_example_is_safe_until_its_races_lock():
    model = whirlmap.example("horizontal-drop")
    assert whirlmap.whirl_map(model, "200 Hz").data["verdict"]["whirl_can_last"] is False
    locked = whirlmap.changed(model, {f"catcher.{n}.bearing.locked": True for n in (0, 1)})
    assert whirlmap.whirl_map(locked, "200 Hz", simulate=False).data["verdict"]["whirl_can_last"] is True
