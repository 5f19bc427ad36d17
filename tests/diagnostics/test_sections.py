import numpy as np
import pytest
from machines import BALLS, FREE, SEAL, SPRUNG, machine, speeds
from support import HZ

import whirlmap

UNBALANCE = {"eccentricity": 3e-5}


def response(speed):
    return 50 * 3e-5 * speed**2 / (2e6 - 50 * speed**2 + 500j * speed)


def test_once_a_turn_a_linear_rotor_is_at_its_complex_amplitude():
    points = whirlmap.simulate(machine(SPRUNG, unbalance=UNBALANCE), "40 Hz", 4).poincare
    assert np.diff(points["time_s"]) == pytest.approx(1 / 40)
    assert points["x_m"] + 1j * points["y_m"] == pytest.approx(response(40 * HZ), rel=1e-3)
    assert points["vx_m_per_s"] == pytest.approx((40j * HZ * response(40 * HZ)).real, rel=1e-3)


def test_a_balanced_bearing_repeats_with_its_balls_and_not_with_the_spin():
    model = machine(FREE, ball_bearing={**BALLS, "clearance": 5e-6, "damping": 2e3}, gravity=9.81)
    by_passage, by_spin = (whirlmap.simulate(model, "100 Hz", 0.5, section=name) for name in (None, "spin"))
    assert by_passage.data["section"] == "passage"
    assert np.diff(by_passage.poincare["time_s"]) == pytest.approx(1 / 358.48, rel=1e-4)
    assert np.ptp(by_passage.poincare["x_m"]) < 0.01 * np.ptp(by_spin.poincare["x_m"])


def test_the_diagram_follows_a_linear_resonance():
    result = whirlmap.bifurcation(machine(SPRUNG, unbalance=UNBALANCE, speeds=speeds(20, 50, 4)), points=5)
    points = result.points
    assert len(points["x_m"]) == 20
    assert points["x_m"] + 1j * points["y_m"] == pytest.approx(response(HZ * points["speed_hz"]), rel=1e-3)
    assert "Periodic from 20 Hz to 50 Hz." in result.summary()


def test_the_diagram_opens_into_a_band_at_the_seals_onset_and_is_saved(cli, tmp_path):
    model = machine(SPRUNG, seal=SEAL, unbalance=UNBALANCE, speeds=speeds(50, 140, 4))
    whirlmap.save_model(model, tmp_path / "seal.toml")
    run = cli("bifurcation", "seal.toml", "--down", "--json", "--out", "out")
    assert run.status == 0
    assert [row["label"] for row in run.json["speeds"]] == ["quasi-periodic"] * 2 + ["periodic"] * 2
    assert (tmp_path / "out" / "bifurcation-diagram.png").exists()
    points = whirlmap.load_result(tmp_path / "out" / "bifurcation.json").points
    wide, thin = (np.ptp(points["x_m"][np.isclose(points["speed_hz"], hertz)]) for hertz in (140, 50))
    assert wide > 4e-4 > 1e4 * thin


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("--section", "passage"), "take spin instead"), (("--points", "0"), "expected a count")],
)
def test_bad_choices_are_refused(cli, arguments, words):
    run = cli("bifurcation", "wide-gap", *arguments)
    assert run.status == 2
    assert words in run.err
