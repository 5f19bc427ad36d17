"""The options of `whirlmap loads`."""

from whirlmap.cli import common, options


def command(
    model: options.Model,
    speed: options.Speed = None,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Shaft stress and bearing life under each sustained motion."""
    from whirlmap.analyses.loads.run import running_loads

    machine = common.read_model(model, assignments)
    with common.progress_bars() as progress:
        result = running_loads(machine, speed, progress=progress)
    common.deliver(result, as_json, out, unit)
