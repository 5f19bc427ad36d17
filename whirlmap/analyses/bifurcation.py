"""The bifurcation diagram: Poincaré points against speed, each speed starting where the last one ended."""

from itertools import groupby
from typing import TYPE_CHECKING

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
from transient.starts import at_rest, perturbed
from whirlmap.arguments import speeds_of
from whirlmap.data import Row
from whirlmap.output.diagnostics import (
    SECTIONS,
    as_rows,
    lyapunov_row,
    overloads,
    read_integrator,
    read_section,
    section_columns,
)
from whirlmap.output.motion import shown_frequency
from whirlmap.output.rows import frequency_column, hertz
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CYCLES, POINTS = 200, 60
MOST_CYCLES = 100_000


class Bifurcation(Result):
    """For each speed the kind of motion, and the points of its Poincaré section."""

    _command = "bifurcation"

    @property
    def points(self) -> dict[str, np.ndarray]:
        """The points of all sections, as the columns of their CSV file."""
        arrays = self._arrays
        return {"speed_hz": arrays["speed_hz"]} | section_columns(arrays["position"], arrays["velocity"])

    def summary(self, unit: str = "Hz") -> list[str]:
        direction = "down" if self.data["down"] else "up"
        sentences = [f"Stepping {direction} in speed, with a point {SECTIONS[self.data['section']]}."]
        for label, stretch in groupby(self.data["speeds"], lambda row: row["label"]):
            speeds = [shown_frequency(row["speed_hz"], unit) for row in stretch]
            where = f"at {speeds[0]}" if len(speeds) == 1 else f"from {speeds[0]} to {speeds[-1]}"
            if label is not None:
                sentences.append(f"{label.capitalize()} {where}.")
        return [*sentences, *self.data["out_of_range"]]

    def plot(self, unit: str = "Hz") -> "dict[str, Figure]":
        from whirlmap.plots.diagnostics import bifurcation_figure

        return {"diagram": bifurcation_figure(self.data, self._arrays, unit)}

    def _listings(self, unit: str) -> list[Listing]:
        columns = [
            frequency_column("speed_hz", "Speed", unit),
            Column("label", "Motion"),
            Column("period", "Period"),
            Column("lyapunov_exponent_per_s", "Lyapunov\n1/s"),
            Column("peak_amplitude_m", "Peak\nµm", 1e6),
            Column("in_range", "In range"),
        ]
        rows = self.data["speeds"]
        return [Listing("Speeds", columns, rows[:: -(-len(rows) // 60)])]

    def _tables(self) -> dict[str, list[Row]]:
        return {"speeds": self.data["speeds"], "points": as_rows(self.points)}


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
    """Simulate at each of the model's speeds: wait `cycles` periods, then take `points` of the section."""
    for name, count in (("cycles", cycles), ("points", points)):
        if not 1 <= count <= MOST_CYCLES:
            raise InputError(f"{name}: expected a count from 1 to {MOST_CYCLES:,}, not {count!r}")
    speeds = speeds_of(model, None)
    speeds = speeds[speeds > 0][:: -1 if down else 1]
    if not len(speeds):
        raise InputError(f"{model.name}: speeds: a bifurcation diagram needs a speed above zero")
    system = assemble(model, Demand(speed=float(speeds.max())))
    cut, runner = read_section(system, section), read_integrator(integrator)
    rows: list[Row] = []
    sections: list[Section] = []
    problems: list[str] = []
    beyond: list[str] = []
    ends: list[tuple[Row, float, Snapshot]] = []
    start: Snapshot | None = None
    for done, speed in enumerate(map(float, speeds)):
        progress("Speeds", done, len(speeds))
        # Without a nudge a balanced rotor would stay on an equilibrium that has become unstable.
        run = runner(system, perturbed(system, start or at_rest(system, speed, runner), 1e-3), speed)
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
