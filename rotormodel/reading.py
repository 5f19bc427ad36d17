"""From a file to a `Model`, with every fault named by file and key."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rotormodel.errors import InputError
from rotormodel.model import Model


def load_model(path: str | Path, changes: Mapping[str, object] | None = None) -> Model:
    """Read a model file. `changes` replaces values by path, as in {"rub.0.friction": 0.15}."""
    try:
        text = Path(path).read_text(encoding="utf-8")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
    return parse_model(text, str(path), changes)


def parse_model(text: str, source: str, changes: Mapping[str, object] | None = None) -> Model:
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: not valid TOML: {error}") from None
    return _validated(tables, source, changes or {})


def changed(model: Model, changes: Mapping[str, object]) -> Model:
    """A copy of the model with values replaced by path."""
    return _validated(model.model_dump(mode="json", exclude_unset=True), model.name, changes)


def _validated(tables: dict[str, Any], source: str, changes: Mapping[str, object]) -> Model:
    for path, value in changes.items():
        _put(tables, path, value, source)
    try:
        return Model.model_validate(tables)
    except ValidationError as error:
        faults = [f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()]
        raise InputError("\n".join(f"{source}: {fault}" for fault in faults)) from None


def _put(tables: dict[str, Any], path: str, value: object, source: str) -> None:
    *parents, last = path.split(".")
    node: Any = tables
    try:
        for key in parents:
            node = node[int(key)] if isinstance(node, list) else node.setdefault(key, {})
        node[int(last) if isinstance(node, list) else last] = value
    except (ValueError, IndexError, TypeError, AttributeError):
        raise InputError(f"{source}: {path}: no such place; a path looks like rub.0.friction") from None
