import json
import warnings

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASES, HZ, case

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.modelfile.reading import as_tables, parse_model, parse_toml
from rotormodel.modelfile.text import MOST_BYTES
from rotormodel.modelfile.writing import model_text
from whirl.circular import circular_whirls
from whirlmap.examples import example_names, example_text

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
TEXT = (CASES / "two-whirls.toml").read_text()
TYPED = TEXT.replace("20 um", "20 µm").replace("kg*m^2", "kg·m²")


def refusal(cli, tmp_path, text):
    (tmp_path / "pump.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    run = cli("roots", "pump.toml", "--json")
    assert (run.status, run.out) == (2, "")
    assert run.err.startswith("pump.toml: ")
    return run.err


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_files_as_people_save_them(tmp_path, encoding, newline):
    (tmp_path / "m.toml").write_bytes(TYPED.replace("\n", newline).encode(encoding))
    assert whirlmap.load_model(tmp_path / "m.toml") == case("two-whirls")


def test_a_file_in_two_encodings_is_read_and_a_foreign_code_page_is_doubted(tmp_path):
    (tmp_path / "m.toml").write_bytes(TYPED.encode() + "# Läufer".encode("cp1252"))
    assert whirlmap.load_model(tmp_path / "m.toml") == case("two-whirls")
    (tmp_path / "m.toml").write_bytes((TEXT + "# ротор").encode("cp1251"))
    with pytest.warns(whirlmap.ModelWarning, match="another code page"):
        whirlmap.load_model(tmp_path / "m.toml")


def test_all_faults_are_named_at_once_with_their_remedies(cli, tmp_path):
    text = TEXT.replace('"5 kg"', '"-5 kg"').replace("clearance", "clearence").replace("0.28", "nan")
    text = text.replace('"150 Hz"', "150").replace('mass = "0.14 kg", ', "") + 'gravity = "1 g"\n'
    assert refusal(cli, tmp_path, text).splitlines() == [
        "pump.toml: rotor.mass: must be above 0, not -5.0",
        "pump.toml: rub.0.friction: expected a plain number, such as 0.15, "
        "but the value is not a finite number",
        'pump.toml: rub.0.stator.mass: is missing; add a mass, such as mass = "5 kg"',
        "pump.toml: rub.0.clearence: is not a key here; did you mean clearance?",
        'pump.toml: speeds.stop: 150 needs a unit: write "150 rpm", "150 Hz" or "150 rad/s"',
        "pump.toml: speeds.gravity: belongs at the top of the file, above the first [table]",
    ]


def test_a_part_off_the_shaft_is_named_beside_other_faults(cli):
    sets = ("bearing.0.damping=soft", "bearing.1.at=9 m", "rub.0.friction=-1")
    run = cli("roots", "overhung", *(f"--set={each}" for each in sets))
    keys = [line.split(": ")[1] for line in run.err.splitlines()]
    assert (run.status, keys) == (2, ["bearing.0.damping", "rub.0.friction", "bearing.1.at"])
    assert cli("roots", "overhung", "--set=disk.0.at=9 m").err.count("off the shaft") == 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"0.4 mm"', "0.4 mm", "put a quantity in quotes"),
        ('"0.4 mm"', "“0.4 mm”", "straight quotes"),
        ("0.28", "0,28", "decimal point"),
        ("[[rub]]", "[rub]", "write [[rub]]"),
        ('"jeffcott"', '"jefcott"', "did you mean 'jeffcott'"),
        ("format = 1", "format = 2", "newer whirlmap"),
        ('"21 kN"', '"210 kN"', "not positive"),
        ("301", "100001", "speeds.points: must be at most 100000"),
        ('"150 Hz"', '"1e12 Hz"', "speeds.stop: 1e+12 Hz is beyond the limit"),
        ("301", "9" * 5000, "not valid TOML"),
        ("format = 1", "a = " + "[" * 5000 + "]" * 5000, "nested deeper"),
        ("format = 1", "a = " + "[" * 40 + "]" * 40, "nested deeper"),
        ("format = 1", "a" + ".a" * 50_000 + " = 1", "nested deeper"),
        ("[[unbalance]]", "[[unbalance]]\n" * 1001, "the limit is 1000"),
        ('eccentricity = "20 um"', "eccentricity = \"__import__('os').getcwd()\"", "expected a length"),
        ("[speeds]\nstart = \"0 Hz\"\nstop = \"150 Hz\"\npoints = 301", "", "speeds: add a [speeds] table"),
    ],
    ids=lambda text: text[:20],
)  # fmt: skip
def test_each_refusal_gives_its_remedy(cli, tmp_path, old, new, words):
    assert old in TEXT
    assert words in refusal(cli, tmp_path, TEXT.replace(old, new))


def test_files_that_are_no_models(cli, tmp_path):
    assert "rotor: is missing" in refusal(cli, tmp_path, "")
    assert "is not text" in refusal(cli, tmp_path, b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
    assert "limit of 16 MB" in refusal(cli, tmp_path, b"#" * (MOST_BYTES + 1))
    assert "did you mean pump.toml?" in cli("roots", "pumq.toml").err
    assert cli("roots", tmp_path).status == 2


def test_set_changes_adds_and_removes(cli):
    sets = ["rub.0.friction=0,15", "rub.0.stiffness=none", "unbalance.1.amount=2 g*mm", "name=1"]
    model = cli("roots", "wide-gap", "--speed=1Hz", "--json", *(f"--set={each}" for each in sets)).json[
        "model"
    ]
    assert (model["rub"][0]["friction"], model["unbalance"][1], model["name"]) == (
        0.15,
        {"amount": 2e-6},
        "1",
    )
    assert "stiffness" not in model["rub"][0]
    run = cli("roots", "wide-gap", "--set=rub.friction=1", "--set=rub.3.friction=1", "--set=rotor.mas=1")
    assert run.status == 2
    assert all(words in run.err for words in ("rub.0.friction", "there is no rub.3", "did you mean mass"))


def test_unlikely_values_warn_but_run(cli):
    run = cli(
        "roots",
        "wide-gap",
        "--speed=1Hz",
        "--json",
        "--set=rub.0.clearance=0.4",
        "--set=rotor.polar_inertia=0.1",
    )
    assert run.status == 0
    assert "Warning: wide-gap: rub.0.clearance: 400 mm" in run.err
    assert "Warning: wide-gap: rotor.polar_inertia: is over twice" in run.err
    assert len(run.json["warnings"]) == 2


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (("roots", "wide-gap", "--speed=30000 Hz"), "speed: is 1.8e+06 rpm"),
        (("shaft", "--torque=10 Nm", "--diameter=20"), "diameter: 20 m is unusually large"),
        (("life", "--type=ball", "--rating=32.5", "--load=3 N", "--speed=9rpm"), "32.5 N is unusually low"),
        (
            ("screen", "wide-gap", "--vary=rotor.mass=5:5:1", "--max-amplitude=0.5"),
            "0.5 m is unusually large",
        ),
    ],
)
def test_unlikely_arguments_warn_too(cli, command, words):
    run = cli(*command, "--json")
    assert (run.status, words in run.err) == (0, True)


def test_a_model_from_python_is_checked_like_a_file():
    assert whirlmap.Model(**parse_toml(TEXT, "")) == case("two-whirls")
    with pytest.raises(
        whirlmap.InputError, match=r"(?s)rotor\.mass: must be above 0.*rub\.0\.friction: is missing"
    ):
        whirlmap.Model(rotor={"mass": -1, "stiffness": 1}, rub=[{"clearance": "1 mm"}])
    with pytest.warns(whirlmap.ModelWarning, match="rub.0.clearance"):
        whirlmap.Model(rotor={"mass": 1, "stiffness": 1e4}, rub=[{"clearance": 0.4, "friction": 0.1}])


@pytest.mark.parametrize("name", example_names())
def test_examples_survive_saving_and_fit_the_schema(cli, tmp_path, name):
    with warnings.catch_warnings():
        warnings.simplefilter("error", whirlmap.ModelWarning)
        model = whirlmap.example(name)
    whirlmap.save_model(model, tmp_path / "saved.toml")
    assert whirlmap.load_model(tmp_path / "saved.toml") == model == whirlmap.changed(model, {})
    validator = jsonschema.Draft202012Validator(cli("schema").json)
    for text in (example_text(name), model_text(model)):
        validator.validate(parse_toml(text, name))


def test_the_schema_refuses_what_the_reader_does(cli):
    schema = cli("schema").json
    jsonschema.Draft202012Validator.check_schema(schema)
    for old, new in (("clearance", "clearence"), ('"150 Hz"', "150"), ("0.28", "-0.28"), ('"5 kg"', "true")):
        assert not jsonschema.Draft202012Validator(schema).is_valid(parse_toml(TEXT.replace(old, new), ""))


@seeded
@given(st.text(), *[st.floats(1e-9, 1e9)] * 4)
@pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")
def test_any_model_survives_saving(name, mass, stiffness, speed, phase):
    changes = {"name": name, "rotor.mass": mass, "rub.0.law": "hertz", "rub.0.stiffness": stiffness}
    changes |= {"rub.0.damping": 0.3, "speeds.stop": f"{speed / 1000!r} rad/s", "unbalance.0.phase": phase}
    model = case("two-whirls", changes)
    assert parse_model(model_text(model, [name]), "saved") == model


JUNK = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | st.sampled_from(["1 mm", "beam"]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["kind", "at", "x"]), inner, max_size=2)
    ),
    max_leaves=4,
)


def paths(node, path=""):
    if isinstance(node, dict | list):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield f"{path}{key}"
            yield from paths(inner, f"{path}{key}.")


@settings(seeded, max_examples=200)
@given(st.sampled_from(example_names()), st.data())
def test_any_value_anywhere_is_taken_or_refused_by_name(name, data):
    model = whirlmap.example(name)
    changes = data.draw(
        st.dictionaries(st.sampled_from(list(paths(as_tables(model)))), JUNK, min_size=1, max_size=2)
    )
    try:
        json.dumps(as_tables(whirlmap.changed(model, changes)), allow_nan=False)
    except whirlmap.InputError as error:
        assert str(error).startswith(f"{model.name}: ")


def whirls(changes, speed):
    states = circular_whirls(assemble(case("two-whirls", changes)), speed)
    return [(state.whirl_frequency, state.whirl_amplitude, state.normal_force) for state in states]


def test_a_change_of_units_changes_nothing():
    inch, pound = 0.0254, 0.45359237
    force = pound * 9.80665
    customary = {
        "rotor.mass": f"{5 / pound} lb",
        "rotor.stiffness": f"{320e3 * inch / force} lb/in",
        "rotor.damping": f"{18 * inch / force} lb-s/in",
        "rotor.diametral_inertia": f"{0.034 / pound / inch**2} lb*in²",
        "rotor.polar_inertia": f"{0.063 / force / inch} lb*in*s^2",
        "rotor.tilt_stiffness": f"{15e3 / force / inch} in-lb/rad",
        "rub.0.clearance": f"{0.4 / inch} mil",
    }
    expected = whirls({}, 57 * HZ)
    assert len(expected) > 1
    assert whirls(customary, 57 * HZ) == [pytest.approx(row, rel=1e-9) for row in expected]


@settings(seeded, max_examples=20)
@given(*[st.floats(-3, 3).map(lambda power: 10**power)] * 3)
@pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")
def test_a_change_of_scale_changes_nothing(mass, length, time):
    powers = {
        "mass": (1, 0, 0),
        "stiffness": (1, 0, -2),
        "damping": (1, 0, -1),
        "coupling_stiffness": (1, 1, -2),
    }
    powers |= {"tilt_stiffness": (1, 2, -2), "tilt_damping": (1, 2, -1)}
    powers |= dict.fromkeys(["diametral_inertia", "polar_inertia"], (1, 2, 0))
    powers |= dict.fromkeys(["clearance", "radius", "eccentricity"], (0, 1, 0))
    tables, changes = as_tables(case("two-whirls")), {}
    for path in paths(tables):
        if (power := powers.get(path.split(".")[-1])) is not None:
            value = tables
            for key in path.split("."):
                value = value[int(key) if key.isdigit() else key]
            changes[path] = value * mass ** power[0] * length ** power[1] * time ** power[2]
    scaled = [
        (f * time, a / length, n * time**2 / mass / length) for f, a, n in whirls(changes, 57 * HZ / time)
    ]
    assert scaled == [pytest.approx(row, rel=1e-6) for row in whirls({}, 57 * HZ)]
