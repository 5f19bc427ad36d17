"""The built-in models: every TOML file in this folder."""

from importlib.resources import files
from typing import TYPE_CHECKING

from rotormodel.errors import InputError

if TYPE_CHECKING:
    from rotormodel.modelfile.model import Model


def example_names() -> list[str]:
    names = (path.name for path in files(__name__).iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def example_text(name: str) -> str:
    if name not in example_names():
        raise InputError(f"there is no example {name!r}; choose from {', '.join(example_names())}")
    return files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8")


def example(name: str) -> "Model":
    """A built-in model, by the name that `whirlmap example` lists."""
    from rotormodel.modelfile.reading import parse_model

    return parse_model(example_text(name), name)
