"""The rows of a screening, written as they come, so that it can resume after any kind of stop.

The first line says what was being screened, and each further line is one design.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import BinaryIO

from rotormodel.errors import InputError
from whirlmap.output.files import output_errors
from whirlmap.result import FORMAT, Row

JOURNAL_NAME = "screen-progress.jsonl"


class Journal:
    """`rows` holds those of an earlier run of the same screening, by design number."""

    def __init__(self, path: Path, fingerprint: dict[str, str], count: int, restart: bool) -> None:
        self.path, self._synced = path, time.monotonic()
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
                self.add(head)
        except BaseException:
            self.close()
            raise

    def add(self, row: Row) -> None:
        with output_errors(self.path):
            line = json.dumps(row, allow_nan=False).encode() + b"\n"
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
                    f"{self.path}: another screening is writing here; wait, or use another --out"
                ) from None
            except OSError:
                pass  # some network file systems have no locks

    def _resume(self, head: Row) -> int:
        """Read the earlier rows, and return the length of the part of the file that is whole."""
        entries, whole = [], 0
        with self.path.open("rb") as file:
            for line in file:
                try:
                    entry = json.loads(line)
                except ValueError:
                    break
                if not line.endswith(b"\n") or not isinstance(entry, dict):
                    break
                # One copy of each key for all rows, as a fresh run has.
                entries.append({sys.intern(key): value for key, value in entry.items()})
                whole += len(line)
        if not entries:
            return 0
        earlier, *rows = entries
        if earlier == head:
            self.rows = {row["design"]: row for row in rows if "design" in row}
            return whole
        if not rows or len(rows) == earlier.get("designs"):
            return 0
        before = earlier.get("fingerprint") or {}
        differing = [name for name, value in head["fingerprint"].items() if before.get(name) != value]
        raise InputError(
            f"{self.path}: holds {len(rows)} designs of an unfinished screening, but the "
            f"{' and the '.join(differing or ['format'])} changed since. Undo the change to resume, "
            "use another --out, or discard them with --restart."
        )
