"""The rows of a long run, written as they come, so that it can resume after any kind of stop.

The first line says what was being run. Each further line is one design, or block of trials, with a checksum.
"""

import json
import os
import sys
import time
import zlib
from pathlib import Path
from typing import BinaryIO

from rotormodel.errors import InputError
from whirlmap.data import Row
from whirlmap.output.files import output_errors
from whirlmap.result import FORMAT

JOURNAL_NAME = "screen-progress.jsonl"
_LONGEST_HEAD = 100_000
_OTHERWISE = "use another --out, or discard it with --restart."


class Journal:
    """A checkpoint file. `rows` holds those of an earlier run, by the number under their key "design".

    `words` are those for the run and for its rows.
    """

    def __init__(
        self,
        path: Path,
        fingerprint: dict[str, str],
        count: int,
        restart: bool,
        words: tuple[str, str] = ("screening", "designs"),
    ) -> None:
        self.path, self._synced, (self._run, self._pieces) = path, time.monotonic(), words
        self.rows: dict[int, Row] = {}
        head = {"format": FORMAT, "designs": count, "fingerprint": fingerprint}
        with output_errors(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file: BinaryIO = path.open("a+b", buffering=0)
        try:
            self._lock()
            whole = 0 if restart else self._resume(head)
            with output_errors(path):
                self._file.truncate(whole)
            if not whole:
                self._append(head)
        except BaseException:
            self.close()
            raise

    def add(self, row: Row) -> None:
        self._append(row | {"check": _checksum(row)})

    def _append(self, entry: Row) -> None:
        with output_errors(self.path):
            line = _line(entry)
            while line:
                line = line[self._file.write(line) :]
            # A kill loses nothing that was written, and a power cut only the last few seconds.
            if time.monotonic() - self._synced > 5:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def close(self) -> None:
        self._file.close()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{self.path}: another {self._run} is writing here; wait, or use another --out"
                ) from None
            except OSError:
                pass  # some network file systems have no locks

    def _resume(self, head: Row) -> int:
        """Read the earlier rows, and return the length of the part of the file that is whole."""
        with self.path.open("rb") as file:
            first = file.readline(_LONGEST_HEAD)
            if _line(head).startswith(first) and not first.endswith(b"\n"):
                return 0
            earlier = _entry(first)
            self._check_kind(earlier)
            rows, whole = {}, len(first)
            # A line that is cut short or damaged costs only its own design, which is judged again.
            for line in file:
                whole += len(line) * line.endswith(b"\n")
                if line.endswith(b"\n") and _is_row(row := _entry(line), earlier["designs"]):
                    rows[row["design"]] = row
        before = earlier["fingerprint"]
        differing = [name for name, value in head["fingerprint"].items() if before.get(name) != value]
        if not differing and first.endswith(b"\n"):
            self.rows = rows
            return whole
        if not rows or len(rows) == earlier["designs"]:
            return 0
        raise InputError(
            f"{self.path}: holds {len(rows)} {self._pieces} of an unfinished {self._run}, but the "
            f"{' and the '.join(differing)} changed since. Undo the change to resume, {_OTHERWISE}"
        )

    def _check_kind(self, earlier: Row) -> None:
        """A file that is not understood is never written over unasked."""
        number = earlier.get("format")
        if type(number) is int and number > FORMAT:
            raise InputError(
                f"{self.path}: format: is checkpoint format {number}, and this version reads format "
                f"{FORMAT}. Upgrade whirlmap to resume, {_OTHERWISE}"
            )
        has_keys = type(earlier.get("designs")) is int and isinstance(earlier.get("fingerprint"), dict)
        if number != FORMAT or not has_keys:
            raise InputError(
                f"{self.path}: is not a {self._run}'s checkpoint as whirlmap wrote it. Move it, {_OTHERWISE}"
            )


def _line(row: Row) -> bytes:
    return json.dumps(row, allow_nan=False).encode() + b"\n"


def _entry(line: bytes) -> Row:
    """A line as a dict, empty if it is no JSON object. All rows share one copy of each key."""
    try:
        return {sys.intern(key): value for key, value in json.loads(line).items()}
    except (ValueError, AttributeError, RecursionError):
        return {}


def _is_row(entry: Row, count: int) -> bool:
    """Whether the entry is a row, exactly as it was written."""
    check = entry.pop("check", None)
    return check == _checksum(entry) and entry.get("design") in range(count)


def _checksum(row: Row) -> int:
    return zlib.crc32(json.dumps(row, sort_keys=True).encode())
