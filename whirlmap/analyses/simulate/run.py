"""Time simulation at a fixed speed or on a ramp."""

import math

from rotormodel.arguments import VELOCITY, Quantity, read_duration, read_quantity, read_speed, read_tolerance
from rotormodel.arrays import TURN
from rotormodel.elements.catcher.element import chains
from rotormodel.errors import InputError, SolveError
from rotormodel.idealised import seated
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.modelfile.units import SPEED
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot
from rotormodel.system import System
from rotormodel.threads import Progress, no_progress
from transient.history import History
from transient.implicit.newmark import sample_rate_of
from transient.integrate import TOLERANCE, Run
from transient.lyapunov import Divergence, divergence
from transient.record import Record
from transient.starts import NUDGE, at_rest, is_poised, kicked, perturbed
from whirl.catcher.states import landed_whirls
from whirl.circular import circular_whirls
from whirlmap.analyses.simulate.event import event_start, passage_of
from whirlmap.analyses.simulate.show import Simulation
from whirlmap.data import Arrays
from whirlmap.events import system_with_events
from whirlmap.output.bearings import bearing_rows, overloads
from whirlmap.output.diagnostics import Cut, lyapunov_row, read_integrator, read_section
from whirlmap.output.motion import ending_of
from whirlmap.output.rows import hertz

PHASE_SAMPLES = 30_000


def simulate(
    model: Model,
    speed: str,
    duration: Quantity,
    *,
    start_on: str | None = None,
    to: str | None = None,
    kick: Quantity | None = None,
    event: str | None = None,
    scale: Quantity | None = None,
    direction: Quantity | None = None,
    phase: Quantity | None = None,
    tolerance: float = TOLERANCE,
    integrator: str = "explicit",
    section: str | None = None,
    lyapunov: bool = False,
    progress: Progress = no_progress,
) -> Simulation:
    """Integrate in time, from rest or from the circular whirl whose frequency is nearest `start_on`.

    `kick` adds a velocity along x at the first contact, and `to` ramps the speed evenly over the run.
    `event` names an event of the model, which meets the rotor in its steady motion. `scale` multiplies it,
    and `direction` and `phase` replace its own.
    `section` chooses the Poincaré map, and `lyapunov` runs on to find the largest exponent and a label.
    """
    first, seconds = read_speed("speed", speed), read_duration("duration", duration)
    last = first if to is None else read_speed("to", to)
    if last != first and (lyapunov or section):
        raise InputError("to: a Lyapunov exponent or a Poincaré map needs a steady speed; leave one out")
    tolerance, pulse, of_event = read_tolerance(tolerance), None, {}
    occurrence, top = {"scale": scale, "direction": direction, "phase": phase}, max(first, last)
    if event is None and (idle := [name for name, value in occurrence.items() if value is not None]):
        raise InputError(f"{idle[0]}: goes only with an event; add --event NAME, or leave it out")
    if event is not None and (start_on is not None or kick is not None):
        raise InputError("event: starts from the steady motion, so leave out --start-on and --kick")
    system = assemble(model, Demand(speed=top)) if event is None else system_with_events(model, top)
    integrator, runner = read_integrator(system, integrator)
    if event is None:
        start, story = _start(system, first, last, start_on, kick, runner)
    else:
        begun, story, row, unchecked = event_start(system, event, first, runner, **occurrence)
        system, start, pulse = begun
        if pulse and pulse.duration > 2 * seconds / 3:
            unchecked.append(
                "The end: the load was still acting in the last third of the run. Run for longer."
            )
        passage = passage_of(begun, first, (last - first) / seconds, seconds, runner, tolerance)
        of_event = {"event": row, "passage": passage, "unchecked": unchecked}
    cut = read_section(system, section)
    run = runner(system, start, first, tolerance=tolerance, pulse=pulse)
    history = _history(run, seconds, first, last)
    history.follow(
        run, seconds, last, lambda time: progress("Simulating, ms", int(1e3 * time), math.ceil(1e3 * seconds))
    )
    data, arrays = ending_of(system, history, steady_speed=last == first)
    found: Divergence | None = None
    if data["status"] == "done" and last == first:
        arrays |= _phase_arrays(history.end(), cut)
        if lyapunov:
            progress("Lyapunov exponent", 0, 1)
            try:
                found = divergence(system, run.now, first, runner=runner)
                arrays |= {"lyapunov_time": found.time, "lyapunov_growth": found.growth}
                data["states"][0]["label"] = found.label
            except SolveError as error:
                data["problems"] = [str(error)]
    return Simulation._of(
        model,
        arrays,
        speed_hz=hertz(first),
        to_hz=None if last == first else hertz(last),
        duration_s=seconds,
        start=story,
        tolerances={"integration": tolerance},
        integrator=integrator,
        section=cut.name if last == first else None,
        bearings=bearing_rows(system, last),
        out_of_range=overloads(system, arrays["depth"]),
        **lyapunov_row(found),
        **of_event,
        **data,
    )


def _phase_arrays(end: Record, cut: Cut) -> Arrays:
    points, shown = cut.of(end), end.part(slice(-PHASE_SAMPLES, None))
    arrays = {"phase_position": shown.probe.copy(), "phase_velocity": shown.probe_velocity.copy()}
    return arrays | {f"section_{name}": values[-PHASE_SAMPLES:] for name, values in points._asdict().items()}


def _start(
    system: System, speed: float, last: float, start_on: str | None, kick: Quantity | None, runner: type[Run]
) -> tuple[Snapshot, str]:
    velocity = None if kick is None else read_quantity("kick", kick, VELOCITY)
    if start_on is None:
        start, story = at_rest(system, speed, runner), "from rest"
        if velocity is None and is_poised(system, max(speed, last)):
            start, story = perturbed(system, start, NUDGE), "from rest with a slight disturbance"
    else:
        wanted = read_quantity("start-on", start_on, SPEED)
        finder = landed_whirls if chains(system) else circular_whirls
        whirls = [whirl for whirl in finder(system, speed) if whirl.motion is not None]
        if not whirls:
            raise InputError(
                f"start-on: there is no circular whirl at {speed / TURN:.5g} Hz to start on; "
                "`whirlmap roots` shows where there are some, or start with a kick"
            )
        nearest = min(whirls, key=lambda whirl: abs((whirl.whirl_frequency or 0.0) - wanted))
        start = seated(system, snapshot_of(system, nearest), speed)
        story = f"on the circular whirl at {(nearest.whirl_frequency or 0.0) / TURN:.5g} Hz"
    if velocity is None:
        return start, story
    contact = next((index for index, element in enumerate(system.elements) if element.is_contact), 0)
    return kicked(system, start, complex(velocity), contact), f"{story} with a kick of {velocity:.4g} m/s"


def _history(run: Run, duration: float, first: float, last: float) -> History:
    """The end of a steady run is its last third. That of a ramp is short enough to have one speed."""
    lowest, top = run.system.scales.lowest_frequency, max(first, last)
    period, tail, frame = TURN / lowest, duration / 3, duration / 8
    if last != first:
        ramp = abs(last - first) / duration
        tail = min(tail, max(0.01 * max(last, lowest) / ramp, 12 * period))
        # In this time a line that follows the speed moves by about its own width.
        frame = min(frame, max(2 * math.sqrt(TURN / ramp), 8 * period))
    return History(
        duration, sample_rate_of(run, top), tail, min(frame, 60 * period), max(1.5 * top, 5 * lowest)
    )
