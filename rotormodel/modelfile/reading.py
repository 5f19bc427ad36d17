"""From a file to a `Model`, with every fault named by file and key."""

import copy
import re
import tomllib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.faults import (
    MOST_FAULTS,
    annotation_parts,
    describe_faults,
    suggestion,
    tables_under,
)
from rotormodel.modelfile.fields import doubts, note_misreadings, within
from rotormodel.modelfile.model import Model, misplaced_among
from rotormodel.modelfile.paths import numbered_paths
from rotormodel.modelfile.text import read_text

MOST_NESTING = 32
MOST_PARTS = 1000
_LONG_KEY = re.compile(rf"^[ \t\[]*(?:[\w\"'-]+[ \t]*\.[ \t]*){{{MOST_NESTING}}}", re.MULTILINE)


def load_model(path: str | Path, changes: Mapping[str, object] | None = None) -> Model:
    """Read a model file. `changes` replaces values by path, as in {"rub.0.friction": 0.15}."""
    return parse_model(read_text(path), str(path), changes, Path(path).parent)


def parse_model(
    text: str, source: str, changes: Mapping[str, object] | None = None, folder: Path | None = None
) -> Model:
    """Files that the model names are sought in `folder`."""
    tables = parse_toml(text, source)
    model = _validated(tables, source, changes or {}, folder or Path())
    note_misreadings(model, tables)
    for doubt in doubts(model):
        warnings.warn(f"{source}: {doubt}", ModelWarning, stacklevel=3)
    return model


def changed(model: Model, changes: Mapping[str, object]) -> Model:
    """A copy of the model with values replaced by path. None takes a key out."""
    tables = as_tables(model)
    other = _validated(tables, model.name, changes, Path())
    typed = {text for _, text in within(dict(changes)) if isinstance(text, str)}
    for doubt in note_misreadings(other, tables, typed, model):
        warnings.warn(f"{model.name}: {doubt}", ModelWarning, stacklevel=2)
    return other


def as_tables(model: Model) -> dict[str, Any]:
    """The keys that were given, as plain data that validates to the same model."""
    tables = model.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    tables["rotor"] = {"kind": model.rotor.kind} | tables["rotor"]
    return tables


def typed_value(text: str, path: str = "") -> object:
    """A value from the command line or a table: as TOML if it is that, and else as text.

    `none` stands for no key, unless that word is one of the choices of the key at `path`.
    """
    if text.strip().lower() == "none":
        *above, key = path.split(".")
        fields = [table.model_fields[key] for table in _tables_at(above) if key in table.model_fields]
        return "none" if any("none" in annotation_parts(field.annotation) for field in fields) else None
    try:
        (value,) = parse_toml(f"value = {text}", "").values()
    except ValueError:
        return text.strip()
    is_plain = isinstance(value, str | int | float | list | dict)
    return value if is_plain and ("#" not in text or not isinstance(value, int | float)) else text.strip()


def _tables_at(steps: list[str]) -> list[type[BaseModel]]:
    """The kinds of table that a path may lead to."""
    tables: list[type[BaseModel]] = [Model]
    for step in steps:
        tables = tables if step.isdecimal() else tables_under(tables, step)
    return tables


def parse_toml(text: str, source: str) -> dict[str, Any]:
    too_deep = InputError(f"{source}: is nested deeper than the limit of {MOST_NESTING} levels; flatten it")
    try:
        if _LONG_KEY.search(text):
            raise RecursionError
        tables = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{source}: not valid TOML: {error}{_syntax_remedy(text, str(error))}") from None
    level: list[Any] = [tables]
    for _ in range(MOST_NESTING):
        inner = (item for node in level for item in (node.values() if isinstance(node, dict) else node))
        level = [item for item in inner if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return tables


def _syntax_remedy(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1 if found else -1].strip()[:200]
    if re.search("[“”„‘’]", line):
        remedy = 'use straight quotes: "..."'
    elif "overwrite" in message or "twice" in message:
        remedy = "give each key and each [table] once"
    elif "Unescaped" in message or "hex value" in message:
        remedy = "write a file's path with / between its folders"
    elif re.search("[\xa0\u2000-\u200b\u202f]", line):
        remedy = "retype the spaces of this line, since one of them is a special character"
    elif re.search(r"=\s*[-+]?\d+,\d+\s*(#|$)", line):
        remedy = "write a bare number with a decimal point, such as 0.28"
    elif re.search(r"=\s*[-+]?[\d.,]+\s*[^\d\s,.}\]#]", line):
        remedy = 'put a quantity in quotes, such as "0.4 mm"'
    else:
        remedy = 'a line is a [table] or key = value, with text in "quotes"'
    return f"; {remedy}" + (f"\n    {line}" if line and line.isprintable() else "")


def _validated(tables: dict[str, Any], source: str, changes: Mapping[str, object], folder: Path) -> Model:
    faults = [f"{source}: {fault}" for path, value in changes.items() if (fault := _set(tables, path, value))]
    for key, value in tables.items():
        if isinstance(value, list) and len(value) > MOST_PARTS:
            raise InputError(f"{source}: {key}: has {len(value)} entries, and the limit is {MOST_PARTS}")
    try:
        model = Model.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        faults += describe_faults(source, Model, tables, error).splitlines()
        faults += [f"{source}: {fault}" for fault in misplaced_among(tables)[:MOST_FAULTS]]
        raise InputError("\n".join(dict.fromkeys(faults))) from None
    if faults:
        raise InputError("\n".join(faults))
    return model


def _set(tables: dict[str, Any], path: str, value: object) -> str | None:
    """Set all that the path stands for, or say why not. The last comes first, in case entries are removed."""
    try:
        return next(
            filter(None, (_put(tables, at, value) for at in numbered_paths(tables, path)[::-1])), None
        )
    except InputError as error:
        return str(error)


def _put(tables: dict[str, Any], path: str, value: object) -> str | None:
    """Set one value, or say why not. The index after a list's last starts a new entry."""
    steps = path.split(".")
    if len(steps) > MOST_NESTING or not all(steps):
        return f"{path!r:.60} is not a path; one looks like rub.0.friction"
    if value is None and not _is_given(tables, steps):
        return _fault_of_absent(tables, steps)
    node: Any = tables
    for depth, step in enumerate(steps):
        above, last = ".".join(steps[:depth]), depth == len(steps) - 1
        fresh: Any = [] if not last and steps[depth + 1].isdecimal() else {}
        key: str | int = step
        if isinstance(node, list):
            if not re.fullmatch(r"[0-9]{1,6}", step):
                return f"{path}: {above} is a list, so say which entry: {above}.0.{'.'.join(steps[depth:])}"
            key = int(step)
            if key > len(node):
                return f"{path}: there is no {above}.{key}; the model has {len(node)}, counted from 0"
            node.extend([fresh] * (key == len(node)))
        elif isinstance(node, dict):
            node.setdefault(key, fresh)
        else:
            return f"{path}: {above} is a single value, with no keys inside it"
        if not last:
            node = node[key]
        elif value is None:
            del node[key]
        else:
            node[key] = copy.deepcopy(value)
    return None


def _is_given(node: Any, steps: list[str]) -> bool:
    for step in steps:
        entries = {str(index): entry for index, entry in enumerate(node)} if isinstance(node, list) else node
        if not isinstance(entries, dict) or step not in entries:
            return False
        node = entries[step]
    return True


def _fault_of_absent(tables: dict[str, Any], steps: list[str]) -> str | None:
    """A key that just was not given may be taken out, but not a misspelt one, nor a missing entry."""
    for depth, step in enumerate(steps):
        known = [key for table in _tables_at(steps[:depth]) for key in table.model_fields]
        if step not in known and not _is_given(tables, steps[: depth + 1]):
            meant = suggestion(step, known)
            remedy = f"did you mean {meant}?" if meant else "entries count from 0, as in rub.0.stiffness"
            return f"{'.'.join(steps)}: there is no {'.'.join(steps[: depth + 1])} to take out; {remedy}"
    return None
