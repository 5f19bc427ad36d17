"""The options that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from rotormodel.errors import InputError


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
MaxRisk = Annotated[str | None, valued("P", 'Limit: the chance that an event starts a whirl, such as "1 %".')]
Uncertain = Annotated[list[str] | None, valued("PATH=LOW:HIGH", "A value that is uncertain, for --max-risk.")]
Workers = Annotated[int | None, valued("N", "Processes; one for each core unless given.")]
Scheduler = Annotated[str | None, valued("ADDRESS", "Run on this dask cluster.")]
Restart = Annotated[bool, typer.Option("--restart", help="Discard an unfinished run.")]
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
    "max_risk",
)


def limits_among(given: dict[str, Any]) -> dict[str, Any]:
    uncertain = ranges_of("--uncertain", given["uncertain"], "LOW:HIGH", "0.1:0.3")
    return {name: given[name] for name in _LIMITS} | {"uncertain": uncertain}


def ranges_of(option: str, texts: list[str] | None, form: str, example: str) -> dict[str, str]:
    """The ranges of an option that is given once for each path."""
    ranges = {}
    for text in texts or ():
        path, equals, span = (part.strip() for part in text.partition("="))
        if not equals or path in ranges:
            raise InputError(
                f"{option} {text}: write PATH={form} once for each path: rub.0.friction={example}"
            )
        ranges[path] = span
    return ranges
