"""The drop in time, against closed forms, the paper's sequence and the conservation laws."""

import math
from functools import cache

import numpy as np
import pytest
from catchers import (
    BALLS,
    CLEARANCE,
    DRAG,
    FACE,
    MAGNET,
    MASS,
    RADIUS,
    RIBBON,
    catcher,
    closed_form,
    point_mass,
)

import whirlmap

G = 9.81
LOCKED = {
    f"catcher.{n}.{key}": value
    for n in (0, 1)
    for key, value in [("friction", 0.5), ("bearing.locked", True)]
}


@cache
def dropped(name, duration=None, tolerance=1e-6, **changes):
    return whirlmap.drop(
        whirlmap.changed(whirlmap.example(name), changes), None, duration, tolerance=tolerance
    ).data


def test_closed_form_of_a_mass_on_a_ribbon():
    data = whirlmap.drop(closed_form()).data
    (state,) = data["states"]
    assert (state["kind"], data["settled"], state["in_range"]) == ("forward", True, True)
    assert state["whirl_hz"] == pytest.approx(math.sqrt(3e6 / (0.15 * 40)) / (2 * math.pi), rel=1e-4)
    assert state["whirl_amplitude_m"] == pytest.approx(1.5e-4 / (1 - 3e6 / (0.15 * 4e7)), rel=1e-4)


def test_after_a_hard_kick_the_ribbon_only_takes_energy_and_the_rotor_finds_the_same_circle():
    result = whirlmap.drop(closed_form(), kick=1.0)
    heat = result._arrays["friction_heat"]
    assert heat[heat < 0].sum() > -1e-4 * heat.sum()
    assert result.data["states"][0]["whirl_amplitude_m"] == pytest.approx(3e-4, rel=1e-3)


def test_the_papers_sequence():
    none, weak = (dropped("vertical-drop", **{"drop.cross_coupling": q}) for q in (0, "0.3 N/um"))
    shipped = dropped("vertical-drop")
    assert none["phases"][0]["direction"] == "backward"
    assert all(row["direction"] == "backward" for row in none["phases"])
    slow, fast = weak["states"][0], shipped["states"][0]
    assert slow["kind"] == fast["kind"] == "forward"
    assert 60 < fast["whirl_hz"] < 110
    assert 0 < 2.5 * slow["whirl_hz"] < fast["whirl_hz"]
    assert 2 * fast["peak_amplitude_m"] == pytest.approx(500e-6, rel=0.1)
    assert shipped["end_speed_hz"] == pytest.approx((21500 - 5000 * 4 / 16) / 60)


def test_the_example_has_the_papers_modes():
    rig = whirlmap.example("vertical-drop")
    modes = np.array([row["frequency_hz"] for row in whirlmap.modes(rig, "0 rpm").data["modes"]])
    assert np.abs(modes - 300).min() < 20
    assert np.abs(modes - 34).min() < 2


def test_a_horizontal_rotor_rocks_to_rest_on_its_weight():
    result = whirlmap.drop(whirlmap.example("horizontal-drop"))
    data, history = result.data, result.history
    shaft = math.pi / 4 * (0.04**2 * 0.2 + 0.08**2 * 0.4 + (0.15**2 - 0.08**2) * 0.15) * 7830
    assert (data["phases"], data["states"][0]["whirl_hz"]) == ([], None)
    assert sum(row["steady_load_n"] for row in data["catchers"]) == pytest.approx(shaft * G, rel=2e-3)
    late = history["time_s"] > 2.5
    assert data["settled"]
    assert np.ptp(history["x_m"]) > 100e-6
    assert np.abs(history["x_m"][late]).max() < 15e-6
    assert history["y_m"][late].max() < -200e-6


def test_with_high_friction_on_a_locked_race_it_whirls_backward():
    data = dropped("horizontal-drop", **LOCKED)
    assert data["phases"][0]["direction"] == "backward"
    assert data["states"][0]["whirl_hz"] < 0
    assert data["states"][0]["unbounded"]
    assert all(row["bottomed"] and row["peak_over_rating"] > 1 for row in data["catchers"])


@pytest.mark.parametrize("name", ["vertical-drop", "horizontal-drop"])
def test_energy_balances_and_the_first_impacts_converge(name):
    usual, tight = (dropped(name, 0.1, tolerance) for tolerance in (1e-6, 1e-7))
    assert usual["energy"]["error"] < 5e-3
    for one, other in zip(usual["catchers"], tight["catchers"], strict=True):
        assert one["peak_load_n"] > 100
        for key in ("peak_load_n", "peak_contact_force_n"):
            assert one[key] == pytest.approx(other[key], rel=0.02)


def test_the_lateral_energy_balances_where_the_races_do_not_outweigh_it():
    smooth = {f"catcher.{n}.friction": 0 for n in (0, 1)}
    energy = dropped("horizontal-drop", 0.3, **smooth)["energy"]
    assert energy["from_spin_j"] == 0
    assert abs(energy["missing_j"]) < 5e-3 * abs(energy["stored_j"])


def falling(duration, rotor=None, drop=None, **keys):
    model = point_mass(catcher(**keys), rotor, gravity=G, magnetic_bearing=[MAGNET], drop=drop or {})
    return whirlmap.drop(model, "100 Hz", duration)


def test_it_falls_freely_from_the_centre_and_the_impact_takes_all_of_the_energy():
    data = falling(
        0.02, drop={"failure": [{"time": 0.01}]}, bearing=None, ribbon=None, damping=0, friction=0
    ).data
    assert data["touchdown_s"] - 0.01 == pytest.approx(math.sqrt(2 * CLEARANCE / G), abs=1e-4)
    force = data["catchers"][0]["peak_load_n"]
    depth = (force / 1e11) ** (2 / 3)
    assert 0.4 * force * depth == pytest.approx(MASS * G * (CLEARANCE + depth), rel=5e-3)


def test_the_race_spins_up_under_friction_less_drag_and_then_rolls():
    result = falling(1.0, {"damping": 2e3}, bearing=BALLS | DRAG | {"preload": 0.0})
    history, bore = result.history, RADIUS + CLEARANCE
    normal = MASS * G / math.hypot(1, 0.15)
    torque = 0.15 * normal * bore - 1e-3 * 0.06 * MASS * G
    speeds = 2 * math.pi * np.interp([0.04, 0.08], history["time_s"], history["catcher 0 race_speed_hz"])
    assert np.diff(speeds)[0] / 0.04 == pytest.approx(torque / 2e-4, rel=0.03)
    row = result.data["catchers"][0]
    assert row["race_speed_hz"] == pytest.approx(100 * RADIUS / bore, rel=1e-5)
    # Friction that brings a body up to speed makes as much heat as it gives energy, and the drag prolongs it.
    kinetic = 0.5 * 2e-4 * (200 * math.pi * RADIUS / bore) ** 2
    assert row["journal_heat_j"] == pytest.approx(kinetic * 0.15 * normal * bore / torque, rel=0.01)
    assert not result.data["spinning_up"]


def test_a_run_that_ends_while_the_race_spins_up_says_so():
    result = falling(0.5, {"damping": 2e3}, bearing=BALLS | {"inertia": 1e-2})
    assert result.data["spinning_up"]
    assert result.data["states"][0]["stable"] is None


def test_friction_and_windage_slow_a_rotor_that_coasts():
    rotor = {"damping": 2e3, "polar_inertia": 0.1}
    with pytest.warns(whirlmap.ModelWarning):
        rubbing = falling(2.0, rotor, {"coasts": True}, bearing=None, ribbon=None).data
    torque = 0.15 * MASS * G / math.hypot(1, 0.15) * RADIUS
    assert 2 * math.pi * (100 - rubbing["end_speed_hz"]) == pytest.approx(torque / 0.1 * 2, rel=5e-3)
    with pytest.warns(whirlmap.ModelWarning):
        windy = falling(2.0, rotor, {"coasts": True, "windage": 10, "speed": "100 Hz"}, friction=0).data
    assert windy["end_speed_hz"] == pytest.approx(100 / (1 + 10 * 2 / (0.1 * 200 * math.pi)), rel=1e-5)


def test_one_axis_fails_and_the_rotor_is_lifted_again():
    result = falling(1.0, drop={"failure": [{"axes": ["y"], "time": 0.05, "restored": 0.6}]}, friction=0)
    data, history = result.data, result.history
    assert data["restored_s"] == pytest.approx(0.6)
    assert data["landed"]["normal_force_n"] == pytest.approx(MASS * G, rel=1e-3)
    assert data["states"][0]["kind"] == "clear"
    assert abs(history["y_m"][-1]) < 1e-8
    assert "return at 0.6 s" in str(result)
    sideways = falling(0.2, drop={"failure": [{"axes": ["x"]}]}).data
    assert sideways["touchdown_s"] is None


def test_one_bearing_fails_and_the_other_keeps_its_share():
    failure = [{"bearings": ["left magnet"], "time": 0.02}]
    model = whirlmap.changed(whirlmap.example("horizontal-drop"), {"drop.failure": failure})
    left, right = whirlmap.drop(model, duration=1.0).data["catchers"]
    # Moments about the right magnet, at 480 mm, of the shaft at 300 mm and the core at 270 mm.
    shaft, core = 7830 * math.pi / 4 * np.array([0.04**2 * 0.2 + 0.08**2 * 0.4, (0.15**2 - 0.08**2) * 0.15])
    assert left["steady_load_n"] == pytest.approx(G * (0.18 * shaft + 0.21 * core) / 0.45, rel=5e-3)
    assert right["peak_load_n"] == 0


def test_the_rotor_starts_on_its_levitated_orbit():
    unbalance, speed = [{"eccentricity": 1e-5}], 200 * math.pi
    model = point_mass(
        catcher(), magnetic_bearing=[MAGNET], unbalance=unbalance, drop={"failure": [{"time": 0.1}]}
    )
    history = whirlmap.drop(model, "100 Hz", 0.11).history
    before = history["time_s"] <= 0.1
    expected = MASS * 1e-5 * speed**2 / abs(2e6 + 8e3j * speed - MASS * speed**2)
    assert np.hypot(history["x_m"], history["y_m"])[before] == pytest.approx(expected, rel=1e-4)


def test_magnetic_bearings_that_could_not_hold_the_rotor_are_remarked_on():
    pull = [{"kxx": -3e6, "kyy": -3e6}]
    data = whirlmap.drop(point_mass(catcher(), magnetic_bearing=[MAGNET], bearing=pull), "50 Hz", 0.01).data
    assert "unstable" in data["remarks"][0]


def test_friction_on_a_spinning_thrust_face_drives_a_forward_whirl_that_grows_with_it():
    def whirl(**face):
        parts = catcher(thrust=FACE | face, ribbon=RIBBON, friction=0.05)
        data = whirlmap.drop(point_mass(parts, drop={"axial_gravity": G}), "100 Hz", 3.0, kick=0.05).data
        assert data["catchers"][0]["steady_thrust_n"] == pytest.approx(MASS * G, rel=1e-4)
        return data["states"][0]["whirl_hz"] or 0.0

    assert 0 == whirl(spinning=False) < 20 < whirl(friction=0.05) < whirl(friction=0.2) < 100
