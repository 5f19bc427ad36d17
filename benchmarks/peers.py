"""Other programs to measure against, each in an environment of its own, run with one thread."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import Any

_ONE_THREAD = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "WHIRLMAP_THREADS",
)


def peer_python(name: str, *requirements: str) -> Path:
    """The interpreter of an environment with these packages. It is made once, under WHIRLMAP_PEERS if set."""
    folder = Path(os.environ.get("WHIRLMAP_PEERS") or Path(tempfile.gettempdir(), "whirlmap-peers"), name)
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    record, wanted = folder / "requirements.txt", "\n".join(requirements)
    if not record.is_file() or record.read_text() != wanted:
        print(f"Installing {', '.join(requirements)} into {folder}", file=sys.stderr)
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        _run([python, "-m", "pip", "install", "--quiet", *requirements])
        record.write_text(wanted)
    return python


def ross_python() -> Path:
    return peer_python("ross", "ross-rotordynamics==2.3.0", "plotly<7")


def run_script(python: str | Path, script: str | Path, *arguments: object) -> Any:
    """Runs the script in a fresh process, and returns the JSON on the last line that it prints."""
    return json.loads(_run([python, script, *arguments]).splitlines()[-1])


def _run(command: list[Any]) -> str:
    environment = os.environ | dict.fromkeys(_ONE_THREAD, "1")
    done = subprocess.run(
        list(map(str, command)), env=environment, capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
    return done.stdout
