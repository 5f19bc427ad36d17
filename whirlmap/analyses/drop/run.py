"""A drop onto the catcher bearings."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotormodel.arguments import VELOCITY, Quantity, read_duration, read_quantity, read_speed, read_tolerance
from rotormodel.arrays import TURN, Reals
from rotormodel.elements.catcher.element import BallSet
from rotormodel.errors import InputError
from rotormodel.modelfile.model import Model, assemble, outages
from rotormodel.modelfile.tables.drop import Drop
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.system import System
from rotormodel.threads import Progress, no_progress
from transient.drop import Dropped, Plan, run_drop
from transient.equations import Coasting
from transient.integrate import TOLERANCE
from transient.signals.measure import measure
from whirlmap.analyses.drop.rows import catcher_row, drop_arrays, energy_row, is_spinning_up, phase_rows
from whirlmap.analyses.drop.show import RotorDrop
from whirlmap.output.bearings import overloads
from whirlmap.output.motion import ending_of
from whirlmap.output.rows import hertz, state_row

MOST_MISSING_ENERGY = 5e-3
_UNCHECKED = "What heat does to clearance and friction; wear, skidding balls and the cage."


def drop(
    model: Model,
    speed: str | None = None,
    duration: Quantity | None = None,
    *,
    kick: Quantity | None = None,
    tolerance: float = TOLERANCE,
    progress: Progress = no_progress,
) -> RotorDrop:
    """Switch the magnetic bearings off as the model's `[drop]` table says, and follow the rotor in time.

    `speed` and `duration` replace the table's. `kick` adds a velocity along x at the moment of the drop.
    """
    plan = _plan(model, speed, duration, 0.0 if kick is None else read_quantity("kick", kick, VELOCITY))
    system = assemble(model, Demand(speed=plan.top_speed))
    if model.drop is not None and model.drop.coasts:
        plan = replace(plan, coasting=_coasting(model.drop, system))
    total = math.ceil(1e3 * plan.duration)
    run = run_drop(
        system, plan, read_tolerance(tolerance), lambda time: progress("Dropping, ms", int(1e3 * time), total)
    )
    end = run.end.record
    data, arrays = ending_of(run.end.system, run.history, not np.ptp(end.speed), end)
    ratings = [catcher.static_rating for catcher in model.catcher]
    spinning_up = end.status == "done" and is_spinning_up(system, run)
    if spinning_up and run.landed is run.end:
        data["settled"] = False
        data["states"] = [row | {"stable": None, "note": "not settled"} for row in data["states"]]
    if run.balance is not None and run.balance.error > MOST_MISSING_ENERGY and end.status == "done":
        missing = f"{100 * run.balance.error:.2g} % of the energy is not accounted for; lower the tolerance"
        data["problems"] = [missing]
    is_lifted = run.landed is not run.end
    landed = next(iter(data["states"]), None)
    if is_lifted:
        landed = state_row(replace(measure(*run.landed), stable=None), system)
    return RotorDrop._of(
        model,
        arrays | drop_arrays(system, run),
        speed_hz=hertz(plan.speed),
        end_speed_hz=hertz(float(end.speed[-1])),
        duration_s=plan.duration,
        drop_s=plan.drop_time,
        touchdown_s=None if math.isinf(run.history.touchdown) else run.history.touchdown,
        restored_s=run.landed.record.time[-1] if is_lifted else None,
        landed=landed,
        phases=phase_rows(*run.history.whirl(), float(end.time[-1])),
        catchers=[catcher_row(system, at, rating, run, arrays) for at, rating in enumerate(ratings)],
        spinning_up=spinning_up,
        energy=energy_row(run.balance),
        coordinates=system.size,
        remarks=[*run.remarks, *_beyond_range(system, run, arrays["depth"].max(axis=0))],
        unchecked=[_UNCHECKED],
        tolerances={"integration": tolerance},
        **data | {"steps": run.steps},
    )


def _plan(model: Model, speed: str | None, duration: Quantity | None, kick: float) -> Plan:
    if not model.catcher:
        raise InputError(
            f"{model.name}: catcher: there is nothing to drop onto; add a [[catcher]], "
            "as in `whirlmap example horizontal-drop`"
        )
    table = model.drop or Drop.model_validate({})
    first = table.speed if speed is None else read_speed("speed", speed)
    seconds = table.duration if duration is None else read_duration("duration", duration)
    if first is None or seconds is None:
        missing = "speed" if first is None else "duration"
        raise InputError(f"{model.name}: drop.{missing}: is missing; give it in [drop], or with --{missing}")
    coast_down: tuple[tuple[float, float], ...] = ()
    if table.coast_down is not None:
        # A drop from another speed keeps the shape of the coast-down.
        scale = first / table.speed if table.speed else 1.0
        coast_down = tuple(
            zip(table.coast_down.times, (scale * s for s in table.coast_down.speeds), strict=True)
        )
    plan = Plan(first, seconds, tuple(outages(model)), coast_down, kick=kick)
    if plan.drop_time >= seconds:
        raise InputError(
            f"duration: the run ends before the first failure, at {plan.drop_time:g} s; lengthen it"
        )
    return plan


def _coasting(table: Drop, system: System) -> Coasting:
    if not system.polar_inertia:
        raise InputError("drop.coasts: a rotor that coasts needs its polar_inertia; give it in [rotor]")
    return Coasting(system.polar_inertia, table.windage / (table.speed or 1.0) ** 2)


def _beyond_range(system: System, run: Dropped, depths: Reals) -> Iterator[str]:
    fastest = float(np.abs(np.nan_to_num(run.history.whirl()[1])).max(initial=0.0))
    if fastest > system.trusted_frequency:
        yield (
            f"The whirl reaches {fastest / TURN:.4g} Hz, and the reduced model holds only up to "
            f"{system.trusted_frequency / TURN:.4g} Hz: raise reduction.frequency."
        )
    for at, part in system.of_kind(BallSet).items():
        if len(part.loads) > 1 and depths[at] > part.deflections[-1]:
            yield f"The balls of {part.catcher} pass the end of their table, so its last piece is extended."
    yield from overloads(system, depths[None])
