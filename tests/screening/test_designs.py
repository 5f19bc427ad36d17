import numpy as np
import pytest
from support import HZ, case

from rotormodel.errors import InputError
from whirlmap.screening.designs import varied
from whirlmap.screening.findings import ranking
from whirlmap.screening.table import read_designs

MODEL = case("two-whirls")
EXPECTED = [(0.1, 4e-4), (0.25, 1.5e-3)]


def values(designs):
    return [designs.design(number).values for number in range(designs.count)]


def table(tmp_path, text, encoding="utf-8"):
    (tmp_path / "d.csv").write_bytes(text.encode(encoding))
    return read_designs(MODEL, tmp_path / "d.csv")


def test_a_grid_has_every_combination():
    grid = varied(MODEL, {"rub.0.clearance": "0,2 mm:0.4mm:2", "rotor.damping": (1, 100, 3, "log")}, None, 0)
    assert values(grid) == [(gap, damping) for gap in (2e-4, 4e-4) for damping in (1, 10, 100)]
    speeds = varied(MODEL, {"speeds.stop": "600 rpm:20 Hz:2", "speeds.points": "3:3:1"}, None, 0)
    assert values(speeds) == [(10 * HZ, 3), (20 * HZ, 3)]


def test_a_latin_hypercube_has_one_design_in_each_stratum():
    ranges = {"rub.0.friction": "0:1", "rotor.damping": "1:1000:log"}
    friction, damping = np.transpose(values(varied(MODEL, ranges, 30, 1)))
    assert (
        sorted((30 * friction).astype(int)) == sorted((10 * np.log10(damping)).astype(int)) == list(range(30))
    )
    assert (
        values(varied(MODEL, ranges, 30, 1))
        == values(varied(MODEL, ranges, 30, 1))
        != values(varied(MODEL, ranges, 30, 2))
    )


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"rub.0.fricton": "0:1:2"}, "did you mean friction"),
        ({"rub.1.friction": "0:1:2"}, "list of 1"),
        ({"rub.0.stator": "0:1:2"}, "is a table"),
        ({"rub.0.law": "0:1:2"}, "not a number"),
        ({"rub.0.clearance": "0.2:0.6 mm:3"}, "give both ends their unit"),
        ({"rub.0.clearance": "1 kg:2 kg:3"}, "expected a length"),
        ({"speeds.stop": "10:20:2"}, "needs a unit"),
        ({"rub.0.friction": "0:1"}, "--samples"),
        ({"rub.0.friction": "0:1:0"}, "COUNT"),
        ({"rub.0.friction": "0:1:3:log"}, "zero"),
        ({"rub.0.friction": "0:1:100000", "rotor.damping": "0:1:100000"}, "limit of 1,000,000"),
    ],
)
def test_bad_ranges(vary, words):
    with pytest.raises(InputError, match=words):
        varied(MODEL, vary, None, 0)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("rub.0.friction,rub.0.clearance\n0.1,0.4 mm\n0.25,0.0015\n", "utf-8"),
        ("rub.0.friction,rub.0.clearance [mm]\r\n0.1,0.4\r\n0.25,1.5\r\n", "utf-8-sig"),
        ("rub.0.friction\trub.0.clearance (µm)\n0.1\t400\n0.25\t1500\n", "utf-16"),
        (
            "Läufer, Stand März;;\n;;\nrub.0.friction;rub.0.clearance;\n0,1;400 µm;\n;;\n0,25;1,500 mm;\n\n",
            "cp1252",
        ),
        (
            'sep=,\nname, rub.0.friction, rub.0.clearance, note\n,-,mm,\nA,"0,1","0,4",x\nB,25 %,"1,5"\n',
            "utf-8",
        ),
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    assert values(table(tmp_path, text, encoding)) == EXPECTED


def test_one_column_with_decimal_commas_and_words_and_gaps(tmp_path):
    assert values(table(tmp_path, "rub.0.friction\n0,1\n0,25\n")) == [(0.1,), (0.25,)]
    assert values(table(tmp_path, "rub.0.law,rub.0.friction\nrestitution,\n")) == [("restitution", None)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rotor.damping;rub.0.friction\n1,500;1\n", "line 2: rotor.damping: '1,500' is ambiguous"),
        ("rotor.damping;rub.0.friction\n1.500;0,1\n", "line 2: rotor.damping: '1.500' is ambiguous"),
        ("rotor.damping,rub.0.friction\n20,0,1\n", "line 2: has a value in a column without a heading"),
        ("rotor.damping,rub.0.frictoin\n20,1\n", "did you mean friction"),
        ("rotor.damping,rotor.damping\n20,1\n", "two columns"),
        ("title\n\nrotor.damping\n1\nmuch\n", "line 5: rotor.damping"),
        ("name,rotor.damping\na,1\nTotal,1\n", "line 3: looks like a sum"),
        ("damping,friction\n1,2\n", "no header"),
        ("rotor.damping\n", "no designs"),
    ],
)
def test_bad_tables(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        table(tmp_path, text)


def test_ranking_finds_the_known_shares_of_variance():
    a, b, c = np.random.default_rng(0).random((3, 3000))
    # The variances of the two terms are 9/12 and 45/180, so their shares are 75 and 25 %.
    outcome = -3 * a + 45**0.5 * (b - 0.5) ** 2
    rows = [
        {"verdict": "fail", "whirl_share": y, "a": x[0], "b": x[1], "c": x[2]}
        for y, *x in zip(outcome, a, b, c, strict=True)
    ]
    effects = ranking(rows, ["c", "b", "a"])[1]
    assert [(each["path"], each["more_is"]) for each in effects] == [
        ("a", "better"),
        ("b", "mixed"),
        ("c", None),
    ]
    assert [each["importance"] for each in effects] == pytest.approx([0.75, 0.25, 0], abs=0.03)
