"""A 20 × 20 screening of two-whirls.toml: its time against scipy, and kicks on each design passed."""

import cmath
import math
import time
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

import whirlmap
from benchmarks.integrator import CASE, DURATION, SPEED, quickest, two_whirls
from rotormodel.model import assemble
from rotormodel.motion import snapshot_of
from transient.settle import settle
from transient.starts import at_rest, kicked
from whirl.circular import circular_whirls

GRID = {"rub.0.friction": "0.02:0.4:20", "rotor.damping": "10:300:20"}
PEER_RUNS, KICKS = 15, 24


def _peer_time(model: whirlmap.Model) -> float:
    """The quickest of three scipy runs that settle one whip, as in the integrator's benchmark."""
    system = assemble(model)
    start = snapshot_of(
        system, min(circular_whirls(system, SPEED), key=lambda state: state.whirl_frequency or 0)
    )
    state = np.tile([1, 1, *[math.sqrt(5 / 0.034)] * 2, 1, 1], 2) * np.append(start.position, start.velocity)
    sizes = np.repeat([np.abs(state[:6]).max(), np.abs(state[6:]).max()], 6)
    return quickest(
        partial(solve_ivp, two_whirls, (0, DURATION), state, "DOP853", rtol=1e-6, atol=1e-6 * sizes), 3
    )[0]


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


def measure() -> list[tuple[str, str, str]]:
    model = whirlmap.load_model(CASE)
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


if __name__ == "__main__":
    for row in measure():
        print(*row, sep=" | ")
