"""The map against the reference cases and closed forms."""

import json
from functools import cache

import pytest
from support import CASES, HZ, case, expected

import whirlmap
from rotormodel.threads import no_progress
from validation.checks import check_state
from whirlmap.analyses.map.run import mapped
from whirlmap.mapping.settings import MapOptions

COMPARED = ("whirl_hz", "whirl_amplitude_m", "synchronous_amplitude_m", "normal_force_n")
RANDOM = json.loads((CASES / "random" / "expected.json").read_text())


@cache
def swept(name):
    return whirlmap.whirl_map(case(name))


def rows_at(data, speed):
    return [row for row in data["states"] if row["speed_hz"] == speed]


def nearest_stable(rows, whirl):
    stable = [row for row in rows if row["stable"] and row["whirl_hz"]]
    return min(stable, key=lambda row: abs(row["whirl_hz"] - whirl))


@pytest.mark.parametrize("want", expected("two-whirls")["steady"])
def test_the_steady_rows(want):
    row = nearest_stable(rows_at(swept("two-whirls").data, want["speed_hz"]), want["whirl_hz"])
    assert (row["kind"], row["method"]) == ("whip", "harmonic-balance")
    for key in (*COMPARED, "peak_amplitude_m", "peak_force_n"):
        assert row[key] == pytest.approx(want[key], rel=1e-3)


@pytest.mark.parametrize("want", expected("two-whirls-gravity")["steady"])
def test_the_steady_rows_under_gravity(want):
    data = whirlmap.whirl_map(case("two-whirls-gravity"), f"{want['speed_hz']} Hz", simulate=False).data
    row = nearest_stable(data["states"], want["whirl_hz"])
    assert row["method"] == "harmonic-balance"
    for key in (*COMPARED, "peak_amplitude_m", "peak_force_n"):
        assert row[key] == pytest.approx(want[key], rel=2e-3)


def test_the_slower_whip_loses_stability():
    data = whirlmap.whirl_map(case("two-whirls", {"unbalance": None}), simulate=False).data
    (event,) = (row for row in data["events"] if row["kind"] == "neimark-sacker")
    assert event["speed_hz"] == pytest.approx(63.54, rel=1e-3)
    (end,) = (row for row in data["transitions"] if row["speed_hz"] == event["speed_hz"])
    assert (end["direction"], end["kind"]) == ("run-up", "whip")
    assert "Neimark-Sacker" in end["reason"]


@pytest.mark.parametrize("step", [0.01, 0.04, 0.5])
@pytest.mark.parametrize(
    ("friction", "losses", "fold", "peak"),
    [(0, [], 1.0060, 9.2034), (0.11, [0.8470, 0.9624], 0.9916, 4.4809), (0.2, [0.2893], 0.9800, 3.2049)],
)
def test_the_planar_rub(friction, losses, fold, peak, step):
    model = case("planar", {"rub.0.friction": friction, "speeds.points": 5})
    data = whirlmap.whirl_map(model, simulate=False, step=step).data

    def speeds(kind):
        events = (row for row in data["events"] if row["kind"] == kind and row["branch"] == 0)
        return [row["speed_hz"] * HZ / 50 for row in events]

    assert speeds("contact") == pytest.approx([0.15361, 0.85401], rel=1e-3)
    assert speeds("neimark-sacker") == pytest.approx(losses, rel=1e-3)
    assert speeds("fold") == pytest.approx([fold], rel=1e-3)
    largest = max(row["peak_amplitude_m"] for row in data["states"] if row["branch"] == 0)
    assert largest / 0.105 == pytest.approx(peak, rel=1e-3)
    assert data["branches"][0]["stops"] == ["it reaches the end of the speed range"] * 2
    assert [HZ / 50 * speed for speed in data["verdict"]["contact_speeds_hz"][0]] == pytest.approx(
        [0.15361, 0.85401], rel=1e-3
    )


def test_a_whirl_that_bounces_where_no_root_is_stable(cli):
    (want,) = expected("bouncing")["steady"]
    arguments = ("map", CASES / "bouncing.toml", "--speed", "42.5 Hz", "--json")
    row = nearest_stable(cli(*arguments).json["states"], want["whirl_hz"])
    assert (row["kind"], row["method"]) == ("bouncing", "simulation")
    assert row["whirl_hz"] == pytest.approx(want["whirl_hz"], rel=0.01)
    assert row["whirl_amplitude_m"] == pytest.approx(want["whirl_amplitude_m"], rel=0.03)
    assert row["peak_force_n"] > 5 * row["normal_force_n"]
    unchecked = " ".join(cli(*arguments, "--no-simulate").json["unchecked"])
    assert "not looked for" in unchecked
    assert "unstable whirls" in unchecked


@pytest.mark.parametrize("name", RANDOM)
def test_every_lasting_whirl_of_a_random_machine_is_a_stable_row(name):
    data = whirlmap.whirl_map(case(f"random/{name}"), f"{RANDOM[name]['speed_hz']} Hz").data
    assert not data["problems"]
    for want in RANDOM[name]["lasting"]:
        assert data["verdict"]["whirl_can_last"]
        assert any(
            row["stable"]
            and row["whirl_hz"] == pytest.approx(want["whirl_hz"], rel=0.01)
            and row["whirl_amplitude_m"] == pytest.approx(want["whirl_amplitude_m"], rel=0.03)
            for row in data["states"]
        )


def outline(rows):
    """Without the rows of the search: chaos ends by chance, and a sweep simulates a dear orbit."""
    exact = (row for row in rows if row["method"] not in ("simulation", "shooting"))
    return sorted(
        (row["whirl_hz"] or 0, row["peak_amplitude_m"], row["kind"], row["stable"]) for row in exact
    )


@pytest.mark.parametrize("speed", [1, 40, 60])
def test_one_speed_has_the_states_of_the_sweep(speed):
    rows = whirlmap.whirl_map(case("two-whirls"), f"{speed} Hz", simulate=speed == 60).data["states"]
    within = rows_at(swept("two-whirls").data, speed)
    assert [row[2:] for row in outline(rows)] == [row[2:] for row in outline(within)]
    for first, second in zip(outline(rows), outline(within), strict=True):
        assert first[:2] == pytest.approx(second[:2], rel=1e-4)
    bouncing = [[row["whirl_hz"] for row in some if row["kind"] == "bouncing"] for some in (rows, within)]
    assert len(bouncing[0]) == (speed == 60)
    assert bouncing[0] == pytest.approx(bouncing[1], rel=0.01)


def test_the_number_of_speeds_changes_nothing():
    coarse, fine = whirlmap.whirl_map(case("two-whirls", {"speeds.points": 4})).data, swept("two-whirls").data
    assert coarse["events"] == fine["events"]
    assert coarse["verdict"]["whirl_speeds_hz"] == fine["verdict"]["whirl_speeds_hz"]
    assert [(row["kind"], row["from_hz"], row["to_hz"]) for row in coarse["stretches"]] == [
        (row["kind"], row["from_hz"], row["to_hz"]) for row in fine["stretches"]
    ]


def test_the_verdict_comes_first_and_the_files_are_written(tmp_path):
    result = swept("two-whirls")
    # Rolling begins where the rolling frequency ΩR/s reaches the slowest whip of the reference, 39.34 Hz.
    assert result.data["verdict"]["whirl_speeds_hz"] == [[pytest.approx(39.34 * 0.4 / 20, rel=5e-3), 150]]
    assert result.summary()[0].startswith("A backward whirl can last from")
    assert "Unbalance alone reaches contact" in " ".join(result.summary())
    result.save(tmp_path)
    assert {".json", ".csv", ".png", ".html"} <= {path.suffix for path in tmp_path.iterdir()}


def test_a_weakly_unstable_whip_is_not_called_stable():
    """On too few lines the multiplier of its phase mixes with the one that grows."""
    made = mapped(case("planar"), "7.86 Hz", MapOptions(simulate=False, exhaustive=True), no_progress)
    (whip,) = (
        state
        for state in made.found.states
        if state.kind == "whip" and state.branch is not None and not state.unbounded
    )
    assert (whip.method, whip.stable, check_state(made.system, whip).outcome) == (
        "harmonic-balance",
        False,
        "left",
    )


def test_in_a_narrow_gap_no_rub_passes_for_a_whirl_and_the_brief_rolling_is_found():
    data = whirlmap.whirl_map(whirlmap.example("narrow-gap"), simulate=False).data
    assert all(row["whirl_amplitude_m"] > 1e-7 for row in data["states"] if row["whirl_hz"])
    # Rolling begins where ΩR/s reaches the slowest whip of the reference, 39.34 Hz.
    assert data["verdict"]["whirl_speeds_hz"][0][0] == pytest.approx(39.34 * 0.02 / 20, rel=5e-3)


def skeleton(changes, **options):
    data = whirlmap.whirl_map(case("two-whirls", changes), simulate=False, **options).data
    spans = [[end for span in motion["speeds_hz"] for end in span] for motion in data["verdict"]["motions"]]
    names = [row["kind"] for row in data["events"]], len(data["branches"]), list(map(len, spans))
    return names, [*(row["speed_hz"] for row in data["events"]), *(end for some in spans for end in some)]


@pytest.mark.parametrize(("points", "step"), [(80, 0.04), (81, 0.15), (7, 0.3), (33, 0.01), (5, 0.08)])
def test_the_verdict_and_the_branches_depend_on_neither_points_nor_step(points, step):
    (names, speeds), (usual_names, usual) = skeleton({"speeds.points": points}, step=step), skeleton({})
    assert names == usual_names
    assert speeds == pytest.approx(usual, rel=2e-3)
