"""One HTML file for any result. It holds its own figures, runs no script and fetches nothing."""

import base64
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from whirlmap.output.tables import Listing, readable

MOST_ROWS = 400
_TITLES = {
    "map": "Whirl map",
    "risk": "Chance of a whirl",
    "roots": "Circular whirls",
    "simulate": "Time simulation",
    "validate": "Validation against time simulation",
    "drop": "Drop onto catcher bearings",
    "screen": "Design screening",
    "margin": "Margin against whirl",
    "modes": "Natural frequencies",
    "response": "Unbalance response",
    "shaft": "Shaft sizing",
    "loads": "Shaft stress and bearing life",
    "life": "Bearing life",
}


def report_html(
    data: Mapping[str, Any],
    ok: bool,
    summary: Sequence[str],
    pictures: Mapping[str, bytes],
    listings: Sequence[Listing],
    companions: Sequence[str],
) -> bytes:
    from jinja2 import Environment, StrictUndefined

    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    environment = Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=StrictUndefined
    )
    tolerances = (data.get("tolerances") or {}).items()
    page = environment.from_string(source).render(
        title=_TITLES.get(data["command"], data["command"].replace("-", " ").capitalize()),
        data=data,
        ok=ok,
        model=_as_toml(data["model"]) if data.get("model") else None,
        summary=summary,
        pictures={name: base64.b64encode(picture).decode() for name, picture in pictures.items()},
        tables=[_table(listing) for listing in listings if listing.rows],
        tolerances=[(name.replace("_", " "), _setting(value)) for name, value in tolerances],
        companions=companions,
    )
    return page.encode(errors="replace")


def companions_of(report: Path) -> list[Path]:
    """The files that were saved with an earlier report, which a new result must not be mixed with."""
    try:
        with report.open("rb") as file:
            found = re.search(rb'<meta name="whirlmap-files" content="([^"]*)">', file.read(20_000))
    except OSError:
        return []
    own = rf"{re.escape(report.stem)}(-[\w -]+\.(csv|png)|\.npz)"
    names = found[1].decode(errors="replace").split("/") if found else []
    return [report.with_name(name) for name in names if re.fullmatch(own, name)]


def _as_toml(tables: Mapping[str, Any]) -> str:
    """The model's text with units, or in plain SI if it names a file or a law that is not here."""
    import tomli_w

    from rotormodel.modelfile.model import Model
    from rotormodel.modelfile.writing import model_text

    try:
        return model_text(Model.model_validate(tables))
    except ValueError:
        return tomli_w.dumps(tables)


def _setting(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else readable(value)


def _table(listing: Listing) -> dict[str, Any]:
    shown = listing.thinned(MOST_ROWS)
    return {
        "title": shown.title,
        "headings": [column.heading for column in listing.columns],
        "is_text": [shown.is_text(column) for column in listing.columns],
        "cells": shown.cells(),
    }
