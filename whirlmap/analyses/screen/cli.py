"""The options of `whirlmap screen`."""

from pathlib import Path
from typing import Annotated

from whirlmap.cli import common, options
from whirlmap.cli.options import valued
from whirlmap.cli.strict import Idle

IDLE = [
    Idle(("--seed",), "--samples", False, "only a Latin hypercube is random"),
    Idle(("--workers",), "--scheduler", True, "a cluster has its own workers"),
]


def command(
    model: options.Model,
    vary: Annotated[
        list[str] | None,
        valued("PATH=LOW:HIGH:COUNT", "Add :log for ratios, or list values: PATH=[A,B,C]."),
    ] = None,
    samples: Annotated[int | None, valued("N", "A Latin hypercube over LOW:HIGH.")] = None,
    seed: Annotated[int, valued("N", "Chooses the hypercube.")] = 0,
    designs: Annotated[Path | None, valued("FILE.csv", "A table of designs.")] = None,
    allow_whirl: options.AllowWhirl = False,
    allow_remote: options.AllowRemote = False,
    hardest_kick: options.HardestKick = None,
    max_amplitude: options.MaxAmplitude = None,
    max_force: options.MaxForce = None,
    min_contact_speed: options.MinContactSpeed = None,
    max_stress: options.MaxStress = None,
    min_life: options.MinLife = None,
    max_risk: options.MaxRisk = None,
    uncertain: options.Uncertain = None,
    thorough: options.Thorough = False,
    exhaustive: options.Exhaustive = False,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    restart: options.Restart = False,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Pass or fail many variants of a model. After a stop, the same command resumes."""
    limits = options.limits_among(locals())
    from whirlmap.analyses.screen.run import screen
    from whirlmap.screening.journal import JOURNAL_NAME

    machine = common.read_model(model, assignments)
    folder = out or (None if as_json else common.default_folder(model))
    checkpoint = folder and folder / JOURNAL_NAME
    with common.resumable(checkpoint, "designs"), common.progress_bars() as progress:
        result = screen(
            machine,
            options.ranges_of("--vary", vary, "LOW:HIGH:COUNT", "0.1:0.3:5"),
            samples=samples,
            seed=seed,
            designs=designs,
            limits=limits,
            thorough=thorough,
            exhaustive=exhaustive,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            checkpoint=checkpoint,
            restart=restart,
            progress=progress,
        )
    common.deliver_resumable(result, as_json, folder, unit, checkpoint, "designs")
