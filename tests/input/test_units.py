import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rotormodel.modelfile import symbols
from rotormodel.modelfile.units import ANGLE, NUMBER, SPEED, Dimension, format_quantity, parse_quantity

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)
INCH, POUND, G = 0.0254, 0.45359237, 9.80665
NAMED = {"rad/s": SPEED, "rad": ANGLE, "": NUMBER}


def dimension(unit):
    return NAMED.get(unit) or Dimension("a test quantity", unit, f"1 {unit}")


TYPED = {
    "m": {"0.4mm": 4e-4, "20 µm": 2e-5, "20 μm": 2e-5, "15 mil": 15e-3 * INCH, '2"': 2 * INCH, "0,4 mm": 4e-4,
          "0,400 mm": 4e-4, "1 500,5 mm": 1.5005, "1,500,000 um": 1.5, "1.500,5 mm": 1.5005, "1.500 m": 1.5,
          "−3 MM": -3e-3, "0.4\xa0mm": 4e-4, ".5 cm": 5e-3, "4e-4": 4e-4},
    "kg": {"5 Kg": 5, "11 lb": 11 * POUND, "1 lb*s^2/in": POUND * G / INCH, "2 t": 2000},
    "kg*m^2": {"3 kg·m²": 3, "3 kgm2": 3, "3 kg m^2": 3, "3 kg.m**2": 3, "1 lb-in^2": POUND * INCH**2,
               "1 lb*in*s^2": POUND * G * INCH},
    "N/m": {"1 lbf/in": POUND * G / INCH, "1 lb/in": POUND * G / INCH, "3 N/µm": 3e6, "2 KN/m": 2e3,
            "2 N m⁻¹": 2},
    "N*s/m": {"18 Ns/m": 18, "18 N/(m/s)": 18, "18 kg/s": 18, "2 kNs/m": 2e3, "1 lb-s/in": POUND * G / INCH,
              "1 lbf/in*s": POUND * G / INCH, "2 N·s/mm": 2e3},
    "N*m": {"10 Nm": 10, "15 kNm/rad": 15e3, "1 Nmm": 1e-3, "1 N*m/deg": 180 / math.pi,
            "1 oz*in": POUND / 16 * G * INCH},
    "N*m*s": {"1.5 Nms/rad": 1.5},
    "kg*m": {"1 oz*in": POUND / 16 * INCH, "200 gmm": 2e-4, "200 g·mm": 2e-4},
    "Pa": {"650 kgf/cm^2": 650e4 * G, "280 N/mm2": 280e6, "1 psi": POUND * G / INCH**2},
    "Pa*s": {"1 kg/m*s": 1, "1 mPa s": 1e-3},
    "N/m^1.5": {"1 N/mm^(3/2)": 1e3**1.5},
    "m/s^2": {"1 g": G, "9.81 m/s²": 9.81},
    "W": {"20 metric hp": 20 * 75 * G, "1 hp": 550 * 12 * INCH * POUND * G},
    "rad/s": {"1 Hz": 2 * math.pi, "60 RPM": 2 * math.pi, "60 1/min": 2 * math.pi, "60 min⁻¹": 2 * math.pi,
              "3 000 rpm": 100 * math.pi, "-77 hz": -154 * math.pi},
    "rad": {"30°": math.pi / 6, "30 deg": math.pi / 6},
    "": {"0,28": 0.28, "28 %": 0.28},
}  # fmt: skip


@pytest.mark.parametrize("unit", TYPED)
def test_units_as_engineers_type_them(unit):
    for text, value in TYPED[unit].items():
        assert parse_quantity(text, dimension(unit)) == pytest.approx(value, rel=1e-12), text


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        ("1,500 rpm", "rad/s", 'ambiguous: write "1500 rpm" or "1.5 rpm"'),
        (3000, "rad/s", "needs a unit"),
        ("50 1/s", "rad/s", "ambiguous"),
        ("10 Nm", "m", "not a unit of that"),
        ("10 nm", "N*m", "not a unit of that"),
        ("1 mn/m", "N/m", "ambiguous"),
        ("5 lbf", "kg", "not a unit of that"),
        ("4500 kg", "N", "write kgf"),
        ("1 ton", "kg", "not a unit of that"),
        ("1 N/m/Hz", "N*s/m", "not a unit of that"),
        ("2*3 mm", "m", "not a unit of that"),
        ("1/64 in", "m", "not a unit of that"),
        ("10² mm", "m", "not a unit of that"),
        ("1.2.3 mm", "m", "not a number"),
        ("nan mm", "m", "number"),
        (math.nan, "m", "not a finite number"),
        ("1e999 m", "m", "not a finite number"),
        ("1e40 m", "m", "beyond any machine"),
        (True, "m", "not true"),
    ],
)
def test_what_could_be_misread_is_refused(value, unit, words):
    with pytest.raises(ValueError, match=words):
        parse_quantity(value, dimension(unit))


def test_own_table_agrees_with_pint():
    names = {
        "mil": "thou",
        "kp": "kgf",
        "ozf": "force_ounce",
        "metric_hp": "metric_horsepower",
        "deg": "degree",
    }
    own = "kg g mg t lb oz km dm cm mm um nm in ft mil ms us min h mN daN kN MN GN kgf kp lbf ozf kip"
    for name in f"{own} mPa kPa MPa GPa bar psi ksi kW MW hp metric_hp cP cSt deg".split():
        expected = symbols._registry().Quantity(1.0, names.get(name, name)).to_base_units().magnitude
        assert float(symbols.readings(name, False)[0].scale) == pytest.approx(expected, rel=1e-9), name


def test_rare_units_come_from_pint():
    assert parse_quantity("2 slug", dimension("kg")) == pytest.approx(2 * POUND * G / (12 * INCH))
    assert parse_quantity("3 kilonewton/meter", dimension("N/m")) == 3000


def test_common_units_do_not_start_pint():
    lines = [
        f"parse_quantity({text!r}, Dimension('', {unit!r}, ''))"
        for unit in ("m", "N/m", "Pa")
        for text in TYPED[unit]
    ]
    script = "\n".join(
        ["import sys", "from rotormodel.modelfile.units import *", *lines, "assert 'pint' not in sys.modules"]
    )
    subprocess.run([sys.executable, "-c", script], check=True)


PIECES = [
    *"0123456789.,-+e*/^() ·²⁻µ°%'\"",
    "1 ",
    "mm",
    "kg",
    "N",
    "lb",
    "s",
    "m",
    "Hz",
    "degC",
    "dB",
    "^9",
    "__",
]


@seeded
@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from(PIECES), max_size=12).map(lambda pieces: "1" + "".join(pieces)),
    st.sampled_from(list(TYPED)),
)
def test_any_text_is_read_or_refused_cleanly(text, unit):
    try:
        assert math.isfinite(parse_quantity(text, dimension(unit)))
    except ValueError as error:
        assert type(error) is ValueError
        assert any(words in str(error) for words in ("expected", "write", "keep it", "put *"))


@seeded
@given(st.floats(1e-20, 1e20), st.sampled_from([-1, 1]), st.sampled_from(list(TYPED)))
def test_a_written_quantity_reads_back_exactly(size, sign, unit):
    assert parse_quantity(format_quantity(sign * size, dimension(unit)), dimension(unit)) == sign * size
