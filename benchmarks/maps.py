"""The map of two-whirls.toml against settling one whirl in time, and its polynomial against numpy."""

import math
from functools import partial

import numpy as np

from benchmarks.integrator import DURATION, RUNS, SPEED, own_runs, scipy_run, whip_start
from benchmarks.timing import CASES, Rows, in_turns, quickest
from rotormodel.modelfile.model import assemble
from rotormodel.modelfile.reading import load_model
from rotormodel.system import System
from transient.integrate import integrate
from transient.signals.measure import measure as measure_record
from whirl.polynomial import polynomial_roots, whirl_polynomial
from whirl.receptance import free_matrices, receptance_at
from whirlmap.mapping.pipeline import map_system
from whirlmap.mapping.settings import MapOptions


def _map(system: System, speeds: np.ndarray) -> Rows:
    start = whip_start(system)
    peer, record = scipy_run(start), integrate(system, start, SPEED, DURATION)
    if not abs(complex(*peer.y[:2, -1]) / record.probe[-1] - 1) <= 1e-3:
        raise AssertionError("scipy and our integrator end in different places")
    settled, rows = measure_record(system, record.last(1 / 3)), []
    maps = [partial(map_system, system, speeds, MapOptions(simulate)) for simulate in (False, True)]
    runs = partial(own_runs, system, start)
    peer_time, runs_time, *times = in_turns([partial(scipy_run, start), runs, *maps], 4)
    own_time, labels = runs_time / RUNS, ("harmonic balance with stability", "with the search in time too")
    for label, elapsed, make in zip(labels, times, maps, strict=True):
        found = make()
        whirls = [
            state for state in found.states if state.stable and state.is_backward and not state.interpolated
        ]
        (whip,) = (state for state in whirls if math.isclose(state.speed, SPEED))
        for name in ("whirl_frequency", "whirl_amplitude", "normal_force"):
            if not math.isclose(getattr(whip, name), getattr(settled, name), rel_tol=1e-4):
                raise AssertionError(f"the map and the simulation differ in {name}")
        each, work = elapsed / len(whirls), f"Map of two-whirls for each stable whirl, {label}"
        detail = f"{len(whirls)} whirls in {elapsed:.2f} s, against {peer_time:.1f} s for one"
        rows += [
            (f"{work}, against scipy DOP853", f"{peer_time / each:,.0f}× ({detail})", "1,000×"),
            ("The same, against our integrator", f"{own_time / each:.1f}× ({1e3 * own_time:.0f} ms)", "10×"),
        ]
    return rows


def _polynomial(system: System) -> Rows:
    contact, speeds = system.rings[0], np.linspace(0, 2 * math.pi * 150, 10_000)
    receptance = receptance_at(contact, free_matrices(system, speeds))
    coefficients = whirl_polynomial(receptance, contact.friction, system.scales.lowest_frequency)
    own_time, ours = quickest(partial(polynomial_roots, coefficients), 8)
    peer_time, theirs = quickest(lambda: np.array([np.roots(row[::-1]) for row in coefficients]), 3)
    if not np.abs(ours[:, :, None] / theirs[:, None, :] - 1).min(axis=1).max() <= 1e-7:
        raise AssertionError("numpy.roots finds other roots")
    figure = f"{peer_time / own_time:.0f}× ({1e3 * own_time:.0f} ms against {1e3 * peer_time:.0f} ms)"
    return [("Polynomial roots at 10,000 speeds, against a loop over `numpy.roots`", figure, "10×")]


def measure() -> Rows:
    model = load_model(CASES / "two-whirls.toml")
    assert model.speeds is not None
    system = assemble(model)
    return [*_map(system, model.speeds.grid()), *_polynomial(system)]
