"""The drop onto catcher bearings."""

from typing import Annotated

import typer

from whirlmap.cli.common import (
    JsonOption,
    ModelArgument,
    OutOption,
    SetOption,
    Unit,
    UnitOption,
    default_folder,
    deliver,
    progress_bars,
    read_model,
    warn_script,
)
from whirlmap.cli.simulation import ToleranceOption

commands = typer.Typer()


@commands.command()
def drop(
    model: ModelArgument,
    speed: Annotated[
        str | None, typer.Option(metavar="S", help="Drop from this speed, not the model's.")
    ] = None,
    duration: Annotated[str | None, typer.Option(metavar="T", help='How long to simulate: "4 s".')] = None,
    kick: Annotated[
        str | None, typer.Option(metavar="V", help='Add a velocity along x at the drop: "0.1 m/s".')
    ] = None,
    tolerance: ToleranceOption = 1e-6,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Drop the rotor onto its catcher bearings: whirl, loads and heat."""
    from whirlmap.analyses.drop import drop

    machine = read_model(model, assignments)
    with progress_bars() as progress:
        result = drop(machine, speed, duration, kick=kick, tolerance=tolerance, progress=progress)
    warn_script(result.data["remarks"], as_json)
    deliver(result, as_json, out, unit, default_folder(model))
