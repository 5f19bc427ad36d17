"""Shaft and bearing sizing."""

import typer

commands = typer.Typer()
