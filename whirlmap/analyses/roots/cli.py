"""The options of `whirlmap roots`."""

from typing import Annotated

import typer

from whirlmap.cli import common, options


def command(
    model: options.Model,
    speed: options.Speed = None,
    rejected: Annotated[
        bool, typer.Option("--rejected", help="List the rejected roots at all speeds.")
    ] = False,
    check: Annotated[bool, typer.Option("--check", help="Solve every result again in fifty digits.")] = False,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Find the circular whirls alone: dry whip from the polynomial, and dry whirl from rolling."""
    machine = common.read_model(model, assignments)
    from whirlmap.analyses.roots.run import roots

    with common.progress_bars() as progress:
        result = roots(machine, speed, rejected=rejected, check=check, progress=progress)
    common.deliver(result, as_json, out, unit)
