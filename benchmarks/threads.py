"""The simulations of a map and of its check, on all cores and on one."""

import os
from functools import partial

import whirlmap
from benchmarks.timing import CASES, Rows, quickest
from rotormodel.threads import thread_count


def measure() -> Rows:
    cores, model, rows = thread_count(), whirlmap.load_model(CASES / "two-whirls.toml"), []
    for name, work in (("map", whirlmap.whirl_map), ("validate", whirlmap.validate)):
        runs = []
        for count in (1, cores):
            os.environ["WHIRLMAP_THREADS"] = str(count)
            runs.append(quickest(partial(work, model), 2))
        (alone, first), (together, second) = runs
        if first.data["stretches"] != second.data["stretches"]:
            raise AssertionError("the number of threads changed the map")
        figure = f"{alone / together:.2f}× ({together:.1f} s against {alone:.1f} s)"
        rows.append((f"`{name}` of two-whirls on {cores} cores, against one", figure, "uses all cores"))
    return rows
