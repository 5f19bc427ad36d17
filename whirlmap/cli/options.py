"""The options that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Unit(StrEnum):
    HZ = "Hz"
    RPM = "rpm"


def _writable(folder: Path | None) -> Path | None:
    if folder is not None:
        from whirlmap.output.files import check_folder

        check_folder(folder)
    return folder


class Integrator(StrEnum):
    EXPLICIT = "explicit"
    IMPLICIT = "implicit"


class Section(StrEnum):
    SPIN = "spin"
    PASSAGE = "passage"
    ORBIT = "orbit"


def valued(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation)


Model = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or the name of an example.")]
Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="PATH=VALUE", help="Change a value: rub.0.friction=0.15.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object; write files only with --out.")]
Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", callback=_writable, help="Where to write the files.")
]
ShownUnit = Annotated[Unit, typer.Option("--unit", case_sensitive=False, help="For tables and axes.")]
Speed = Annotated[str | None, typer.Option("--speed", metavar="S", help='One speed, such as "3000 rpm".')]
Exhaustive = Annotated[
    bool, typer.Option("--exhaustive", help="Also refine whirls that are unstable or beyond their laws.")
]
HardestKick = Annotated[str | None, valued("V", 'The hardest credible kick, such as "2 m/s".')]
TimeLimit = Annotated[
    str | None, valued("T", 'Stop after this long, such as "60 s", and keep what was found.')
]
WhichIntegrator = Annotated[Integrator, typer.Option(help="The implicit one is for stiff, unreduced models.")]
WhichSection = Annotated[Section | None, typer.Option(help="When the Poincaré map takes its points.")]
Tolerance = Annotated[float, typer.Option(help="The relative error allowed in one step.")]
AllowWhirl = Annotated[bool, typer.Option("--allow-whirl", help="Pass a whirl that keeps the other limits.")]
AllowRemote = Annotated[
    bool, typer.Option("--allow-remote", help="Pass a whirl that no credible kick starts.")
]
MaxAmplitude = Annotated[str | None, valued("A", "Limit: the rotor's largest radius.")]
MaxForce = Annotated[str | None, valued("F", "Limit: the largest contact force.")]
MinContactSpeed = Annotated[str | None, valued("S", "Limit: no contact below this speed.")]
MaxStress = Annotated[str | None, valued("STRESS", "Limit: the shaft's bending stress.")]
MinLife = Annotated[str | None, valued("T", "Limit: the life of each rated bearing.")]
Thorough = Annotated[bool, typer.Option("--thorough", help="Map every design in full.")]
_LIMITS = (
    "allow_whirl",
    "allow_remote",
    "hardest_kick",
    "max_amplitude",
    "max_force",
    "min_contact_speed",
    "max_stress",
    "min_life",
)


def limits_among(given: dict[str, Any]) -> dict[str, Any]:
    return {name: given[name] for name in _LIMITS}
