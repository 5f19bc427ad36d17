"""Saved results, drawn again."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from whirlmap.cli.common import OutOption, Unit, UnitOption

commands = typer.Typer()


@commands.command()
def plot(
    saved: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A results folder, or a result's JSON file.")
    ],
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Draw the figures and the report of a saved result again, without a new solve."""
    from whirlmap.saved import damage_reported, load_result, result_files

    for file, result in [(file, load_result(file)) for file in result_files(saved)]:
        with damage_reported(file):
            names = ", ".join(path.name for path in result.save(out or file.parent, unit))
        print(f"Wrote to {out or file.parent}: {names}", file=sys.stderr)
