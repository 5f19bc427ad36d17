"""The options of `whirlmap margin`."""

from typing import TYPE_CHECKING, Annotated

from whirlmap.cli import common, options
from whirlmap.cli.options import valued

if TYPE_CHECKING:
    from whirlmap.result import Result


def command(
    model: options.Model,
    vary: Annotated[str, valued("PATH[=LOW:HIGH]", "The value, and where to search.")],
    allow_whirl: options.AllowWhirl = False,
    allow_remote: options.AllowRemote = False,
    hardest_kick: options.HardestKick = None,
    max_amplitude: options.MaxAmplitude = None,
    max_force: options.MaxForce = None,
    min_contact_speed: options.MinContactSpeed = None,
    max_stress: options.MaxStress = None,
    min_life: options.MinLife = None,
    max_risk: options.MaxRisk = None,
    uncertain: options.Uncertain = None,
    thorough: options.Thorough = False,
    exhaustive: options.Exhaustive = False,
    time_limit: options.TimeLimit = None,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """How much damping, how little friction, or how much of any value removes the whirl."""
    limits = options.limits_among(locals())
    from whirlmap.analyses.margin.run import margin

    machine, (path, _, within) = common.read_model(model, assignments), vary.partition("=")

    def work() -> "Result":
        with common.progress_bars() as progress:
            return margin(
                machine,
                path.strip(),
                within or None,
                limits=limits,
                thorough=thorough,
                exhaustive=exhaustive,
                time_limit=time_limit,
                progress=progress,
            )

    common.deliver_even_if_interrupted(work, lambda result: common.deliver(result, as_json, out, unit))
