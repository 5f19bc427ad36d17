import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from rotormodel.errors import OutputError
from whirlmap.output.files import csv_bytes, write_together

LIFE = ("life", "--type=ball", "--rating=32.5kN", "--speed=650rpm")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def failing_on_call(number, real, error):
    calls = []

    def stand_in(*arguments):
        calls.append(arguments)
        if len(calls) == number:
            raise error
        return real(*arguments)

    return stand_in


@pytest.mark.parametrize(
    ("owner", "name", "error", "status", "words"),
    [
        (os, "fsync", OSError(errno.ENOSPC, "No space left on device"), 2, "free some space"),
        (Path, "replace", PermissionError(errno.EACCES, "Permission denied"), 2, "no program holds it"),
        (os, "fsync", KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_a_failure_half_way_leaves_the_earlier_set_whole(cli, monkeypatch, owner, name, error, status, words):
    assert cli(*LIFE, "--load=3kN", "--out=results").status == 0
    earlier = contents("results")
    monkeypatch.setattr(owner, name, failing_on_call(2, getattr(owner, name), error))
    run = cli(*LIFE, "--load=4kN", "--out=results")
    assert (run.status, words in run.err) == (status, True)
    assert contents("results") == earlier


def test_ctrl_c_while_files_change_places_waits_until_all_have(tmp_path, monkeypatch):
    replace = Path.replace

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return replace(*arguments)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_together({tmp_path / "a": b"1", tmp_path / "b": b"2"})
    assert contents(tmp_path) == {"a": b"1", "b": b"2"}


def test_a_folder_that_cannot_be_written_is_refused_before_the_solve(cli, tmp_path, monkeypatch):
    (tmp_path / "file").write_text("mine")
    run = cli(*LIFE, "--load=3kN", "--out=file/results")
    assert (run.status, run.out, "is a file, not a folder" in run.err) == (2, "", True)
    read_only = OSError(errno.EROFS, "Read-only file system")
    monkeypatch.setattr("tempfile.TemporaryFile", lambda dir: failing_on_call(1, None, read_only)())
    run = cli(*LIFE, "--load=3kN", "--out=results")
    assert (run.status, run.out, "Read-only file system" in run.err) == (2, "", True)


def test_only_plain_files_are_replaced(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(OutputError, match="not a plain file"):
        write_together({tmp_path / "a": b"1", tmp_path / "b": b"2"})
    assert [path.name for path in tmp_path.iterdir()] == ["b"]


def test_a_closed_pipe_costs_neither_the_files_nor_a_traceback(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "whirlmap", *LIFE, "--load=3kN", "--json", "--out=results"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path, text=True, check=False)
    os.close(writer)
    assert run.stderr.splitlines()[1:] == ["Standard output was cut short: its reader closed the pipe."]
    assert "life.json" in contents(tmp_path / "results")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_standard_output_is_a_message():
    command = [sys.executable, "-u", "-m", "whirlmap", *LIFE, "--load=3kN"]
    with Path("/dev/full").open("w") as full:
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (run.returncode, run.stderr) == (2, "Standard output was cut short: No space left on device.\n")


def test_units_survive_a_terminal_without_their_signs():
    command = [sys.executable, "-m", "whirlmap", *LIFE, "--load=3kN"]
    assert b"10^6 rev" in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})


@pytest.mark.parametrize("start", [["-m", "whirlmap"], ["-c", "from whirlmap.cli import main; main()"]])
def test_the_users_own_files_do_not_replace_our_packages(tmp_path, start):
    (tmp_path / "transient").mkdir()
    for name in ("transient/__init__.py", "validation.py", "whirl.py", "rotormodel.py"):
        (tmp_path / name).write_text("raise SystemExit('the wrong module')")
    (tmp_path / "laws.py").write_text(
        "import transient, validation, whirl\nraise ValueError('all were ours')"
    )
    command = [sys.executable, *start, "--laws=laws.py", "example"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(command, capture_output=True, cwd=tmp_path, env=environment, text=True, check=False)
    assert "all were ours" in run.stderr


def test_an_unforeseen_fault_is_a_message(cli, monkeypatch):
    monkeypatch.delenv("WHIRLMAP_DEBUG")
    monkeypatch.setattr("whirlmap.examples.example_names", lambda: 1 / 0)
    run = cli("example")
    assert (run.status, "ZeroDivisionError" in run.err, "Traceback" in run.err) == (1, True, False)


def test_version(cli):
    assert cli("--version").out.startswith("whirlmap 0.")


def test_a_spreadsheet_runs_no_cell():
    row = {"=a": "=1+1", "b": " @x", "c": -1.5, "d": "", "e": True, "f": None, "g": [[1, 2]]}
    assert csv_bytes([row]) == b"'=a,b,c,d,e,f,g\r\n'=1+1,' @x,-1.5,,true,,\"[[1, 2]]\"\r\n"
