"""Thermal instability in `map`, `screen` and `margin`."""

import numpy as np
import pytest
from heated import annular_drift
from support import HZ, case

import whirlmap
from whirlmap.mapping.settings import THERMAL_RESOLUTION


def settles(hertz, bow_per_watt=0.4e-6):
    times, vectors = annular_drift(hertz * HZ, 40_000, bow_per_watt)
    return times[-1] == 40_000 and np.ptp(np.abs(vectors[times > 30_000])) < 1e-5


@pytest.fixture(scope="module")
def heated_map():
    return whirlmap.whirl_map(case("thermal-bow"), simulate=False)


def test_the_boundaries_agree_with_the_drift_below_and_above_the_critical_speed(heated_map):
    ((low, high),) = heated_map.data["verdict"]["thermally_unstable_speeds_hz"]
    assert low < np.sqrt(6.3e6 / 100) / HZ < high
    step = 50 * THERMAL_RESOLUTION
    speeds = low - step, low + step, high - step, high + step
    found = [whirlmap.thermal(case("thermal-bow"), f"{speed} Hz", "1 h").data for speed in speeds]
    assert [each["thermally_unstable"] for each in found] == [False, True, True, False]
    assert list(map(settles, speeds)) == [True, False, False, True]
    assert heated_map.summary()[0].startswith("A rub is thermally unstable from")


def test_heat_changes_nothing_else_on_the_map(heated_map):
    cold = whirlmap.whirl_map(case("thermal-bow", {"rub.0.heat": None}), simulate=False).data
    assert cold["states"] == heated_map.data["states"]
    assert "thermal" not in cold
    assert cold["verdict"]["thermally_unstable"] is None


def test_a_design_whose_rub_runs_away_fails():
    model = case("thermal-bow", {"speeds": {"start": "33 Hz", "stop": "34 Hz"}})
    mild, hot = whirlmap.screen(model, {"rub.0.heat.bow": "0.1 um/W:0.4 um/W:2"}).data["designs"]
    assert (mild["verdict"], mild["thermally_unstable"]) == ("pass", False)
    assert (hot["verdict"], hot["reason"]) == ("fail", "thermally unstable rub")
    assert hot["thermally_unstable_speeds_hz"] == [pytest.approx([33, 34])]
    # The limits hold for the hot machine too.
    assert mild["peak_amplitude_m"] == pytest.approx(
        abs(annular_drift(34 * HZ, 5000, 1e-7)[1]).max(), rel=0.01
    )


def test_the_margin_is_the_heat_at_which_the_rub_stops_settling():
    model = case("thermal-bow", {"speeds": {"start": "34 Hz", "stop": "34 Hz"}})
    most = whirlmap.margin(model, "rub.0.heat.bow", "0.3 um/W:0.34 um/W:2").data["below"]
    assert [settles(34, share * most) for share in (0.97, 1.02)] == [True, False]


def test_a_drift_that_is_not_finished_is_never_called_stable(monkeypatch):
    monkeypatch.setattr("whirlmap.drift.course.MOST_STEPS", 3)
    model = case("thermal-bow")
    result, drift = whirlmap.whirl_map(model, "34 Hz"), whirlmap.thermal(model, "34 Hz", "1 h")
    assert (result.ok, result.data["verdict"]["thermally_unstable"]) == (False, None)
    assert (drift.ok, drift.data["outcome"], drift.data["end"]) == (False, None, None)
