"""The chance that each event of a model ends in a whirl."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from rotormodel.arguments import Quantity, read_arguments, read_speed
from rotormodel.errors import InputError, SolveError
from rotormodel.modelfile.fields import Count, Number, Table, Time
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.reading import changed
from rotormodel.threads import Progress, no_progress
from transient.upsets import RUN_IN_PERIODS
from whirlmap.analyses.risk import rows
from whirlmap.analyses.risk.show import Risk
from whirlmap.arguments import speeds_of
from whirlmap.events import event_caveats, system_with_events, upset_named
from whirlmap.mapping.settings import CONFIDENCE, SWEEP
from whirlmap.output.rows import hertz
from whirlmap.risks.campaign import Arrangement, run_all
from whirlmap.risks.check import checked_trials, disagreements
from whirlmap.risks.plan import SCALES, Plan, Uncertainty, speeds_to_try
from whirlmap.risks.tally import Tally
from whirlmap.risks.threshold import crushing_scale
from whirlmap.risks.trials import Trials
from whirlmap.screening.parameters import Range

SAMPLES, STEPPER_SAMPLES = 512, 32
"""The first shows a chance of under 1 %. The second is for a machine that the lanes cannot take."""
CHECKED_TRIALS, REPEATED_TRIALS = 24, 4
CUT_SHORT = (
    "The time limit left trials out, so the bounds are wider than asked for. The same command resumes."
)


class _Options(Table):
    samples: Count | None = Field(None, ge=1, le=1_000_000)
    seed: Count = Field(ge=0)
    scales: tuple[Number, ...] = Field(SCALES, max_length=50)
    workers: Count | None = Field(None, ge=1, le=1024)
    time_limit: Time | None = Field(None, gt=0)


def risk(
    model: Model,
    speed: str | None = None,
    *,
    vary: Mapping[str, Range] | None = None,
    samples: int | None = None,
    seed: int = 0,
    event: str | None = None,
    scales: Sequence[Quantity] | None = None,
    reference: bool = False,
    time_limit: Quantity | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    restart: bool = False,
    progress: Progress = no_progress,
) -> Risk:
    """For each event, speed and scale of the event, the share of trials that end in a whirl, with bounds.

    `vary` maps paths to "LOW:HIGH", over which each is uniform. `samples` is the number of trials of each
    event as given, at each speed. `event` names the only one to try, and `scales` replaces the factors on its
    size; 1 is always among them. With `reference` every trial goes through the reference integrator.
    The other arguments are those of `screen`.
    """
    given = None if scales is None else np.ravel(np.array(scales, dtype=object)).tolist()
    options = read_arguments(
        _Options, "risk", samples=samples, seed=seed, scales=given, workers=workers, time_limit=time_limit
    )
    if not all(1e-6 <= scale <= 1e6 for scale in options.scales):
        raise InputError("scales: expected factors from 1e-6 to 1e6, such as 0.5, 1 and 2")
    deadline = options.time_limit and time.time() + options.time_limit
    plan = _plan(model, speed, event, dict(vary or {}))
    plan = replace(
        plan, scales=tuple(sorted({*options.scales, 1.0})), seed=options.seed, by_reference=reference
    )
    trials = Trials(model, plan)
    count = options.samples or (SAMPLES if trials.fits_lanes else STEPPER_SAMPLES)
    where = Arrangement(
        options.workers, scheduler, None if checkpoint is None else Path(checkpoint), restart, deadline
    )
    tally, is_cut_short = run_all(trials, count, where, progress)
    checked = checked_trials(
        trials, tally, CHECKED_TRIALS if tally.in_lanes.any() else REPEATED_TRIALS, progress
    )
    failed = int(tally.failed.sum())
    return Risk._of(
        model,
        risks=rows.risk_rows(plan, tally),
        events=rows.event_rows(trials, tally),
        uncertain=rows.uncertain_rows(trials.uncertainty),
        thresholds=rows.threshold_rows(trials),
        check=rows.check_row(trials, tally, checked),
        repeats=rows.repeat_rows(trials, checked),
        repeat_with=None,
        samples=count,
        seed=plan.seed,
        cut_short=is_cut_short,
        tolerances={
            "confidence of the bounds": CONFIDENCE,
            "periods that a whirl must last": SWEEP.lasting_periods,
        },
        unchecked=_unchecked(trials, tally),
        problems=[CUT_SHORT] * is_cut_short
        + [f"{failed} trials did not finish, and the bounds allow for either ending."] * bool(failed)
        + tally.problems
        + disagreements(trials, tally, checked),
    )


def _plan(model: Model, speed: str | None, event: str | None, vary: dict[str, Range]) -> Plan:
    top, uncertainty = float(speeds_of(model, speed).max()), Uncertainty(model, vary)
    uncertainty.check(model)
    middle = changed(model, uncertainty.changes(uncertainty.middle)) if vary else model
    system = system_with_events(middle, top)
    if not system.elements:
        raise InputError("rub: the model has nothing that could start a whirl; add a [[rub]]")
    if event is not None:
        system = replace(system, upsets=(upset_named(system, event),))
    speeds = speeds_to_try(model, system) if speed is None else (read_speed("speed", speed),)
    return Plan(tuple(upset.name for upset in system.upsets), speeds, SCALES, vary)


def _unchecked(trials: Trials, tally: Tally) -> list[str]:
    plan, system = trials.plan, trials.system
    caveats = event_caveats(system, [upset_named(system, name) for name in plan.events])
    for name, shares in zip(plan.events, tally.whirls / np.maximum(tally.trials, 1), strict=True):
        speed = plan.speeds[max(range(len(shares)), key=lambda at: (shares[at].sum(), at))]
        with suppress(SolveError):  # the trials have failed too, and say so
            if crushed := crushing_scale(system, upset_named(system, name), speed, plan.scales):
                caveats.append(
                    f'Damage by the event itself: from {crushed[0]:g} times "{name}", at '
                    f'{hertz(speed):.5g} Hz, its first swings pass the limit of "{crushed[1]}". The law is '
                    "doubtful there, and a trial that comes clear is not counted."
                )
    if not any(element.is_contact for element in system.elements):
        caveats.append("Rubbing: the model has no [[rub]], so these chances say nothing of it.")
    if rubbing := [
        f"{hertz(speed):.5g}" for speed, flag in zip(plan.speeds, tally.from_rest, strict=True) if flag
    ]:
        where = "" if len(rubbing) == len(plan.speeds) else f" at {', '.join(rubbing)} Hz"
        caveats.append(
            f"The motion before the event{where}: the rotor has no linear clear response, so it first "
            f"runs from rest for {RUN_IN_PERIODS} periods. A whirl that begins in that run counts."
        )
    between = "Speeds and scales between those tried. " if len(plan.speeds) > 1 else "Other speeds. "
    varied = "Only the varied values are" if plan.vary else "No value of the model is"
    return [*caveats, f"{between}{varied} uncertain, and the speed stays as it is after the event."]
