"""How long a command takes to start, warm and on its very first run. Each run is a process of its own."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.peers import ross_python
from benchmarks.timing import Rows

WHIRLMAP = (sys.executable, "-m", "whirlmap")
NOTICE = "compiling"


def _run(command: tuple[object, ...], **environment: str) -> tuple[float, str]:
    """The seconds that it took, and what it said on standard error."""
    # An install has its bytecode, as numpy and ROSS do here.
    environment["PYTHONDONTWRITEBYTECODE"] = ""
    start = time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), env=os.environ | environment, capture_output=True, text=True, check=True
    )
    return time.perf_counter() - start, done.stderr


def _side_by_side(own: tuple[object, ...], peer: tuple[object, ...], rounds: int) -> str:
    """In turns, so that both meet the same load. The first round only warms the caches."""
    times = [(_run(own)[0], _run(peer)[0]) for _ in range(rounds + 1)][1:]
    ours, theirs = map(min, zip(*times, strict=True))
    return f"{ours / theirs:.2f} of it ({ours:.2f} s against {theirs:.2f} s)"


def _first_run() -> str:
    command = (*WHIRLMAP, "map", "wide-gap", "--json")
    with tempfile.TemporaryDirectory() as cache:
        (cold, said), (warm, _) = (_run(command, WHIRLMAP_CACHE=cache) for _ in range(2))
        if NOTICE not in said:
            raise AssertionError("the first run did not say that it was compiling")
        for other in ("narrow-gap", "overhung"):
            if NOTICE in _run((*WHIRLMAP, "map", other, "--speed=50 Hz", "--json"), WHIRLMAP_CACHE=cache)[1]:
                raise AssertionError(f"{other} was compiled for again")
    return f"{cold - warm:.0f} s ({cold:.0f} s, then {warm:.1f} s)"


def measure() -> Rows:
    numpy, ross = (sys.executable, "-c", "import numpy"), (ross_python(), "-c", "import ross")
    return [
        (
            "`whirlmap --help` against `import numpy`",
            _side_by_side((*WHIRLMAP, "--help"), numpy, 10),
            "2 at most",
        ),
        (
            "`whirlmap roots wide-gap` against `import ross`",
            _side_by_side((*WHIRLMAP, "roots", "wide-gap"), ross, 3),
            "under 0.5",
        ),
        ("Compiling, on the first `whirlmap map`", _first_run(), "about 30 s at most"),
    ]
