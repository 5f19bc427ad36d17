"""The options that commands share, and how a command reads its model and hands over its result."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rotormodel.errors import InputError

if TYPE_CHECKING:
    from rotormodel.model import Model
    from whirlmap.result import Result


class Unit(StrEnum):
    HZ = "Hz"
    RPM = "rpm"


ModelArgument = Annotated[
    str, typer.Argument(metavar="MODEL", help="A model file, or the name of an example.")
]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="PATH=VALUE", help="Change a value: rub.0.friction=0.15.")
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON object; write files only with --out.")
]
OutOption = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Where to write the files.")]
UnitOption = Annotated[Unit, typer.Option("--unit", case_sensitive=False, help="For tables and axes.")]
SpeedOption = Annotated[
    str | None, typer.Option("--speed", metavar="S", help='One speed, such as "3000 rpm".')
]


def read_model(name: str, assignments: list[str] | None) -> "Model":
    from rotormodel.reading import load_model, parse_model
    from whirlmap.examples import example_names, example_text

    changes = dict(map(_assignment, assignments or []))
    if not Path(name).is_file() and name in example_names():
        return parse_model(example_text(name), name, changes)
    return load_model(name, changes)


def _assignment(text: str) -> tuple[str, object]:
    import tomllib

    path, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text}: write PATH=VALUE, such as rub.0.friction=0.15")
    try:
        return path.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return path.strip(), value.strip()


def default_folder(model: str) -> Path:
    return Path(f"{Path(model).stem}-results")


def deliver(
    result: "Result", as_json: bool, out: Path | None, unit: Unit, default: Path | None = None
) -> None:
    """Print the result, write its files to `out` (for a person, else to `default`), and set the status."""
    folder = out or (None if as_json else default)
    if as_json:
        print(result._json())
    else:
        _show(result, unit)
    if folder is not None:
        names = ", ".join(path.name for path in result.save(folder, unit))
        print(f"Wrote to {folder}: {names}", file=sys.stderr)
    for problem in result.data.get("problems", []):
        print(f"Not finished: {problem}", file=sys.stderr)
    if not result.ok:
        raise typer.Exit(1)


def _show(result: "Result", unit: str) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 160)
    if "name" in result.data:
        console.print(result.data["name"], style="bold")
    for sentence in result.summary(unit):
        console.print(sentence)
    for listing in result._listings(unit):
        if listing.rows:
            table = Table(
                title=listing.title, title_justify="left", box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1)
            )
            for column in listing.columns:
                is_text = any(isinstance(row.get(column.key), str) for row in listing.rows)
                table.add_column(column.heading, justify="left" if is_text else "right", overflow="fold")
            for cells in listing.cells():
                table.add_row(*cells)
            console.print()
            console.print(table)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Yields report(stage, done, total). A terminal shows bars, and a log gets a line now and then."""
    import time

    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(stage: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > 10:
                last = time.monotonic()
                print(f"{stage}: {done} of {total}", file=sys.stderr)

        yield log
        return

    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        task = bars.add_task("Starting", total=None)
        yield lambda stage, done, total: bars.update(task, description=stage, completed=done, total=total)
