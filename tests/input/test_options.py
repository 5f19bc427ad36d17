"""An option is obeyed, refused or warned of, never dropped in silence."""

import warnings

import pytest
from support import case

import whirlmap
from whirlmap.screening.designs import varied

MODEL = case("two-whirls")


@pytest.mark.parametrize(
    "line, words",
    [
        ("margin wide-gap --vary rub.0.friction --vary=rotor.damping", "rub.0.friction and rotor.damping"),
        ("simulate wide-gap --speed 5Hz --duration 1 --speed 6Hz", "--speed: simulate takes it once"),
        ("drop vertical-drop --kick=1 --kick=2", "1 and 2"),
        ("bifurcation wide-gap --lyapunov --no-lyapunov", "--lyapunov and --no-lyapunov"),
        ("roots wide-gap --set rub.0.friction=0.1 --set rub.0.friction=0.2", "two values"),
        ("margin wide-gap --vary rub.0.friction=[0.1,0.2]", "takes a range"),
    ],
)
def test_refused(cli, line, words):
    run = cli(*line.split())
    assert run.status == 2
    assert words in run.err


@pytest.mark.parametrize(
    "line, words",
    [
        ("validate --published --set rotor.mass=1 --speed 5Hz --json", "--speed, --set: does nothing"),
        ("validate no-such-model --speed 5Hz --ramp-time 0.5s", "a ramp needs"),
        ("map no-such-model --harmonics 3 --tolerance 0.001", "--tolerance: does nothing"),
        ("screen no-such-model --vary rub.0.friction=0:1:2 --seed 4", "without --samples"),
        ("screen no-such-model --workers=2 --scheduler=unused", "a cluster has its own workers"),
        (
            "map vertical-drop --speed=21500rpm --no-simulate --step 0.1 --json",
            "do nothing on catcher bearings",
        ),
    ],
)
def test_an_option_that_can_do_nothing_is_warned_of(cli, line, words):
    with warnings.catch_warnings(action="always"):
        assert words in cli(*line.split()).err


def test_a_repetition_that_drops_nothing_is_taken(cli):
    run = cli("roots", "wide-gap", "--json", "--speed=57 Hz", "--json", "--speed", "57 Hz")
    assert (run.status, run.json["speeds_hz"]) == (0, [57, 57])
    assert cli("validate", "--published", "--speed=5Hz", "--help").status == 0


def values(vary):
    designs = varied(MODEL, vary, None, 0)
    return [designs.design(number).values for number in range(designs.count)]


@pytest.mark.parametrize("given", [[100, 150, 200], (200, 150, 100), [1, 10, 100]])
def test_a_range_that_looks_like_a_list_stays_a_range_and_is_warned_of(given):
    with pytest.warns(whirlmap.ModelWarning, match="read as low, high and count"):
        assert len(values({"rotor.damping": given})) == given[2]


@pytest.mark.parametrize("given", [(100, 200, 5), (0.1, 0.3, 3), "100:150:200", (1, 10, 100, "log")])
def test_a_plain_range_is_not_warned_of(given):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(values({"rotor.damping": given})) > 2


def test_a_count_of_one_is_warned_of():
    with pytest.warns(whirlmap.ModelWarning, match="LOW alone"):
        assert values({"rotor.damping": "1:2:1"}) == [(1,)]


@pytest.mark.parametrize(
    "given", [{"values": [100, 150, 400]}, "[100,150,400]", "[0,1 kN*s/m; 150 Ns/m; 400 Ns/m]"]
)
def test_listed_values(given):
    found = values({"rub.0.law": "[linear, restitution]", "rotor.damping": given})
    assert found == [(law, damping) for law in ("linear", "restitution") for damping in (100, 150, 400)]


@pytest.mark.parametrize(
    "given, words",
    [
        ("[0,1, 0,2]", "decimal mark"),
        ("[0.2, 0.3, 0.4 mm]", "give each value its unit"),
        ("[]", "to list values"),
        ({"value": [1]}, "to list values"),
        ([1e-4, 2e-4, 3e-4], "to list values"),
        ([1, 2, 3, 4], "to list values"),
    ],
)
def test_bad_lists(given, words):
    with pytest.raises(whirlmap.InputError, match=words):
        values({"rub.0.clearance": given})


def test_listed_values_on_the_command_line(cli):
    run = cli("screen", "wide-gap", "--vary=rub.0.friction=[0.3, 0.28, 0.4]", "--workers=1", "--json")
    assert [row["rub.0.friction"] for row in run.json["designs"]] == [0.3, 0.28, 0.4]
