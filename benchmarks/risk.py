"""What 10,000 trials of `two-whirls` cost: in scipy runs, and against the reference integrator."""

import time
from functools import partial

import whirlmap
from benchmarks.integrator import scipy_run, whip_start
from benchmarks.timing import CASES, Rows, peak_memory
from rotormodel.modelfile.model import assemble

TRIALS, REFERENCE_TRIALS = 10_000, 512
"""The reference integrator runs the first of the same trials, and its time is scaled up."""


def measure() -> Rows:
    knock = {"name": "knock", "kind": "kick", "velocity": "0.6 m/s"}
    model = whirlmap.load_model(CASES / "two-whirls.toml", {"event": [knock]})
    study = partial(whirlmap.risk, model, "100 Hz", vary={"rub.0.friction": "0.1:0.3"}, scales=[1], workers=1)

    def timed(work: partial[object]) -> tuple[float, object]:
        began = time.process_time()
        outcome = work()
        return time.process_time() - began, outcome

    study(samples=16)  # loads the compiled code, which is not counted
    lanes, quick = timed(partial(study, samples=TRIALS))
    unit, _ = timed(partial(scipy_run, whip_start(assemble(model))))
    stepper, slow = timed(partial(study, samples=REFERENCE_TRIALS, reference=True))
    (ours,), (theirs,) = (result.data["risks"] for result in (quick, slow))
    if not theirs["low"] < ours["probability"] < theirs["high"]:
        raise AssertionError(f"the lanes give {ours}, and the reference integrator {theirs}")
    small, large = (peak_memory(partial(study, samples=count)) / 2**20 for count in (1000, TRIALS))
    ratio = stepper * TRIALS / REFERENCE_TRIALS / lanes
    return [
        ("10,000 trials of `two-whirls`", f"{lanes / unit:.2f} scipy runs ({lanes:.1f} s)", "2"),
        ("The same through the reference integrator", f"{ratio:.0f} times as long", "8"),
        ("Memory for 1,000 and for 10,000 trials", f"{small:.1f} and {large:.1f} MB", "flat"),
    ]
