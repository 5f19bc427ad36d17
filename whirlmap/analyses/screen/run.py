"""Design screening: many variants of a model, each passed or failed against the user's limits."""

from collections.abc import Mapping
from pathlib import Path

from pydantic import Field

from rotormodel.arguments import Quantity, read_arguments
from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Count, Table
from rotormodel.modelfile.model import Model
from rotormodel.threads import Progress, no_progress, thread_count
from whirlmap.analyses.screen.show import Screening
from whirlmap.data import Row
from whirlmap.screening import findings
from whirlmap.screening.basis import basis_of_verdicts, depth_of
from whirlmap.screening.designs import varied
from whirlmap.screening.job import Job
from whirlmap.screening.limits import Limits
from whirlmap.screening.parameters import Range, Values
from whirlmap.screening.run import judge_all
from whirlmap.screening.table import read_designs


class _Options(Table):
    samples: Count | None = Field(None, ge=1)
    seed: Count = Field(ge=0)
    workers: Count | None = Field(None, ge=1, le=1024)


def screen(
    model: Model,
    vary: Mapping[str, Range | Values] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    designs: str | Path | None = None,
    limits: Mapping[str, Quantity | bool | Mapping[str, Range]] | None = None,
    thorough: bool = False,
    exhaustive: bool = False,
    time_limit: Quantity | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    restart: bool = False,
    progress: Progress = no_progress,
) -> Screening:
    """Judge variants of the model over its range of speeds.

    `vary` maps paths to "LOW:HIGH:COUNT" for a grid, or to "LOW:HIGH" for a Latin hypercube of `samples`.
    A sequence is low, high and count too: list values as {"values": [100, 150, 200]}.
    `designs` is a CSV table instead. `limits` may hold allow_whirl, allow_remote, hardest_kick,
    max_amplitude, max_force, min_contact_speed, max_stress, min_life, and max_risk with `uncertain`, which
    maps paths to "LOW:HIGH". `thorough` maps every design, and `exhaustive` does so as `whirl_map` does.
    Designs not judged within `time_limit` are undecided. Rows are appended to the file `checkpoint` as they
    come, and the same call resumes from it.
    """
    options = read_arguments(_Options, "screen", samples=samples, seed=seed, workers=workers)
    wanted = read_arguments(Limits, "limits", **(limits or {}))
    wanted.check_model(model)
    if bool(vary) == (designs is not None) or (samples and not vary):
        raise InputError("screen: give either --vary PATH=LOW:HIGH:COUNT, or --designs with a CSV table")
    plan = (
        read_designs(model, designs) if designs else varied(model, vary or {}, options.samples, options.seed)
    )
    wanted.check_varied(model, plan.parameters)
    rows, is_cut_short = judge_all(
        Job.of(model, wanted, depth_of("screen", thorough, exhaustive, time_limit)),
        plan,
        workers=options.workers or thread_count(),
        scheduler=scheduler,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        restart=restart,
        progress=progress,
    )
    paths = [parameter.path for parameter in plan.parameters]
    ranked_by, ranking = findings.ranking(rows, paths)
    parameters = [
        {"path": p.path, "unit": p.unit, "logarithmic": p.path in plan.logarithmic} for p in plan.parameters
    ]
    return Screening._of(
        model,
        designs=rows,
        parameters=parameters,
        layout=plan.layout,
        ranked_by=ranked_by,
        ranking=ranking,
        transient_runs=findings.transient_runs(rows, paths),
        problems=_problems(rows),
        cut_short=is_cut_short,
        **basis_of_verdicts(model, wanted, rows),
    )


def _problems(rows: list[Row]) -> list[str]:
    open_rows = [row for row in rows if row["verdict"] in ("undecided", "error")]
    named = [f"Design {row['design']} ({row['verdict']}): {row['reason']}" for row in open_rows[:5]]
    return named + [f"{len(open_rows) - 5} more designs are neither passed nor failed."] * (
        len(open_rows) > 5
    )
