"""`modes` and `response` against closed forms."""

import math

import numpy as np
import pytest
from shafts import (
    BERNOULLI,
    LENGTH,
    LINE_MASS,
    MASSLESS,
    MID_STIFFNESS,
    RIGIDITY,
    mass_at_mid_span,
    rotor,
    speeds,
)
from support import HZ, case

import whirlmap
from rotormodel.modelfile.model import Model

NATURAL = math.sqrt(MID_STIFFNESS / 20.0)
TILT_STIFFNESS = 12 * RIGIDITY / LENGTH


def tilting(at, diametral, polar, stop, points):
    disk = {"at": at, "mass": 20.0, "diametral_inertia": diametral, "polar_inertia": polar}
    return whirlmap.modes(rotor(MASSLESS, 4, disk=[disk], speeds=speeds(stop, points))).data


def curves(data):
    numbers = sorted({row["mode"] for row in data["modes"]})
    return [
        np.array([HZ * row["frequency_hz"] for row in data["modes"] if row["mode"] == n]) for n in numbers
    ]


def test_modes_that_cross_keep_their_numbers():
    spin, found = np.linspace(0, 6000, 7), curves(tilting(0.5, 0.5, 0.9, 6000, 7))
    root = np.sqrt((0.9 * spin) ** 2 + TILT_STIFFNESS / 0.5)
    assert root[0] > NATURAL > root[-1] - 0.9 * spin[-1]
    exact = [-NATURAL + 0 * spin, NATURAL + 0 * spin, 0.9 * spin - root, 0.9 * spin + root]
    assert np.array(found) == pytest.approx(np.array(exact), rel=1e-7)


def test_modes_that_veer_do_not_cross_even_between_few_speeds():
    slower, _, faster, _ = np.abs(curves(tilting(0.48, 0.5, 0.9, 6000, 4)))
    assert np.all(slower < faster)
    assert slower[0] == pytest.approx(NATURAL, rel=0.01)
    assert faster[-1] == pytest.approx(NATURAL, rel=0.01)


def test_critical_speeds_of_a_long_disk():
    found = [HZ * row["frequency_hz"] for row in tilting(0.5, 0.5, 0.2, 2000, 2)["critical_speeds"]]
    exact = [-NATURAL, NATURAL, -math.sqrt(TILT_STIFFNESS / 0.7), math.sqrt(TILT_STIFFNESS / 0.3)]
    assert sorted(found) == pytest.approx(sorted(exact), rel=1e-6)


def test_log_decrement_and_whirl_direction():
    model = mass_at_mid_span(20.0, bearing=[{"at": 0.5, "damping": 2 * 0.3 * 20.0 * NATURAL}])
    rows = whirlmap.modes(model, "10 Hz").data["modes"]
    damped = NATURAL * math.sqrt(1 - 0.3**2) / HZ
    assert [row["whirl"] for row in rows] == ["backward", "forward"]
    assert [row["frequency_hz"] for row in rows] == pytest.approx([-damped, damped])
    assert [row["log_dec"] for row in rows] == pytest.approx(2 * [HZ * 0.3 / math.sqrt(1 - 0.3**2)])


def test_a_jeffcott_rotor_has_the_modes_of_its_beam_equivalent():
    lumped, beam = (
        whirlmap.modes(case(name), "57 Hz").data["modes"] for name in ("two-whirls", "jeffcott-as-beam")
    )
    assert len(lumped) == 6
    for key in ("frequency_hz", "log_dec"):
        assert [row[key] for row in beam] == pytest.approx([row[key] for row in lumped], rel=1e-6)


def test_a_rotor_that_is_unstable_from_the_start_or_diverges_is_called_so():
    whirling = mass_at_mid_span(20.0, bearing=[{"at": 0.5, "kxy": -1e4, "kyx": 1e4}])
    assert "is unstable at 5.000 Hz, where it whirls at -62.7" in str(whirlmap.modes(whirling, "5 Hz"))
    pulled = mass_at_mid_span(20.0, bearing=[{"at": 0.5, "kxx": -1.5 * MID_STIFFNESS, "kyy": 0}])
    assert "diverges" in str(whirlmap.modes(pulled, "5 Hz"))


def test_the_mode_shapes_of_a_pinned_shaft_are_sines():
    rows = whirlmap.modes(rotor(None, 60), "20 Hz").data["shapes"]
    for number, order in ((2, 1), (3, 2), (6, 3)):
        shape = [row for row in rows if row["mode"] == number and row["at_m"] is not None]
        sines = np.abs(np.sin(order * np.pi * np.array([row["at_m"] for row in shape])))
        assert [row["x"] for row in shape] == pytest.approx(sines, abs=1e-4)


def test_static_sag_and_support_loads():
    ring = {"at": 0.5, "clearance": 5e-5, "friction": 0.1}
    model = rotor(BERNOULLI, 100, gravity=9.81, disk=[{"at": 0.5, "mass": 20.0}], rub=[ring])
    static = whirlmap.modes(model).data["static"]
    at, sag = np.array([[row["at_m"], row["y_m"]] for row in static["sag"] if row["at_m"] is not None]).T
    near = np.minimum(at, 1 - at)
    own, disk = LINE_MASS * at * (1 - 2 * at**2 + at**3) / 24, 20.0 * near * (3 - 4 * near**2) / 48
    assert sag == pytest.approx(-9.81 * (own + disk) / RIGIDITY, rel=1e-6, abs=1e-14)
    assert [row["y_n"] for row in static["loads"]] == pytest.approx(2 * [-9.81 * (20.0 + LINE_MASS) / 2])
    assert static["closed"] == ["rub 0"]


def test_a_rotor_that_nothing_holds_has_no_sag():
    assert "No linear support" in str(whirlmap.modes(rotor({"pinned": []}, gravity=9.81)))


def unbalanced(ratio, unbalance=None, stop=2 * NATURAL, **tables):
    return Model(
        rotor={"mass": 20.0, "stiffness": MID_STIFFNESS, "damping": 2 * ratio * 20.0 * NATURAL},
        unbalance=[unbalance or {"eccentricity": 1e-5, "phase": "30 deg"}],
        speeds=speeds(stop, 9),
        **tables,
    )


def test_the_response_of_a_jeffcott_rotor():
    ratios = np.linspace(0, 2, 9)[1:]
    exact = 1e-5 * np.exp(1j * math.pi / 6) * ratios**2 / (1 - ratios**2 + 0.1j * ratios)
    rows = whirlmap.response(unbalanced(0.05)).data["response"][1:]
    assert [row["amplitude_m"] for row in rows] == pytest.approx(np.abs(exact))
    assert [row["x_phase_deg"] for row in rows] == pytest.approx(np.angle(exact, deg=True))
    assert [row["y_phase_deg"] for row in rows] == pytest.approx(np.angle(-1j * exact, deg=True))


def test_the_response_of_a_shaft_is_the_sum_over_its_modes():
    model = rotor(BERNOULLI, 100, unbalance=[{"at": 0.3, "amount": 1e-4}], probe=[{"at": 0.85}])
    waves = np.pi * np.arange(1, 400)
    modal = np.sin(0.3 * waves) * np.sin(0.85 * waves) / ((RIGIDITY * waves**4 - LINE_MASS * 2000**2) / 2)
    (row,) = whirlmap.response(model, "2000 rad/s").data["response"]
    assert row["amplitude_m"] == pytest.approx(1e-4 * 2000**2 * abs(modal.sum()), rel=1e-4)


@pytest.mark.parametrize("ratio", [1e-4, 0.02, 0.15])
def test_the_peak_and_its_amplification_factor(ratio):
    (peak,) = whirlmap.response(unbalanced(ratio)).data["peaks"]
    top, spread = 1 - 2 * ratio**2, 2 * ratio * math.sqrt(1 - ratio**2)
    width = (top - spread) ** -0.5 - (top + spread) ** -0.5
    assert HZ * peak["speed_hz"] == pytest.approx(NATURAL * top**-0.5, rel=1e-4)
    assert peak["amplitude_m"] == pytest.approx(1e-5 / spread, rel=1e-5)
    assert peak["amplification_factor"] == pytest.approx(top**-0.5 / width, rel=1e-3)


def test_an_undamped_resonance_has_no_amplitude_and_needs_the_whole_margin():
    result = whirlmap.response(unbalanced(0.0, stop=1.9 * NATURAL))
    (peak,) = result.data["peaks"]
    assert (peak["amplitude_m"], peak["required_margin_below"], peak["required_margin_above"]) == (
        None,
        0.16,
        0.26,
    )
    assert "without bound" in str(result)


# At 5 % damping the peak is at 1.0025 and AF is 9.912, so API 617 asks for 14.98 % below and 24.98 % above.
@pytest.mark.parametrize(
    ("ratio", "low", "high", "met"),
    [
        (0.05, 1.181, 1.5, True),
        (0.05, 1.177, 1.5, False),
        (0.05, 0.5, 0.801, True),
        (0.05, 0.5, 0.804, False),
        (0.05, 0.9, 1.1, False),
        (0.2, 0.9, 1.1, True),
    ],
)
def test_separation_margins(ratio, low, high, met):
    operating = (f"{low * NATURAL} rad/s", f"{high * NATURAL} rad/s")
    # The peak is found even though the model's own speeds stop short of it.
    result = whirlmap.response(unbalanced(ratio, stop=0.5 * NATURAL), operating=operating)
    assert (result.data["margins_met"], result.ok, len(result.data["peaks"])) == (met, met, 1)


def test_an_unstable_rotor_does_not_pass_on_its_margins():
    model = unbalanced(0.01, bearing=[{"kxy": 2e5, "kyx": -2e5}])
    result = whirlmap.response(model, operating=(f"{1.5 * NATURAL} rad/s", f"{2 * NATURAL} rad/s"))
    assert result.data["margins_met"]
    assert not result.ok
    assert "unstable" in str(result)


@pytest.mark.parametrize(
    ("keys", "gram_millimetres"),
    [
        ({"grade": "G2.5"}, 9549 * 2.5 * 20 / 6000),
        ({"grade": 6.3, "mass": "8 kg", "service_speed": "1500 rpm"}, 9549 * 6.3 * 8 / 1500),
        ({"api_multiple": 4}, 4 * 6350 * 20 / 6000),
    ],
)
def test_unbalance_by_a_standard(keys, gram_millimetres):
    (row,) = whirlmap.response(unbalanced(0.0, keys, 100 * HZ), "100 rad/s").data["response"]
    assert row["amplitude_m"] == pytest.approx(
        1e-6 * gram_millimetres * 1e4 / (MID_STIFFNESS - 2e5), rel=1e-4
    )


def test_the_response_says_where_it_reaches_a_clearance():
    result = whirlmap.response(
        unbalanced(0.05, rub=[{"clearance": 9e-5, "friction": 0.1}], stop=1.9 * NATURAL)
    )
    assert HZ * result.data["contacts"][0]["speed_hz"] == pytest.approx(NATURAL, rel=0.01)
    assert not whirlmap.response(unbalanced(0.05, rub=[{"clearance": 11e-5, "friction": 0.1}])).data[
        "contacts"
    ]


def test_the_command_line_gives_the_promised_keys_and_statuses(cli):
    rows = cli("modes", "overhung", "--speed", "4000 rpm", "--json").json["modes"]
    assert {"speed_hz", "frequency_hz", "log_dec"} <= set(rows[0])
    assert [HZ * row["frequency_hz"] for row in rows[:2]] == pytest.approx([-76.19, 103.91], rel=1e-3)
    assert cli("response", "overhung", "--operating", "800 rpm:1000 rpm", "--json").status == 1
    assert cli("response", "overhung", "--operating", "2000 rpm:3000 rpm", "--json").status == 0
    assert cli("response", "overhung", "--set", "unbalance=[]").status == 2
    assert cli("modes", "overhung", "--up-to", "10 Hz").status == 2


def test_the_figures_show_what_was_modelled_and_the_true_peaks():
    mode = {"frequency": "60 Hz", "mass": 200, "shape": [1, 1], "damping_ratio": 0.05}
    changes = {"casing": {"stations": [0, 1.5], "modes": [mode]}, "gravity": 9.81, "speeds.points": 12}
    changes["housing"] = [{"name": "pedestal", "at": 1.0, "on": "casing", "mass": 9, "stiffness": 1e8}]
    model = case("overhung", changes | {"bearing.1.on": "pedestal"})
    figures = whirlmap.modes(model).plot("rpm")
    assert set(figures) == {"campbell", "shapes", "sag", "rotor"}
    labels = {
        text.get_text() for text in [*figures["rotor"].legends[0].texts, *figures["rotor"].axes[0].texts]
    }
    assert {"7 nodes", "disk", "rub", "pedestal", "casing and its stations"} <= labels
    result = whirlmap.response(model)
    drawn = max(line.get_ydata().max() for line in result.plot()["bearings"].axes[0].lines)
    assert drawn == max(row["force_n"] for row in result.data["bearing_forces"])
