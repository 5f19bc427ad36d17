"""A screening gives the same table however and wherever it runs."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import whirlmap
from whirlmap.screening.workers import in_processes
from whirlmap.verdict.record import NO_WHIRL, Judgement

VARY = {"rub.0.friction": "-0.1:0.3:5", "rotor.damping": "90:240:6"}
COMMAND = (
    "screen",
    "wide-gap",
    *(f"--vary={path}={span}" for path, span in VARY.items()),
    "--out=out",
    "--json",
)
JOURNAL = Path("out/screen-progress.jsonl")


@pytest.fixture(scope="module")
def serial():
    return whirlmap.screen(whirlmap.example("wide-gap"), VARY, workers=1)


def test_one_failing_design_is_a_row_that_says_why(serial):
    rows = serial.data["designs"]
    assert {row["verdict"] for row in rows[6:]} == {"pass", "fail"}
    assert {(row["verdict"], row["reason"]) for row in rows[:6]} == {
        ("error", "rub.0.friction: must be at least 0, not -0.1")
    }
    assert not serial.ok


def test_the_runs_suggested_lie_on_the_border(serial):
    rows = serial.data["designs"]
    passes = [
        run["design"] for run in serial.data["transient_runs"] if rows[run["design"]]["verdict"] == "pass"
    ]
    assert passes
    assert all("fail" in (rows[number - 1]["verdict"], rows[number + 6]["verdict"]) for number in passes)
    assert set(serial.plot("rpm")) == {"region", "ranking"}


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_killed_run_resumes_and_refuses_another_model(cli, serial, monkeypatch):
    command = [sys.executable, "-m", "whirlmap", *COMMAND, "--workers=2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        while not JOURNAL.exists() or JOURNAL.read_bytes().count(b"\n") < 10:
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
        process.communicate(timeout=60)  # the pipe closes only once the workers have gone too
    done = JOURNAL.read_bytes().count(b"\n") - 1
    assert done < 30
    with JOURNAL.open("ab") as file:
        file.write(b'{"design": 29, "verd')
    kept = JOURNAL.read_bytes()

    for change, words in (
        ("--set=rotor.mass=6", "the model changed"),
        ("--max-force=1", "the limits changed"),
    ):
        run = cli(*COMMAND, change)
        assert (run.status, words in run.err, JOURNAL.read_bytes()) == (2, True, kept)

    from whirlmap.screening import job

    judge, judged = job.judge, []
    monkeypatch.setattr(job, "judge", lambda *arguments: judged.append(1) or judge(*arguments))
    assert cli(*COMMAND, "--workers=1").json["designs"] == serial.data["designs"]
    assert len(judged) <= 30 - done
    assert not JOURNAL.exists()


def test_ctrl_c_keeps_the_rows_and_restart_discards_them(cli, monkeypatch):
    rows = iter(range(3))

    def judge(*_):
        if next(rows, None) is None:
            raise KeyboardInterrupt
        return Judgement(verdict=NO_WHIRL)

    command = ("screen", "wide-gap", "--vary=rub.0.friction=0.3:0.4:5", "--out=out", "--json", "--workers=1")
    with monkeypatch.context() as patch:
        patch.setattr("whirlmap.screening.job.judge", judge)
        run = cli(*command)
    assert (run.status, "The same command resumes" in run.err) == (130, True)
    assert [json.loads(line).get("design") for line in JOURNAL.read_text().splitlines()] == [None, 0, 1, 2]
    assert {row["verdict"] for row in cli(*command, "--restart").json["designs"]} == {"fail"}


def test_a_checkpoint_is_trusted_only_as_it_was_written(tmp_path):
    def screened(**options):
        vary = {"rub.0.friction": "0.3:0.4:3"}
        return whirlmap.screen(whirlmap.example("wide-gap"), vary, workers=1, checkpoint=file, **options).data

    file = tmp_path / "progress.jsonl"
    first, written = screened(), file.read_bytes()
    file.write_bytes(written.replace(b'"fail"', b'"pass"', 1).replace(b"\n", b"\r\n\n"))
    assert screened() == first
    assert file.read_bytes().count(b'"design"') == 4, "only the edited design is judged again"
    for content, words in (
        (b"My notes\n", "is not a screening's checkpoint"),
        (written.decode().encode("utf-16"), "is not a screening's checkpoint"),
        (written.replace(b'"format": 1', b'"format": 2'), "is checkpoint format 2"),
    ):
        file.write_bytes(content)
        with pytest.raises(whirlmap.InputError, match=words):
            screened()
        assert file.read_bytes() == content
    assert screened(restart=True) == first
    file.write_bytes(written[:20])
    assert screened() == first


def test_a_design_that_kills_its_process_takes_no_other_with_it():
    def work(changes):
        return os._exit(1) if changes["fatal"] else {"done": True}

    outcomes = in_processes(work, ((number, {"fatal": number == 2}) for number in range(7)), 2)
    assert sorted((number, row is None) for number, row in outcomes) == [(n, n == 2) for n in range(7)]


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_cluster_that_loses_a_worker_gives_the_same_table(serial):
    distributed = pytest.importorskip("distributed")
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **settings) as cluster:
        victims = [cluster.workers[0].pid]

        def progress(stage, done, total):
            if done >= 10 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        model = whirlmap.example("wide-gap")
        result = whirlmap.screen(model, VARY, scheduler=cluster.scheduler_address, progress=progress)
    assert not victims
    assert result.data["designs"] == serial.data["designs"]
