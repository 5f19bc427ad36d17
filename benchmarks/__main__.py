"""Runs the benchmarks, each in a process of its own, and prints the figures of docs/performance.md.

python -m benchmarks [NAME ...]
"""

import os
import subprocess
import sys
from importlib import import_module

ONE_THREAD = (
    "maps",
    "real_machines",
    "risk",
    "oil_whip",
    "integrator",
    "against_pyharm",
    "against_ross",
    "drop",
    "thermal",
    "growth",
    "mesh_growth",
    "kernels",
    "partial_rubs",
)
ALL_CORES = ("screening", "screening_scale", "threads", "start_up")


def main(names: list[str]) -> int:
    if names[:1] == ["--here"]:
        for row in import_module(f"benchmarks.{names[1]}").measure():
            print("|", " | ".join(row), "|", flush=True)
        return 0
    print("| Work | Measured | Target |\n|---|---|---|", flush=True)
    failed = []
    for name in names or [*ONE_THREAD, *ALL_CORES]:
        threads = {"WHIRLMAP_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"} if name in ONE_THREAD else {}
        command = [sys.executable, "-m", "benchmarks", "--here", name]
        if subprocess.run(command, env=os.environ | threads, check=False).returncode:
            failed.append(name)
    if failed:
        print(f"These failed, or their answers did not agree: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
