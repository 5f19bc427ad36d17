"""Design screening and margins."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rotormodel.errors import InputError
from whirlmap.cli.common import (
    Exhaustive,
    HardestKick,
    JsonOption,
    ModelArgument,
    OutOption,
    SetOption,
    TimeLimit,
    Unit,
    UnitOption,
    default_folder,
    deliver,
    deliver_even_if_interrupted,
    progress_bars,
    read_model,
)

if TYPE_CHECKING:
    from whirlmap.result import Result

commands = typer.Typer()

AllowWhirl = Annotated[bool, typer.Option("--allow-whirl", help="Pass a whirl that keeps the other limits.")]
AllowRemote = Annotated[
    bool, typer.Option("--allow-remote", help="Pass a whirl that no credible kick starts.")
]
MaxAmplitude = Annotated[str | None, typer.Option(metavar="A", help="Limit: the rotor's largest radius.")]
MaxForce = Annotated[str | None, typer.Option(metavar="F", help="Limit: the largest contact force.")]
MinContactSpeed = Annotated[str | None, typer.Option(metavar="S", help="Limit: no contact below this speed.")]
MaxStress = Annotated[str | None, typer.Option(metavar="STRESS", help="Limit: the shaft's bending stress.")]
MinLife = Annotated[str | None, typer.Option(metavar="T", help="Limit: the life of each rated bearing.")]
Thorough = Annotated[bool, typer.Option("--thorough", help="Map every design in full.")]
_LIMITS = (
    "allow_whirl",
    "allow_remote",
    "hardest_kick",
    "max_amplitude",
    "max_force",
    "min_contact_speed",
    "max_stress",
    "min_life",
)


def _limits(options: dict[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _LIMITS}


@commands.command()
def screen(
    model: ModelArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH=LOW:HIGH:COUNT", help="Add :log for ratios, or list values: PATH=[A,B,C]."
        ),
    ] = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="A Latin hypercube over LOW:HIGH.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Chooses the hypercube.")] = 0,
    designs: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="A table of designs.")] = None,
    allow_whirl: AllowWhirl = False,
    allow_remote: AllowRemote = False,
    hardest_kick: HardestKick = None,
    max_amplitude: MaxAmplitude = None,
    max_force: MaxForce = None,
    min_contact_speed: MinContactSpeed = None,
    max_stress: MaxStress = None,
    min_life: MinLife = None,
    thorough: Thorough = False,
    exhaustive: Exhaustive = False,
    time_limit: TimeLimit = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes; one for each core unless given.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask cluster.")
    ] = None,
    restart: Annotated[bool, typer.Option("--restart", help="Discard an unfinished screening.")] = False,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Pass or fail many variants of a model. After a stop, the same command resumes."""
    limits = _limits(locals())
    from whirlmap.analyses import screening
    from whirlmap.screening.journal import JOURNAL_NAME
    from whirlmap.screening.verdict import OUT_OF_TIME

    machine, folder = read_model(model, assignments), out or (None if as_json else default_folder(model))
    checkpoint = folder and folder / JOURNAL_NAME
    try:
        with progress_bars() as progress:
            result = screening.screen(
                machine,
                _ranges(vary or []),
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
    except KeyboardInterrupt:
        if checkpoint and checkpoint.exists():
            print(f"The designs so far are in {checkpoint}. The same command resumes.", file=sys.stderr)
        raise
    status = 0
    try:
        deliver(result, as_json, folder, unit)
    except typer.Exit as stop:
        status = stop.exit_code
    if checkpoint and any(row["reason"] == OUT_OF_TIME for row in result.data["designs"]):
        print(f"The designs so far are in {checkpoint}. The same command resumes.", file=sys.stderr)
    elif checkpoint:
        checkpoint.unlink(missing_ok=True)
    raise typer.Exit(status)


def _ranges(texts: list[str]) -> dict[str, str]:
    ranges = {}
    for text in texts:
        path, equals, span = (part.strip() for part in text.partition("="))
        if not equals or path in ranges:
            raise InputError(
                f"--vary {text}: write PATH=LOW:HIGH:COUNT once for each path: rub.0.friction=0.1:0.3:5"
            )
        ranges[path] = span
    return ranges


@commands.command()
def margin(
    model: ModelArgument,
    vary: Annotated[str, typer.Option(metavar="PATH[=LOW:HIGH]", help="The value, and where to search.")],
    allow_whirl: AllowWhirl = False,
    allow_remote: AllowRemote = False,
    hardest_kick: HardestKick = None,
    max_amplitude: MaxAmplitude = None,
    max_force: MaxForce = None,
    min_contact_speed: MinContactSpeed = None,
    max_stress: MaxStress = None,
    min_life: MinLife = None,
    thorough: Thorough = False,
    exhaustive: Exhaustive = False,
    time_limit: TimeLimit = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """How much damping, how little friction, or how much of any value removes the whirl."""
    limits = _limits(locals())
    from whirlmap.analyses import margin

    machine, (path, _, within) = read_model(model, assignments), vary.partition("=")

    def work() -> "Result":
        with progress_bars() as progress:
            return margin.margin(
                machine,
                path.strip(),
                within or None,
                limits=limits,
                thorough=thorough,
                exhaustive=exhaustive,
                time_limit=time_limit,
                progress=progress,
            )

    deliver_even_if_interrupted(work, lambda result: deliver(result, as_json, out, unit))
