"""Text for the terminal."""

import io
import os
import sys
from collections.abc import Sequence

from rotormodel.errors import OutputError
from whirlmap.output.tables import Listing


def rendered(heading: str | None, sentences: Sequence[str], listings: Sequence[Listing]) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    # rich must not touch standard output itself, so that a failure to write is met in one place.
    stand_in, is_terminal = io.TextIOWrapper(io.BytesIO(), sys.stdout.encoding), sys.stdout.isatty()
    console = Console(
        file=stand_in,
        force_terminal=is_terminal,
        width=None if is_terminal else 160,
        markup=False,
        emoji=False,
        highlight=False,
    )
    with console.capture() as capture:
        if heading is not None:
            console.print(_printable(heading), style="bold")
        for sentence in sentences:
            console.print(_printable(sentence), soft_wrap=not is_terminal)
        for listing in (listing.thinned(listing.most_in_terminal) for listing in listings if listing.rows):
            table = Table(box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1), show_edge=False)
            for column in listing.columns:
                side = listing.is_text(column)
                table.add_column(column.heading, justify="left" if side else "right", overflow="fold")
            for cells in listing.cells():
                table.add_row(*map(_printable, cells))
            console.print(f"\n{_printable(listing.title)}", style="bold")
            console.print(table)
    return "".join(f"{line.rstrip()}\n" for line in capture.get().splitlines())


def _printable(text: str) -> str:
    """The text without control characters: a name in someone's file must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def write_out(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again as it exits, and would complain a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        reason = "its reader closed the pipe" if isinstance(error, BrokenPipeError) else error.strerror
        raise OutputError(f"Standard output was cut short: {reason}.") from None
