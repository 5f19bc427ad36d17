"""The options of `whirlmap thermal`."""

from typing import Annotated

from whirlmap.cli import common, options
from whirlmap.cli.options import valued


def command(
    model: options.Model,
    speed: Annotated[str, valued("S", 'The steady speed, such as "3000 rpm".')],
    duration: Annotated[str, valued("T", 'How long to follow the drift, such as "30 min".')],
    trip: Annotated[str | None, valued("A", "The 1× amplitude, zero-to-peak, at which it trips.")] = None,
    probe: Annotated[str | None, valued("NAME", "Where to watch. Default: the first rub.")] = None,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """The slow drift of a rub that bows its shaft, from cold."""
    machine = common.read_model(model, assignments)
    from whirlmap.analyses.thermal.run import thermal

    with common.progress_bars() as progress:
        result = thermal(machine, speed, duration, trip=trip, probe=probe, progress=progress)
    common.deliver(result, as_json, out, unit, common.default_folder(model))
