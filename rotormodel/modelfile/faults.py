"""pydantic's errors as lines that name the file, the key and the remedy."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

MOST_FAULTS = 50
Place = tuple[str | int, ...]

_BOUNDS = {
    "greater_than": ("gt", "must be above"),
    "greater_than_equal": ("ge", "must be at least"),
    "less_than": ("lt", "must be below"),
    "less_than_equal": ("le", "must be at most"),
}
_KINDS = {
    "string_type": "expected text in quotes",
    "path_type": "expected a file name in quotes",
    "int_type": "expected a whole number",
    "bool_type": "expected true or false",
    "bool_parsing": "expected true or false",
    "float_type": "expected a number",
    "float_parsing": "expected a number",
    "finite_number": "expected a finite number",
}


def annotation_parts(annotation: Any) -> Iterator[Any]:
    """A type, and all that it is made of: members of unions, items of tuples, marks of Annotated."""
    yield annotation
    for argument in get_args(annotation):
        yield from annotation_parts(argument)


def suggestion(word: str, known: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:60].lower(), by_lower_case, n=1, cutoff=0.65)
    return by_lower_case[close[0]] if close else None


def tables_under(tables: Iterable[type[BaseModel]], key: str) -> list[type[BaseModel]]:
    """The kinds of table that this key of these tables may hold."""
    fields = [table.model_fields[key] for table in tables if key in table.model_fields]
    parts = [part for field in fields for part in annotation_parts(field.annotation)]
    return [part for part in parts if isinstance(part, type) and hasattr(part, "model_fields")]


def describe_faults(
    source: str, root: type[BaseModel], given: Mapping[str, Any], error: ValidationError
) -> str:
    lines: dict[Place, str] = {}
    misspelt = set()
    for fault in error.errors(include_url=False):
        place, tables = _located(fault, root, given)
        if fault["type"] == "extra_forbidden":
            meant, remedy = _unknown_key(str(place[-1]), tables, root)
            misspelt.add((*place[:-1], meant))
        else:
            remedy = _remedy(fault, place, tables)
        # Each member of a union reports on the same place. A quantity's own words are the most useful.
        if place not in lines or (
            fault["type"] == "value_error" and not lines[place].startswith("expected a ")
        ):
            lines[place] = remedy
    kept = [
        ": ".join(filter(None, (source, ".".join(map(str, place))[:200], line)))
        for place, remedy in lines.items()
        # A list whose only entry was refused is not also empty, nor a misspelt key also missing.
        if not (place in misspelt and remedy.startswith("is missing"))
        and not (
            place
            and remedy.startswith("needs at least")
            and any(p[: len(place)] == place != p for p in lines)
        )
        for line in remedy.splitlines()
    ]
    more = [f"{source}: and {len(kept) - MOST_FAULTS} more faults"] if len(kept) > MOST_FAULTS else []
    return "\n".join(kept[:MOST_FAULTS] + more)


def _located(fault: ErrorDetails, root: type[BaseModel], given: Any) -> tuple[Place, list[type[BaseModel]]]:
    """The path as the file has it, without the names of union members, and the tables that own its end."""
    place: list[str | int] = []
    owners, tables, node = [root], [root], given
    for depth, step in enumerate(fault["loc"], 1):
        if isinstance(step, int):
            node = node[step] if isinstance(node, list | tuple) and step < len(node) else None
        elif (depth == len(fault["loc"]) and fault["type"] == "missing") or (
            isinstance(node, dict) and step in node
        ):
            owners, tables = tables, tables_under(tables, step)
            node = node.get(step) if isinstance(node, dict) else None
        else:
            tables = [table for table in tables if step in _tags(table)] or tables
            continue
        place.append(step)
    return tuple(place), owners


def _tags(table: type[BaseModel]) -> list[Any]:
    return [table.__name__, *(part for f in table.model_fields.values() for part in get_args(f.annotation))]


def _unknown_key(key: str, tables: list[type[BaseModel]], root: type[BaseModel]) -> tuple[str | None, str]:
    known = list(dict.fromkeys(name for table in tables for name in table.model_fields))
    if meant := suggestion(key, known):
        return meant, f"is not a key here; did you mean {meant}?"
    if key in root.model_fields and not tables_under([root], key):
        return None, "belongs at the top of the file, above the first [table]"
    return None, f"is not a key here; the keys are {', '.join(known)}"


def _remedy(fault: ErrorDetails, place: Place, tables: list[type[BaseModel]]) -> str:
    kind, context, value = fault["type"], fault.get("ctx", {}), fault["input"]
    key = next((step for step in reversed(place) if isinstance(step, str)), "")
    heading = ".".join(step for step in place if isinstance(step, str))
    given = "" if isinstance(value, dict | list | tuple) else f", not {value!r:.40}"
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return _missing(key, heading, tables)
    if kind in _BOUNDS:
        bound, words = _BOUNDS[kind]
        return f"{words} {float(context[bound]):g}{given}"
    if place == ("format",):
        remedy = (
            "write it without quotes" if isinstance(value, str) else "a newer format needs a newer whirlmap"
        )
        return f"this version of whirlmap reads format = 1{given}; {remedy}"
    if kind == "literal_error":
        return _choice(value, context["expected"])
    if kind == "union_tag_invalid":
        return f"{_tag_key(context)} {_choice(context['tag'], context['expected_tags'])}"
    if kind == "union_tag_not_found":
        tag = _tag_key(context)
        fields = [table.model_fields[tag] for table in tables_under(tables, key) if tag in table.model_fields]
        choices = " or ".join(f'{tag} = "{name}"' for field in fields for name in get_args(field.annotation))
        return f"{tag} is missing; add {choices or 'it'}"
    if kind in ("tuple_type", "list_type"):
        if tables_under(tables, key):
            return f"is a list of tables; write [[{heading}]], with two brackets, above each"
        return f"expected a list in square brackets{given}"
    if kind in ("model_type", "model_attributes_type", "dict_type"):
        return f"expected one table, written [{heading}] or {{ key = value, ... }}{given}"
    if kind == "too_short":
        return f"needs at least {context['min_length']} entries".replace("1 entries", "1 entry")
    if kind == "too_long":
        return f"may have at most {context['max_length']} entries"
    return _KINDS[kind] + given if kind in _KINDS else fault["msg"]


def _missing(key: str, heading: str, tables: list[type[BaseModel]]) -> str:
    if tables_under(tables, key):
        return f"is missing; add the table {heading}"
    fields = [table.model_fields[key] for table in tables if key in table.model_fields]
    for mark in (part for f in fields for part in (*f.metadata, *annotation_parts(f.annotation))):
        if dimension := getattr(mark, "dimension", None):
            example = f'"{dimension.example}"' if dimension.si_unit else dimension.example
            return f"is missing; add {dimension.name}, such as {key} = {example}"
    words = [part for f in fields for part in get_args(f.annotation) if isinstance(part, str)]
    return f"is missing; give {' or '.join(map(repr, words))}" if words else "is missing; add it"


def _tag_key(context: Mapping[str, Any]) -> str:
    name = str(context["discriminator"]).strip("'")
    return name if name.isidentifier() else "kind"


def _choice(value: object, expected: str) -> str:
    meant = suggestion(str(value), expected.split("'")[1::2])
    return f"must be one of {expected}, not {value!r:.40}" + (f"; did you mean {meant!r}?" if meant else "")
