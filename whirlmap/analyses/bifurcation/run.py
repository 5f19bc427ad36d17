"""The bifurcation diagram: Poincaré points against speed, each speed starting where the last one ended."""

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.errors import InputError, SolveError
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.state import Snapshot
from rotormodel.threads import Progress, in_threads, no_progress
from transient.implicit.newmark import sample_rate_of
from transient.lyapunov import divergence
from transient.signals.poincare import Section
from transient.starts import NUDGE, at_rest, perturbed
from whirlmap.analyses.bifurcation.show import Bifurcation
from whirlmap.arguments import speeds_of
from whirlmap.data import Row
from whirlmap.output.bearings import overloads
from whirlmap.output.diagnostics import lyapunov_row, read_integrator, read_section
from whirlmap.output.rows import hertz

CYCLES, POINTS = 200, 60
MOST_CYCLES = 100_000


def bifurcation(
    model: Model,
    *,
    section: str | None = None,
    down: bool = False,
    cycles: int = CYCLES,
    points: int = POINTS,
    lyapunov: bool = True,
    integrator: str = "explicit",
    progress: Progress = no_progress,
) -> Bifurcation:
    """The bifurcation diagram of a model, by simulation.

    Simulate at each of the model's speeds: wait `cycles` periods, then take `points` of the section.
    """
    for name, count in (("cycles", cycles), ("points", points)):
        if not 1 <= count <= MOST_CYCLES:
            raise InputError(f"{name}: expected a count from 1 to {MOST_CYCLES:,}, not {count!r}")
    speeds = speeds_of(model, None)
    speeds = speeds[speeds > 0][:: -1 if down else 1]
    if not len(speeds):
        raise InputError(f"{model.name}: speeds: a bifurcation diagram needs a speed above zero")
    system = assemble(model, Demand(speed=float(speeds.max())))
    cut, (integrator, runner) = read_section(system, section), read_integrator(system, integrator)
    rows: list[Row] = []
    sections: list[Section] = []
    problems: list[str] = []
    beyond: list[str] = []
    ends: list[tuple[Row, float, Snapshot]] = []
    start: Snapshot | None = None
    for done, speed in enumerate(map(float, speeds)):
        progress("Speeds", done, len(speeds))
        # Without a nudge a balanced rotor would stay on an equilibrium that has become unstable.
        run = runner(system, perturbed(system, start or at_rest(system, speed, runner), NUDGE), speed)
        row = {"speed_hz": hertz(speed), "peak_amplitude_m": None, "in_range": None} | lyapunov_row(None)
        found, start = Section(np.zeros(0), np.zeros(0, complex), np.zeros(0, complex)), None
        try:
            period = TURN / (cut.ratio * speed or system.scales.lowest_frequency)
            slowest = max(period, TURN / system.scales.lowest_frequency)
            record = run.advance(cycles * slowest, sample_rate=1 / slowest)
            if record.status == "done":
                span = (points + 1) * period
                rate = min(max(sample_rate_of(run, speed), 32 / period), run.most_samples() / 8 / span)
                record = run.advance(span, sample_rate=rate)
            if record.problem:
                raise SolveError(f"at {speed / TURN:.5g} Hz {record.problem}")
            if record.status == "unbounded":
                row |= {"label": "unbounded", "in_range": False}
            else:
                found, start = cut.of(record).last(points), run.now
                beyond += overloads(system, record.depth)
                row |= {
                    "peak_amplitude_m": np.abs(record.probe).max(),
                    "in_range": not system.exceeded_by(record.depth.max(axis=0)),
                }
                if lyapunov:
                    ends.append((row, speed, run.now))
        except SolveError as error:
            problems.append(str(error))
        rows.append(row)
        sections.append(found)

    def label(end: tuple[Row, float, Snapshot]) -> list[str]:
        row, speed, now = end
        try:
            row |= lyapunov_row(divergence(system, now, speed, hasty=True, runner=runner))
        except SolveError as error:
            return [str(error)]
        return []

    # Each speed starts where the last one ended, but the exponents are independent.
    for some in in_threads(label, ends, "Lyapunov exponents", progress):
        problems += some
    arrays = {
        "speed_hz": np.repeat(speeds / TURN, [len(found.time) for found in sections]),
        "position": np.concatenate([found.position for found in sections]),
        "velocity": np.concatenate([found.velocity for found in sections]),
    }
    return Bifurcation._of(
        model,
        arrays,
        section=cut.name,
        down=down,
        integrator=integrator,
        probe=next(iter(system.probes)),
        speeds=rows,
        out_of_range=list(dict.fromkeys(beyond)),
        problems=problems,
    )
