"""Programs written against whirlmap 0.1.0 keep working. `surface.py` listed it; never remake that list."""

import json
import shlex
from pathlib import Path

import pytest
import surface

import whirlmap
from rotormodel.stops import Stop

RELEASE = json.loads((Path(__file__).parent / "format-1" / "surface.json").read_text(encoding="utf-8"))


def test_every_public_name_takes_the_arguments_that_it_took():
    today = surface.functions()
    for name, before in RELEASE["functions"].items():
        now = today[name]
        by_place = [each for each in before if each[1] != "KEYWORD_ONLY"]
        assert now[: len(by_place)] == by_place, name
        assert [each for each in before if each not in now] == [], name
        assert [each for each in now if each[2] == "required" and each not in before] == [], name


def test_every_command_takes_the_flags_that_it_took():
    today = surface.flags()
    for command, before in RELEASE["flags"].items():
        assert {flag: today[command].get(flag) for flag in before} == before, command
        assert [
            flag for flag, kind in today[command].items() if "required" in kind and flag not in before
        ] == []


@pytest.mark.filterwarnings("ignore:.*beyond the table")
@pytest.mark.parametrize("command", RELEASE["keys"])
def test_every_command_gives_the_keys_that_it_gave(cli, command):
    run = cli(*shlex.split(command), "--json")
    assert run.status in (0, 1), run.err
    assert sorted(set(RELEASE["keys"][command]) - surface.keys(run.json)) == []


def test_the_examples_and_the_reasons_for_which_a_branch_stops_remain():
    assert all(isinstance(whirlmap.example(name), whirlmap.Model) for name in RELEASE["examples"])
    assert set(RELEASE["stops"]) <= {stop.value for stop in Stop}
