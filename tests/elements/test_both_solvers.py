"""Harmonic balance against simulation for each element, and what the map says where it cannot balance."""

from dataclasses import replace

import numpy as np
import pytest
from machines import BALLS, DAMPER, FREE, RACE, ROLLERS, SEAL, SPRUNG, machine, speeds
from support import HZ

import whirlmap
from hbm.measure import state_of
from hbm.problem import Accuracy, Problem
from hbm.seeds import clear_motion
from rotormodel.lightened import Lightened
from rotormodel.modelfile.model import assemble
from transient.integrate import integrate
from transient.settle import settle
from transient.starts import at_rest
from validation.checks import check_state
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.settings import MapOptions

LOOSE = {**BALLS, "clearance": 5e-6, "damping": 2e3}
RING = {"friction": 0.1, "stiffness": 5e7, "damping": 2e3, "radius": 0.05}
FILM = {"law": "full_film", "parameters": DAMPER, "limit": "0.148 mm"}


def wavy(race, order):
    return {**LOOSE, "clearance": -3e-6, "waviness": [{"race": race, "order": order, "amplitude": 2e-7}]}


def hanging(eccentricity=0.0, **bearing):
    return machine(FREE, gravity=9.81, unbalance={"eccentricity": eccentricity}, **bearing)


def balanced_state(system, hertz):
    problem = Problem(Lightened(system).system)
    return state_of(problem, clear_motion(problem, HZ * hertz))


@pytest.mark.parametrize(
    ("model", "hertz"),
    [
        pytest.param(hanging(ball_bearing=LOOSE), 120, id="balls"),
        pytest.param(hanging(2e-6, ball_bearing=LOOSE), 80, id="balls and unbalance"),
        pytest.param(hanging(5e-6, ball_bearing=wavy("inner", 8)), 173, id="wavy inner race"),
        pytest.param(hanging(ball_bearing=wavy("outer", 46)), 100, id="wavy outer race"),
        pytest.param(hanging(roller_bearing={**ROLLERS, "damping": 1e3}), 150, id="rollers"),
        pytest.param(whirlmap.example("roller-bearing"), 5000 / 60, id="flexible race"),
    ],
)
def test_a_run_from_rest_ends_on_the_lines_of_harmonic_balance(model, hertz):
    system = assemble(model)
    state = balanced_state(system, hertz)
    record = integrate(system, at_rest(system, state.speed), state.speed, 0.12, tolerance=1e-7).last(0.3)
    lines = state.motion
    foretold = np.exp(1j * np.outer(record.time, lines.frequencies)) @ lines.amplitudes
    assert state.stable
    assert np.abs(record.probe).max() == pytest.approx(np.abs(foretold).max(), rel=2e-3)
    assert np.std(record.probe) == pytest.approx(np.std(foretold), rel=0.01)
    assert np.abs(record.probe - foretold).max() < 0.01 * state.peak_amplitude


def test_an_inner_wave_drives_a_line_far_from_the_others():
    state = balanced_state(assemble(hanging(ball_bearing=wavy("inner", 8))), 173)
    moving = np.abs(state.motion.amplitudes) * (state.motion.frequencies != 0)
    # One wave fewer than there are balls: backward, at the inner race's passage less the spin.
    assert state.motion.frequencies[moving.argmax()] / HZ == pytest.approx(-(5.4152 - 1) * 173, rel=1e-4)


def test_the_check_sees_a_wrong_vibration_beside_a_large_sag():
    system = assemble(hanging(ball_bearing=LOOSE))
    state = balanced_state(system, 120)
    assert check_state(system, state).outcome == "holds"
    lines = state.motion
    larger = replace(lines, amplitudes=lines.amplitudes * np.where(lines.frequencies, 1.03, 1.0))
    assert check_state(system, replace(state, motion=larger)).outcome == "miss"
    assert check_state(system, replace(state, stable=False, growth_rate=50.0)).outcome == "miss"


@pytest.mark.parametrize(
    ("parts", "span", "kinds"),
    [
        pytest.param({"seal": SEAL}, (60, 140), {"clear", "forward"}, id="seal"),
        pytest.param(
            {"seal": SEAL, "unbalance": {"eccentricity": 3e-5}, "gravity": 3.0},
            (90, 112),
            {"clear", "forward"},
            id="seal off centre",
        ),
        pytest.param(
            {"force": FILM, "rub": {**RING, "clearance": 1e-4}, "unbalance": {"eccentricity": 6e-5}},
            (15, 45),
            {"clear", "synchronous"},
            id="damper and rub",
        ),
    ],
)
def test_validation_passes(parts, span, kinds):
    result = whirlmap.validate(machine(SPRUNG, speeds=speeds(*span, 9), **parts), samples=2, ramp_time=0)
    held = [row for row in result.data["checks"] if row["outcome"] == "holds"]
    assert result.ok
    assert {row["kind"] for row in held if row["method"] == "harmonic-balance"} == kinds


def test_where_the_bearing_rattles_the_map_says_chaotic_and_names_no_whirl():
    rattling = {**BALLS, "clearance": 2e-5, "damping": 200}
    result = whirlmap.whirl_map(machine(FREE, ball_bearing=rattling, gravity=9.81, speeds=speeds(60, 64, 3)))
    lasting = [row for row in result.data["states"] if row["stable"]]
    assert "chaotic" in {row["label"] for row in lasting}
    assert {(row["kind"], row["whirl_hz"]) for row in lasting} == {("clear", None)}
    assert result.data["verdict"]["whirl_can_last"] is False
    assert "can be chaotic" in str(result)


def test_a_seal_whirl_on_ball_bearings_is_no_rattle():
    shaft = [{"length": 1.0, "diameter": 0.05, "elements": 4}]
    steel = {"density": 7810, "youngs_modulus": 211e9, "shear_modulus": 81.2e9}
    model = machine(
        {"kind": "beam", "material": steel, "shaft": shaft, "damping_ratio": 0.02},
        disk={"at": 0.5, "diameter": 0.3, "bore": 0.05, "width": 0.07},
        seal={**SEAL, "at": 0.5},
        ball_bearing=[{**LOOSE, "at": at} for at in (0.0, 1.0)],
        gravity=9.81,
    )
    kinds = [whirlmap.simulate(model, speed, 2).data["states"][0]["kind"] for speed in ("40 Hz", "180 Hz")]
    assert kinds == ["clear", "forward"]


def test_a_state_of_the_lightened_machine_goes_on_in_the_whole_one():
    whole = assemble(whirlmap.example("roller-bearing"))
    light, speed = Lightened(whole), HZ * 150
    state = settle(light.system, at_rest(light.system, speed), speed).state
    record = integrate(whole, light.restored(state).motion, speed, 0.01)
    assert light.system.size == whole.size - 6
    assert np.abs(record.probe).max() == pytest.approx(state.peak_amplitude, rel=5e-3)


@pytest.mark.parametrize(("rollers", "rpm"), [(5, 7000), (12, 7500)])
def test_a_line_on_the_resonance_has_the_rollers_inertia_in_it(rollers, rpm):
    whole = assemble(
        whirlmap.changed(whirlmap.example("roller-bearing"), {"roller_bearing.0.rollers": rollers})
    )
    state = balanced_state(whole, rpm / 60)
    assert check_state(whole, state).errors["vibration"] < 0.01
    assert check_state(Lightened(whole).system, state).errors["vibration"] > 0.02


def test_the_jacobian_matches_differences_with_the_rollers_inertia():
    keys = {**ROLLERS, "race": RACE, "inner_slip": 0.01, "friction": 0.05, "damping": 1e3}
    usual, problem = (
        Problem(assemble(hanging(1e-6, roller_bearing=keys | mass)), Accuracy(harmonics=2))
        for mass in ({}, {"roller_mass": 0.004})
    )
    point = clear_motion(usual, HZ * 150)
    sizes = np.append(np.full(len(point.unknowns) - 2, 1e-3), [0.0, 1.0])
    columns = problem.evaluate(point.lines, point.regimes, point.unknowns).columns
    for direction in (sizes * np.random.default_rng(0).standard_normal(len(sizes)), np.diag(sizes)[-1]):
        ahead, behind = (
            problem.evaluate(point.lines, point.regimes, point.unknowns + step * direction).residual
            for step in (1e-4, -1e-4)
        )
        slope = (ahead - behind) / 2e-4
        assert direction @ columns == pytest.approx(slope, abs=1e-5 * np.abs(slope).max())


def test_a_seal_whirl_that_just_touches_a_stiff_ring_has_its_force_to_one_percent():
    system = assemble(
        machine(SPRUNG, seal=SEAL, rub={**RING, "clearance": 3e-4}, unbalance={"eccentricity": 3e-5})
    )
    found = map_system(system, HZ * np.array([60.0, 142.5, 145.0, 160.0]), MapOptions(simulate=False))
    grazing = [state for state in found.states if state.stable and 0 < state.contact_fraction < 0.15]
    assert len(grazing) == 2
    for state in grazing:
        assert max(check_state(system, state).errors.values()) < 0.01


@pytest.mark.parametrize("rollers", [5, 12])
def test_rollers_with_unbalance_are_balanced_in_two_frequencies(rollers):
    # Five pass at 1.993 times the spin, which puts a line right beside that of the unbalance.
    system = assemble(hanging(2e-6, roller_bearing={**ROLLERS, "rollers": rollers, "damping": 1e3}))
    state = balanced_state(system, 60)
    check = check_state(system, state)
    assert check.outcome == "holds"
    assert max(check.errors["vibration"], check.errors["synchronous amplitude"]) < 0.01
    wrong = replace(
        state.motion,
        amplitudes=state.motion.amplitudes * np.where(state.motion.frequencies == state.speed, 1.1, 1),
    )
    assert check_state(system, replace(state, motion=wrong)).errors["synchronous amplitude"] > 0.02


def test_validation_simulates_the_rattle_of_loose_rollers_with_their_own_coordinates():
    keys = {**ROLLERS, "clearance": 2e-6, "damping": 200.0}
    model = machine(
        FREE, gravity=9.81, roller_bearing={**keys, "roller_mass": 0.004}, speeds=speeds(80, 84, 2)
    )
    checks = whirlmap.validate(model, samples=1, ramp_time=0).data["checks"]
    assert {row["outcome"] for row in checks if row["method"] == "simulation"} & {"holds", "inconclusive"}
