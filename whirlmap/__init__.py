"""If this rotor touches its stator, what will it do?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotormodel.errors import InputError, SolveError
    from rotormodel.model import Model
    from rotormodel.reading import load_model
    from rotormodel.user_law import force_law

# Names load on first use, so that the command line starts without the numerical libraries.
_HOMES = {
    "InputError": "rotormodel.errors",
    "Model": "rotormodel.model",
    "SolveError": "rotormodel.errors",
    "force_law": "rotormodel.user_law",
    "load_model": "rotormodel.reading",
}

__all__ = ["InputError", "Model", "SolveError", "force_law", "load_model"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'whirlmap' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
