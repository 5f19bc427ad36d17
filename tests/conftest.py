import json
import sys
from typing import NamedTuple

import pytest

from whirlmap.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs `whirlmap ARGUMENTS...` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WHIRLMAP_DEBUG", "1")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["whirlmap", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
