"""Linear analysis, and models from other programs."""

import sys
import warnings
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from rotormodel.errors import InputError, ModelWarning
from whirlmap.cli.common import (
    JsonOption,
    ModelArgument,
    OutOption,
    SetOption,
    SpeedOption,
    Unit,
    UnitOption,
    default_folder,
    deliver,
    read_model,
)

commands = typer.Typer()


@commands.command()
def modes(
    model: ModelArgument,
    speed: SpeedOption = None,
    up_to: Annotated[
        str | None, typer.Option("--up-to", metavar="F", help='The highest frequency, such as "1000 Hz".')
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Campbell diagram, critical speeds, stability, mode shapes and sag."""
    from whirlmap.analyses.modes import modes

    result = modes(read_model(model, assignments), speed, up_to=up_to)
    deliver(result, as_json, out, unit, default_folder(model) if speed is None else None)


@commands.command()
def response(
    model: ModelArgument,
    speed: SpeedOption = None,
    operating: Annotated[
        str | None,
        typer.Option(metavar="LOW:HIGH", help='Check separation margins for "9000 rpm:11000 rpm".'),
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    unit: UnitOption = Unit.HZ,
) -> None:
    """Linear unbalance response, amplification factors and margins."""
    from whirlmap.analyses.response import response

    low, colon, high = (operating or "").partition(":")
    running = None if operating is None else (low, high if colon else low)
    result = response(read_model(model, assignments), speed, operating=running)
    deliver(result, as_json, out, unit, default_folder(model) if speed is None else None)


@commands.command("import-ross")
def import_ross(
    file: Annotated[Path, typer.Argument(help="A rotor saved by ROSS, as TOML or JSON.", readable=False)],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="MODEL", help="The model file to write; else it is printed."),
    ] = None,
) -> None:
    """Convert a ROSS model."""
    from rotormodel.modelfile.writing import model_text
    from whirlmap.analyses.ross import import_ross
    from whirlmap.output.files import write_atomically
    from whirlmap.output.terminal import write_out

    with warnings.catch_warnings(record=True, action="always", category=ModelWarning) as caught:
        model = import_ross(file)
    remarks = [str(each.message) for each in caught]
    for remark in remarks:
        warnings.warn(remark, ModelWarning, stacklevel=1)
    if out is not None and (out.is_dir() or (out.exists() and out.samefile(file))):
        raise InputError(f"--out {out}: is a folder or the ROSS file itself; name a new model file")
    lacking = "[[unbalance]] and [[rub]]" if model.speeds else "[[unbalance]], [[rub]] and [speeds]"
    advice = f"For a whirl map, add {lacking}, which a ROSS file does not hold."
    text = model_text(model, [f"Converted from {file.name}.", advice, *remarks])
    if out is None:
        write_out(text)
        return
    if out.is_file() and (earlier := out.read_bytes()) != text.encode():
        # It may hold rubs that were added by hand.
        names = (out.with_name(f"{out.name}.{number}.bak") for number in count(1))
        write_atomically(kept := next(name for name in names if not name.exists()), earlier)
        print(f"The earlier {out} is kept as {kept}.", file=sys.stderr)
    write_atomically(out, text.encode())
    print(f"Wrote {out}. {advice}", file=sys.stderr)
