"""The options of `whirlmap bearings`."""

from typing import Annotated

from whirlmap.cli import common, options
from whirlmap.cli.options import valued


def command(
    model: options.Model,
    speed: options.Speed = None,
    load: Annotated[str | None, valued("P", 'Share this radial load among the elements: "2 kN".')] = None,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Rolling bearings' frequencies and stiffness, and the coefficients of oil films and seals."""
    from whirlmap.analyses.bearings.run import bearing_data

    common.deliver(bearing_data(common.read_model(model, assignments), speed, load), as_json, out, unit)
