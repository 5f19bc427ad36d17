"""Paths with names and wildcards, wherever a path is taken."""

import pytest
from support import case

import whirlmap
from whirlmap.screening import job
from whirlmap.screening.designs import varied
from whirlmap.screening.table import read_designs
from whirlmap.verdict.record import NO_WHIRL, Breach, Judgement

TURBINE = whirlmap.example("turbine")


def renamed(*names):
    return whirlmap.changed(TURBINE, {f"rub.{number}.name": name for number, name in enumerate(names)})


def frictions(model, path):
    return [rub.friction for rub in whirlmap.changed(model, {path: 0.1}).rub]


@pytest.mark.parametrize(
    "path, expected",
    [
        ("rub.*.friction", [0.1, 0.1, 0.1]),
        ("rub.1.friction", [0.25, 0.1, 0.25]),
        ("rub.LP gland.friction", [0.25, 0.25, 0.1]),
        ("diaphragm 3.friction", [0.25, 0.1, 0.25]),
        ("hp gland.friction", [0.1, 0.25, 0.25]),
    ],
)
def test_an_entry_by_number_name_or_star(path, expected):
    assert frictions(TURBINE, path) == expected


def test_names_with_dots_and_digits():
    model = renamed("No. 1", "No. 1.5", "0")
    assert frictions(model, "No. 1.friction") == frictions(model, "rub.0.friction") == [0.1, 0.25, 0.25]
    assert frictions(model, "rub.No. 1.5.friction") == [0.25, 0.1, 0.25]


def test_a_key_tells_apart_two_kinds_of_part_with_one_name():
    model = renamed("DE bearing")
    assert frictions(model, "DE bearing.friction") == [0.1, 0.25, 0.25]
    with pytest.raises(whirlmap.InputError, match=r"write bearing.0.at or rub.0.at"):
        whirlmap.changed(model, {"DE bearing.at": 0.3})


def test_changes_apply_in_order_and_reach_inner_tables():
    model = whirlmap.changed(TURBINE, {"rub.*.stator.mass": 9, "LP gland.stator.mass": 2, "HP gland": None})
    assert [rub.stator.mass for rub in model.rub] == [9, 2]
    assert whirlmap.changed(TURBINE, {"rub.*": None}).rub == ()
    assert {
        part.diameter for part in whirlmap.changed(TURBINE, {"rotor.shaft.*.diameter": 0.1}).rotor.shaft
    } == {0.1}


@pytest.mark.parametrize(
    "path, words",
    [
        ("HP glnd.friction", "no table or part named 'HP glnd'; did you mean HP gland"),
        ("rub.stage 1.friction", "no rub named 'stage 1'; choose from HP gland, twin"),
        ("twin.friction", "2 parts are named 'twin'; write rub.1.friction or rub.2.friction"),
        ("seal.*.clearance", "seal has no entries"),
        ("rotor.*", "rotor has no entries"),
    ],
)
def test_a_path_that_leads_nowhere_or_two_ways(path, words):
    model = renamed("HP gland", "twin", "twin")
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.changed(model, {path: 0.1})
    with pytest.raises(whirlmap.InputError, match=words):
        varied(model, {path: "0.1:0.2:2"}, None, 0)


def test_set_on_the_command_line(cli):
    run = cli(
        "modes", "turbine", "--speed=0 Hz", "--set=rub.*.friction=0.1", "--set=HP gland.friction=0", "--json"
    )
    assert [rub["friction"] for rub in run.json["model"]["rub"]] == [0, 0.1, 0.1]


def test_a_screening_refuses_paths_that_overlap_or_differ_in_unit():
    with pytest.raises(whirlmap.InputError, match=r"sets rub.0.friction, and so does rub.\*.friction"):
        varied(TURBINE, {"rub.*.friction": "0:1:2", "HP gland.friction": "0:1:2"}, None, 0)
    hertz = whirlmap.changed(TURBINE, {"rub.1.law": "hertz", "rub.1.stiffness": 1e10, "rub.1.damping": 0})
    with pytest.raises(whirlmap.InputError, match="different units"):
        varied(hertz, {"rub.*.stiffness": "1e8:1e9:2"}, None, 0)


@pytest.mark.parametrize(
    "heading, path",
    [
        ("rub.*.clearance [mm]", "rub.*.clearance"),
        ("gland (HP).clearance (mm)", "gland (HP).clearance"),
        ("Rub.Gland (HP).Clearance [mm]", "rub.gland (hp).clearance"),
    ],
)
def test_headings_of_a_table(tmp_path, heading, path):
    (tmp_path / "d.csv").write_text(f"A study\n{heading}\n0.5\n")
    designs = read_designs(renamed("gland (HP)"), tmp_path / "d.csv")
    assert ([each.path for each in designs.parameters], designs.design(0).values) == ([path], (5e-4,))


@pytest.fixture
def judged_by_total_friction(monkeypatch):
    def judge(model, *_):
        whirls = sum(rub.friction for rub in model.rub) > 0.3
        return Judgement(breaches=[Breach.WHIRL]) if whirls else Judgement(verdict=NO_WHIRL)

    monkeypatch.setattr(job, "judge", judge)


def test_a_screening_varies_all_rings(judged_by_total_friction):
    rows = whirlmap.screen(TURBINE, {"rub.*.friction": "0.09:0.11:2"}, workers=1).data["designs"]
    assert [(row["rub.*.friction"], row["verdict"]) for row in rows] == [(0.09, "pass"), (0.11, "fail")]


def test_a_margin_on_entries_that_differ_starts_from_the_largest(judged_by_total_friction):
    result = whirlmap.margin(whirlmap.changed(TURBINE, {"LP gland.friction": 0.4}), "rub.*.friction")
    assert (result.data["value"], result.data["below"]) == (0.4, pytest.approx(0.1, rel=0.005))
    assert "starting from the largest" in str(result)
    assert whirlmap.margin(case("two-contacts"), "rub.*.friction").data["remarks"] == []
