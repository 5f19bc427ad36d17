"""The list of commands."""

import typer

from whirlmap.cli import examples, laws, linear, sizing

app = typer.Typer(
    help="If this rotor touches its stator, what will it do?",
    callback=laws.declare_laws,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (linear, sizing, examples):
    app.add_typer(module.commands)
