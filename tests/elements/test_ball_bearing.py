import math

import numpy as np
import pytest
from machines import BALLS, FREE, carried, force, law, machine
from scipy.integrate import solve_ivp

import whirlmap
from rotormodel.elements.hertz import ball_stiffness, point_stiffness
from rotormodel.elements.rolling.load_zone import load_zone
from rotormodel.modelfile.model import assemble
from rotormodel.state import Snapshot
from transient.integrate import integrate
from validation.published import bearings, seals


@pytest.mark.parametrize("row", bearings.comparisons() + seals.comparisons(), ids=lambda row: row.quantity)
def test_published_figures(row):
    assert row.passed, row


def test_stribecks_ratio_is_the_limit_for_many_balls_and_grows_with_clearance():
    many = {**BALLS, "balls": 60, "pitch_diameter": 0.2}
    exact = 2 * math.sqrt(math.pi) * math.gamma(2.25) / math.gamma(1.75)
    assert exact == pytest.approx(4.37, abs=1e-3)
    assert load_zone(carried("ball_bearing", many), 0, 5e3).stribeck_ratio == pytest.approx(exact, rel=1e-4)
    inclined = load_zone(carried("ball_bearing", {**many, "contact_angle": "25 deg"}), 0, 5e3)
    assert inclined.heaviest == pytest.approx(exact * 5e3 / (60 * math.cos(math.radians(25))), rel=1e-4)
    assert (
        load_zone(carried("ball_bearing", {**many, "clearance": 5e-6}), 0, 5e3).stribeck_ratio > exact + 0.3
    )


def test_a_sphere_on_a_flat_has_hertzs_stiffness():
    radius, modulus = 0.01, 2.3e11
    exact = 4 / 3 * (modulus / 2) * math.sqrt(radius)
    assert point_stiffness(1 / radius, 1 / radius, modulus) == pytest.approx(exact)
    assert point_stiffness(1.001 / radius, 0.999 / radius, modulus) == pytest.approx(exact, rel=1e-5)


def test_the_estimate_agrees_with_the_fits_of_brewe_and_hamrock():
    diameter, gamma, modulus = 7.94e-3, 0.2034, 2.286e11

    def compliance(rolling, across):
        ratio = across / rolling
        first, second = 1.5277 + 0.6023 * math.log(ratio), 1.0003 + 0.5968 / ratio
        radius = 1 / (1 / rolling + 1 / across)
        stiffness = math.pi * 1.0339 * ratio**0.636 * modulus * math.sqrt(radius * second / (4.5 * first**3))
        return stiffness ** (-2 / 3)

    inner = compliance(diameter * (1 - gamma) / 2, 0.52 * diameter / 0.04)
    outer = compliance(diameter * (1 + gamma) / 2, 0.53 * diameter / 0.06)
    assert ball_stiffness(diameter, gamma, 0.52, 0.53, modulus) == pytest.approx(
        (inner + outer) ** -1.5, rel=0.03
    )


def test_no_force_within_the_clearance_and_no_ball_ever_pulls():
    system = carried("ball_bearing", {**BALLS, "clearance": 1e-5, "stiffness": 1e10})
    assert force(system, 0.99e-5, 1.0, 100.0) == 0
    assert force(system, 1.1e-5) == pytest.approx(1e10 * 1e-6**1.5)
    assert force(system, 1.1e-5, -10.0) == 0


def test_a_crest_of_the_inner_race_turns_with_the_shaft():
    wave = {"race": "inner", "order": 1, "amplitude": 3e-6, "phase": "-40 deg"}
    wavy, smooth = (carried("ball_bearing", {**BALLS, "waviness": waves}) for waves in ([wave], []))
    # One wave is the same as a round race that is off centre.
    runout = 3e-6 * np.exp(1j * (0.8 + math.radians(40)))
    expected = force(smooth, 1e-5j + runout, 500j * runout, 500.0, 0.8)
    assert force(wavy, 1e-5j, 0, 500.0, 0.8) == pytest.approx(expected)


def test_the_elastic_force_does_no_work_round_a_loop_and_damping_only_takes():
    for loss, check in ((0.0, lambda work: abs(work) < 1e-9), (0.3, lambda work: work > 1e-5)):
        system = carried("ball_bearing", {**BALLS, "clearance": 2e-6, "contact_damping": loss})
        turns = np.exp(2j * np.pi * np.arange(2000) / 2000)
        path = zip(8e-6 + 1e-5 * turns, 1e-5j * 3000 * turns, strict=True)
        powers = [law(system, z, v).force[0] @ [v.real, v.imag] for z, v in path]
        assert check(np.mean(powers) * 2 * np.pi / 3000)


def test_simulation_agrees_with_the_papers_equations_written_out():
    keys = {**BALLS, "clearance": 5e-6, "stiffness": 8e9, "damping": 400.0, "contact_damping": 0.0}
    system, speed = assemble(machine(FREE, ball_bearing=keys, gravity=9.81)), 400.0
    cage = speed * (1.537 - 0.3126) / (2 * 1.537)

    def rates(time, state):
        directions = np.exp(1j * (cage * time + 2 * np.pi * np.arange(9) / 9))
        depths = np.maximum((state[0] / directions).real - 5e-6, 0)
        return [state[1], -(8e9 * depths**1.5 @ directions + 400 * state[1]) / 3 - 9.81j]

    exact = solve_ivp(rates, (0, 0.02), [-6e-6j, 0j], rtol=1e-10, atol=1e-15).y[0, -1]
    record = integrate(system, Snapshot(np.array([0, -6e-6]), np.zeros(2)), speed, 0.02, tolerance=1e-10)
    assert record.probe[-1] == pytest.approx(exact, rel=1e-5)


def test_the_command_reports_frequencies_and_load(cli, tmp_path):
    whirlmap.save_model(machine(FREE, ball_bearing=BALLS), tmp_path / "6205.toml")
    (row,) = cli("bearings", "6205.toml", "--speed", "1797 rpm", "--load", "900 N", "--json").json["bearings"]
    assert row["inner_race_hz"] == pytest.approx(5.4152 * 1797 / 60, rel=2e-5)
    assert row["element_defect_order"] == pytest.approx(4.7135, rel=2e-5)
    assert row["heaviest_load_n"] == pytest.approx(437, rel=5e-3)
    assert "beyond its static rating" in cli("bearings", "6205.toml", "--load", "30 kN").out
    assert cli("bearings", "wide-gap").status == 2


@pytest.mark.parametrize(
    ("model", "change", "words"),
    [
        ("aero-engine", "ball_bearing.0.balls=20", "do not fit"),
        ("aero-engine", "ball_bearing.0.clearance=20", "a bare number is in metres"),
        ("aero-engine", "ball_bearing.0.stiffness=1 MN/m", "Hertz stiffness"),
        ("aero-engine", "ball_bearing.0.on=cage", "no 'cage' to stand on"),
        ("aero-engine", "seal.0.damping=none", "give stiffness and damping"),
        ("roller-bearing", "roller_bearing.0.friction=0.1", "only where the rollers slip"),
        ("roller-bearing", "roller_bearing.0.stiffness_exponent=1.5", "give a stiffness"),
        ("roller-bearing", "roller_bearing.0.damping_exponent=2", "give a contact_damping"),
        ("roller-bearing", "roller_bearing.0.race.outer_diameter=28 mm", "must be larger"),
    ],
)
def test_bad_input_is_refused_with_the_remedy(cli, model, change, words):
    run = cli("bearings", model, "--set", change)
    assert run.status == 2
    assert words in run.err
