"""Time simulation at a fixed speed or on a ramp."""

import math
from typing import TYPE_CHECKING

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.errors import InputError
from rotormodel.model import Model, assemble
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot
from rotormodel.system import System
from rotormodel.units import SPEED, Dimension
from transient.history import History
from transient.integrate import TOLERANCE, Run, natural_sample_rate
from transient.starts import at_rest, kicked
from whirl.circular import circular_whirls
from whirlmap.arguments import Progress, Quantity, no_progress, read_quantity, read_speed
from whirlmap.output.motion import (
    ending_of,
    history_rows,
    line_listing,
    motion_sentence,
    read_duration,
    read_tolerance,
    shown_frequency,
)
from whirlmap.output.rows import hertz, state_listing
from whirlmap.output.tables import Listing
from whirlmap.result import Result, Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VELOCITY = Dimension("a velocity", "m/s", "0.5 m/s")


class Simulation(Result):
    """A run: the motion that it ended in, that motion's spectral lines, and its history."""

    _command = "simulate"

    @property
    def history(self) -> dict[str, np.ndarray]:
        """Up to about 20,000 samples of the run, as the columns of its CSV file."""
        return history_rows(self.data, self._arrays)

    def summary(self, unit: str = "Hz") -> list[str]:
        data = self.data
        speeds = shown_frequency(data["speed_hz"], unit)
        if data["to_hz"] is not None:
            speeds = f"from {speeds} to {shown_frequency(data['to_hz'], unit)}"
        at = "at " if data["to_hz"] is None else ""
        sentences = [f"Simulated {data['simulated_s']:.4g} s {at}{speeds}, starting {data['start']}."]
        sentences += [motion_sentence(row, unit) for row in data["states"]]
        if data["settled"] is False:
            sentences.append(
                "The motion had not settled, so these figures will still change: run for longer."
            )
        return sentences

    def plot(self, unit: str = "Hz") -> "dict[str, Figure]":
        from whirlmap.plots.simulation import simulation_figures

        return simulation_figures(self.data, self._arrays, unit)

    def _listings(self, unit: str) -> list[Listing]:
        return [
            state_listing("End of the run", self.data["states"], unit),
            line_listing(self.data["lines"], unit),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        columns = self.history
        samples = zip(*(column.tolist() for column in columns.values()), strict=True)
        history = [dict(zip(columns, sample, strict=True)) for sample in samples]
        return {"states": self.data["states"], "lines": self.data["lines"], "history": history}


def simulate(
    model: Model,
    speed: str,
    duration: Quantity,
    *,
    start_on: str | None = None,
    to: str | None = None,
    kick: Quantity | None = None,
    tolerance: float = TOLERANCE,
    progress: Progress = no_progress,
) -> Simulation:
    """Integrate in time, from rest or from the circular whirl whose frequency is nearest `start_on`.

    `kick` adds a velocity along x at the first contact, and `to` ramps the speed evenly over the run.
    """
    first, seconds = read_speed("speed", speed), read_duration("duration", duration)
    last = first if to is None else read_speed("to", to)
    system = assemble(model)
    start, story = _start(system, first, start_on, kick)
    run = Run(system, start, first, tolerance=read_tolerance(tolerance))
    history = _history(system, seconds, first, last)
    history.follow(
        run, seconds, last, lambda time: progress("Simulating, ms", int(1e3 * time), math.ceil(1e3 * seconds))
    )
    data, arrays = ending_of(system, history, steady_speed=last == first)
    return Simulation._of(
        model,
        arrays,
        speed_hz=hertz(first),
        to_hz=None if last == first else hertz(last),
        duration_s=seconds,
        start=story,
        tolerances={"integration": tolerance},
        **data,
    )


def _start(system: System, speed: float, start_on: str | None, kick: Quantity | None) -> tuple[Snapshot, str]:
    velocity = None if kick is None else read_quantity("kick", kick, VELOCITY)
    if start_on is None:
        start, story = at_rest(system, speed), "from rest"
    else:
        wanted = read_quantity("start-on", start_on, SPEED)
        whirls = [whirl for whirl in circular_whirls(system, speed) if whirl.motion is not None]
        if not whirls:
            raise InputError(
                f"start-on: there is no circular whirl at {speed / TURN:.5g} Hz to start on; "
                "`whirlmap roots` shows where there are some, or start with a kick"
            )
        nearest = min(whirls, key=lambda whirl: abs((whirl.whirl_frequency or 0.0) - wanted))
        start = snapshot_of(system, nearest)
        story = f"on the circular whirl at {(nearest.whirl_frequency or 0.0) / TURN:.5g} Hz"
    if velocity is None:
        return start, story
    contact = next((index for index, element in enumerate(system.elements) if element.is_contact), 0)
    return kicked(system, start, complex(velocity), contact), f"{story} with a kick of {velocity:.4g} m/s"


def _history(system: System, duration: float, first: float, last: float) -> History:
    """The end of a steady run is its last third. That of a ramp is short enough to have one speed."""
    lowest, top = system.scales.lowest_frequency, max(first, last)
    period, tail, frame = TURN / lowest, duration / 3, duration / 8
    if last != first:
        ramp = abs(last - first) / duration
        tail = min(tail, max(0.01 * max(last, lowest) / ramp, 12 * period))
        # In this time a line that follows the speed moves by about its own width.
        frame = min(frame, max(2 * math.sqrt(TURN / ramp), 8 * period))
    return History(
        duration, natural_sample_rate(system, top), tail, min(frame, 60 * period), max(1.5 * top, 5 * lowest)
    )
