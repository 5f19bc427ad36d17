"""An hour of the turbine's thermal drift in scipy runs, and its first seconds against a direct simulation."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

import hbm
import whirlmap
from benchmarks.integrator import scipy_run, whip_start
from benchmarks.timing import CASES, Rows
from rotormodel.arrays import TURN
from rotormodel.modelfile.model import Model, assemble
from rotormodel.motion import snapshot_of
from transient.integrate import Run

HOURS = (
    ("G40", 55, "0.4 um/W", "whirls"),
    ("G100", 50, "0.4 um/W", "whirls"),
    ("G40", 66, "0.4 um/W", "whirls"),
    ("G16", 63, None, "whirls"),
    ("G40", 55, "0.01 um/W", "settles"),
    ("G16", 62, "0.02 um/W", "cycles"),
)
"""Grade, speed in Hz, bow for each watt (None is estimated) and outcome. The last also has a balance."""


def turbine(grade: str, bow: str | None) -> Model:
    heat = {"bow": bow, "time_constant": "120 s"} if bow else {}
    return whirlmap.changed(whirlmap.example("turbine"), {"unbalance.0.grade": grade, "rub.*.heat": heat})


def direct(model: Model, speed: float, turns: int) -> tuple[float, float]:
    """The bow and the mean force at the middle rub, whose bow is advanced after each revolution."""
    cold, period, bow = assemble(model), TURN / speed, 0j
    spot, now = cold.hot_spots[1], snapshot_of(cold, hbm.solve(cold, speed).state)
    for _ in range(turns):
        bowed = replace(cold, bow=bow * (spot.rows[0] - 1j * spot.rows[1]))
        record = Run(bowed, now, speed, metered=True).advance(period, sample_rate=128 / period)
        towards = np.exp(1j * (np.angle(record.gaps[:, 1]) - record.angle))
        heating = record.friction_heat[1:, 1] @ (towards[1:] + towards[:-1]) / (2 * period)
        bow, now = bow + period * (spot.bow_per_watt * heating - bow) / spot.time_constant, record.end
    return abs(bow), float(record.normal_force[1:, 1].mean())


def measure() -> Rows:
    def spent(work: partial[object]) -> tuple[float, object]:
        began, answer = time.process_time(), work()
        return time.process_time() - began, answer

    model = turbine("G40", "0.4 um/W")
    rub = whirlmap.thermal(model, "55 Hz", 12).data["rubs"][1]  # it also loads the compiled code
    apart = np.abs(np.divide((rub["bow_m"], rub["normal_force_n"]), direct(model, 55 * TURN, 660)) - 1)
    if apart.max() > 0.03:
        raise AssertionError(f"the turbine's bow and force are {apart} from a direct simulation")
    rows = [("Turbine at 12 s against simulation: bow, force", ", ".join(f"{x:.1%}" for x in apart), "3 %")]
    unit, _ = spent(partial(scipy_run, whip_start(assemble(whirlmap.load_model(CASES / "two-whirls.toml")))))
    for grade, hertz, bow, outcome in HOURS:
        seconds, result = spent(partial(whirlmap.thermal, turbine(grade, bow), f"{hertz} Hz", "1 h"))
        assert isinstance(result, whirlmap.Result)
        if (found := result.data["outcome"]) != outcome:
            raise AssertionError(f"at {hertz} Hz with {grade} the drift {found}, not {outcome}")
        work = f"An hour of the turbine's drift at {hertz} Hz, {grade}, {bow or 'estimated'}: it {outcome}"
        rows.append((work, f"{seconds / unit:.2f} scipy runs", "1"))
    return rows
