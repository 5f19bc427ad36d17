"""Campbell diagram, unbalance response and rubbing against ROSS 2.3.0, on its own example rotors.

whirlmap's times include meshing and reduction, with its default accuracy.
ROSS builds its matrices before its clock starts, and needs 4 GB for the response.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peers import ross_python, run_script
from benchmarks.timing import Rows

SIDE = Path(__file__).with_name("ross_side.py")
AGREEMENT = 1e-3
ROUNDS = 4


def _both(job: str) -> tuple[Any, Any]:
    with tempfile.TemporaryDirectory() as folder:
        return run_script(ross_python(), SIDE, "ross", job, folder), run_script(
            sys.executable, SIDE, "whirlmap", job, folder
        )


def _ratio(ross: Any, own: Any) -> str:
    return f"{ross['seconds'] / own['seconds']:.0f}× ({ross['seconds']:.3g} s against {own['seconds']:.3g} s)"


def _agreed(work: str, difference: float, allowed: float = AGREEMENT) -> str:
    if not difference <= allowed:
        raise AssertionError(f"{work}: the answers differ by {100 * difference:.3g} %")
    return f"{100 * difference:.2g} %"


def campbell() -> tuple[str, str, str]:
    ross, own = _both("campbell")
    speeds = sorted({row["speed_hz"] for row in own["modes"]})
    differences = []
    for speed, *theirs in zip(speeds, ross["frequency"], ross["log_dec"], ross["lateral"], strict=True):
        rows = [row for row in own["modes"] if row["speed_hz"] == speed]
        ours = np.array([[2 * np.pi * abs(row["frequency_hz"]), row["log_dec"]] for row in rows])
        # ROSS also lists axial and torsional modes, and motions that are all but overdamped.
        for frequency, decrement, is_lateral in zip(*theirs, strict=True):
            if is_lateral and frequency > 1 and decrement < 30:
                differences.append(np.abs(ours / [frequency, decrement] - 1).max(axis=1).min())
    if len(differences) < len(speeds):
        raise AssertionError(f"Campbell: only {len(differences)} modes could be compared")
    within = _agreed("Campbell", float(np.max(differences)))
    figure = f"{_ratio(ross, own)}; {len(differences)} frequencies and log decrements within {within}"
    return "Campbell diagram of the ROSS compressor, 100 speeds, against run_campbell", figure, "20×"


def response() -> tuple[str, str, str]:
    ross, own = _both("response")
    difference = _agreed("Response", np.abs(np.divide(own["amplitude"], ross["amplitude"]) - 1).max())
    memory = f"{own['megabytes']:.0f} MB against {ross['megabytes']:.0f} MB"
    work = "Its unbalance response, 500 speeds, against run_unbalance_response"
    return work, f"{_ratio(ross, own)}; {memory}; amplitudes within {difference}", "100×, under 300 MB"


def rubbing() -> tuple[str, str, str]:
    """Both are held against a converged run on ROSS's matrices. Being so short, they are timed in turns."""
    rounds = [_both("rubbing") for _ in range(ROUNDS)]
    ross, own = (min(runs, key=lambda run: run["seconds"]) for runs in zip(*rounds, strict=True))
    converged = np.array(ross["converged"])
    radius = np.hypot(*converged.T).max()
    if radius < 7.95e-5:
        raise AssertionError("Rubbing: the rotor never touches")
    theirs, ours = (np.hypot(*(side["orbit"] - converged).T).max() / radius for side in (ross, own))
    figure = (
        f"{_ratio(ross, own)} with meshing and reduction, "
        f"or {ross['seconds'] / own['alone']:.0f}× once assembled; "
        f"orbit within {_agreed('Rubbing', ours, min(theirs, 0.01))} of the converged one, "
        f"and ROSS's within {100 * theirs:.2g} %"
    )
    return "ROSS's rubbing example without friction, against run_rubbing with 12 modes", figure, "20×"


def measure() -> Rows:
    return [campbell(), response(), rubbing()]
