"""The list of commands."""

from typing import Annotated

import typer

from whirlmap.cli import bearings, drop, examples, laws, linear, mapping, saved, screening, simulation, sizing

app = typer.Typer(
    help="If this rotor touches its stator, what will it do?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for module in (mapping, simulation, drop, linear, bearings, screening, sizing, saved, examples):
    app.add_typer(module.commands)
    for command in module.commands.registered_commands:
        # Given outright, a summary is wrapped in the list of commands, and not cut short.
        command.short_help = (command.callback.__doc__ or "").partition("\n")[0]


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
