"""`whirlmap import-ross`: a model from a rotor that ROSS saved."""

import sys
import warnings
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rotormodel.errors import InputError, ModelWarning

if TYPE_CHECKING:
    from rotormodel.modelfile.model import Model


def import_ross(path: str | Path) -> "Model":
    """Read a rotor that ROSS saved as TOML or JSON. What cannot be read rightly is refused by name."""
    from rotormodel.modelfile.ross.convert import ross_model
    from rotormodel.modelfile.ross.elements import parse_ross
    from rotormodel.modelfile.text import read_text

    name = "".join(c for c in Path(path).stem if c.isprintable())
    return ross_model(parse_ross(read_text(path), str(path)), f"{name}, from ROSS", str(path))


def command(
    file: Annotated[Path, typer.Argument(help="A rotor saved by ROSS, as TOML or JSON.", readable=False)],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="MODEL", help="The model file to write; else it is printed."),
    ] = None,
) -> None:
    """Convert a ROSS model."""
    from rotormodel.modelfile.writing import model_text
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
