"""Linear analysis, and models from other programs."""

import typer

commands = typer.Typer()
