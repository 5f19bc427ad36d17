"""Algebra: natural frequencies, receptances, the whirl polynomial, circular whirls and their stability.

The names in `__all__` are public. They load on first use, so that importing a submodule stays cheap.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotormodel.arguments import build_system
    from rotormodel.state import State
    from rotormodel.system import System
    from whirl.public import circular_whirls

__all__ = ["State", "System", "build_system", "circular_whirls"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'whirl' has no attribute {name!r}")
    return getattr(import_module("rotormodel.arguments" if name == "build_system" else "whirl.public"), name)


def __dir__() -> list[str]:
    return __all__
