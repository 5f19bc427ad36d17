"""Time and memory at ten times the speeds, the harmonics and the simulated time."""

from collections.abc import Callable

import numpy as np

import whirlmap
from benchmarks.integrator import SPEED
from benchmarks.timing import CASES, Rows, peak_memory, quickest
from hbm.measure import state_of
from hbm.problem import Accuracy, Problem
from hbm.seeds import from_circle, settle_regimes
from rotormodel.modelfile.model import assemble
from whirl.circular import circular_whirls
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.settings import MapOptions


def _tenfold(work: Callable[[int], object], size: int, repeats: int = 3) -> str:
    work(size)
    small, large = (quickest(lambda scale=scale: work(scale * size), repeats)[0] for scale in (1, 10))
    less, more = (peak_memory(lambda scale=scale: work(scale * size)) for scale in (1, 10))
    return f"{large / small:.1f}× the time, {more / less:.1f}× the memory"


def measure() -> Rows:
    model = whirlmap.load_model(CASES / "two-whirls.toml")
    system = assemble(model)
    root = circular_whirls(system, SPEED)[0]

    def mapped(count: int) -> object:
        return map_system(system, np.linspace(0, 942, count), MapOptions(simulate=False))

    def balanced(harmonics: int) -> object:
        problem = Problem(system, Accuracy(harmonics=harmonics))
        point = settle_regimes(problem, from_circle(problem, root))
        assert point is not None
        return state_of(problem, point)

    def simulated(seconds: int) -> object:
        return whirlmap.simulate(model, "42.5 Hz", seconds, start_on="-65 Hz")

    return [
        ("Map at 3,000 speeds against 300", _tenfold(mapped, 300), "10× and 10×"),
        ("One whirl with 50 harmonics against 5", _tenfold(balanced, 5), "1,000× and 100×: a dense solve"),
        ("`simulate` for 1,500 s against 150 s", _tenfold(simulated, 150, 1), "10× and 1×"),
    ]
