"""The options of `whirlmap response`."""

from typing import Annotated

from whirlmap.cli import common, options
from whirlmap.cli.options import valued


def command(
    model: options.Model,
    speed: options.Speed = None,
    operating: Annotated[
        str | None,
        valued("LOW:HIGH", 'Check separation margins for "9000 rpm:11000 rpm".'),
    ] = None,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Linear unbalance response, amplification factors and margins."""
    from whirlmap.analyses.response.run import response

    low, colon, high = (operating or "").partition(":")
    running = None if operating is None else (low, high if colon else low)
    result = response(common.read_model(model, assignments), speed, operating=running)
    common.deliver(result, as_json, out, unit, common.default_folder(model) if speed is None else None)
