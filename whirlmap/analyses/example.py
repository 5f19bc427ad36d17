"""`whirlmap example`: the built-in models."""

from typing import Annotated

import typer


def command(name: Annotated[str | None, typer.Argument(help="The model to print.")] = None) -> None:
    """List the built-in models, or print one."""
    import tomllib

    from whirlmap.examples import example_names, example_text
    from whirlmap.output.terminal import write_out

    if name is not None:
        write_out(example_text(name))
        return
    width = max(map(len, example_names())) + 2
    write_out(
        "".join(
            f"{known:<{width}}{tomllib.loads(example_text(known))['name']}\n" for known in example_names()
        )
    )
