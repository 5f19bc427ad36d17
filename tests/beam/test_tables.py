"""Tables whose interpolation is unsound, and tables over the frequency of vibration."""

import json
import tomllib
import warnings
from pathlib import Path

import pytest
from support import CASES

import whirlmap

JOURNAL = CASES / "faults" / "journal-table-from-zero.toml"
RELEASES = Path(__file__).parents[3] / "shared" / "ross" / "releases"
SPEEDS = [f"{speed} rpm" for speed in (1000, 2000, 3000, 4000)]


def tabulated(**keys):
    with warnings.catch_warnings(record=True, action="always") as caught:
        bearing = {"speeds": SPEEDS, "interpolation": "smoothing-spline"} | keys
        whirlmap.Model(rotor={"mass": 10.0, "stiffness": 1e6}, bearing=[bearing])
    return " ".join(str(each.message) for each in caught)


def test_a_spline_that_changes_sign_or_overshoots_is_warned_of():
    # The cubic through 9, 1, 1, 9 is the parabola 4 (x − 1.5)², and so falls to zero half way.
    assert "overshoots: it takes kxx to 1e+06" in tabulated(stiffness=[10e6, 2e6, 2e6, 10e6])
    found = tabulated(damping=[17e3, 1e3, 1e3, 17e3])
    assert (
        "changes sign: it takes cxx to -1e+03 between the entries 1e+03 and 1e+03 at 2000 and 3000 rpm"
        in found
    )
    assert 'use interpolation = "monotone"' in found


@pytest.mark.parametrize(
    "keys",
    [
        {"stiffness": [1e6, 2e6, 2.05e6, 1.5e6]},
        {"stiffness": 1e6, "kxy": [-1e5, 1e5, 3e5, 5e5], "kyx": [1e-14, -3e-14, 2e-14, 1e-14]},
        {"damping": [17e3, 1e3, 1e3, 17e3], "interpolation": "monotone"},
    ],
)
def test_a_sound_table_is_not(keys):
    assert tabulated(**keys) == ""


def test_an_import_leaves_a_spline_that_swings_and_says_so(cli):
    run = cli("import-ross", JOURNAL, "--out", "model.toml")
    assert "changes sign" in run.err
    assert 'imported with interpolation = "monotone"' in Path("model.toml").read_text()
    range_ = ("--set=speeds.start=500 rpm", "--set=speeds.stop=3000 rpm", "--set=speeds.points=6")
    assert 60 * cli("modes", "model.toml", *range_, "--json").json["threshold"]["speed_hz"] == pytest.approx(
        2075, abs=2
    )
    run = cli(
        "modes", "model.toml", "--speed=800 rpm", "--set=bearing.0.interpolation=smoothing-spline", "--json"
    )
    assert "changes sign" in run.json["warnings"][0]


@pytest.mark.parametrize(
    ("name", "keys"),
    [("BearingElement_m", {"g0": 1e-3, "i0": 1.0, "nw": 200}), ("SqueezeFilmDamper_d", {})],
)
def test_a_table_over_the_vibration_is_warned_of_in_every_result(cli, name, keys):
    tables = tomllib.loads(JOURNAL.read_text())
    table = {"n": 3, "kxx": [1e6, 2e6], "kyy": [1e6, 2e6], "cxx": [0], "cyy": [0], "frequency": [1.0, 900.0]}
    Path("rotor.json").write_text(json.dumps(tables | {name: table | keys}))
    assert (
        f"{name}: its table is over the frequency" in cli("import-ross", "rotor.json", "--out=model.toml").err
    )
    (warning,) = cli("modes", "model.toml", "--speed=1000 rpm", "--json").json["warnings"]
    assert "read at the spin" in warning


@pytest.mark.skipif(not RELEASES.is_dir(), reason="the files that ROSS saved are not here")
@pytest.mark.parametrize("kind", ["magnetic", "sfd"])
def test_so_are_those_that_ross_saved(cli, kind):
    assert cli("import-ross", RELEASES / f"ross-2.3.0-{kind}.toml").out.count('table_over = "vibration"') == 2
