"""A CSV table of designs, as a spreadsheet saves it: a column for each path, a row for each design."""

import csv
import io
import re
from contextlib import suppress
from pathlib import Path

from rotormodel.errors import InputError
from rotormodel.modelfile.faults import MOST_FAULTS
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.paths import part_names
from rotormodel.modelfile.reading import as_tables, typed_value
from rotormodel.modelfile.text import read_text
from rotormodel.modelfile.units import NUMBER, parse_quantity, split_quantity, unit_size
from whirlmap.screening.designs import Design, Designs, check_count
from whirlmap.screening.parameters import Parameter, check_distinct, parameter_at

MOST_TABLE_BYTES = 128 * 2**20
_LABELS = ("name", "design", "label", "id", "case")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
_SUMS = ("total", "sum", "mean", "average")
# A bracket that a dot follows is part of a name, as in "gland (HP).friction".
_HEADING = re.compile(r"(.*?)\s*(?!.*[)\]]\.[^\W\d])(?:\[(.*)\]|\((.*)\))?", re.DOTALL)
Line = tuple[int, list[str]]


def read_designs(model: Model, path: str | Path) -> Designs:
    lines, delimiter = _from_header(model, read_text(path, MOST_TABLE_BYTES), str(path))
    (_, header), *body = lines
    columns, label, faults = _columns(model, header)
    if body and _is_unit_row(body[0][1], columns):
        units = body.pop(0)[1] + [""] * len(header)
        columns = {
            place: (each, units[place].strip("[]()-") or unit) for place, (each, unit) in columns.items()
        }
    check_count(str(path), len(body))
    if not body:
        faults.append("there are no designs below the header; add a row for each")
    mark, designs = _decimal_mark(body, list(columns)), []
    for number, cells in body:
        if cells == header:
            continue
        stray = [
            cell for cell, name in zip(cells, header + [""] * len(cells), strict=False) if cell and not name
        ]
        if any(cells[len(header) :]) or (stray and cells[0] != stray[0]):
            remedy = "; write decimal points, or put numbers with commas in quotes" * (delimiter == ",")
            faults.append(f"line {number}: has a value in a column without a heading{remedy}")
            continue
        if any(cell.lower() in _SUMS for cell in cells):
            faults.append(
                f"line {number}: looks like a sum or a mean of the designs; delete it, or rename it"
            )
        cells, values = cells + [""] * len(header), []
        for place, (parameter, unit) in columns.items():
            try:
                values.append(_value(parameter, cells[place], unit, mark))
            except ValueError as error:
                faults.append(f"line {number}: {parameter.path}: {error}")
        designs.append(Design(tuple(values), None if label is None else cells[label] or None))
    if faults:
        raise InputError("\n".join(f"{path}: {fault}" for fault in faults[:MOST_FAULTS]))
    return Designs(
        [each for each, _ in columns.values()], len(designs), designs.__getitem__, {"kind": "table"}
    )


def _heading(cell: str) -> tuple[str, str]:
    """The path and the unit of a heading such as "rub.0.clearance [mm]"."""
    match = _HEADING.fullmatch(cell[:200])
    assert match is not None
    return match[1], (match[2] or match[3] or "").strip(" -")


def _path_pattern(model: Model) -> re.Pattern[str]:
    """What a path looks like. The name of a part may hold anything."""
    names = [re.escape(name) for name in part_names(as_tables(model))]
    first, between = ("|".join([*others, *names]) for others in (Model.model_fields, [r"[\w *-]+"]))
    return re.compile(rf"gravity|({first})(\.({between}))?(\.[\w*]+)+", re.IGNORECASE)


def _from_header(model: Model, text: str, source: str) -> tuple[list[Line], str]:
    """The rows from the header on, and the delimiter that finds the most paths in the header."""
    best: tuple[int, int, int, str] | None = None
    rows, pattern = text.split("\n"), _path_pattern(model)
    for number, row in enumerate(rows[:200]):
        for delimiter in ",;\t|":
            cells = _cells(row[:100_000], delimiter, source)[:1]
            paths = sum(bool(pattern.fullmatch(_heading(cell)[0])) for _, found in cells for cell in found)
            if paths and (best is None or (paths, len(cells[0][1])) > best[:2]):
                best = paths, len(cells[0][1]), number, delimiter
        if best:
            break
    if best is None:
        raise InputError(f"{source}: has no header; name each column by its path, such as rub.0.friction")
    _, width, first, delimiter = best
    # With one column there is nothing to separate, so a comma is a decimal mark.
    delimiter = delimiter if width > 1 else ";"
    return [
        (first + number, cells) for number, cells in _cells("\n".join(rows[first:]), delimiter, source)
    ], delimiter


def _cells(text: str, delimiter: str, source: str) -> list[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip().replace("\u200b", "") for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{source}: not valid CSV ({error}); check the quotes") from None
    return [(number, row) for number, row in rows if any(row) and not row[0].startswith(("# ", "```"))]


def _columns(
    model: Model, header: list[str]
) -> tuple[dict[int, tuple[Parameter, str]], int | None, list[str]]:
    """The parameter and the unit of each column, the column of labels, and the faults."""
    columns: dict[int, tuple[Parameter, str]] = {}
    label, faults = None, []
    for place, cell in enumerate(header):
        path, unit = _heading(cell)
        if path.lower() in _LABELS:
            label = place if label is None else label
        elif path and path.lower() not in _REMARKS:
            try:
                parameter = _parameter(model, path)
                if any(known.path == parameter.path for known, _ in columns.values()):
                    raise InputError(f"{path}: heads two columns; keep one")
                check_distinct(parameter, [known for known, _ in columns.values()])
                columns[place] = parameter, unit
            except InputError as error:
                faults.append(
                    f"column {error}" + ('; other columns may be "name" and "note"' * ("." not in path))
                )
    return columns, label, faults


def _parameter(model: Model, path: str) -> Parameter:
    """A heading's parameter. A spreadsheet may have capitalised the keys, but not a part's name."""
    with suppress(InputError):
        return parameter_at(model, path)
    return parameter_at(model, path if "materials" in path or "parameters" in path else path.lower())


def _is_unit_row(cells: list[str], columns: dict[int, tuple[Parameter, str]]) -> bool:
    units = [
        (cells[place].strip("[]()-"), each) for place, (each, _) in columns.items() if place < len(cells)
    ]
    try:
        return all(not unit or unit_size(unit, each.dimension or NUMBER) for unit, each in units) and any(
            unit for unit, _ in units
        )
    except ValueError:
        return False


def _decimal_mark(body: list[Line], places: list[int]) -> str | None:
    """A comma, if the table's own numbers show that, so that its 1,500 is 1.5 and its 1.500 is in doubt."""
    cells = [row[place] for _, row in body for place in places if place < len(row)]
    beyond_doubt = r"[-+−]?(?:0?{0}\d+|\d+{0}(?:\d{{1,2}}|\d{{4,}})|\d{{4,}}{0}\d+)(?![\d.,])"
    commas, points = (any(map(re.compile(beyond_doubt.format(mark)).match, cells)) for mark in (",", r"\."))
    return "," if commas and not points else None


def _value(parameter: Parameter, cell: str, unit: str, mark: str | None) -> object:
    if not cell:
        return None
    if parameter.dimension is None:
        return typed_value(cell.lower() if cell.lower() in ("true", "false") else cell, parameter.path)
    try:
        number, own_unit = split_quantity(cell.removeprefix("'"), mark)
    except ValueError as error:
        raise ValueError(f"{error}; correct it, or leave it empty to keep the model's value") from None
    value = parse_quantity(f"{number} {own_unit or unit}", parameter.dimension)
    if parameter.is_count and not value.is_integer():
        raise ValueError(f"expected a whole number, not {cell!r:.40}")
    return value
