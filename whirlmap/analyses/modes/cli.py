"""The options of `whirlmap modes`."""

from typing import Annotated

import typer

from whirlmap.cli import common, options


def command(
    model: options.Model,
    speed: options.Speed = None,
    up_to: Annotated[
        str | None, typer.Option("--up-to", metavar="F", help='The highest frequency, such as "1000 Hz".')
    ] = None,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Campbell diagram, critical speeds, stability, mode shapes and sag."""
    from whirlmap.analyses.modes.run import modes

    result = modes(common.read_model(model, assignments), speed, up_to=up_to)
    common.deliver(result, as_json, out, unit, common.default_folder(model) if speed is None else None)
