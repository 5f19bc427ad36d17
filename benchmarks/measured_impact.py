"""A measured impact, replayed as an event.

    python -m benchmarks.measured_impact FOLDER

The folder holds `rig.toml`, `force.csv` and `orbit.csv`, made from S. E. Andersen's records (DTU, 2019; the
repository SV3A/masterproject-contact-code). They are not part of this project.
"""

import sys
from pathlib import Path

import numpy as np

import whirlmap
from rotormodel.arrays import TURN
from transient.integrate import Run
from whirlmap.analyses.simulate.event import event_start
from whirlmap.events import system_with_events

SAMPLE_RATE = 80_000
SPEED_HZ, AT, PHASE = 17, "72.5 mm", "179 deg"
"""The phase is fitted to the record before the first impact."""
MARGIN = 0.5e-3
"""The speeds into and out of an impact are read this long before and after it, in seconds."""


def replay(folder: Path) -> dict[str, list[float]]:
    pull = {"name": "pull", "kind": "force", "at": AT, "file": str(folder / "force.csv"), "phase": PHASE}
    time, x, y = np.loadtxt(folder / "orbit.csv", delimiter=",", skiprows=1).T
    model = whirlmap.load_model(folder / "rig.toml", {"event": [pull]})
    speed, system = TURN * SPEED_HZ, system_with_events(model, TURN * SPEED_HZ)
    machine, start, pulse = event_start(system, "pull", speed, Run).struck
    # As `simulate --event` runs it, but sampled finely enough to time the impacts.
    run = Run(machine, start, speed, pulse=pulse).advance(time[-1], sample_rate=SAMPLE_RATE)
    moments, disc = run.time, run.probes[:, list(system.probes).index("disc")]
    closed = np.diff((run.peak_force[:, 0] > 0).astype(int))
    begins, ends = moments[1:][closed > 0], moments[1:][closed < 0]
    # The ring's own ringing may part the surfaces for an instant within one impact.
    is_new = np.append(True, begins[1:] - ends[: len(begins) - 1] > 4 * MARGIN)
    begins, ends = begins[is_new], ends[np.append(is_new[1:], True)[: len(ends)]]
    contact = np.interp(begins[0], moments, disc)
    normal = (np.gradient(disc, moments) * np.conj(contact) / abs(contact)).real
    error = np.abs(np.interp(time, moments, disc) - (x + 1j * y))[time > begins[0]]
    return {
        "impacts, ms": (1e3 * begins).tolist(),
        "normal speed into and out of the first, mm/s": (
            1e3 * np.abs(np.interp([begins[0] - MARGIN, ends[0] + MARGIN], moments, normal))
        ).tolist(),
        "orbit error after the first, µm rms": [1e6 * float(np.sqrt(np.mean(error**2)))],
    }


if __name__ == "__main__":
    for figure, values in replay(Path(sys.argv[1])).items():
        print(f"{figure}: {', '.join(f'{value:.1f}' for value in values)}")
