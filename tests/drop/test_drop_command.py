import pytest
from catchers import BALLS, FACE, MAGNET, RIBBON, catcher, point_mass

import whirlmap

FIGURES = ("course", "orbits", "waveforms", "waterfall")


def test_the_command_writes_json_and_a_report_that_load_again(cli, tmp_path):
    run = cli("drop", "vertical-drop", "--duration", "0.6 s", "--json", "--out", "out")
    assert run.status == 0
    assert run.json["states"][0]["method"] == "simulation"
    assert [row["name"] for row in run.json["catchers"]] == ["top", "middle", "bottom"]
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"drop.html", "drop-catchers.csv", *(f"drop-{name}.png" for name in FIGURES)} <= written
    loaded = whirlmap.load_result(tmp_path / "out")
    assert loaded.data == run.json
    assert tuple(loaded.plot("rpm")) == FIGURES
    assert loaded.history["top race_speed_hz"][-1] == pytest.approx(run.json["catchers"][0]["race_speed_hz"])


@pytest.mark.parametrize("name", ["vertical-drop", "horizontal-drop"])
def test_the_examples_are_saved_as_they_are(name, tmp_path):
    whirlmap.save_model(whirlmap.example(name), tmp_path / "copy.toml")
    assert whirlmap.load_model(tmp_path / "copy.toml") == whirlmap.example(name)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["drop", "wide-gap"], "add a [[catcher]]"),
        (["drop", "horizontal-drop", "--duration", "10 ms"], "before the first failure"),
        (["drop", "horizontal-drop", "--speed", "3000"], "unit"),
        (["drop", "horizontal-drop", "--set", "drop.axial_load=1 kN"], "[catcher.thrust]"),
        (["drop", "vertical-drop", "--set", "drop.coasts=true"], "not both"),
        (["roots", "vertical-drop", "--check"], "check: that is for the polynomial"),
        (["roots", "vertical-drop", "--rejected"], "rejected: that is for the polynomial"),
        (
            [
                "simulate",
                "horizontal-drop",
                "--speed",
                "9 Hz",
                "--duration",
                "1 s",
                "--integrator",
                "implicit",
            ],
            "explicit",
        ),
    ],
)
def test_refusals(cli, arguments, words):
    run = cli(*arguments)
    assert run.status == 2
    assert words in run.err


@pytest.mark.parametrize(
    ("keys", "tables", "words"),
    [
        ({"stiffness": None}, {}, "crown_radius"),
        ({"radius": None}, {}, "radius"),
        ({"ribbon": RIBBON | {"mass": None}}, {}, "ribbon.mass"),
        ({"ribbon": RIBBON | {"travel": 1e-4}}, {}, "stop_stiffness"),
        ({"bearing": BALLS | {"load": [1e3, 2e3]}}, {}, "one load for each"),
        ({"bearing": BALLS | {"deflection": [1e-5, 2e-5], "load": [2e3, 1e3]}}, {}, "never fall"),
        ({"bearing": BALLS | {"drag_factor": 1e-3}}, {}, "pitch_diameter"),
        ({"thrust": FACE | {"outer_radius": 0.02}}, {}, "outer_radius"),
        ({"thrust": FACE}, {"magnetic_bearing": [MAGNET]}, "axial_stiffness"),
        (
            {},
            {"magnetic_bearing": [MAGNET], "drop": {"failure": [{"bearings": ["other"]}]}},
            "choose from magnet",
        ),
        ({}, {"magnetic_bearing": [MAGNET], "drop": {"failure": [{"time": 2, "restored": 1}]}}, "later"),
        ({}, {"drop": {"coasts": True}}, "polar_inertia"),
    ],
)
def test_faults_of_the_model_are_named(keys, tables, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.drop(point_mass(catcher(**keys), **tables), "50 Hz", "0.1 s")


def test_simulate_starts_on_a_circle_and_the_linear_analyses_are_levitated():
    model = point_mass(catcher(), magnetic_bearing=[MAGNET], drop={"cross_coupling": 1e6})
    run = whirlmap.simulate(model, "200 Hz", "0.3 s", start_on="80 Hz").data
    assert (run["states"][0]["kind"], run["settled"]) == ("forward", True)
    frequencies = [row["frequency_hz"] for row in whirlmap.modes(model, "200 Hz").data["modes"]]
    assert sorted(frequencies) == pytest.approx([-31.831, 31.831], rel=1e-4)  # √(k/m − (c/2m)²) = 200 rad/s
