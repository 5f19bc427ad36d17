"""The list of commands."""

from typing import Annotated

import typer

from whirlmap.cli import bearings, examples, laws, linear, mapping, saved, screening, simulation, sizing

app = typer.Typer(
    help="If this rotor touches its stator, what will it do?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (mapping, simulation, linear, bearings, screening, sizing, saved, examples):
    app.add_typer(module.commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"whirlmap {version('whirlmap')}")
        raise typer.Exit


@app.callback()
def _options(
    law_files: laws.LawsOption = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    laws.declare_laws(law_files)
