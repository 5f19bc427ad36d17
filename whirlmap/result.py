"""What every analysis returns: its data, which it can show, plot and save."""

import io
import json
from abc import ABC, abstractmethod
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from whirlmap.output.files import csv_bytes, write_atomically
from whirlmap.output.tables import Listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rotormodel.model import Model

FORMAT = 1
Row = dict[str, Any]


class Result(ABC):
    """`data` is the JSON object of the command. Everything shown comes from it and from the long
    records in `_arrays`, so a result that was saved and loaded again can do all that a fresh one can."""

    _command: ClassVar[str]

    def __init__(self, data: Row, arrays: dict[str, np.ndarray] | None = None) -> None:
        self.data = data
        self._arrays = arrays or {}

    @classmethod
    def _of(cls, model: "Model | None", arrays: dict[str, np.ndarray] | None = None, **data: Any) -> Self:
        head: Row = {"format": FORMAT, "command": cls._command, "version": version("whirlmap")}
        if model is None:
            return cls(head | data, arrays)
        as_read = model.model_dump(mode="json", exclude_none=True, exclude_unset=True)
        return cls(head | {"name": model.name} | data | {"model": as_read}, arrays)

    @property
    def ok(self) -> bool:
        """False if a check failed or part of the solve did not finish."""
        return not self.data.get("problems")

    @abstractmethod
    def summary(self, unit: str = "Hz") -> list[str]:
        """The answer in words, a sentence for each item."""

    def plot(self, unit: str = "Hz") -> "dict[str, Figure]":
        """The figures by name, with frequencies in "Hz" or "rpm"."""
        return {}

    def save(self, folder: str | Path, unit: str = "Hz") -> list[Path]:
        """Write JSON, CSV tables and figures into the folder, and return their paths."""
        files = {Path(folder) / name: content for name, content in self._files(unit).items()}
        for path, content in files.items():
            write_atomically(path, content)
        return list(files)

    def _listings(self, unit: str) -> list[Listing]:
        """The tables that a person reads."""
        return []

    def _tables(self) -> dict[str, list[Row]]:
        """The tables saved as CSV."""
        return {}

    def _json(self) -> str:
        return json.dumps(self.data, allow_nan=False)

    def _files(self, unit: str) -> dict[str, bytes]:
        files = {
            f"{self._command}-{name}.csv": csv_bytes(rows) for name, rows in self._tables().items() if rows
        }
        for name, figure in self.plot(unit).items():
            figure.savefig(picture := io.BytesIO(), format="png")
            files[f"{self._command}-{name}.png"] = picture.getvalue()
        if self._arrays:
            np.savez(records := io.BytesIO(), allow_pickle=False, **self._arrays)
            files[f"{self._command}.npz"] = records.getvalue()
        return files | {f"{self._command}.json": self._json().encode()}
