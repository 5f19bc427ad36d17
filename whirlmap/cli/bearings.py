"""The figures of rolling bearings and seals."""

from typing import Annotated

import typer

from whirlmap.cli.common import (
    JsonOption,
    ModelArgument,
    OutOption,
    SetOption,
    SpeedOption,
    Unit,
    UnitOption,
    deliver,
    read_model,
)

commands = typer.Typer()


@commands.command()
def bearings(
    model: ModelArgument,
    speed: SpeedOption = None,
    load: Annotated[
        str | None, typer.Option(metavar="P", help='Share this radial load among the elements: "2 kN".')
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Rolling bearings' frequencies and stiffness, and seals' coefficients."""
    from whirlmap.analyses.bearings import bearing_data

    deliver(bearing_data(read_model(model, assignments), speed, load), as_json, out, unit)
