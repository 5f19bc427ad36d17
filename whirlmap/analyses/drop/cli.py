"""The options of `whirlmap drop`."""

from typing import Annotated

from whirlmap.cli import common, options
from whirlmap.cli.options import valued


def command(
    model: options.Model,
    speed: Annotated[str | None, valued("S", "Drop from this speed, not the model's.")] = None,
    duration: Annotated[str | None, valued("T", 'How long to simulate: "4 s".')] = None,
    kick: Annotated[str | None, valued("V", 'Add a velocity along x at the drop: "0.1 m/s".')] = None,
    tolerance: options.Tolerance = 1e-6,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Drop the rotor onto its catcher bearings: whirl, loads and heat."""
    from whirlmap.analyses.drop.run import drop

    machine = common.read_model(model, assignments)
    with common.progress_bars() as progress:
        result = drop(machine, speed, duration, kick=kick, tolerance=tolerance, progress=progress)
    common.warn_script(result.data["remarks"], as_json)
    common.deliver(result, as_json, out, unit, common.default_folder(model))
