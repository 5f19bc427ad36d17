"""The options of `whirlmap shaft`."""

from typing import Annotated, Any

from whirlmap.cli import common, options
from whirlmap.cli.options import valued


def command(
    power: Annotated[str | None, valued("P", 'Such as "15 kW", "20 hp" or "20 metric hp".')] = None,
    speed: Annotated[str | None, valued("S", "The speed at that power.")] = None,
    torque: Annotated[str | None, valued("T", "In place of power and speed.")] = None,
    load: Annotated[str | None, valued("W", "Each of two loads, one at --arm from each bearing.")] = None,
    arm: Annotated[str | None, valued("A", "From a bearing to its load.")] = None,
    moment: Annotated[str | None, valued("M", "The bending moment, in place of load and arm.")] = None,
    allowable_shear: Annotated[str | None, valued("STRESS", "The shear stress allowed.")] = None,
    allowable_bending: Annotated[str | None, valued("STRESS", "The normal stress allowed.")] = None,
    bending_shock: Annotated[str, valued("KM", "Multiplies the moment under fluctuating load.")] = "2",
    torsion_shock: Annotated[str, valued("KT", "Multiplies the torque under fluctuating load.")] = "2",
    bore_ratio: Annotated[str, valued("K", "The bore over the outer diameter.")] = "0",
    diameter: Annotated[str | None, valued("D", "A diameter to check.")] = None,
    span: Annotated[str | None, valued("L", "Between the bearings; adds the sag.")] = None,
    youngs_modulus: Annotated[str, valued("E", "For the sag.")] = "210 GPa",
    yield_strength: Annotated[str | None, valued("STRESS", "Adds the safety factor.")] = None,
    sag_ratio: Annotated[str, valued("N", "The sag allowed is the span over this.")] = "1500",
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Size a shaft for torsion, bending, fluctuating load and sag."""
    duty: dict[str, Any] = {key: value for key, value in locals().items() if key not in ("as_json", "out")}
    from whirlmap.analyses.shaft.run import size_shaft

    common.deliver(size_shaft(**duty), as_json, out, options.Unit.HZ)
