"""A 20 × 20 screening of two-whirls.toml: its time against scipy, and kicks on each design passed."""

import cmath
import math
import time
from functools import partial

import numpy as np

import whirlmap
from benchmarks.integrator import scipy_run, whip_start
from benchmarks.timing import CASES, Rows, quickest
from rotormodel.modelfile.model import assemble
from transient.settle import settle
from transient.starts import at_rest, kicked

GRID = {"rub.0.friction": "0.02:0.4:20", "rotor.damping": "10:300:20"}
PEER_RUNS, KICKS = 15, 24


def _peer_time(model: whirlmap.Model) -> float:
    """The quickest of three scipy runs that settle one whip, as in the integrator's benchmark."""
    return quickest(partial(scipy_run, whip_start(assemble(model))), 3)[0]


def _whirls_when_kicked(model: whirlmap.Model, row: dict) -> bool:
    """Speeds and kicks are drawn at random, so they are not those that the screening tried."""
    system = assemble(whirlmap.changed(model, {path: row[path] for path in GRID}))
    random = np.random.default_rng(row["design"])
    unit = system.elements[0].clearance * system.scales.lowest_frequency
    for share in (np.arange(KICKS) + random.random(KICKS)) / KICKS:
        speed = model.speeds.stop * share**2  # more of the low speeds, where this machine's whirls end last
        velocity = cmath.rect(unit * 1.5 * 40 ** random.random(), random.uniform(0, 2 * math.pi))
        # Starting at the ring with a backward velocity along it is the worst that a kick can do.
        start = at_rest(system, speed)
        if random.random() < 0.5:
            start.position[:2] = (
                1j * velocity / abs(velocity) * system.elements[0].clearance * np.array([1, -1j])
            ).real
        state = settle(system, kicked(system, start, velocity), speed).state
        if state.unbounded or state.whirl_frequency is not None:
            return True
    return False


def measure() -> Rows:
    model = whirlmap.load_model(CASES / "two-whirls.toml")
    whirlmap.screen(model, {"rub.0.friction": "0.02:0.4:2", "rotor.damping": "10:300:2"}, workers=1)
    start = time.perf_counter()
    result = whirlmap.screen(model, GRID, workers=1)
    own, peer = time.perf_counter() - start, PEER_RUNS * _peer_time(model)
    if not result.ok:
        raise AssertionError(result.data["problems"])
    passed = [row for row in result.data["designs"] if row["verdict"] == "pass"]
    if missed := [row["design"] for row in passed if _whirls_when_kicked(model, row)]:
        raise AssertionError(f"designs {missed} were passed, yet whirl when kicked")
    # The same kicks must find whirls where there are some, or finding none would mean nothing.
    failed = [row for row in result.data["designs"] if row["verdict"] == "fail"][::10]
    confirmed = sum(_whirls_when_kicked(model, row) for row in failed)
    if 2 * confirmed < len(failed):
        raise AssertionError(f"the kicks find a whirl in only {confirmed} of {len(failed)} failed designs")
    return [
        (
            f"20 × 20 screening of two-whirls on one core, against {PEER_RUNS} scipy runs",
            f"{peer / own:.1f}× ({own:.0f} s against {peer:.0f} s)",
            "faster",
        ),
        (
            f"Designs passed that whirl under {KICKS} random kicks each",
            f"0 of {len(passed)} (the kicks find the whirl in {confirmed} of {len(failed)} failed designs)",
            "0",
        ),
    ]
