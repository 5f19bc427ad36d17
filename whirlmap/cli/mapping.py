"""The map, its roots and its check."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rotormodel.errors import InputError
from whirlmap.cli.common import (
    Exhaustive,
    HardestKick,
    JsonOption,
    ModelArgument,
    OutOption,
    SetOption,
    SpeedOption,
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


@commands.command("map")
def map_command(
    model: ModelArgument,
    speed: SpeedOption = None,
    simulate: Annotated[bool, typer.Option(help="Look for bouncing whirls by simulation.")] = True,
    trigger: Annotated[bool, typer.Option("--trigger", help="Find the softest kick at every speed.")] = False,
    two_term: Annotated[
        bool, typer.Option("--two-term", help="Whirls by the paper's approximation.")
    ] = False,
    tolerance: Annotated[float, typer.Option(help="The size of the outermost harmonics.")] = 1e-4,
    harmonics: Annotated[int | None, typer.Option(help="Fix the number of harmonics instead.")] = None,
    step: Annotated[float, typer.Option(help="The longest step, as a share of the speed range.")] = 0.04,
    exhaustive: Exhaustive = False,
    hardest_kick: HardestKick = None,
    time_limit: TimeLimit = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Find every steady motion, and say where a backward whirl can last and what starts it."""
    machine = read_model(model, assignments)
    from whirlmap.analyses.whirl_map import whirl_map

    def work() -> "Result":
        with progress_bars() as progress:
            return whirl_map(
                machine,
                speed,
                simulate=simulate,
                trigger=trigger,
                two_term=two_term,
                tolerance=tolerance,
                harmonics=harmonics,
                step=step,
                exhaustive=exhaustive,
                hardest_kick=hardest_kick,
                time_limit=time_limit,
                provisional=lambda sentence: print(sentence, file=sys.stderr, flush=True),
                unit=unit,
                progress=progress,
            )

    deliver_even_if_interrupted(
        work, lambda result: deliver(result, as_json, out, unit, default_folder(model))
    )


@commands.command("roots")
def roots_command(
    model: ModelArgument,
    speed: SpeedOption = None,
    rejected: Annotated[
        bool, typer.Option("--rejected", help="List the rejected roots at all speeds.")
    ] = False,
    check: Annotated[bool, typer.Option("--check", help="Solve every result again in fifty digits.")] = False,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Find the circular whirls alone, from the polynomial and the rolling condition."""
    machine = read_model(model, assignments)
    from whirlmap.analyses.roots import roots

    with progress_bars() as progress:
        result = roots(machine, speed, rejected=rejected, check=check, progress=progress)
    deliver(result, as_json, out, unit)


@commands.command("validate")
def validate_command(
    model: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="A model file, or an example.")
    ] = None,
    speed: SpeedOption = None,
    samples: Annotated[int, typer.Option(help="Speeds to check for each kind of state on a branch.")] = 3,
    ramp_time: Annotated[
        str | None, typer.Option(metavar="T", help='The length of the run-up, such as "40 s"; 0 for none.')
    ] = None,
    published: Annotated[
        bool, typer.Option("--published", help="Run the published benchmarks instead.")
    ] = False,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Check the map against time simulation."""
    if published == (model is not None):
        raise InputError("validate: give either a MODEL or --published")
    if model is None:
        from whirlmap.analyses.published import validate_published

        deliver(validate_published(), as_json, out, unit, Path("published-results"))
        return
    machine = read_model(model, assignments)
    from whirlmap.analyses.validation import validate

    with progress_bars() as progress:
        result = validate(machine, speed, samples=samples, ramp_time=ramp_time, progress=progress)
    deliver(result, as_json, out, unit, default_folder(model))
