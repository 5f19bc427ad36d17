"""Files that whirlmap 0.1.0 wrote must stay usable. Add other samples, but never remake these."""

import json
import shutil
from pathlib import Path

import pytest
from support import case, expected

import whirlmap
from whirlmap.screening import job, parcel
from whirlmap.verdict.record import Judgement

SAMPLES = Path(__file__).parent / "format-1"
VARY = {"rub.0.friction": "0.05:0.3:2", "rotor.damping": "100:200:2"}


def test_a_saved_map_loads_with_its_whirls():
    result = whirlmap.load_result(SAMPLES / "map.json")
    found = [row["whirl_hz"] for row in result.data["states"] if row["speed_hz"] == 57 and row["stable"]]
    for row in (row for row in expected("two-whirls")["steady"] if row["speed_hz"] == 57):
        assert pytest.approx(row["whirl_hz"], rel=1e-3) in found
    assert "A backward whirl can last from 56.00 to 58.00 Hz." in result.summary()


def test_saved_results_are_drawn_again(cli):
    assert cli("plot", SAMPLES, "--out=out").status == 0
    assert {"map-campbell.png", "screen-region.png"} <= {path.name for path in Path("out").iterdir()}
    assert "2 of 4 designs pass" in Path("out/screen.html").read_text(encoding="utf-8")


def resumed(checkpoint, monkeypatch, version):
    shutil.copy(SAMPLES / "screen-progress.jsonl", checkpoint)
    monkeypatch.setattr(parcel, "own_version", lambda: version)
    monkeypatch.setattr(job, "judge", lambda *_: Judgement(problems=["judged anew"]))
    return whirlmap.screen(case("two-whirls"), VARY, workers=1, checkpoint=checkpoint).data["designs"]


def test_a_checkpoint_resumes_under_its_own_version(tmp_path, monkeypatch):
    *kept, last = resumed(tmp_path / "progress", monkeypatch, "0.1.0")
    later = dict.fromkeys(["exposure", "trigger_m_per_s", "destructive", "risk"])
    later |= dict.fromkeys(["thermally_unstable", "thermally_unstable_speeds_hz"])
    assert kept == [row | later for row in json.loads((SAMPLES / "screen.json").read_text())["designs"][:3]]
    assert last["reason"] == "judged anew"


def test_another_version_refuses_a_checkpoint_and_leaves_it_whole(tmp_path, monkeypatch):
    with pytest.raises(whirlmap.InputError, match=r"holds 3 designs .* version of whirlmap changed"):
        resumed(tmp_path / "progress", monkeypatch, "99.0")
    assert (tmp_path / "progress").read_bytes() == (SAMPLES / "screen-progress.jsonl").read_bytes()
