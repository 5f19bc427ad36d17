"""The built-in models, and the schema of a model file."""

from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def example(name: Annotated[str | None, typer.Argument(help="The model to print.")] = None) -> None:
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


@commands.command()
def schema() -> None:
    """Print the JSON Schema of the model file, for editors."""
    import json

    from rotormodel.modelfile.editors import json_schema
    from whirlmap.output.terminal import write_out

    write_out(json.dumps(json_schema(), indent=2) + "\n")
