"""The options of `whirlmap map`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from whirlmap.cli import common, options
from whirlmap.cli.strict import Idle

if TYPE_CHECKING:
    from whirlmap.result import Result

IDLE = [Idle(("--tolerance",), "--harmonics", True, "each decides the number of harmonics")]


def command(
    model: options.Model,
    speed: options.Speed = None,
    simulate: Annotated[bool, typer.Option(help="Look for partial rubs (bouncing) by simulation.")] = True,
    trigger: Annotated[bool, typer.Option("--trigger", help="Find the softest kick at every speed.")] = False,
    two_term: Annotated[
        bool, typer.Option("--two-term", help="Whirls by Norrick's two-term approximation.")
    ] = False,
    tolerance: Annotated[float, typer.Option(help="The relative size of the outermost harmonics.")] = 1e-4,
    harmonics: Annotated[int | None, typer.Option(help="Fix the number of harmonics instead.")] = None,
    step: Annotated[
        float, typer.Option(help="The longest continuation step, as a share of the speed range.")
    ] = 0.04,
    exhaustive: options.Exhaustive = False,
    hardest_kick: options.HardestKick = None,
    time_limit: options.TimeLimit = None,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Find every steady motion, and say where a backward whirl can last and what starts it."""
    machine = common.read_model(model, assignments)
    from whirlmap.analyses.map.run import whirl_map

    def work() -> "Result":
        with common.progress_bars() as progress:
            return whirl_map(
                machine,
                speed,
                simulate=simulate,
                trigger=trigger,
                two_term=two_term,
                tolerance=tolerance,
                harmonics=harmonics,
                step=step,
                exhaustive=exhaustive,
                hardest_kick=hardest_kick,
                time_limit=time_limit,
                provisional=lambda sentence: print(sentence, file=sys.stderr, flush=True),
                unit=unit,
                progress=progress,
            )

    common.deliver_even_if_interrupted(
        work, lambda result: common.deliver(result, as_json, out, unit, common.default_folder(model))
    )
