"""The list of commands."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from whirlmap.cli import bearings, drop, examples, laws, linear, mapping, saved, screening, simulation, sizing
from whirlmap.cli.common import warn_repeated


class _Command(TyperCommand):
    """Says so when an option that takes one value is repeated, since the parser keeps only the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = self.make_parser(ctx).parse_args(args=list(args))[2]
        for option in dict.fromkeys(given):
            if given.count(option) > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                warn_repeated(option.opts[0])
        return super().parse_args(ctx, args)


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
        command.cls = _Command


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
