"""Time and memory of the overhung rotor's roots and modes, on 60 and on 600 elements."""

import numpy as np
from threadpoolctl import threadpool_limits

import whirlmap
from benchmarks.timing import Rows, peak_memory, quickest


def _answers(model: whirlmap.Model) -> list[float]:
    whirls = [
        row["whirl_hz"] for row in whirlmap.roots(model, "20 Hz").data["states"] if row["whirl_hz"] > -400
    ]
    return whirls + [row["frequency_hz"] for row in whirlmap.modes(model, "20 Hz").data["modes"][:6]]


def _cost(elements: int) -> tuple[float, float, list[float]]:
    model = whirlmap.changed(whirlmap.example("overhung"), {"rotor.shaft.0.elements": elements})
    seconds, answers = quickest(lambda: _answers(model), 5)
    return seconds, peak_memory(lambda: _answers(model)) / 1e6, answers


def measure() -> Rows:
    with threadpool_limits(1):
        coarse, fine = _cost(60), _cost(600)
    np.testing.assert_allclose(fine[2], coarse[2], rtol=1e-3)
    work = "Roots and modes of the overhung rotor, 600 elements against 60"
    return [
        (
            f"{work}: time",
            f"{fine[0] / coarse[0]:.1f}× ({fine[0]:.3g} s against {coarse[0]:.3g} s)",
            "at most 10×",
        ),
        (
            f"{work}: arrays",
            f"{fine[1] / coarse[1]:.1f}× ({fine[1]:.3g} MB against {coarse[1]:.3g} MB)",
            "at most 10×",
        ),
    ]
