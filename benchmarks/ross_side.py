"""One job of `against_ross.py`, done by ROSS or by whirlmap in a process of its own.

    python ross_side.py ross|whirlmap campbell|response|rubbing FOLDER

ROSS goes first, since it saves the rotor that whirlmap imports. Each side starts from its model in memory,
after one small run that loads and compiles whatever it needs. Both have one thread, and are timed by the CPU.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

LOWEST, HIGHEST = 420.0, 1150.0
CAMPBELL_SPEEDS, RESPONSE_SPEEDS = 100, 500
UNBALANCE_NODE, PROBE_NODE, UNBALANCE = 29, 7, 1e-4
RUB_NODE, RUB_SPEED, RUB_UNBALANCE, CLEARANCE, RUB_STIFFNESS = 12, 40 * np.pi, 5e-4, 7.95e-5, 1.1e6
RUB_REPEATS = 8
TIMES = np.arange(0, 0.5, 1e-4)


def timed(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        answer = work()
        seconds.append(time.process_time() - start)
    return min(seconds), answer


def by_ross(job: str, saved: Path) -> dict[str, Any]:
    import ross

    make = ross.rotor_example_with_damping if job == "rubbing" else ross.compressor_example
    # ROSS remembers modes that it has found, so the small run gets a rotor of its own.
    spare, rotor = make(), make()
    rotor.save(saved)
    if job == "campbell":
        spare.run_campbell(np.array([LOWEST, HIGHEST]))
        seconds, found = timed(lambda: rotor.run_campbell(np.linspace(LOWEST, HIGHEST, CAMPBELL_SPEEDS)), 1)
        lateral = [
            [shape.mode_type == "Lateral" for shape in modal.shapes[:6]]
            for modal in found.modal_results.values()
        ]
        return {
            "seconds": seconds,
            "frequency": found.wd.tolist(),
            "log_dec": found.log_dec.tolist(),
            "lateral": lateral,
        }
    if job == "response":
        speeds = np.linspace(LOWEST, HIGHEST, RESPONSE_SPEEDS)
        spare.run_unbalance_response(UNBALANCE_NODE, UNBALANCE, 0.0, speeds[:2])
        seconds, found = timed(
            lambda: rotor.run_unbalance_response(UNBALANCE_NODE, UNBALANCE, 0.0, speeds), 1
        )
        return {"seconds": seconds, "amplitude": np.abs(found.forced_resp[6 * PROBE_NODE :][:2]).T.tolist()}

    # ROSS's friction and contact damping do not follow the contact's directions, so both are left out.
    def rub() -> Any:
        contact = (RUB_NODE, CLEARANCE, RUB_STIFFNESS, 0.0, 0.0)
        unbalance = ([RUB_NODE], [RUB_UNBALANCE], [-np.pi / 2])
        found = rotor.run_rubbing(*contact, *unbalance, RUB_SPEED, TIMES, model_reduction={"num_modes": 12})
        return found.yout[:, 6 * RUB_NODE : 6 * RUB_NODE + 2]

    seconds, orbit = timed(rub, RUB_REPEATS)
    return {"seconds": seconds, "orbit": orbit.tolist(), "converged": _converged_rub(rotor).tolist()}


def _converged_rub(rotor: Any) -> Any:
    """The same run by scipy at a tight tolerance, on the 40 lowest lateral modes of ROSS's own matrices."""
    from scipy.integrate import solve_ivp
    from scipy.linalg import eigh

    lateral = np.flatnonzero(np.isin(np.arange(rotor.ndof) % 6, (0, 1, 3, 4)))
    matrices = (rotor.M(RUB_SPEED), rotor.C(RUB_SPEED) + RUB_SPEED * rotor.G(), rotor.K(RUB_SPEED))
    mass, damping, stiffness = (matrix[np.ix_(lateral, lateral)] for matrix in matrices)
    shapes = eigh(stiffness, mass, subset_by_index=(0, 39))[1]
    linear, ring = -shapes.T @ np.hstack([stiffness @ shapes, damping @ shapes]), shapes[4 * RUB_NODE :][:2]

    def rates(now: float, state: np.ndarray) -> np.ndarray:
        place, angle = ring @ state[:40], RUB_SPEED * now
        force = RUB_UNBALANCE * RUB_SPEED**2 * np.array([np.sin(angle), -np.cos(angle)])
        force -= RUB_STIFFNESS * (1 - CLEARANCE / max(np.hypot(*place), CLEARANCE)) * place
        return np.concatenate([state[40:], linear @ state + force @ ring])

    run = solve_ivp(rates, TIMES[[0, -1]], np.zeros(80), "DOP853", TIMES, rtol=1e-7, atol=1e-11)
    return (ring @ run.y[:40]).T


def by_whirlmap(job: str, saved: Path) -> dict[str, Any]:
    import whirlmap

    model = whirlmap.import_ross(saved)
    tables = [table for name, table in json.loads(saved.read_text()).items() if name.startswith("Shaft")]
    nodes = np.cumsum(
        [0.0, *(length for _, length in sorted({table["n"]: table["L"] for table in tables}.items()))]
    )
    if job == "rubbing":
        return _own_rubbing(model, float(nodes[RUB_NODE]))
    speeds = {"start": f"{LOWEST} rad/s", "stop": f"{HIGHEST} rad/s", "points": CAMPBELL_SPEEDS}
    if job == "campbell":
        model = whirlmap.changed(model, {"speeds": speeds})
        seconds, found = timed(lambda: whirlmap.modes(model), 4)
        return {"seconds": seconds, "modes": found.data["modes"]}
    parts = {
        "unbalance": [{"at": nodes[UNBALANCE_NODE], "amount": UNBALANCE}],
        "probe": [{"at": nodes[PROBE_NODE]}],
    }
    model = whirlmap.changed(model, parts | {"speeds": speeds | {"points": RESPONSE_SPEEDS}})
    seconds, found = timed(lambda: whirlmap.response(model), 4)
    amplitudes = [[row["x_amplitude_m"], row["y_amplitude_m"]] for row in found.data["response"]]
    return {"seconds": seconds, "amplitude": amplitudes}


def _own_rubbing(model: Any, at: float) -> dict[str, Any]:
    from rotormodel.modelfile.model import assemble
    from rotormodel.modelfile.reading import changed
    from rotormodel.modelfile.tables.reduction import Demand
    from rotormodel.state import Snapshot
    from transient.integrate import integrate

    rub = {"at": at, "clearance": CLEARANCE, "friction": 0.0, "stiffness": RUB_STIFFNESS}
    model = changed(
        model, {"rub": [rub], "unbalance": [{"at": at, "amount": RUB_UNBALANCE, "phase": -np.pi / 2}]}
    )

    def run(system: Any) -> Any:
        start = Snapshot(np.zeros(system.size), np.zeros(system.size))
        return integrate(system, start, RUB_SPEED, float(TIMES[-1]), sample_rate=1 / TIMES[1]).probe

    seconds, orbit = timed(lambda: run(assemble(model, Demand(speed=RUB_SPEED))), 10 * RUB_REPEATS)
    system = assemble(model, Demand(speed=RUB_SPEED))
    alone, _ = timed(lambda: run(system), 10 * RUB_REPEATS)
    return {"seconds": seconds, "alone": alone, "orbit": np.column_stack([orbit.real, orbit.imag]).tolist()}


if __name__ == "__main__":
    side, job, folder = sys.argv[1:]
    result = (by_ross if side == "ross" else by_whirlmap)(job, Path(folder, f"{job}.json"))
    # Linux counts in kilobytes, and macOS in bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps(result | {"megabytes": peak / 1e6}))
