"""Files written whole or not at all."""

import csv
import errno
import io
import json
import os
import secrets
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rotormodel.errors import OutputError


def write_atomically(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the earlier one whole."""
    write_together({path: content})


def write_together(files: Mapping[Path, bytes], obsolete: Iterable[Path] = ()) -> None:
    """Replace all the files or none: each is written in full beside its place before any takes it."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            with output_errors(path):
                # A link stays a link, and a device such as /dev/null is never replaced by a file.
                if path.exists() and not path.is_file():
                    raise OSError(errno.EISDIR, "it exists and is not a plain file")
                target = path.resolve()
                target.parent.mkdir(parents=True, exist_ok=True)
                staged[target] = target.with_name(f".{secrets.token_hex(6)}.partial")
                with staged[target].open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
        with _uninterrupted():
            _swap_in(staged)
            for path in obsolete:
                with suppress(OSError):
                    path.unlink()
    finally:
        for partial in staged.values():
            with suppress(OSError):
                partial.unlink()


def _swap_in(staged: Mapping[Path, Path]) -> None:
    """Renaming can still fail, as when a spreadsheet holds a file open. Then put the earlier files back."""
    earlier: dict[Path, Path] = {}
    replaced = []
    try:
        for path, partial in staged.items():
            with output_errors(path):
                if path.exists() and len(staged) > 1:
                    earlier[path] = partial.with_suffix(".earlier")
                    try:
                        os.link(path, earlier[path])
                    except OSError:
                        earlier[path].write_bytes(path.read_bytes())
                partial.replace(path)
            replaced.append(path)
    except OutputError:
        for path in replaced:
            if path in earlier:
                earlier[path].replace(path)
            else:
                path.unlink()
        raise
    finally:
        for copy in earlier.values():
            with suppress(OSError):
                copy.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and a polite kill wait until the block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    numbers = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) is not None]
    handlers = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


@contextmanager
def output_errors(path: Path) -> Iterator[None]:
    """Turn a failure to write this path into a message with the remedy."""
    try:
        yield
    except OutputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "free some space" if full else "check that you may write there and that no program holds it"
        reason = getattr(error, "strerror", None) or error
        raise OutputError(
            f"{path}: cannot be written ({reason}); {remedy}, or choose another place with --out. "
            "Earlier files are as they were."
        ) from None


def check_folder(folder: Path) -> None:
    """Fail before a long solve, not after it. Nothing is created."""
    with output_errors(folder):
        nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        if not nearest.is_dir():
            raise OSError(errno.ENOTDIR, f"{nearest} is a file, not a folder")
        tempfile.TemporaryFile(dir=nearest).close()


def csv_bytes(rows: Sequence[Mapping[str, object]]) -> bytes:
    text = io.StringIO()
    columns = list(dict.fromkeys(key for row in rows for key in row))
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(key)) for key in columns] for row in rows)
    return text.getvalue().encode(errors="replace")


def _cell(value: object) -> object:
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and (value[:1] in ("\t", "\r") or value.lstrip()[:1] in ("=", "+", "-", "@")):
        return f"'{value}"
    return json.dumps(value) if isinstance(value, bool | list | dict) else value
