"""The built-in models."""

from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def example(name: Annotated[str | None, typer.Argument(help="The model to print.")] = None) -> None:
    """List the built-in models, or print one."""
    import tomllib

    from whirlmap.examples import example_names, example_text

    if name is not None:
        print(example_text(name), end="")
        return
    for known in example_names():
        print(f"{known:<20}{tomllib.loads(example_text(known))['name']}")
