"""Shaft and bearing sizing."""

from typing import Annotated, Any

import typer

from rotormodel.errors import InputError
from whirlmap.cli.common import (
    JsonOption,
    ModelArgument,
    OutOption,
    SetOption,
    SpeedOption,
    Unit,
    UnitOption,
    deliver,
    progress_bars,
    read_model,
)

commands = typer.Typer()


def _option(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation)


@commands.command()
def shaft(
    power: Annotated[str | None, _option("P", 'Such as "15 kW", "20 hp" or "20 metric hp".')] = None,
    speed: Annotated[str | None, _option("S", "The speed at that power.")] = None,
    torque: Annotated[str | None, _option("T", "In place of power and speed.")] = None,
    load: Annotated[str | None, _option("W", "Each of two loads, one at --arm from each bearing.")] = None,
    arm: Annotated[str | None, _option("A", "From a bearing to its load.")] = None,
    moment: Annotated[str | None, _option("M", "The bending moment, in place of load and arm.")] = None,
    allowable_shear: Annotated[str | None, _option("STRESS", "The shear stress allowed.")] = None,
    allowable_bending: Annotated[str | None, _option("STRESS", "The normal stress allowed.")] = None,
    bending_shock: Annotated[str, _option("KM", "Multiplies the moment under fluctuating load.")] = "2",
    torsion_shock: Annotated[str, _option("KT", "Multiplies the torque under fluctuating load.")] = "2",
    bore_ratio: Annotated[str, _option("K", "The bore over the outer diameter.")] = "0",
    diameter: Annotated[str | None, _option("D", "A diameter to check.")] = None,
    span: Annotated[str | None, _option("L", "Between the bearings; adds the sag.")] = None,
    youngs_modulus: Annotated[str, _option("E", "For the sag.")] = "210 GPa",
    yield_strength: Annotated[str | None, _option("STRESS", "Adds the safety factor.")] = None,
    sag_ratio: Annotated[str, _option("N", "The sag allowed is the span over this.")] = "1500",
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Size a shaft for torsion, bending, fluctuating load and sag."""
    duty: dict[str, Any] = {key: value for key, value in locals().items() if key not in ("as_json", "out")}
    from whirlmap.analyses.shaft import size_shaft

    deliver(size_shaft(**duty), as_json, out, Unit.HZ)


@commands.command()
def life(
    load: Annotated[str, _option("P", "The radial load.")],
    speed: Annotated[str, _option("S", 'Such as "850 rpm".')],
    kind: Annotated[str | None, typer.Option("--type", metavar="ball|roller", help="What rolls.")] = None,
    rating: Annotated[str | None, _option("C", "The basic dynamic load rating.")] = None,
    axial_load: Annotated[str | None, _option("FA", "The thrust.")] = None,
    static_rating: Annotated[str | None, _option("C0", "For thrust on a deep-groove bearing.")] = None,
    f0: Annotated[str | None, _option("F", "Its catalogue factor; 14 unless given.")] = None,
    contact_angle: Annotated[str | None, _option("ANGLE", "Angular, tapered or spherical bearings.")] = None,
    rows: Annotated[int | None, _option("1|2", "Rows of rollers.")] = None,
    reliability: Annotated[str, _option("PERCENT", "From 90 to 99.95.")] = "90",
    required_life: Annotated[str | None, _option("T", 'Such as "20000 h"; adds the rating needed.')] = None,
    candidate: Annotated[
        list[str] | None, _option("NAME=TYPE:C[:C0]", "A bearing to compare; repeat it.")
    ] = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """The ISO 281 life of a rolling bearing, or of several candidates."""
    from whirlmap.analyses.life import bearing_life

    result = bearing_life(
        load=load,
        speed=speed,
        type=kind and kind.lower(),
        rating=rating,
        axial_load=axial_load,
        static_rating=static_rating,
        f0=f0,
        contact_angle=contact_angle,
        rows=rows,
        reliability=reliability,
        required_life=required_life,
        candidates=[_candidate(text) for text in candidate or []],
    )
    deliver(result, as_json, out, Unit.HZ)


@commands.command()
def loads(
    model: ModelArgument,
    speed: SpeedOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Shaft stress and bearing life under each lasting motion."""
    from whirlmap.analyses.loads import running_loads

    machine = read_model(model, assignments)
    with progress_bars() as progress:
        result = running_loads(machine, speed, progress=progress)
    deliver(result, as_json, out, unit)


def _candidate(text: str) -> dict[str, str]:
    name, _, entry = text.rpartition("=")
    parts = [part.strip() for part in entry.split(":")]
    if len(parts) not in (2, 3):
        raise InputError(f'--candidate {text}: write NAME=TYPE:C, such as "6208=ball:32.5 kN"')
    return dict(zip(("name", "type", "dynamic_load", "static_load"), (name.strip(), *parts), strict=False))
