"""How a screening scales: two cores against one, and memory at ten times the designs.

Each figure is of the whole command in a process of its own, start-up and saving included.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import CASES, Rows

CASE = CASES / "two-whirls.toml"


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    table: bytes


def _screen(*options: str) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-m", "whirlmap", "screen", str(CASE), "--out", folder, *options]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode, seconds = os.waitstatus_to_exitcode(status), time.perf_counter() - start
        if process.returncode:
            raise AssertionError(f"{' '.join(command)} ended with status {process.returncode}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Usage(seconds, megabytes, Path(folder, "screen-designs.csv").read_bytes())


def cores() -> tuple[str, str, str]:
    grid = ("--vary=rub.0.friction=0.02:0.4:40", "--vary=rotor.damping=10:300:25")
    _screen("--vary=rub.0.friction=0.02:0.4:2", "--vary=rotor.damping=10:300:2", "--workers=1")
    one, two = (_screen(*grid, f"--workers={count}") for count in (1, 2))
    if one.table != two.table:
        raise AssertionError("one core and two give different tables")
    figure = f"{one.seconds / two.seconds:.2f}× ({two.seconds:.0f} s against {one.seconds:.0f} s)"
    return "Screening 1,000 designs on two cores against one", figure, "1.7×"


def memory() -> tuple[str, str, str]:
    # At one speed a design is quick. One process both judges and keeps the rows, so all growth shows in it.
    quick = ("--set=speeds.start=57 Hz", "--set=speeds.stop=57 Hz", "--vary=rub.0.friction=0.2:0.4")
    few, many = (
        _screen(*quick, "--vary=rotor.damping=10:60", f"--samples={n}", "--workers=1") for n in (1000, 10_000)
    )
    figure = f"{many.megabytes / few.megabytes:.2f}× ({many.megabytes:.0f} MB against {few.megabytes:.0f} MB)"
    return "Peak memory of a screening, 10,000 designs against 1,000", figure, "flat"


def measure() -> Rows:
    return [cores(), memory()]
