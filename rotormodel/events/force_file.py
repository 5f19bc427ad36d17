"""A force over time, from a text table as a spreadsheet or a data logger saves it."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.errors import InputError
from rotormodel.modelfile.text import read_text
from rotormodel.modelfile.units import LARGEST, Dimension, unit_size

LONGEST = 1000.0
"""In seconds. A longer record is more likely in milliseconds than an event."""
_TIME, _FORCE = Dimension("a time", "s", "ms"), Dimension("a force", "N", "kN")
_DIMENSIONS = {"time": _TIME, "x": _FORCE, "y": _FORCE}
_ROLES = {
    "time": {"t", "time", "zeit", "temps", "tiempo", "tempo", "tid"},
    "x": {"x", "fx", "forcex", "horizontal"},
    "y": {"y", "fy", "forcey", "vertical"},
}
_FILLERS = {"f", "force", "load", "kraft", "in", "direction", "axis", "elapsed"}
_DELIMITERS = (";", "\t", "|", ",", " ")
_MOST_TITLE_LINES, _WIDEST = 200, 2000
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(([^)]*)\)")
_SCALED_UNIT = re.compile(r"(?<![^\W\d_])(ms|[uµμ]s|min|[kmM]N|daN|lbf?|kips?|kgf)(?![^\W\d_])")
_LAYOUT = 'head the columns "time [s], x [N], y [N]"'


class _Column(NamedTuple):
    """What a heading says. `strange` holds its words that were not understood."""

    role: str | None = None
    unit: str | None = None
    strange: tuple[str, ...] = ()


def read_force(path: Path) -> tuple[Reals, Complexes]:
    """The times in seconds from the first row, and the force x + iy in newtons."""
    lines = read_text(path).replace("−", "-").split("\n")
    try:
        return _record(lines)
    except (ValueError, csv.Error) as error:
        raise InputError(f"file: {path}: {error}") from None


def _record(lines: list[str]) -> tuple[Reals, Complexes]:
    first, delimiter = _first_row(lines)
    width, above = len(_cells(lines[first], delimiter)), [line for line in lines[:first] if line.strip()]
    headings, title = _headings(above, delimiter, width)
    columns = _columns(headings, width)
    numbers, table = _numbers(lines, first, delimiter, width, list(columns.values()))
    found = {
        role: values * _scale(role, headings[place], title)
        for (role, place), values in zip(columns.items(), table.T, strict=True)
    }
    times, force = found["time"] - found["time"][0], found.get("x", 0.0) + 1j * found.get("y", 0.0)
    if len(times) < 2:
        raise ValueError("has only one row of numbers; a force needs two times at the least")
    if (stalled := np.flatnonzero(np.diff(times) <= 0)).size:
        raise ValueError(
            f"line {numbers[stalled[0] + 1]}: the time does not rise; sort the rows by time, and save it "
            "with enough digits"
        )
    if not 1e-7 <= times[-1] <= LONGEST:
        raise ValueError(f"lasts {times[-1]:.4g} s, which is no event; give the time's unit in its heading")
    if not np.abs(force).max() >= 1 / LARGEST:
        raise ValueError(f"the force is zero throughout; {_LAYOUT}")
    return times, np.asarray(force, dtype=np.complex128)


def _cells(line: str, delimiter: str) -> list[str]:
    """Without the empty cells that end a line."""
    if delimiter == " ":
        # A unit in brackets belongs to the word before it.
        return re.findall(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])])?', line)
    parts = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else None
    cells = [cell.strip() for cell in parts or line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _first_row(lines: list[str]) -> tuple[int, str]:
    """The first line of two or more numbers, and what separates them."""
    for number, line in enumerate(lines[:_MOST_TITLE_LINES]):
        readings = {delimiter: _cells(line[:_WIDEST], delimiter) for delimiter in _DELIMITERS}
        are_numbers = {
            key: [bool(_NUMBER.fullmatch(cell)) for cell in cells] for key, cells in readings.items()
        }
        for delimiter, flags in are_numbers.items():
            if len(flags) > 1 and all(flags):
                return number, delimiter
        # A first row with a fault must not pass for a heading.
        if any(len(flags) > 2 and flags[0] and sum(flags) > 1 for flags in are_numbers.values()):
            raise ValueError(f"line {number + 1}: has a cell that is not a plain number; mend or delete it")
    raise ValueError(f"has no rows of numbers; {_LAYOUT}, and give a row for each time")


def _headings(above: list[str], delimiter: str, width: int) -> tuple[list[_Column], str]:
    """What the lines over the numbers say of each column, and the rest of those lines."""
    rows = [_cells(line[:_WIDEST].lstrip("#%/! "), delimiter) for line in above[-2:]]
    units = [""] * width
    if rows and len(rows[-1]) == width and all(_is_unit(cell.strip('[]()" ')) for cell in rows[-1]):
        units, above = [cell.strip('[]()" ') for cell in rows.pop()], above[:-1]
    names = rows[-1] if rows else []
    if len(names) != width:
        if sum(_heading(name).role is not None for name in names) > 1:
            raise ValueError(
                f"the heading has {len(names)} columns and the first row {width}; with decimal commas, "
                "separate the columns by semicolons"
            )
        return [_Column(unit=unit or None) for unit in units], " ".join(above)
    headings = [_heading(name) for name in names]
    return [
        each._replace(unit=unit or each.unit) for each, unit in zip(headings, units, strict=True)
    ], " ".join(above[:-1])


def _is_unit(text: str, dimensions: tuple[Dimension, ...] = (_TIME, _FORCE)) -> bool:
    for dimension in dimensions if text and text.lower() not in _ROLES["x"] | _ROLES["y"] | {"t"} else ():
        with suppress(ValueError):
            return bool(unit_size(text, dimension))
    return False


def _heading(cell: str) -> _Column:
    """Reads "Fx [kN]", "x (kN)", "t/ms", "time_ms" and "force in x, kN"."""
    bracketed = ["".join(groups).strip() for groups in _BRACKETS.findall(cell)]
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", cell)) + bracketed
    roles = {role for word in words for role, names in _ROLES.items() if word.lower() in names}
    known = _FILLERS.union(*_ROLES.values())
    rest = [word for word in words if word and word.lower() not in known]
    unit = next((word for word in reversed(rest) if word in bracketed or _is_unit(word)), None)
    return _Column(roles.pop() if len(roles) == 1 else None, unit, tuple(w for w in rest if w != unit))


def _columns(headings: list[_Column], width: int) -> dict[str, int]:
    """The place of each role: by its name, or else in the order time, x, y."""
    named = [each.role for each in headings if each.role]
    if len(set(named)) < len(named):
        raise ValueError(f"two columns are headed {max(named, key=named.count)}; keep one")
    places = {each.role: place for place, each in enumerate(headings) if each.role}
    if len(places) == 3 or ("time" in places and len(places) == width):
        return places
    in_order = dict(zip(_ROLES, range(width), strict=False))
    is_numbered = any(word.lower() in ("sample", "index", "no", "nr") for word in headings[0].strange)
    if width > 3 or is_numbered or not places.items() <= in_order.items():
        raise ValueError(f"it is not clear which of its {width} columns are the time, x and y; {_LAYOUT}")
    return in_order


def _scale(role: str, heading: _Column, title: str) -> float:
    dimension = _DIMENSIONS[role]
    if heading.unit is not None:
        try:
            return float(unit_size(heading.unit, dimension))
        except ValueError as error:
            raise ValueError(f"the column of {role}: {error}") from None
    if stray := [unit for unit in _SCALED_UNIT.findall(title) if _is_unit(unit, (dimension,))]:
        raise ValueError(f"the title speaks of {stray[0]}, but the column of {role} has no unit; {_LAYOUT}")
    if heading.strange:
        raise ValueError(
            f"the column of {role} has no unit, and {heading.strange[0]!r:.30} is none; {_LAYOUT}"
        )
    return 1.0


def _rows(lines: list[str], first: int, delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines[first:], first + 1):
        cells = [] if line.lstrip().startswith(("#", "%")) else _cells(line, delimiter)
        if cells and len(cells) != width:
            raise ValueError(f"line {number}: has {len(cells)} cells, not {width}; mend or delete it")
        if cells:
            yield number, cells


def _numbers(
    lines: list[str], first: int, delimiter: str, width: int, places: list[int]
) -> tuple[list[int], Reals]:
    """The number of each line, and its values in these places."""
    numbers, texts = [], []
    for number, cells in _rows(lines, first, delimiter, width):
        for cell in (cells[place] for place in places):
            if not _NUMBER.fullmatch(cell):
                raise ValueError(f"line {number}: {cell!r:.30} is not a plain number; mend or delete it")
            texts.append(cell)
        numbers.append(number)
    # "1,250" may hold a mark for thousands, unless another number shows the comma to be a decimal mark.
    commas = [at for at, text in enumerate(texts) if "," in text]
    if commas and (any("." in text for text in texts) or all(_GROUPED.fullmatch(texts[at]) for at in commas)):
        raise ValueError(
            f"line {numbers[commas[0] // len(places)]}: the comma in {texts[commas[0]]!r:.30} may mark "
            "thousands or decimals; save the numbers with one kind of decimal mark, and none for thousands"
        )
    plain = str.maketrans(",dD", ".ee")
    table = np.array([float(text.translate(plain)) for text in texts]).reshape(-1, len(places))
    if (huge := np.flatnonzero(np.abs(table).max(axis=1) > LARGEST)).size:
        raise ValueError(f"line {numbers[huge[0]]}: has a value beyond any machine; mend or delete it")
    return numbers, table
