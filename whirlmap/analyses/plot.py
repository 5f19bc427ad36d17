"""`whirlmap plot`: a saved result, drawn again."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from whirlmap.cli import options


def command(
    saved: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A results folder, or a result's JSON file.")
    ],
    out: options.Out = None,
    unit: options.ShownUnit = options.Unit.HZ,
) -> None:
    """Draw the figures and the report of a saved result again, without a new solve."""
    from whirlmap.saved import damage_reported, load_result, result_files

    for file, result in [(file, load_result(file)) for file in result_files(saved)]:
        with damage_reported(file):
            names = ", ".join(path.name for path in result.save(out or file.parent, unit))
        print(f"Wrote to {out or file.parent}: {names}", file=sys.stderr)
