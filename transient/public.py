"""The public names of `transient`: integrate in time, and measure the motion at the end."""

from dataclasses import dataclass, replace

from rotormodel.arguments import (
    VELOCITY,
    Quantity,
    read_duration,
    read_quantity,
    read_tolerance,
    speed_for,
    warn_if_too_fast,
)
from rotormodel.arrays import Complexes, Reals
from rotormodel.errors import InputError, SolveError
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, State
from rotormodel.system import System
from transient.integrate import TOLERANCE, natural_sample_rate
from transient.runs import new_run
from transient.settle import is_steady
from transient.signals.measure import measure
from transient.starts import NUDGE, at_rest, is_poised, kicked, perturbed

MEASURED_SHARE = 1 / 3
"""Of a run, at its end, as in `whirlmap simulate`."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A run in time, evenly sampled.

    `orbit` is x + iy at the first probe, and `normal_force` has a column for each element.
    `state` is measured on the last third. Its `stable` is true if that had settled, and None if it had not.
    """

    time: Reals
    orbit: Complexes
    normal_force: Reals
    state: State


def simulate(
    system: System,
    speed: Quantity,
    duration: Quantity,
    start: State | None = None,
    *,
    kick: Quantity = 0.0,
    tolerance: float = TOLERANCE,
) -> Trajectory:
    """Integrate at a steady speed by an adaptive Runge-Kutta method. Raises SolveError if that cannot finish.

    The run begins at rest, or on the `start` that any solver found for this system. The `state` of an earlier
    run goes on from its end. `kick` adds a velocity along x at the first contact. A motion that grows without
    bound ends the run early, with a `state` that is `unbounded`. A rotor that nothing would push off an
    unstable position of rest gets a slight disturbance.
    """
    spin, seconds = speed_for(system, "speed", speed), read_duration("duration", duration)
    velocity, rate = read_quantity("kick", kick, VELOCITY), natural_sample_rate(system, spin)
    contact = next((index for index, element in enumerate(system.elements) if element.is_contact), 0)
    first = kicked(system, _instant(system, spin, start), complex(velocity), contact)
    run = new_run(system, first, spin, tolerance=read_tolerance(tolerance))
    if seconds * rate > run.most_samples():
        raise InputError(
            f"duration: the samples of {run.most_samples() / rate:.3g} s are all that one run keeps; "
            "start another on its state to go on"
        )
    record = run.advance(seconds, sample_rate=rate)
    if record.problem:
        raise SolveError(record.problem)
    state = measure(system, end := record.last(MEASURED_SHARE))
    if not (state.unbounded or is_steady(system, end)):
        state = replace(state, stable=None, note="not settled")
    warn_if_too_fast(system, [state])
    return Trajectory(record.time, record.probe, record.normal_force, state)


def _instant(system: System, speed: float, start: State | None) -> Snapshot:
    if start is None:
        rest = at_rest(system, speed)
        return perturbed(system, rest, NUDGE) if is_poised(system, speed) else rest
    if not isinstance(start, State) or start.motion is None or start.unbounded:
        raise InputError(
            "start: expected a bounded `State`, such as a circular whirl or a solution's `state`"
        )
    motion = start.motion
    fits = (
        len(motion.position) == system.size
        if isinstance(motion, Snapshot)
        else 2 * motion.forces.shape[1] == len(system.rows)
    )
    if not fits:
        raise InputError("start: is a motion of another machine; find one of this system")
    return snapshot_of(system, start)
