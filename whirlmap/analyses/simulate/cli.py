"""The options of `whirlmap simulate`."""

from typing import Annotated

import typer

from whirlmap.cli import common, options
from whirlmap.cli.options import valued


def command(
    model: options.Model,
    speed: Annotated[str, valued("S", 'The spin speed, such as "3000 rpm".')],
    duration: Annotated[str, valued("T", 'How long to simulate, such as "4 s".')],
    start_on: Annotated[
        str | None, valued("F", 'Start on the circular whirl nearest this: "-77 Hz".')
    ] = None,
    to: Annotated[str | None, valued("S2", "Ramp the speed evenly to this.")] = None,
    kick: Annotated[str | None, valued("V", 'Add a velocity along x at the start: "0.5 m/s".')] = None,
    event: Annotated[str | None, valued("NAME", "Let this [[event]] of the model befall the rotor.")] = None,
    scale: Annotated[str | None, valued("X", "Multiply the event's size by this.")] = None,
    direction: Annotated[str | None, valued("A", 'The event\'s direction, such as "90 deg".')] = None,
    phase: Annotated[str | None, valued("A", "The angle that the rotor has turned at the event.")] = None,
    tolerance: options.Tolerance = 1e-6,
    integrator: options.WhichIntegrator = options.Integrator.EXPLICIT,
    section: options.WhichSection = None,
    lyapunov: Annotated[
        bool, typer.Option("--lyapunov", help="Run on, to tell periodic, quasi-periodic and chaotic apart.")
    ] = False,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Integrate in time, and measure the motion at the end."""
    from whirlmap.analyses.simulate.run import simulate

    machine = common.read_model(model, assignments)
    with common.progress_bars() as progress:
        result = simulate(
            machine,
            speed,
            duration,
            start_on=start_on,
            to=to,
            kick=kick,
            event=event,
            scale=scale,
            direction=direction,
            phase=phase,
            tolerance=tolerance,
            integrator=integrator.value,
            section=section and section.value,
            lyapunov=lyapunov,
            progress=progress,
        )
    common.warn_script(result.data["out_of_range"], as_json)
    common.deliver(result, as_json, out, unit, common.default_folder(model))
