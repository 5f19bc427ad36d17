"""The options of `whirlmap risk`."""

from typing import Annotated

import typer

from whirlmap.cli import common, options
from whirlmap.cli.options import valued
from whirlmap.cli.strict import Idle

IDLE = [Idle(("--workers",), "--scheduler", True, "a cluster has its own workers")]


def command(
    context: typer.Context,
    model: options.Model,
    speed: options.Speed = None,
    vary: Annotated[
        list[str] | None,
        valued("PATH=LOW:HIGH", "An uncertain value, uniform over its range. Add :log for ratios."),
    ] = None,
    samples: Annotated[int | None, valued("N", "The trials of each event as given, at each speed.")] = None,
    seed: Annotated[int, valued("K", "Chooses the samples.")] = 0,
    event: Annotated[str | None, valued("NAME", "Try only this event.")] = None,
    scale: Annotated[list[str] | None, valued("X", "Try this factor on the event's size, beside 1.")] = None,
    reference: Annotated[
        bool, typer.Option("--reference", help="Run every trial through the reference integrator.")
    ] = False,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    restart: options.Restart = False,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """How often each event ends in a whirl. After a stop, the same command resumes."""
    from whirlmap.analyses.risk.run import risk
    from whirlmap.risks.campaign import JOURNAL_NAME

    machine, ranges = (
        common.read_model(model, assignments),
        options.ranges_of("--vary", vary, "LOW:HIGH", "0.1:0.3"),
    )
    folder = out or (None if as_json else common.default_folder(model))
    checkpoint = folder and folder / JOURNAL_NAME
    with common.resumable(checkpoint, "trials"), common.progress_bars() as progress:
        result = risk(
            machine,
            speed,
            vary=ranges,
            samples=samples,
            seed=seed,
            event=event,
            scales=scale,
            reference=reference,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            checkpoint=checkpoint,
            restart=restart,
            progress=progress,
        )
    laws = [
        part for path in context.find_root().params.get("law_files") or () for part in ("--laws", str(path))
    ]
    kept = [each for each in assignments or () if each.partition("=")[0].strip() not in ranges]
    result.data["repeat_with"] = [
        *laws,
        "simulate",
        model,
        *(part for each in kept for part in ("--set", each)),
    ]
    common.deliver_resumable(result, as_json, folder, unit, checkpoint, "trials")
