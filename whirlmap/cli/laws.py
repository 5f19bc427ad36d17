"""The option before a command that brings in a user's force laws."""

from pathlib import Path
from typing import Annotated

import typer

LawsOption = Annotated[
    list[Path] | None,
    typer.Option("--laws", metavar="FILE.py", help="Run this Python file for the force laws it declares."),
]


def declare_laws(laws: LawsOption = None) -> None:
    for path in laws or []:
        from rotormodel.elements.force.element import run_law_file

        run_law_file(path)
