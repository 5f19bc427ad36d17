"""Models and results on disk: saving a model, and loading a result without a new solve."""

import json
import pkgutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rotormodel.errors import InputError
from rotormodel.modelfile.text import read_text
from whirlmap import analyses
from whirlmap.output.files import write_atomically
from whirlmap.output.report import MOST_ROWS
from whirlmap.result import FORMAT, Result, finite

if TYPE_CHECKING:
    from rotormodel.modelfile.model import Model

MOST_RESULT_BYTES = 2**30


def save_model(model: "Model", path: str | Path) -> None:
    """Write a model file that loads as exactly this model."""
    from rotormodel.modelfile.writing import model_text

    write_atomically(Path(path), model_text(model, folder=Path(path).parent).encode())


def load_result(path: str | Path) -> Result:
    """A saved result, from its JSON file or from a folder that holds just one."""
    first, *others = result_files(Path(path))
    if others:
        names = ", ".join(file.name for file in (first, *others))
        raise InputError(f"{path}: holds several results; name one of {names}")
    data = _read(first)
    kind = _kinds().get(data["command"])
    if kind is None:
        raise InputError(
            f"{first}: command: this whirlmap has no analysis {data['command']!r:.40}; upgrade it"
        )
    result = kind(data, _arrays(first.with_suffix(".npz")))
    with damage_reported(first):
        result.summary()
        for listing in result._listings("Hz"):
            listing.thinned(MOST_ROWS).cells()
    return result


def result_files(path: Path) -> list[Path]:
    """The file itself, or the results in a folder."""
    if not path.is_dir():
        return [path]
    found = [file for command in sorted(_kinds()) if (file := path / f"{command}.json").is_file()]
    if not found:
        raise InputError(f"{path}: holds no saved result; name a folder that --out wrote, or a JSON file")
    return found


@contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    """A result that was edited or cut short fails wherever it is first used."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(
            f"{path}: is incomplete or was edited ({type(error).__name__}: {error}); keep it with its "
            ".npz file, if it had one, or run the analysis again"
        ) from None


def _read(path: Path) -> dict[str, Any]:
    text = read_text(path, MOST_RESULT_BYTES)
    lost: list[str] = []
    try:
        data = finite(json.loads(text), "", lost)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error}); name the JSON file of a saved result") from None
    number = data.get("format") if isinstance(data, dict) else None
    if type(number) in (int, float) and number > FORMAT:  # type: ignore[operator]
        raise InputError(
            f"{path}: format: is result format {number}, from whirlmap {data.get('version', '?')}, "
            f"and this version reads format {FORMAT}; upgrade whirlmap"
        )
    if number != FORMAT or not isinstance(data.get("command"), str):
        raise InputError(f'{path}: is not a whirlmap result, which has the keys "format" and "command"')
    if lost:
        raise InputError(f"{path}: {lost[0]}: is not a finite number; run the analysis again")
    return dict(data)


def _arrays(path: Path) -> dict[str, np.ndarray]:
    if not path.is_file():
        return {}
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_RESULT_BYTES:
                raise ValueError(f"larger than {MOST_RESULT_BYTES >> 20} MB")
        with np.load(path, allow_pickle=False) as records:
            return dict(records)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot be read ({error}); run the analysis again") from None


def _kinds() -> dict[str, type[Result]]:
    for module in pkgutil.iter_modules(analyses.__path__, f"{analyses.__name__}."):
        if module.ispkg:
            import_module(f"{module.name}.show")
    kinds: dict[str, type[Result]] = {}
    pending = Result.__subclasses__()
    for kind in pending:
        pending += kind.__subclasses__()
        if "_command" in vars(kind):
            kinds[kind._command] = kind
    return kinds
