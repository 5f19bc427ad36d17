"""The options of `whirlmap validate`."""

from pathlib import Path
from typing import Annotated

import typer

from rotormodel.errors import InputError
from whirlmap.cli import common, options
from whirlmap.cli.options import valued
from whirlmap.cli.strict import Idle

IDLE = [
    Idle(
        ("--speed", "--samples", "--ramp-time", "--set"),
        "--published",
        True,
        "the published benchmarks have their own models and speeds",
    ),
    Idle(("--ramp-time",), "--speed", True, "a ramp needs the model's range of speeds"),
]


def command(
    model: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="A model file, or an example.")
    ] = None,
    speed: options.Speed = None,
    samples: Annotated[int, typer.Option(help="Speeds to check for each kind of state on a branch.")] = 3,
    ramp_time: Annotated[
        str | None, valued("T", 'The length of the run-up, such as "40 s"; 0 for none.')
    ] = None,
    published: Annotated[
        bool, typer.Option("--published", help="Run the published benchmarks instead.")
    ] = False,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Check the map against time simulation."""
    if published == (model is not None):
        raise InputError("validate: give either a MODEL or --published")
    if model is None:
        from whirlmap.analyses.validate.published import validate_published

        common.deliver(validate_published(), as_json, out, unit, Path("published-results"))
        return
    machine = common.read_model(model, assignments)
    from whirlmap.analyses.validate.run import validate

    with common.progress_bars() as progress:
        result = validate(machine, speed, samples=samples, ramp_time=ramp_time, progress=progress)
    common.deliver(result, as_json, out, unit, common.default_folder(model))
