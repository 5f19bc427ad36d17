"""The list of commands."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from whirlmap.cli.strict import StrictCommand

_COMMANDS = """map risk roots validate simulate thermal bifurcation drop modes response import-ross bearings
screen margin shaft life loads plot example schema"""
"""In the order of `--help`. Each is the `command` of a file, or of a folder's cli.py, in `analyses`."""

app = typer.Typer(
    help="If this rotor touches its stator, what will it do?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for name in _COMMANDS.split():
    module = import_module(f"whirlmap.analyses.{name.replace('-', '_')}")
    if hasattr(module, "__path__"):
        module = import_module(f"{module.__name__}.cli")
    strict = type(name, (StrictCommand,), {"idle": getattr(module, "IDLE", ())})
    # Given outright, a summary is wrapped in the list of commands, and not cut short.
    app.command(name, cls=strict, short_help=(module.command.__doc__ or "").partition("\n")[0])(
        module.command
    )


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"whirlmap {version('whirlmap')}")
        raise typer.Exit


@app.callback()
def _options(
    law_files: Annotated[
        list[Path] | None,
        typer.Option(
            "--laws",
            metavar="FILE.py",
            help="Run this Python file for the force laws it declares.",
        ),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    for path in law_files or []:
        from rotormodel.elements.force.element import run_law_file

        run_law_file(path)
