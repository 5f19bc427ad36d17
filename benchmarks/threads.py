"""Maps and their checks, on all cores and on one."""

import os
from collections.abc import Callable
from functools import partial

import whirlmap
from benchmarks.timing import CASES, Rows, in_turns
from rotormodel.threads import thread_count
from whirlmap.result import Result


def measure() -> Rows:
    cores, small = thread_count(), whirlmap.load_model(CASES / "two-whirls.toml")
    works: dict[str, Callable[[], Result]] = {
        "`map` of two-whirls": partial(whirlmap.whirl_map, small),
        "`validate` of two-whirls": partial(whirlmap.validate, small),
        "`map` of the compressor example": partial(whirlmap.whirl_map, whirlmap.example("compressor")),
    }
    return [
        (f"{name} on {cores} cores, against one", _gain(work, cores), "uses all cores")
        for name, work in works.items()
    ]


def _gain(work: Callable[[], Result], cores: int) -> str:
    found = []

    def on(count: int) -> None:
        os.environ["WHIRLMAP_THREADS"] = str(count)
        found.append(work().data["stretches"])

    alone, together = in_turns([partial(on, 1), partial(on, cores)], 3)
    if any(stretches != found[0] for stretches in found):
        raise AssertionError("the number of threads changed the map")
    return f"{alone / together:.2f}× ({together:.1f} s against {alone:.1f} s)"
