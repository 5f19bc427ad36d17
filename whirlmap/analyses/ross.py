"""Models from ROSS."""

from pathlib import Path

from rotormodel.modelfile.model import Model
from rotormodel.modelfile.ross.convert import ross_model
from rotormodel.modelfile.ross.elements import parse_ross
from rotormodel.modelfile.text import read_text


def import_ross(path: str | Path) -> Model:
    """Read a rotor that ROSS saved as TOML or JSON. What cannot be read rightly is refused by name."""
    name = "".join(c for c in Path(path).stem if c.isprintable())
    return ross_model(parse_ross(read_text(path), str(path)), f"{name}, from ROSS", str(path))
