"""What every analysis returns: its data, which it can show, plot and save."""

import io
import json
import math
import warnings
from abc import ABC, abstractmethod
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from whirlmap.data import Row
from whirlmap.output.files import csv_bytes, write_together
from whirlmap.output.heat import COLD
from whirlmap.output.report import companions_of, report_html
from whirlmap.output.tables import Listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rotormodel.modelfile.model import Model

FORMAT = 1
own_version = cache(lambda: version("whirlmap"))


class Result(ABC):
    """The result of an analysis.

    `data` is the JSON object of the command. Everything shown comes from it and from the long
    records in `_arrays`, so a result that was saved and loaded again can do all that a fresh one can.
    """

    _command: ClassVar[str]
    _has_figures: ClassVar[bool] = False
    """Whether the command's folder has a plot.py, which is imported late since matplotlib is slow to load."""
    _counts_heat: ClassVar[bool] = False
    """Any other result says that it takes a heated shaft as cold."""

    def __init__(self, data: Row, arrays: dict[str, np.ndarray] | None = None) -> None:
        self.data = data
        self._arrays = arrays or {}

    @classmethod
    def _of(cls, model: "Model | None", arrays: dict[str, np.ndarray] | None = None, **data: Any) -> Self:
        head: Row = {"format": FORMAT, "command": cls._command, "version": own_version()}
        lost: list[str] = []
        data = finite(data, "", lost)
        if lost:
            keys = ", ".join(sorted(set(lost)))
            data["problems"] = [
                *data.get("problems", []),
                f"No finite value came out for {keys}; it is left empty.",
            ]
        if model is None:
            return cls(head | data, arrays)
        from rotormodel.modelfile.fields import doubts
        from rotormodel.modelfile.reading import as_tables

        if not cls._counts_heat and any(rub.heat for rub in model.rub):
            data["unchecked"] = [*(data.get("unchecked") or []), COLD]
        doubtful = {"warnings": doubts(model) + data.get("warnings", [])}
        return cls(head | {"name": model.name} | data | doubtful | {"model": as_tables(model)}, arrays)

    @property
    def ok(self) -> bool:
        """False if a check failed or part of the solve did not finish."""
        return not self.data.get("problems")

    @abstractmethod
    def summary(self, unit: str = "Hz") -> list[str]:
        """The answer in words, a sentence for each item."""

    def plot(self, unit: str = "Hz") -> "dict[str, Figure]":
        """The figures by name, with frequencies in "Hz" or "rpm"."""
        if not self._has_figures:
            return {}
        return dict(
            import_module(f"whirlmap.analyses.{self._command}.plot").figures(self.data, self._arrays, unit)
        )

    def save(self, folder: str | Path, unit: str = "Hz") -> list[Path]:
        """Write the report, JSON, CSV tables and figures into the folder, and return their paths.

        They replace the earlier result of the same analysis there, all together or not at all.
        """
        files = {Path(folder) / name: content for name, content in self._files(unit).items()}
        earlier = companions_of(Path(folder) / f"{self._command}.html")
        write_together(files, obsolete=[path for path in earlier if path not in files])
        return list(files)

    def __str__(self) -> str:
        return "\n".join(self.summary())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.data.get('name', self._command)!r}>"

    def _listings(self, unit: str) -> list[Listing]:
        """The tables that a person reads."""
        return []

    def _tables(self) -> dict[str, list[Row]]:
        """The tables saved as CSV."""
        return {}

    def _json(self) -> str:
        return json.dumps(self.data, allow_nan=False)

    def _files(self, unit: str) -> dict[str, bytes]:
        from whirlmap.plots.style import unit_scale

        unit, stem = unit_scale(unit)[1], self._command
        pictures = {name: _png(figure) for name, figure in self.plot(unit).items()}
        files = {f"{stem}-{name}.png": picture for name, picture in pictures.items()}
        files |= {f"{stem}-{name}.csv": csv_bytes(rows) for name, rows in self._tables().items() if rows}
        if self._arrays:
            np.savez(records := io.BytesIO(), **self._arrays)  # type: ignore[arg-type]
            files[f"{stem}.npz"] = records.getvalue()
        report = report_html(
            self.data, self.ok, self.summary(unit), pictures, self._listings(unit), list(files)
        )
        return {f"{stem}.html": report} | files | {f"{stem}.json": self._json().encode()}


def finite(value: Any, key: str, lost: list[str]) -> Any:
    """The value as strict JSON holds it. NaN and infinity become None, and `lost` gains their keys."""
    kind = type(value)
    if value is None or kind is str or kind is bool or kind is int:
        return value
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        lost.append(key)
        return None
    if isinstance(value, dict):
        return {name: finite(item, name, lost) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item, key, lost) for item in value]
    return finite(value.tolist(), key, lost) if isinstance(value, np.ndarray | np.generic) else value


def _png(figure: "Figure") -> bytes:
    with warnings.catch_warnings():
        # A name in a script that the font lacks shows as boxes in a title; the report has it in full.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(picture := io.BytesIO(), format="png")
    return picture.getvalue()
