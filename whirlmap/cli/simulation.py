"""Time simulation."""

from enum import StrEnum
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

commands = typer.Typer()


class Integrator(StrEnum):
    EXPLICIT = "explicit"
    IMPLICIT = "implicit"


class Section(StrEnum):
    SPIN = "spin"
    PASSAGE = "passage"
    ORBIT = "orbit"


IntegratorOption = Annotated[
    Integrator, typer.Option(help="The implicit one is for stiff, unreduced models.")
]
SectionOption = Annotated[Section | None, typer.Option(help="When the Poincaré map takes its points.")]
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
    integrator: IntegratorOption = Integrator.EXPLICIT,
    section: SectionOption = None,
    lyapunov: Annotated[
        bool, typer.Option("--lyapunov", help="Run on, to tell periodic, quasi-periodic and chaotic apart.")
    ] = False,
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
            integrator=integrator.value,
            section=section and section.value,
            lyapunov=lyapunov,
            progress=progress,
        )
    warn_script(result.data["out_of_range"], as_json)
    deliver(result, as_json, out, unit, default_folder(model))


@commands.command()
def bifurcation(
    model: ModelArgument,
    section: SectionOption = None,
    down: Annotated[bool, typer.Option("--down", help="Step from the highest speed to the lowest.")] = False,
    cycles: Annotated[int, typer.Option(metavar="N", help="Periods to wait at each speed.")] = 200,
    points: Annotated[int, typer.Option(metavar="N", help="Poincaré points to take at each speed.")] = 60,
    lyapunov: Annotated[bool, typer.Option(help="Label each speed by its Lyapunov exponent.")] = True,
    integrator: IntegratorOption = Integrator.EXPLICIT,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Poincaré points over the speed range, by simulation."""
    from whirlmap.analyses.bifurcation import bifurcation

    machine = read_model(model, assignments)
    with progress_bars() as progress:
        result = bifurcation(
            machine,
            section=section and section.value,
            down=down,
            cycles=cycles,
            points=points,
            lyapunov=lyapunov,
            integrator=integrator.value,
            progress=progress,
        )
    warn_script(result.data["out_of_range"], as_json)
    deliver(result, as_json, out, unit, default_folder(model))
