"""The options of `whirlmap life`."""

from typing import Annotated

import typer

from rotormodel.errors import InputError
from whirlmap.cli import common, options
from whirlmap.cli.options import valued


def command(
    load: Annotated[str, valued("P", "The radial load.")],
    speed: Annotated[str, valued("S", 'Such as "850 rpm".')],
    kind: Annotated[str | None, typer.Option("--type", metavar="ball|roller", help="What rolls.")] = None,
    rating: Annotated[str | None, valued("C", "The basic dynamic load rating.")] = None,
    axial_load: Annotated[str | None, valued("FA", "The thrust.")] = None,
    static_rating: Annotated[str | None, valued("C0", "For thrust on a deep-groove bearing.")] = None,
    f0: Annotated[str | None, valued("F", "Its catalogue factor; 14 unless given.")] = None,
    contact_angle: Annotated[str | None, valued("ANGLE", "Angular, tapered or spherical bearings.")] = None,
    rows: Annotated[int | None, valued("1|2", "Rows of rollers.")] = None,
    reliability: Annotated[str, valued("PERCENT", "From 90 to 99.95.")] = "90",
    required_life: Annotated[str | None, valued("T", 'Such as "20000 h"; adds the rating needed.')] = None,
    candidate: Annotated[
        list[str] | None, valued("NAME=TYPE:C[:C0]", "A bearing to compare; repeat it.")
    ] = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """The ISO 281 life of a rolling bearing, or of several candidates."""
    from whirlmap.analyses.life.run import bearing_life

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
    common.deliver(result, as_json, out, options.Unit.HZ)


def _candidate(text: str) -> dict[str, str]:
    name, _, entry = text.rpartition("=")
    parts = [part.strip() for part in entry.split(":")]
    if len(parts) not in (2, 3):
        raise InputError(f'--candidate {text}: write NAME=TYPE:C, such as "6208=ball:32.5 kN"')
    return dict(zip(("name", "type", "dynamic_load", "static_load"), (name.strip(), *parts), strict=False))
