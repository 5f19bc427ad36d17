"""The options of `whirlmap bifurcation`."""

from typing import Annotated

import typer

from whirlmap.cli import common, options
from whirlmap.cli.options import valued


def command(
    model: options.Model,
    section: options.WhichSection = None,
    down: Annotated[bool, typer.Option("--down", help="Step from the highest speed to the lowest.")] = False,
    cycles: Annotated[int, valued("N", "Periods to wait at each speed.")] = 200,
    points: Annotated[int, valued("N", "Poincaré points to take at each speed.")] = 60,
    lyapunov: Annotated[bool, typer.Option(help="Label each speed by its Lyapunov exponent.")] = True,
    integrator: options.WhichIntegrator = options.Integrator.EXPLICIT,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Poincaré points over the speed range, by simulation."""
    from whirlmap.analyses.bifurcation.run import bifurcation

    machine = common.read_model(model, assignments)
    with common.progress_bars() as progress:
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
    common.warn_script(result.data["out_of_range"], as_json)
    common.deliver(result, as_json, out, unit, common.default_folder(model))
