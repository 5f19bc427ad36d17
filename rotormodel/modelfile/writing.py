"""From a `Model` to a file that a person can read and edit, and that loads as exactly the same model."""

import json
import os
import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_origin

from rotormodel.modelfile.fields import Table
from rotormodel.modelfile.misreadings import text_doubts
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.units import Dimension, format_quantity

_WIDTH = 110
_FIRST = ("format", "name", "kind", "at", "on", "length", "elements", "diameter", "bore")


def model_text(model: Model, comments: Iterable[str] = (), folder: Path | None = None) -> str:
    """The model as TOML, below the `comments`. Files that it names are given relative to `folder`."""
    printable = (
        "".join(c for c in line if c.isprintable()) for text in comments for line in text.splitlines()
    )
    lines = [f"# {line}".rstrip() for line in printable]
    return "\n".join([*lines, *_section(model, "", folder)]) + "\n"


def _entries(table: Table) -> Iterator[tuple[str, object]]:
    """The keys that were given, and those that say what kind of table this is."""
    for key, value in sorted(table, key=lambda entry: (*_FIRST, entry[0]).index(entry[0])):
        is_tag = key in ("format", "kind") and get_origin(type(table).model_fields[key].annotation) is Literal
        if (is_tag or key in table.model_fields_set) and value is not None and value != ():
            yield key, value


def _section(table: Table, heading: str, folder: Path | None) -> list[str]:
    lines, below = [], []
    for key, value in _entries(table):
        line = f"{key} = {_inline(value, table._dimension(key), folder)}"
        path = f"{heading}.{key}".lstrip(".")
        inner = value if isinstance(value, tuple) else (value,)
        if len(line) <= _WIDTH and (heading or not isinstance(inner[0], Table)):
            lines.append(line)
        elif isinstance(value, Table):
            below += ["", f"[{path}]", *_section(value, path, folder)]
        elif isinstance(value, dict) and all(isinstance(part, Table) for part in value.values()):
            for name, part in value.items():
                below += ["", f"[{path}.{_key(name)}]", *_section(part, f"{path}.{_key(name)}", folder)]
        elif isinstance(inner[0], Table) and not heading:
            for part in inner:
                below += ["", f"[[{path}]]", *_section(part, path, folder)]
        elif isinstance(value, tuple):
            items = [f"{item}," for item in _items(value, table._dimension(key), folder)]
            rows = items if isinstance(inner[0], Table | tuple) else _filled(items)
            lines += [f"{key} = [", *(f"    {row}" for row in rows), "]"]
        else:
            lines.append(line)
    return lines + below


def _filled(items: list[str]) -> list[str]:
    rows = items[:1]
    for item in items[1:]:
        rows[-1:] = [f"{rows[-1]} {item}"] if len(rows[-1]) + len(item) < _WIDTH - 4 else [rows[-1], item]
    return rows


def _items(values: Sequence[Any], dimension: Dimension | None, folder: Path | None) -> list[str]:
    """Quantities in a list share the unit that suits most of them."""
    if not (values and dimension and dimension.si_unit and all(isinstance(item, float) for item in values)):
        return [_inline(item, dimension, folder) for item in values]
    unit = statistics.mode(format_quantity(float(item), dimension).partition(" ")[2] for item in values)
    return [_quantity(float(item), dimension, unit) for item in values]


def _inline(value: object, dimension: Dimension | None, folder: Path | None) -> str:
    if isinstance(value, Table):
        pairs = [f"{key} = {_inline(item, value._dimension(key), folder)}" for key, item in _entries(value)]
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, dict):
        pairs = [f"{_key(key)} = {_inline(item, dimension, folder)}" for key, item in value.items()]
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(_items(value, dimension, folder))}]"
    if isinstance(value, Path):
        same_drive = folder is not None and folder.resolve().anchor == value.anchor
        return _quoted(
            (Path(os.path.relpath(value, folder.resolve())) if folder and same_drive else value).as_posix()
        )
    if isinstance(value, float) and dimension is not None and dimension.si_unit:
        return _quantity(float(value), dimension)
    return _quoted(value) if isinstance(value, str) else json.dumps(value)


def _quantity(value: float, dimension: Dimension, preferred: str = "") -> str:
    text = format_quantity(value, dimension, preferred)
    # A fourth decimal shows that the point does not separate thousands.
    return _quoted(text.replace(" ", "0 ", 1) if text_doubts(text, dimension) else text)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def _quoted(text: str) -> str:
    # TOML's escapes include JSON's. A raw byte-order mark would be dropped on reading.
    escaped = json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f").replace("\ufeff", r"\ufeff")
    return escaped.encode(errors="replace").decode()
