"""Do trials end in the lanes as they do in the reference integrator? The turbine and five beam rotors.

    python -m benchmarks.risk_agreement [TRIALS] [MACHINE ...]

Each machine gets one event, with its friction uncertain by a factor of two. The event is scaled to where the
outcome is most in doubt, which is where the two integrators are likeliest to differ.
"""

import json
import math
import sys

import numpy as np

import whirlmap
from benchmarks.timing import CASES
from rotormodel.arrays import TURN
from rotormodel.modelfile.model import assemble
from rotormodel.modelfile.reading import as_tables
from transient.endings import WHIRLS
from whirlmap.risks.plan import Plan
from whirlmap.risks.tally import upper_bound
from whirlmap.risks.trials import Trials

MACHINES = {
    "turbine": "shock",
    "03": "kick",
    "02": "shock",
    "04": "unbalance",
    "06": "shock",
    "09": "unbalance",
    "12": "shock",
    "05": "unbalance",
    "10": "kick",
    "18": "shock",
}
SCALES = tuple(np.geomspace(1, 128, 15).tolist())


def _event(model: whirlmap.Model, kind: str) -> dict[str, object]:
    """One that about reaches the first ring."""
    system, rub = assemble(model), model.rub[0]
    rate = system.scales.lowest_frequency
    return {"name": kind, "kind": kind} | {
        "kick": {"velocity": rub.clearance * rate},
        "shock": {"acceleration": rub.clearance * rate**2 / 2, "duration": math.pi / rate},
        "unbalance": {"amount": rub.clearance * system.driving_points[0].mass / 4, "at": rub.at},
    }[kind]


def _compared(name: str, count: int) -> tuple[str, str, str]:
    if name == "turbine":
        model, speed = whirlmap.example(name), 5000 / 60
    else:
        model = whirlmap.load_model(CASES / "beams" / f"{name}.toml")
        speed = json.loads((CASES / "beams" / "expected.json").read_text())[name]["speed_hz"]
    kind = MACHINES.get(name, "shock")
    model = whirlmap.Model(**as_tables(model) | {"event": [_event(model, kind)]})
    vary = {
        f"rub.{at}.friction": (rub.friction / 1.5, rub.friction * 4 / 3) for at, rub in enumerate(model.rub)
    }

    def whirls(scales: tuple[float, ...], samples: int, is_pilot: bool, by_reference: bool) -> np.ndarray:
        trials = Trials(model, Plan((kind,), (TURN * speed,), scales, vary, by_reference=by_reference))
        found = trials.run(
            trials.uncertainty.samples(0, range(samples), is_pilot), np.full(trials.plan.shape, samples)
        )
        assert found.in_lanes.all() != by_reference and not found.problems
        return np.isin(found.endings[0, 0], WHIRLS)

    scale = SCALES[int(np.abs(whirls(SCALES, 16, True, False).mean(axis=1) - 0.5).argmin())]
    lanes, reference = (whirls((scale,), count, False, way)[0] for way in (False, True))
    hits = np.array([lanes.sum(), reference.sum()])
    is_within = bool(((1 - upper_bound(count - hits, count)).max() <= hits / count).all())
    is_within &= bool((hits / count <= upper_bound(hits, count).min()).all())
    return (
        f"{name}, {kind}",
        f"{(lanes == reference).sum()} of {count} alike; {hits[0]} and {hits[1]} whirl, "
        + ("each within the other's bounds" if is_within else "beyond each other's bounds"),
        "98 %",
    )


if __name__ == "__main__":
    for machine in sys.argv[2:] or MACHINES:
        print(*_compared(machine, int(sys.argv[1]) if sys.argv[1:] else 200), sep=" | ", flush=True)
