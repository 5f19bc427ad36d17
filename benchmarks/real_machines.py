"""The whole maps of the turbine and of twenty beam rotors, and a margin on the turbine, in scipy runs."""

import json
import resource
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import whirlmap
from benchmarks.integrator import scipy_run, whip_start
from benchmarks.timing import CASES, Rows, quickest
from rotormodel.modelfile.model import assemble


def _check_beam(name: str, data: dict[str, Any], expected: dict[str, Any]) -> None:
    speed = expected["speed_hz"]
    curves = [
        row["curve"] for row in data["stretches"] if row["stable"] and row["from_hz"] <= speed <= row["to_hz"]
    ]
    found = [
        np.interp(speed, curve["speed_hz"], np.array(curve["whirl_hz"], dtype=float)) for curve in curves
    ]
    for whirl in expected["whirls"]:
        if not any(abs(frequency / whirl["whirl_hz"] - 1) < 0.02 for frequency in found):
            raise AssertionError(f"beam {name} lacks its whirl at {whirl['whirl_hz']} Hz")
        if data["verdict"]["exposure"] not in ("spontaneous", "triggered"):
            raise AssertionError(f"beam {name} whirls, but is rated {data['verdict']['exposure']}")


def measure() -> Rows:
    start = whip_start(assemble(whirlmap.load_model(CASES / "two-whirls.toml")))
    turbine, units, early = whirlmap.example("turbine"), [], []

    def timed(work: Callable[[], Any]) -> tuple[float, Any]:
        """A scipy run follows each stretch of work, so that both meet the same load."""
        outcome = quickest(work, 1)
        if sum(spent := [*pending, outcome[0]]) > 10:
            units.append(quickest(partial(scipy_run, start), 1)[0])
            spent = []
        pending[:] = spent
        return outcome

    pending: list[float] = []
    whirlmap.whirl_map(turbine, "5000 rpm")  # loads the compiled code, which is not counted
    began = time.perf_counter()
    whole, _ = timed(
        partial(whirlmap.whirl_map, turbine, provisional=lambda _: early.append(time.perf_counter()))
    )
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    single, _ = timed(partial(whirlmap.whirl_map, turbine, "5000 rpm"))
    beams = []
    for name, expected in json.loads((CASES / "beams" / "expected.json").read_text()).items():
        seconds, result = timed(
            partial(whirlmap.whirl_map, whirlmap.load_model(CASES / "beams" / f"{name}.toml"))
        )
        _check_beam(name, result.data, expected)
        beams.append(seconds)
    searched, margin = timed(partial(whirlmap.margin, turbine, "rub.*.friction"))
    if margin.data["below"] is None or not margin.ok:
        raise AssertionError("the turbine has no margin in friction")
    unit = median(units)

    def runs(seconds: float) -> str:
        return f"{seconds / unit:.2f} scipy runs ({seconds:.1f} s)"

    return [
        ("One scipy run", f"{unit:.1f} s, the median of {len(units)}", ""),
        ("Whole map of the turbine", f"{runs(whole)}, in {memory:.0f} MB", "3, in 1 GB"),
        ("Its provisional verdict", runs(early[0] - began), "0.5"),
        ("The turbine at one speed", runs(single), ""),
        ("Whole maps of 20 beam rotors: the median", runs(median(beams)), "0.5"),
        ("The longest of them", runs(max(beams)), "3"),
        (f"Margin on the friction of the turbine's rings, at {margin.data['below']:g}", runs(searched), "20"),
    ]
