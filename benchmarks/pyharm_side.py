"""The frictionless rub of planar.toml in pyHarm. Runs in the peer's environment, and prints JSON."""

import json
import logging
import os
import tempfile
import time

import numpy as np


def study(solver: str) -> dict:
    def forcing(direction: int, phase: float) -> dict:
        keys = {"type": "GOForcing", "dto": 2, "ho": 1, "amp": 0.1, "phi": phase}
        return {"connect": {"rotor": [0]}, "dirs": [direction], **keys}

    analysis = {"study": "frf", "solver": solver, "puls_inf": 2.5, "puls_sup": 75.0, "verbose": False}
    # Its default corrector turns back where contact ends, and never reaches the top speed.
    analysis |= {"corrector": "pseudo_arc_length", "stopper": "solnumber"}
    analysis |= {"stopper_options": {"max_solutions": 2000}}
    matrices = {"M": np.eye(2), "C": 5 * np.eye(2), "G": np.zeros((2, 2)), "K": 100 * np.eye(2)}
    ring = {"type": "PenaltyBilateralGap", "g": 0.105, "k": 2500.0}
    return {
        "analysis": {"sweep": analysis | {"ds0": 0.1, "ds_min": 1e-9, "ds_max": 0.3}},
        "system": {"type": "Base", "nh": 5, "nti": 128},
        "substructures": {"rotor": {"matrix": matrices, "ndofs": 2}},
        "connectors": {
            "x": forcing(0, np.pi),
            "y": forcing(1, -np.pi / 2),
            "ring": {"connect": {"rotor": [0]}, "dirs": [0, 1], **ring},
        },
    }


def timed(solver: str) -> dict:
    from pyHarm import Maestro

    maestro = Maestro(study(solver))
    start = time.process_time()
    maestro.operate()
    elapsed = time.process_time() - start
    points = [point.x for point in maestro.nls["sweep"].SolList if point.flag_accepted]
    rows = maestro.system.expl_dofs
    along_x = rows[(rows["harm"] == 1) & (rows["dof_num"] == 0)].index
    curve = [(float(point[-1]), float(np.linalg.norm(point[along_x]))) for point in points]
    return {"solver": solver, "each": elapsed / len(points), "curve": curve}


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)
    # The first run of each solver compiles; the quickest of all runs stands for the peer.
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)  # it leaves its settings where it is imported
        runs = [timed(solver) for solver in ("scipyroot", "NewtonRaphson") for _ in range(4)]
        os.chdir(tempfile.gettempdir())
    print(json.dumps(min(runs, key=lambda run: run["each"])))
