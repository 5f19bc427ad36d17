"""Paths to a model's values, in which an entry of a list is given by its number, by its name or by `*`."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from rotormodel.errors import InputError
from rotormodel.modelfile.faults import suggestion, tables_under
from rotormodel.modelfile.model import Model


class _Named(NamedTuple):
    name: str
    path: str


def numbered_paths(tables: Mapping[str, Any], path: str) -> list[str]:
    """Every value that the path stands for, by the entries' numbers: rub.*.friction gives rub.0.friction, …

    A path may begin with the name of a part, unless that is also a key of the model file. What needs no
    resolving is left as it is, for the reader to judge.
    """
    head, dot, _ = path.partition(".")
    if head in Model.model_fields:
        return list(_below(tables, "", path, path))
    names = list(_parts(tables))
    if (numbered := _by_name(names, path, path)) is not None:
        return list(_below(tables, "", numbered, path))
    if head and dot:
        raise _unknown(path, head, "table or part", [*(name for name, _ in names), *Model.model_fields])
    return [path]


def part_names(tables: Mapping[str, Any]) -> list[str]:
    return [name for name, _ in _parts(tables)]


def _parts(tables: Mapping[str, Any]) -> Iterator[_Named]:
    for key, entries in tables.items():
        yield from _entries(entries, key)


def _entries(entries: object, above: str) -> Iterator[_Named]:
    for number, entry in enumerate(entries if isinstance(entries, list) else ()):
        if isinstance(entry, dict) and isinstance(entry.get("name"), str):
            yield _Named(entry["name"], f"{above}.{number}")


def _below(node: object, above: str, rest: str, path: str) -> Iterator[str]:
    """The paths that `rest` stands for within the `node`, which is at `above`."""
    step, dot, further = rest.partition(".")
    here = f"{above}.{step}" if above else step
    if step == "*":
        if not isinstance(node, list) or not node:
            raise InputError(f"{path}: * stands for every entry of a list, and {above} has no entries")
        for number in range(len(node)):
            yield from _below(node, above, f"{number}{dot}{further}", path)
        return
    if isinstance(node, list):
        names = [each for each in _entries(node, above) if not each.name.isdecimal()]
        if (numbered := _by_name(names, rest, path)) is not None:
            step, dot, further = numbered.removeprefix(f"{above}.").partition(".")
            here = f"{above}.{step}"
        elif names and step and dot and not step.isdecimal():
            raise _unknown(path, step, above, [name for name, _ in names])
        node = {str(number): entry for number, entry in enumerate(node)}
    # Past the end of what the model holds, only a * needs a word.
    inner = node.get(step) if isinstance(node, Mapping) else None
    if dot and step and (inner is not None or further.partition(".")[0] == "*"):
        yield from _below(inner, here, further, path)
    else:
        yield f"{here}{dot}{further}"


def _by_name(names: list[_Named], rest: str, path: str) -> str | None:
    """`rest` with the longest name that it begins with replaced by that entry's path."""
    found = [each for each in names if f"{rest}.".lower().startswith(f"{each.name}.".lower())]
    if not found:
        return None
    length = max(len(each.name) for each in found)
    found, below = [each for each in found if len(each.name) == length], rest[length:]
    found = [each for each in found if rest.startswith(each.name)] or found
    # A rating bears the name of its bearing, and the key tells them apart.
    found = [each for each in found if _has_key(each, below[1:].partition(".")[0])] or found
    if len(found) > 1:
        choice = " or ".join(f"{each.path}{below}" for each in found)
        raise InputError(f"{path}: {len(found)} parts are named {rest[:length]!r}; write {choice}")
    return found[0].path + below


def _has_key(entry: _Named, key: str) -> bool:
    return any(key in table.model_fields for table in tables_under([Model], entry.path.partition(".")[0]))


def _unknown(path: str, name: str, kind: str, known: list[str]) -> InputError:
    meant = suggestion(name, known)
    remedy = f"did you mean {meant}?" if meant else f"choose from {', '.join(dict.fromkeys(known))}"
    return InputError(f"{path}: there is no {kind} named {name!r:.40}; {remedy}")
