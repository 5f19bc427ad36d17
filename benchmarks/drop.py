"""A drop of the paper's size against scipy's RK23, the paper's kind of solver, on a slice of the same run."""

import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import whirlmap
from benchmarks.timing import Rows
from rotormodel.arrays import to_pairs
from rotormodel.elements.catcher.element import chains
from rotormodel.elements.packing import packed
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.drop import released, watched_rows
from transient.integrate import TOLERANCE, Run

DURATION, SLICE = 16.0, 0.1
SPEED, RAMP = 21500 * math.pi / 30, -5000 / 16 * math.pi / 30


def papers_size() -> Model:
    """The example with as many coordinates as the paper has: 32 for the rotor and about 21 for the casing."""
    rig = whirlmap.example("vertical-drop")
    assert rig.casing is not None
    more = [
        {
            "frequency": f"{1000 + 150 * n} Hz",
            "mass": 300,
            "shape": np.cos(np.array([1, 2, 3]) * (n + 1.0)).tolist(),
        }
        for n in range(6)
    ]
    modes = [*(mode.model_dump(exclude_none=True) for mode in rig.casing.modes), *more]
    changes = {"casing.modes": modes, "reduction.method": "craig-bampton", "reduction.modes": 9}
    return whirlmap.changed(rig, changes)


def plain_rates(system: System) -> Callable[[float, np.ndarray], np.ndarray]:
    """The same equations for scipy, written anew: matrices premultiplied, and the laws in Python floats."""
    n, mobility, own = system.size, np.linalg.inv(system.mass), chains(system)
    damping, stiffness = system.matrices(0.0)[1:]
    linear = -mobility @ np.hstack([stiffness + RAMP * system.gyroscopic, damping])
    gyroscopic, rows, reactions = -mobility @ system.gyroscopic, system.rows, -mobility @ system.rows.T
    loads = (
        mobility @ np.array([system.static_load, *to_pairs(np.array([1, 1j])[:, None] * system.unbalance)]).T
    )
    at, masses = packed(system).starts.tolist(), [point.mass for point in system.driving_points]
    parts: list[Any] = list(system.elements)
    quick = 0.5 * system.scales.highest_frequency

    def clipped(value: float, limit: float) -> float:
        return max(-limit, min(value, limit))

    def balls(index: int, u: list[float], v: list[float], f: list[float]) -> None:
        part, i = parts[index], at[index]
        size, below, under = math.hypot(u[i], u[i + 1]) or 1e-300, 0.0, 0.0
        for above, over in zip(part.deflections, part.loads, strict=True):
            load = under + (over - under) * (size - below) / (above - below)
            if size <= above:
                break
            below, under = above, over
        axial = part.preload + part.axial_stiffness * max(abs(u[i + 3]) - part.axial_gap, 0.0)
        limit = part.drag * max(0.9 * axial / math.tan(part.contact_angle) - 0.1 * load, load)
        f[i : i + 3] = (
            load * u[i] / size,
            load * u[i + 1] / size,
            clipped(part.spin_mass * quick * v[i + 2], limit),
        )

    def face(index: int, u: list[float], v: list[float], f: list[float]) -> None:
        part, i = parts[index], at[index]
        if (elastic := part.stiffness * (-u[i + 3] - part.gap)) > 0:
            thrust = elastic + clipped(-part.damping * v[i + 3], elastic)
            drag = min(masses[index] * quick, part.friction * thrust / (math.hypot(v[i], v[i + 1]) or 1e-300))
            f[i : i + 4] = drag * v[i], drag * v[i + 1], 0.0, -thrust

    def radial(
        index: int, u: list[float], v: list[float], a: list[float], f: list[float], speed: float
    ) -> None:
        part, i = parts[index], at[index]
        size = math.hypot(u[i], u[i + 1])
        if (depth := size - part.clearance) <= 0:
            return
        x, y = u[i] / size, u[i + 1] / size
        rate, along, push = x * v[i] + y * v[i + 1], x * v[i + 1] - y * v[i], x * a[i + 1] - y * a[i]
        if part.is_contact:
            normal = max(part.stiffness * depth**1.5 * (1 + part.damping * rate), 0.0)
            settling = max(quick, math.sqrt(1.5 * normal / depth / masses[index]))
            drift = RAMP * part.radius + push - a[i + 2] - along * rate / size
            holding = drift + settling * (speed * part.radius + along - v[i + 2])
            friction = clipped(holding / (1 / masses[index] + 1 / part.spin_mass), part.friction * normal)
            f[i + 2] = -friction
        else:
            spring = part.stiffness * min(depth, part.travel)
            elastic = spring + part.stop_stiffness * max(depth - part.travel, 0.0) ** 1.5
            normal = elastic + clipped(part.damping * rate, elastic)
            friction = clipped(masses[index] * (push + quick * along), part.loss_factor * spring)
        f[i], f[i + 1] = normal * x - friction * y, normal * y + friction * x

    def rates(now: float, state: np.ndarray) -> np.ndarray:
        speed, angle, velocity = SPEED + RAMP * now, now * (SPEED + 0.5 * RAMP * now), state[n:]
        drive = complex(speed * speed, -RAMP) * complex(math.cos(angle), math.sin(angle))
        free = linear @ state + speed * (gyroscopic @ velocity) + loads @ (1.0, drive.real, drive.imag)
        u, v, f = (rows @ state[:n]).tolist(), (rows @ velocity).tolist(), [0.0] * len(rows)
        for chain in own:
            balls(chain.balls or 0, u, v, f)
            if chain.face is not None:
                face(chain.face, u, v, f)
        a = (rows @ (free + reactions @ f)).tolist()
        for chain in own:
            radial(chain.ribbon or 0, u, v, a, f, speed)
            radial(chain.first, u, v, a, f, speed)
        return np.concatenate([velocity, free + reactions @ f])

    return rates


def whole_run() -> tuple[float, float]:
    """Seconds and gigabytes, in a process of its own."""
    whirlmap.drop(papers_size(), duration=0.1)
    command = [sys.executable, "-m", "benchmarks.drop"]
    seconds, gigabytes = subprocess.run(command, capture_output=True, check=True, text=True).stdout.split()
    return float(seconds), float(gigabytes)


def _whole() -> None:
    start = time.process_time()
    (state,) = whirlmap.drop(papers_size(), duration=DURATION).data["states"]
    seconds = time.process_time() - start
    if state["kind"] != "forward" or not 60 < state["whirl_hz"] < 110:
        raise AssertionError(f"the long drop ends in {state}")
    print(
        seconds,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6),
    )


def _ours(
    system: System, start: Snapshot, since: float, span: float, tolerance: float
) -> tuple[float, Snapshot]:
    """As `drop` runs it, recording and counting the energy. As for scipy, its matrices are made first."""
    run = Run(
        system, start, SPEED + RAMP * since, tolerance=tolerance, watch=watched_rows(system), metered=True
    )
    run.advance(1e-7, to=SPEED + RAMP * (since + 1e-7))
    began = time.process_time()
    run.advance(span - 1e-7, to=SPEED + RAMP * (since + span))
    return time.process_time() - began, run.now


def _slice(system: System, since: float) -> str:
    level, n, rates = released(system, SPEED), system.size, plain_rates(system)
    start = _ours(system, level, 0.0, since, TOLERANCE)[1] if since else level
    exact = _ours(system, start, since, SLICE, 1e-10)[1].position
    # The absolute tolerance is the relative one of the motion's size, so that scipy does no needless work.
    sizes = system.scales.length * np.repeat([1.0, 0.1 * system.scales.highest_frequency], n)
    state, own_times, peer_times = np.concatenate([start.position, start.velocity]), [], []
    for _ in range(3):
        seconds, end = min(
            (_ours(system, start, since, SLICE, TOLERANCE) for _ in range(3)), key=lambda run: run[0]
        )
        began = time.process_time()
        peer = solve_ivp(rates, (since, since + SLICE), state, "RK23", rtol=TOLERANCE, atol=TOLERANCE * sizes)
        peer_times.append(time.process_time() - began)
        own_times.append(seconds)
    own, other = (
        np.abs(position - exact)[system.is_lateral].max() / system.scales.length
        for position in (end.position, peer.y[:n, -1])
    )
    if not (own <= 5e-3 and other <= 5e-3):
        raise AssertionError(f"we end {own:.1e} and scipy {other:.1e} clearances from our most accurate run")
    times = f"{1e3 * min(own_times):.0f} ms against {min(peer_times):.1f} s"
    return f"{min(peer_times) / min(own_times):.0f}× ({times}; errors {own:.0e} and {other:.0e} clearances)"


def measure() -> Rows:
    seconds, gigabytes = whole_run()
    system = assemble(papers_size(), Demand(speed=SPEED))
    whole = f"Drop of {system.size} coordinates, {DURATION:g} s of coast-down"
    return [
        (whole, f"{gigabytes:.2f} GB, in {seconds:.1f} s", "under 1 GB"),
        *(
            (f"{SLICE:g} s of it against scipy RK23, {label}", _slice(system, since), "50×")
            for label, since in (("the first impacts", 0.0), ("in steady whirl", 1.0))
        ),
    ]


if __name__ == "__main__":
    _whole()
