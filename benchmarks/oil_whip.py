"""The map of the example on journal bearings, with and without a ring, in scipy runs."""

from functools import partial

import whirlmap
from benchmarks.integrator import scipy_run, whip_start
from benchmarks.timing import CASES, Rows, in_turns
from rotormodel.modelfile.model import assemble

RING = {"at": 0.3, "clearance": 5e-4, "radius": 0.06, "friction": 0.05, "stiffness": 5e6, "damping": 1e3}


def _map(model: whirlmap.Model) -> None:
    verdict = whirlmap.whirl_map(model).data["verdict"]
    names = {motion["oil"] for motion in verdict["motions"]}
    if verdict["exposure"] != "spontaneous" or names != {"oil whirl", "oil whip"}:
        raise AssertionError("the map is not that of a rotor which goes into oil whirl and oil whip")


def measure() -> Rows:
    peer = partial(scipy_run, whip_start(assemble(whirlmap.load_model(CASES / "two-whirls.toml"))))
    plain = whirlmap.example("oil-whip")
    ringed = whirlmap.changed(plain, {"rub": [RING]})
    whirlmap.whirl_map(ringed, time_limit=5)  # compiles
    whirlmap.simulate(ringed, "200 Hz", "0.1 s")
    run, *maps = in_turns([peer, partial(_map, plain), partial(_map, ringed)], 3)
    return [
        (f"Map of `oil-whip`{ring}", f"{each / run:.1f} scipy runs ({each:.1f} s against {run:.1f} s)", "3")
        for ring, each in zip(("", ", with a ring"), maps, strict=True)
    ]
