"""How a command reads its model and hands over its result."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, cast

import typer

from rotormodel.errors import InputError, Interrupted
from whirlmap.cli.options import (
    Unit,
)

if TYPE_CHECKING:
    from rotormodel.modelfile.model import Model
    from whirlmap.result import Result


# The file and the name of the model that this command read, for faults that only an analysis finds.
_read: list[tuple[str, "Model"]] = []


def read_model(name: str, assignments: list[str] | None) -> "Model":
    from rotormodel.modelfile.faults import suggestion
    from rotormodel.modelfile.reading import load_model, parse_model
    from whirlmap.examples import example_names, example_text

    changes: dict[str, object] = {}
    for path, value in map(_assignment, assignments or []):
        if changes.setdefault(path, value) != value:
            raise InputError(f"--set {path}: is given two values; keep one")
    if not os.path.isfile(name) and name in example_names():  # noqa: PTH113 (it never raises)
        model = parse_model(example_text(name), name, changes)
    elif not os.path.exists(name):  # noqa: PTH110
        meant = suggestion(name, [*example_names(), *map(str, Path(name).parent.glob("*.toml"))])
        remedy = f"did you mean {meant}?" if meant else "`whirlmap example` lists the built-in models"
        raise InputError(f"{name}: there is no such file or example; {remedy}")
    else:
        model = load_model(name, changes)
    _read[:] = [(name, model)]
    return model


def forget_model() -> None:
    _read.clear()


def with_file_name(message: str) -> str:
    """Lead each line that blames a key of the model with the model's file."""
    for file, model in _read:
        keys = "|".join(type(model).model_fields)
        blame = rf"^(?!{re.escape(file)}: )(?:{re.escape(model.name)}: |(?=(?:{keys})\b[\w.]*: ))"
        message = re.sub(blame, file.replace("\\", r"\\") + ": ", message, flags=re.MULTILINE)
    return message


def _assignment(text: str) -> tuple[str, object]:
    from rotormodel.modelfile.reading import typed_value

    path, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text}: write PATH=VALUE, such as rub.0.friction=0.15")
    return path.strip(), typed_value(value, path.strip())


def default_folder(model: str) -> Path:
    return Path(f"{Path(model).stem}-results")


def deliver(
    result: "Result", as_json: bool, out: Path | None, unit: Unit, default: Path | None = None
) -> None:
    """Print the result, write its files to `out` (for a person, else to `default`), and set the status."""
    from whirlmap.output.terminal import rendered, write_out

    folder = out or (None if as_json else default)
    if as_json:
        text = result._json() + "\n"
    else:
        sentences = result.summary(unit) + [
            f"Not checked: {line}" for line in result.data.get("unchecked") or []
        ]
        text = rendered(result.data.get("name"), sentences, result._listings(unit))
    try:
        write_out(text)
    finally:
        # A reader that stops early, as `head` does, must not cost the files.
        if folder is not None and not isinstance(sys.exception(), KeyboardInterrupt):
            names = ", ".join(path.name for path in result.save(folder, unit))
            print(f"Wrote to {folder}: {names}", file=sys.stderr)
    for problem in result.data.get("problems", []):
        print(f"Not finished: {problem}", file=sys.stderr)
    if not result.ok:
        raise typer.Exit(1)


def deliver_even_if_interrupted(work: "Callable[[], Result]", hand_over: "Callable[[Result], None]") -> None:
    """After Ctrl-C, what had been found is still printed and saved."""
    try:
        result = work()
    except Interrupted as stop:
        found = stop.found
    else:
        return hand_over(result)
    with suppress(typer.Exit):
        hand_over(cast("Result", found))
    raise Interrupted(found)


@contextmanager
def resumable(checkpoint: Path | None, pieces: str) -> Iterator[None]:
    """After Ctrl-C, say where the work so far is."""
    try:
        yield
    except KeyboardInterrupt:
        _tell_of(checkpoint, pieces)
        raise


def deliver_resumable(
    result: "Result", as_json: bool, folder: Path | None, unit: Unit, checkpoint: Path | None, pieces: str
) -> None:
    """The checkpoint goes once the whole result is saved."""
    status = 0
    try:
        deliver(result, as_json, folder, unit)
    except typer.Exit as stop:
        status = stop.exit_code
    if result.data["cut_short"]:
        _tell_of(checkpoint, pieces)
    elif checkpoint:
        checkpoint.unlink(missing_ok=True)
    raise typer.Exit(status)


def _tell_of(checkpoint: Path | None, pieces: str) -> None:
    if checkpoint and checkpoint.exists():
        print(f"The {pieces} so far are in {checkpoint}. The same command resumes.", file=sys.stderr)


def warn_script(sentences: list[str], as_json: bool) -> None:
    """Print on standard error what a person reads in the summary, which a script does not get."""
    for sentence in sentences if as_json else []:
        print(sentence, file=sys.stderr)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Yields report(stage, done, total). A terminal shows bars, and a log gets a line now and then."""
    import time

    began = last = time.monotonic()

    def time_left(done: int, total: int) -> str:
        if not done or done >= total:
            return ""
        seconds = (time.monotonic() - began) * (total - done) / done
        return (
            f"about {max(round(seconds), 1)} s left"
            if seconds < 100
            else f"about {round(seconds / 60)} min left"
        )

    if not sys.stderr.isatty():

        def log(stage: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > 10:
                last = time.monotonic()
                print(
                    ", ".join(filter(None, [f"{stage}: {done} of {total}", time_left(done, total)])),
                    file=sys.stderr,
                )

        yield log
        return

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    columns = "{task.description}", BarColumn(), TaskProgressColumn(), "{task.fields[left]}"
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        task = bars.add_task("Starting", total=None, left="")
        yield lambda stage, done, total: bars.update(
            task, description=escape(stage), completed=done, total=total, left=time_left(done, total)
        )
