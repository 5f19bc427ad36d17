"""The reader of ROSS files. The tests on files that ROSS itself saved skip when those are absent."""

import json
import math
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from shafts import DENSITY, MID_STIFFNESS, SHEAR, YOUNG, exponents
from support import HZ

import whirlmap
from rotormodel.modelfile.ross.convert import ross_model
from rotormodel.modelfile.ross.elements import parse_ross
from rotormodel.modelfile.writing import model_text

SAVED = Path(__file__).parents[3] / "shared" / "ross"
NAMES = ["anisotropic", "compressor_example", "cross_coupled", "housings", "layered_options", "rotor_example"]
FILES = [*(f"{name}.toml" for name in NAMES), "rotor_example.json"]
needs_samples = pytest.mark.skipif(not SAVED.is_dir(), reason="the files that ROSS saved are not here")


def small():
    """A mass at the middle of a light shaft, on one rigid bearing and one in a housing."""
    material = {"name": "Steel", "rho": 1e-9 * DENSITY, "E": YOUNG, "G_s": SHEAR}
    element = {"L": 0.5, "idl": 0.0, "odl": 0.05, "idr": 0.0, "odr": 0.05, "shear_effects": False}

    def bearing(n, stiffness, **keys):
        return {"n": n, "kxx": [stiffness], "kyy": [stiffness], "cxx": [0], "cyy": [0]} | keys

    return {
        "ross_version": "2.3.0",
        "parameters": {},
        **{f"ShaftElement_{n}": element | {"n": n, "material": dict(material)} for n in (1, 0)},
        "DiskElement_Disk": {"n": 1, "m": 20.0, "Id": 0.0, "Ip": 0.0, "tag": "Disk"},
        "BearingElement_0": bearing(0, 1e14),
        "BearingElement_1": bearing(2, 4e6, n_link=3),
        "BearingElement_2": bearing(3, 4e6),
        "PointMass_0": {"n": 3, "mx": 1e-6, "my": 1e-6},
    }


def edited(changes):
    tables = small()
    for name, keys in changes.items():
        tables[name] = tables.get(name, {}) | keys if isinstance(keys, dict) else keys
    return {name: table for name, table in tables.items() if table is not None}


def converted(text):
    return ross_model(parse_ross(text, "rotor.toml"), "rotor", "rotor.toml")


def node_places(path):
    tables = (json if path.suffix == ".json" else tomllib).loads(path.read_text())
    lengths = {table["n"]: table["L"] for name, table in tables.items() if name.startswith("ShaftElement")}
    return np.cumsum([0.0, *(lengths[n] for n in sorted(lengths))])


@needs_samples
@pytest.mark.filterwarnings("ignore::whirlmap.ModelWarning")
@pytest.mark.parametrize("name", FILES)
def test_modes_and_response_are_those_that_ross_found(name, cli):
    assert cli("import-ross", SAVED / name, "--out", "model.toml").status == 0
    model = whirlmap.load_model("model.toml")
    theirs = json.loads((SAVED / name).with_suffix(".expected.json").read_text())
    for speed, modes in zip(theirs["speeds_rad_s"], theirs["lateral_modes"], strict=True):
        rows = whirlmap.modes(model, f"{speed} rad/s").data["modes"]
        for row, mode in zip(rows[: len(modes)], modes, strict=True):
            assert HZ * abs(row["frequency_hz"]) == pytest.approx(mode["wd_rad_s"], rel=1e-3)
            assert row["log_dec"] == pytest.approx(mode["log_dec"], rel=1e-3, abs=1e-7)
            if speed and mode["whirl"] != "Mixed" and row["whirl"] != "mixed":
                assert row["whirl"] == mode["whirl"].lower()

    driven, places = theirs["unbalance"], node_places(SAVED / name)
    unbalance = {"at": places[driven["node"]], "amount": driven["magnitude_kg_m"]}
    model = whirlmap.changed(
        model, {"unbalance": [unbalance], "probe": [{"at": places[driven["probe_node"]]}]}
    )
    rows = [
        whirlmap.response(model, f"{speed} rad/s").data["response"][0] for speed in driven["speeds_rad_s"]
    ]
    for key in ("x_amplitude_m", "y_amplitude_m"):
        assert [row[key] for row in rows] == pytest.approx(driven[key], rel=1e-3, abs=0)


@needs_samples
def test_the_compressor_with_a_ring_whirls_as_its_simulation_does():
    ring = {"at": 0.82, "clearance": 2e-4, "radius": 0.06, "friction": 0.35, "stiffness": 1e9, "damping": 5e3}
    model = whirlmap.changed(whirlmap.import_ross(SAVED / "compressor_example.toml"), {"rub": [ring]})
    result = whirlmap.validate(model, "8000 rpm", samples=1)
    assert result.ok
    assert [row for row in result.data["checks"] if row["kind"] == "whip" and row["outcome"] == "holds"]


@pytest.mark.parametrize("write", [tomli_w.dumps, json.dumps])
def test_a_small_rotor_has_the_frequency_of_its_springs_in_series(write):
    model = converted(write(small()))
    assert [section.elements for section in model.rotor.shaft] == [2]
    compliance = 1 / MID_STIFFNESS + (1 / 4e6 + 1 / 4e6) / 4
    assert exponents(model)[1].imag == pytest.approx((20.0 * compliance) ** -0.5, rel=1e-5)


def test_a_point_mass_that_differs_by_direction():
    found = exponents(converted(json.dumps(edited({"PointMass_1": {"n": 1, "mx": 5.0, "my": 60.0}}))))
    assert abs(found[1].imag / found[0].imag) == pytest.approx(math.sqrt(80 / 25), rel=1e-5)


def test_numbers_that_numpy_left_as_text_and_a_cylindrical_bearings_speeds():
    table = {
        "n": "np.int64(1)",
        "kxx": ["np.float64(1000000.0)", 2e6],
        "kyy": [1e6, 2e6],
        "cxx": [0],
        "cyy": [0],
    }
    model = converted(json.dumps(edited({"CylindricalBearing_0": table | {"speed": [100.0, 200.0]}})))
    (bearing,) = [bearing for bearing in model.bearing if bearing.speeds]
    assert (bearing.at, bearing.stiffness, bearing.speeds) == (0.5, (1e6, 2e6), pytest.approx((100, 200)))


TABLE = {"n": 1, "kxx": [1e6, 2e6], "kyy": [1e6], "cxx": [0], "cyy": [0], "frequency": [100.0, 200.0]}


def test_a_magnetic_bearings_table_is_warned_of():
    with pytest.warns(
        whirlmap.ModelWarning, match="MagneticBearingElement_0: its table is over the frequency"
    ):
        converted(json.dumps(edited({"MagneticBearingElement_0": TABLE})))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"CouplingElement_Hub": {"n": 1}}, "CouplingElement_Hub: CouplingElement cannot be imported"),
        ({"GearElement_1": {"n": 1, "m": 3.0, "Id": 0.1, "Ip": 0.2}}, "GearElement cannot be imported"),
        ({"ShaftElement_1": {"torque": 50.0}}, "ShaftElement_1: torque"),
        ({"ShaftElement_1": {"crack": 0.2}}, "ShaftElement_1.crack: this key is not understood"),
        ({"ShaftElement_1": {"n": 2}}, "not several rotors"),
        ({"ShaftElement_1": {"n": 0, "L": 0.4}}, "differ in length"),
        ({"ShaftElement_1": {"idl": 0.06}}, "inner diameter"),
        ({"DiskElement_Disk": {"n": 7}}, "DiskElement_Disk: n = 7 is off the shaft"),
        ({"BearingElement_0": {"n_link": 1}}, "BearingElement_0: n_link = 1 is not a housing"),
        ({"PointMass_0": None}, "node 3 is off the shaft and has no mass"),
        ({"SealElement_0": TABLE | {"kxy": [1.0, 2.0, 3.0]}}, "SealElement_0: kxy has 3 values"),
        ({"SealElement_0": TABLE, "ross_version": "3.0.0"}, "SealElement_0: its table may be over whirl"),
        ({"ShaftElement_0": None, "ShaftElement_1": None}, "has no ShaftElement"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_by_name(changes, words):
    with pytest.raises(whirlmap.InputError, match=words):
        converted(json.dumps(edited(changes)))


def test_the_command_neither_overwrites_its_source_nor_writes_after_a_refusal(cli):
    Path("rotor.json").write_text(text := json.dumps(small()))
    assert cli("import-ross", "rotor.json", "--out", "rotor.json").status == 2
    assert Path("rotor.json").read_text() == text
    Path("rotor.json").write_text(text[:-20])
    assert cli("import-ross", "rotor.json", "--out", "model.toml").status == 2
    assert not Path("model.toml").exists()


NUMBERS = st.integers(-2, 5) | st.floats() | st.sampled_from([0.05, 1e-25, 1e29, 10**400, "np.int64(1.5)"])
VALUES = st.recursive(
    NUMBERS | st.none() | st.booleans() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=6,
)
OTHER_KEYS = ["frequency", "speed", "kxy", "n_link", "tag", "max_w", "alpha", "axial_force", "rho", "name"]


@st.composite
def damaged_tables(draw):
    tables = edited(
        {"SealElement_0": TABLE, "ShaftElement_0": {"shear_effects": True, "shear_method_calc": "hutchinson"}}
    )
    targets = [
        tables,
        tables["ShaftElement_0"]["material"],
        *(t for t in tables.values() if isinstance(t, dict)),
    ]
    for _ in range(draw(st.integers(1, 2))):
        target = targets[draw(st.integers(0, len(targets) - 1))]
        target[draw(st.sampled_from([*target, *OTHER_KEYS]))] = draw(NUMBERS | VALUES)
    return json.dumps(tables)


@st.composite
def damaged_text(draw):
    text = draw(st.sampled_from([tomli_w.dumps, json.dumps]))(small())
    start = draw(st.integers(0, len(text)))
    return text[:start] + draw(st.text(max_size=4)) + text[start + draw(st.integers(0, 30)) :]


@seed(4)
@settings(max_examples=250, deadline=None, database=None)
@given(st.text() | damaged_text() | damaged_tables())
def test_any_text_gives_a_model_file_or_a_refusal_that_names_its_source(text):
    try:
        with warnings.catch_warnings(action="ignore", category=whirlmap.ModelWarning):
            model = converted(text)
    except whirlmap.InputError as error:
        assert str(error).startswith("rotor.toml")
        return
    with warnings.catch_warnings(action="ignore", category=whirlmap.ModelWarning):
        assert whirlmap.Model(**tomllib.loads(model_text(model))) == model


def test_an_earlier_model_is_kept(cli, tmp_path):
    Path("rotor.json").write_text(json.dumps(small()))
    (tmp_path / "model.toml").write_text("# with rubs")
    assert cli("import-ross", "rotor.json", "--out", "model.toml").status == 0
    assert (tmp_path / "model.toml.1.bak").read_text() == "# with rubs"
