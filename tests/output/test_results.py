import csv
import json
import math
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from support import case

import whirlmap
from whirlmap.plots.style import new_axes, new_figure

HOSTILE = ["<script>alert(1)</script>", "=1+1", r"$\frac{$ [bold] {{7*7}}"]


class Sample(whirlmap.Result):
    _command = "sample"

    def summary(self, unit="Hz"):
        return [f"It holds {self.data['values']}."]

    def plot(self, unit="Hz"):
        figures = {name: new_figure(self.data["name"], 2, 2) for name in self.data["figures"]}
        for figure in figures.values():
            new_axes(figure, "x", "y").plot(self._arrays["orbit"])
        return figures


def sample(figures=(), **more):
    data = {"values": [1.0], "figures": figures} | more
    return Sample._of(case("two-whirls"), {"orbit": np.arange(3.0)}, **data)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.links = [], "", []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href") and value[0] != "#"]

    def handle_data(self, data):
        self.text += data


def test_a_report_is_whole_and_in_order(tmp_path):
    result = sample(["one"], tolerances={"step": 1e-6}, unchecked=["Torsion."], problems=["It stalled."])
    result.save(tmp_path)
    page = Page(tmp_path / "sample.html")
    parts = [
        "Verdict",
        "It holds",
        "It stalled.",
        "Figures",
        'clearance = "0.4 mm"',
        "1e-06",
        "Torsion.",
        "whirlmap 0.",
    ]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)
    assert len(page.links) == 1
    assert page.links[0].startswith("data:image/png;base64,")
    assert not re.search(r"https?:|url\(", (tmp_path / "sample.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", HOSTILE)
def test_names_stay_text(cli, name):
    with Path("designs.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["name", "rub.0.friction"], [name, 0.3], ["plain", 0.31]])
    named = [f"--set={key}={json.dumps(name)}" for key in ("name", "rub.0.name")]
    run = cli("screen", "wide-gap", "--designs=designs.csv", "--workers=1", "--out=out", *named)
    assert run.out.splitlines()[0] == name
    assert cli("roots", "wide-gap", "--speed=57Hz", "--out=out", *named).status == 0
    for report in ("screen.html", "roots.html"):
        page = Page(Path("out", report))
        assert "script" not in page.tags
        assert name in page.text
    cells = [
        cell
        for path in Path("out").glob("*.csv")
        for row in csv.reader(path.read_text().splitlines())
        for cell in row
    ]
    assert sum(cell.removeprefix("'") == name for cell in cells) > 1
    assert not any(cell.startswith("=") for cell in cells)
    title = whirlmap.load_result("out/screen.json").plot()["region"].texts[0]
    assert title._preprocess_math(title.get_text()) == (f"{name}: where each design whirls", False)


def test_a_saved_result_loads_and_draws_again(cli):
    fresh = sample(["one"])
    fresh.save("first")
    loaded = whirlmap.load_result("first")
    assert (type(loaded), loaded.data) == (Sample, fresh.data)
    assert cli("plot", "first", "--out=second").status == 0
    for name in ("sample-one.png", "sample.html", "sample.json"):
        assert Path("second", name).read_bytes() == Path("first", name).read_bytes()


def test_a_new_result_leaves_none_of_the_old_and_all_of_the_users(tmp_path):
    sample(["one", "two"]).save(tmp_path)
    (tmp_path / "sample-mine.png").write_text("mine")
    sample(["one"]).save(tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.png")) == ["sample-mine.png", "sample-one.png"]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2', 1), "result format 2, from whirlmap"),
        (lambda text: text[:-9], "not valid JSON"),
        (lambda text: text.replace('"values"', '"other"'), "incomplete"),
        (lambda text: text.replace("[1.0]", "[NaN]"), "values: is not a finite number"),
        (lambda text: text.replace('"sample"', '"../up"'), "no analysis"),
        (lambda text: "[]", "not a whirlmap result"),
    ],
)
def test_a_damaged_or_newer_result_is_refused_by_name(cli, damage, words):
    sample().save("out")
    Path("out/sample.json").write_text(damage(Path("out/sample.json").read_text()))
    run = cli("plot", "out/sample.json")
    assert run.status == 2
    assert run.err.startswith(str(Path("out/sample.json")))
    assert words in run.err


def test_records_are_never_unpickled(tmp_path):
    sample().save(tmp_path)
    np.savez(tmp_path / "sample.npz", orbit=np.array([{}], dtype=object))
    with pytest.raises(whirlmap.InputError, match=r"sample\.npz"):
        whirlmap.load_result(tmp_path)


def test_nan_is_never_a_result():
    result = sample(values=np.array([1.0, math.nan]), flag=np.True_)
    assert json.loads(result._json())["values"] == [1.0, None]
    assert not result.ok
    assert "values" in result.data["problems"][0]
