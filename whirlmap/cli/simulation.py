"""Time simulation."""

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
)

commands = typer.Typer()

ToleranceOption = Annotated[float, typer.Option(help="The relative error allowed in one step.")]


@commands.command()
def simulate(
    model: ModelArgument,
    speed: Annotated[str, typer.Option(metavar="S", help='The spin speed, such as "3000 rpm".')],
    duration: Annotated[str, typer.Option(metavar="T", help='How long to simulate, such as "4 s".')],
    start_on: Annotated[
        str | None, typer.Option(metavar="F", help='Start on the circular whirl nearest this: "-77 Hz".')
    ] = None,
    to: Annotated[str | None, typer.Option(metavar="S2", help="Ramp the speed evenly to this.")] = None,
    kick: Annotated[
        str | None, typer.Option(metavar="V", help='Add a velocity along x at the start: "0.5 m/s".')
    ] = None,
    tolerance: ToleranceOption = 1e-6,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Integrate in time, and measure the motion at the end."""
    from whirlmap.analyses import simulation

    machine = read_model(model, assignments)
    with progress_bars() as progress:
        result = simulation.simulate(
            machine,
            speed,
            duration,
            start_on=start_on,
            to=to,
            kick=kick,
            tolerance=tolerance,
            progress=progress,
        )
    deliver(result, as_json, out, unit, default_folder(model))
