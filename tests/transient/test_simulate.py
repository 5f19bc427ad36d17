"""The simulate command, on the reference cases and on degenerate machines."""

import numpy as np
import pytest
from support import CASES, HZ, case, expected

import whirlmap

pytestmark = pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")

TWO_WHIRLS = CASES / "two-whirls.toml"
MATCHED = ("whirl_hz", "whirl_amplitude_m", "synchronous_amplitude_m", "normal_force_n")
STEADY = [(name, row) for name in ("two-whirls", "two-whirls-gravity") for row in expected(name)["steady"]]


def ending(changes, speed="57 Hz", duration=2, **options):
    return whirlmap.simulate(case("two-whirls", changes), speed, duration, **options).data["states"][0]


@pytest.mark.parametrize("name, row", STEADY, ids=[f"{name} {row['whirl_hz']:.1f}" for name, row in STEADY])
def test_matches_the_steady_rows(cli, name, row):
    flags = ["--speed", f"{row['speed_hz']} Hz", "--duration", "4 s", f"--start-on={row['whirl_hz']} Hz"]
    run = cli("simulate", CASES / f"{name}.toml", *flags, "--json")
    (state,), lines = run.json["states"], run.json["lines"]
    assert (run.status, state["kind"], state["method"], run.json["settled"]) == (
        0,
        "whip",
        "simulation",
        True,
    )
    for key in (*MATCHED, "peak_amplitude_m", "peak_force_n"):
        assert state[key] == pytest.approx(row[key], rel=1e-3), key
    assert lines[0]["frequency_hz"] == pytest.approx(row["whirl_hz"], rel=1e-3)
    sideband = min(lines, key=lambda line: abs(line["frequency_hz"] - 2 * row["whirl_hz"] + row["speed_hz"]))
    assert sideband["amplitude_m"] == pytest.approx(row["sideband_amplitude_m"], rel=1e-2)


def test_without_friction_a_kick_dies_away():
    assert ending({"rub.0.friction": 0}, "100 Hz", kick=0.5)["kind"] == "clear"


def test_without_damping_the_whirl_is_reported_as_unbounded():
    changes = {"rotor.damping": 0, "rub.0.stiffness": 1e4, "rub.0.friction": 0.3}
    data = whirlmap.simulate(case("planar", changes), "5 rad/s", 100, kick=5).data
    (state,) = data["states"]
    assert (state["unbounded"], state["kind"], state["whirl_amplitude_m"]) == (True, "whip", None)
    assert state["whirl_hz"] == pytest.approx(-(((1e4 + 100) * (1 + 0.3j)) ** 0.5).real / HZ, rel=0.01)
    assert data["simulated_s"] < 100


def test_at_zero_speed_the_rotor_comes_to_rest():
    state = ending({}, "0 Hz", 8, kick=0.3)
    assert (state["kind"], state["normal_force_n"]) == ("clear", 0)
    assert state["peak_amplitude_m"] < 1e-6


def test_without_unbalance_the_whirl_is_the_circle():
    root = next(
        row for row in expected("two-whirls")["roots"] if row["speed_hz"] == 42.5 and row["whirl_hz"] < -60
    )
    state = ending({"unbalance": []}, "42.5 Hz", 3, kick=0.5)
    for key in ("whirl_hz", "whirl_amplitude_m", "normal_force_n"):
        assert state[key] == pytest.approx(root[key], rel=1e-4)


def test_rolling_at_low_speed():
    root = next(row for row in expected("two-whirls")["roots"] if row["kind"] == "rolling")
    state = ending({}, "1 Hz", start_on="-50 Hz")
    assert (state["kind"], state["whirl_hz"]) == ("rolling", pytest.approx(root["whirl_hz"], rel=1e-5))


def test_a_planar_rotor_in_a_fixed_ring_rubs_synchronously():
    """Without friction the radius r solves |(k − mΩ² + icΩ) r + kc (r − s)| = uΩ²."""
    state = whirlmap.simulate(case("planar", {"rub.0.friction": 0}), "30 rad/s", 30).data["states"][0]
    radius = state["synchronous_amplitude_m"]
    assert (state["kind"], state["whirl_hz"]) == ("synchronous", None)
    assert abs((100 - 900 + 150j) * radius + 2500 * (radius - 0.105)) == pytest.approx(90, rel=1e-4)


def test_a_rigid_contact_is_the_limit_of_a_stiff_one():
    rigid, stiff = (ending({"rub.0.stiffness": k}, duration=1, start_on="-77 Hz") for k in (None, 1e10))
    assert [rigid[key] for key in MATCHED] == pytest.approx([stiff[key] for key in MATCHED], rel=5e-4)


def test_a_machine_without_a_ring():
    state = whirlmap.simulate(case("planar", {"rub": []}), "30 rad/s", 20).data["states"][0]
    assert (state["kind"], state["normal_force_n"]) == ("clear", None)
    assert state["synchronous_amplitude_m"] == pytest.approx(90 / abs(-800 + 150j), rel=1e-4)


@pytest.mark.parametrize("duration", ["1 us", "0.3 s"])
def test_says_when_the_run_had_not_settled(duration):
    result = whirlmap.simulate(case("two-whirls"), "42.5 Hz", duration, kick=0.15)
    assert result.data["settled"] is False
    assert result.data["states"][0]["stable"] is None
    assert "had not settled" in str(result)


def test_a_ramp_is_saved_with_its_spectrogram(cli, tmp_path):
    flags = ["--speed", "60 Hz", "--to", "100 Hz", "--duration", "4", "--start-on=-77 Hz"]
    assert cli("simulate", TWO_WHIRLS, *flags, "--out", "ramp").status == 0
    assert (tmp_path / "ramp" / "simulate-spectrogram.png").exists()
    result = whirlmap.load_result(tmp_path / "ramp" / "simulate.json")
    assert result.data["states"][0]["speed_hz"] == pytest.approx(100)
    assert result.data["states"][0]["whirl_hz"] == pytest.approx(-76.928, rel=1e-3)
    assert np.allclose(result.history["speed_hz"], 60 + 10 * result.history["time_s"])


@pytest.mark.parametrize(
    "flags, remedy",
    [
        (["--speed", "50", "--duration", "1"], "needs a unit"),
        (["--speed", "50 Hz", "--duration", "0"], "above zero"),
        (["--speed", "50 Hz", "--duration", "1", "--kick", "3 kg"], "a velocity"),
        (["--speed", "50 Hz", "--duration", "1", "--tolerance", "nan"], "tolerance"),
        (
            ["--speed", "50 Hz", "--duration", "1", "--start-on=-60 Hz", "--set", "rub.0.friction=0"],
            "no circular",
        ),
    ],
)
def test_bad_flags_exit_2(cli, flags, remedy):
    run = cli("simulate", TWO_WHIRLS, *flags)
    assert run.status == 2
    assert remedy in run.err
