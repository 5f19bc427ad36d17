"""Support loads against statics, wherever the weight sits and however stiff the support."""

import math
from dataclasses import replace

import numpy as np
import pytest
from shafts import BERNOULLI, LENGTH, LINE_MASS, MID_STIFFNESS, RIGIDITY, mass_at_mid_span, rotor, speeds
from support import case

import whirlmap
from rotormodel.beam import recovery
from rotormodel.linear.steady import static_deflection
from rotormodel.modelfile.model import assemble

G = 9.81
RATING = {"type": "ball", "dynamic_load": "20 kN"}
ENDS = (0.0, LENGTH)


def static_loads(model):
    result = whirlmap.modes(model, "0 rpm")
    assert result.ok
    return {row["name"]: -row["y_n"] for row in result.data["static"]["loads"]}


def running(model, speed):
    result = whirlmap.running_loads(model, speed)
    assert result.ok
    (state,) = result.data["states"]
    return state


@pytest.mark.parametrize("method", ["auto", "craig-bampton", "none"])
def test_a_wheel_over_a_bearing_loads_it(method):
    load = G * (10 + 2 / 2 + 7810 * math.pi * 0.01**2 / 2)
    state = running(case("faults/bearing-loads", {"reduction.method": method}), "1500 rpm")
    assert state["bearings"][0]["equivalent_load_n"] == pytest.approx(load, rel=1e-7)
    assert state["life_h"] == pytest.approx((5e3 / load) ** 3 * 1e6 / (1500 * 60), rel=1e-6)


SUPPORTS = {
    "pins": {"rotor.pinned": [0.0, 1.5], "bearing": []},
    "1e20": {},
    "1e12": {"bearing.0.stiffness": 1e12, "bearing.1.stiffness": 1e12},
    "unlike by direction": {"bearing.0": {"at": 0.0, "kxx": 1e9, "kyy": 1.02e9}},
    "a table": {"bearing.0": {"at": 0.0, "speeds": ["0 rpm", "100 rpm"], "stiffness": [1e20, 2e20]}},
    "on a housing": {"housing": [{"name": "h", "mass": 5.0, "stiffness": 1e6}], "bearing.0.on": "h"},
    "of one name": {"bearing.0.name": "bearing", "bearing.1.name": "bearing"},
}


@pytest.mark.parametrize("method", ["auto", "none"])
@pytest.mark.parametrize("supports", SUPPORTS)
def test_rigid_supports_carry_the_whole_weight(supports, method):
    shaft = 7810 * math.pi * 0.025**2 * 1.5
    expected = [G * (30 + 30 / 3 + shaft / 2), G * (2 * 30 / 3 + shaft / 2)]
    model = case("faults/rigid-bearing-loads", SUPPORTS[supports] | {"reduction.method": method})
    assert list(static_loads(model).values())[-2:] == pytest.approx(expected, rel=1e-5)


def test_three_rigid_bearings_share_the_load_as_a_continuous_beam_does():
    bearings = [{"at": at, "stiffness": 1e20} for at in (0.0, LENGTH / 2, LENGTH)]
    model = rotor(BERNOULLI | {"pinned": []}, 60, bearing=bearings, gravity=G)
    shares = np.array([3, 10, 3]) / 16
    assert list(static_loads(model).values()) == pytest.approx(G * LINE_MASS * LENGTH * shares, rel=1e-6)


def test_the_sag_of_a_probe_is_exact_on_the_roughest_reduction():
    model = rotor(BERNOULLI, 40, gravity=G, probe=[{"at": 0.25}], reduction={"modes": 1})
    with pytest.warns(whirlmap.ModelWarning, match="from the full model's"):
        sag = whirlmap.modes(model, "0 rpm").data["static"]["sag"][-1]
    assert -sag["y_m"] == pytest.approx(G * LINE_MASS * 0.25 * (1 - 2 / 16 + 1 / 64) / (24 * RIGIDITY))


def test_a_weight_that_is_all_on_a_pin_is_reported():
    model = whirlmap.changed(mass_at_mid_span(gravity=G), {"disk.0.at": 0.0, "disk.0.diametral_inertia": 0.1})
    assert list(static_loads(model).values()) == pytest.approx([20 * G, 0], abs=1e-9)


@pytest.mark.parametrize("stiffness", [None, 1e20])
def test_an_unbalance_over_a_rigid_support_loads_it(stiffness):
    bearings = [{"at": at, "stiffness": stiffness} for at in ENDS if stiffness]
    tables = {
        "bearing": bearings,
        "unbalance": [{"at": 0.0, "amount": 1e-3}],
        "rating": [RATING | {"at": 0.0}],
    }
    model = rotor({"pinned": [] if stiffness else ENDS}, 40, **tables)
    assert running(model, "300 rad/s")["bearings"][0]["peak_load_n"] == pytest.approx(90, rel=1e-6)
    if stiffness:
        forces = whirlmap.response(model, "300 rad/s").data["bearing_forces"]
        assert forces[0]["force_n"] == pytest.approx(90, rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "none"])
def test_modal_damping_is_not_counted_twice_at_a_resonance(method):
    mass, ratio, amount = 2000.0, 0.2, 1e-3
    tables = {"unbalance": [{"at": 0.5, "amount": amount}], "rating": [RATING | {"at": 0.0}]}
    tables |= {"disk": [{"at": 0.5, "mass": mass}], "reduction": {"method": method}}
    light = {"material": {"density": 1e-3, "youngs_modulus": 211e9, "poisson_ratio": 0.3}}
    model = rotor(BERNOULLI | light | {"damping_ratio": ratio}, 4, **tables)
    state = running(model, f"{math.sqrt(MID_STIFFNESS / mass)} rad/s")
    spring = MID_STIFFNESS * amount / mass / (2 * ratio)
    assert state["bearings"][0]["peak_load_n"] == pytest.approx(spring / 2, rel=1e-5)


def test_each_of_two_bearings_with_one_name_has_its_own_life():
    names = {"bearing.0.name": "SKF 6204", "bearing.1.name": "SKF 6204", "rating.0.at": 1.0}
    load = running(case("faults/bearing-loads", names), "1500 rpm")["bearings"][0]["equivalent_load_n"]
    assert load == pytest.approx(G * (1 + 7810 * math.pi * 0.01**2 / 2), rel=1e-7)


def test_a_position_that_does_not_hold_the_weight_fails_the_balance():
    system = assemble(case("faults/bearing-loads", {"reduction.method": "craig-bampton"}))
    half = np.linalg.solve(system.stiffness, system.static_load) / 2
    found = recovery.recovered(system, 0.0, recovery.steady_causes(half))
    assert found.imbalance[0] == pytest.approx([0, -G * (12 + 7810 * math.pi * 0.01**2) / 2], abs=1e-6)
    with pytest.raises(whirlmap.SolveError, match=r"miss the loads on the rotor by 70\.9 N"):
        recovery.check_balance(system, 0.0, found.imbalance, found.forces.values())


@pytest.mark.parametrize("command", ["modes", "response", "loads"])
def test_a_lost_load_is_a_problem_of_the_result(command, monkeypatch):
    """With a fault put into the assembly, which drops half of each load."""
    from rotormodel.beam import reduction

    def lossy(*arguments, finished=reduction.finished):
        system = finished(*arguments)
        return replace(system, static_load=system.static_load / 2, unbalance=system.unbalance / 2)

    monkeypatch.setattr(reduction, "finished", lossy)
    changes = {
        "reduction.method": "none",
        "rotor.shaft.0.elements": 4,
        "unbalance": [{"at": 0.5, "amount": 0.01}],
    }
    analysis = getattr(whirlmap, "running_loads" if command == "loads" else command)
    result = analysis(case("faults/bearing-loads", changes), "1500 rpm")
    assert not result.ok
    assert "The reactions miss the loads" in result.data["problems"][0]
    assert not result.data.get("static")
    assert all(state["life_h"] is None for state in result.data.get("states", ()))


def test_the_reported_errors_are_those_of_the_reported_values():
    tables = {"unbalance": [{"at": 0.3, "amount": 1e-4}], "probe": [{"at": 0.7}], "speeds": speeds(2000, 2)}
    bearings = [{"at": at, "stiffness": 2e7, "damping": 3e3} for at in ENDS]
    model = rotor({"pinned": [], "damping_ratio": 0.01}, 20, bearing=bearings, **tables)
    rough, whole = (
        whirlmap.changed(model, {"reduction": keys}) for keys in ({"modes": 2}, {"method": "none"})
    )
    with pytest.warns(whirlmap.ModelWarning, match="from the full model's"):
        ours, exact = (whirlmap.response(each, "2000 rad/s").data for each in (rough, whole))
        found, true = (whirlmap.modes(each, "2000 rad/s", up_to="500 Hz").data for each in (rough, whole))
    amplitudes = [data["response"][0]["amplitude_m"] for data in (ours, exact)]
    assert ours["reduction"]["amplitude_error"] == pytest.approx(
        abs(amplitudes[0] / amplitudes[1] - 1), rel=0.2
    )
    assert any("results are up to" in warning for warning in ours["warnings"])
    pairs = zip(found["modes"], true["modes"], strict=False)
    worst = max(abs(one["frequency_hz"] / other["frequency_hz"] - 1) for one, other in pairs)
    assert found["reduction"]["frequency_error"] == pytest.approx(worst, rel=0.2)


@pytest.mark.parametrize("method", ["auto", "none"])
def test_a_mode_far_above_the_speed_that_grows_is_found(method):
    """A damper at mid-span does nothing for the second mode, which a cross-coupling at a quarter feeds."""
    bearings = [{"at": 0.5, "damping": 3e3}, {"at": 0.25, "kxy": 1e5, "kyx": -1e5}]
    tables = {
        "bearing": bearings,
        "unbalance": [{"at": 0.5, "amount": 1e-4}],
        "reduction": {"method": method},
    }
    model = rotor(BERNOULLI, 40, **tables)
    second = 4 * math.pi**2 * math.sqrt(RIGIDITY / LINE_MASS) / (2 * math.pi)
    assert whirlmap.response(model, "10 Hz").data["unstable_at_hz"] == pytest.approx(10)
    listed = whirlmap.modes(model, "10 Hz", up_to="150 Hz").data
    assert listed["threshold"]["frequency_hz"] == pytest.approx(second, rel=1e-3)
    assert max(abs(row["frequency_hz"]) for row in listed["modes"]) < 150


def test_api_617s_unbalance_has_a_floor():
    for stop, amount in (("60000 rpm", 10 / 3.937), ("20000 rpm", 6350 * 10 / 20000)):
        system = assemble(case("faults/api-unbalance", {"speeds.stop": stop}))
        assert 1e6 * abs(system.unbalance[0]) == pytest.approx(amount, rel=1e-5)


def test_a_magnetic_bearing_that_stays_on_is_in_the_balance():
    model = whirlmap.changed(
        whirlmap.example("horizontal-drop"), {"drop.failure.0.bearings": ["left magnet"]}
    )
    system = assemble(model)
    held = system.stiffness + 1e9 * system.rows.T @ system.rows
    position, _ = static_deflection(system, held)
    found = recovery.recovered(system, 0.0, recovery.steady_causes(position))
    on_catchers = 1e9 * sum(
        (element.rows @ position)[1]
        for element in system.elements
        if element.rows[1, : system.rotor_size].any()
    )
    weight = model.gravity * system.reduced.full.mesh.total_mass
    assert found.forces["right magnet"][0, 1] + on_catchers == pytest.approx(-weight, rel=1e-6)
    assert found.imbalance == pytest.approx(0, abs=1e-6 * weight)
