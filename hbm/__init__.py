"""Harmonic balance: frequency sets, residual and Jacobian, continuation and stability.

The names in `__all__` are public. They load on first use, so that importing a submodule stays cheap.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hbm.public import Branch, Solution, floquet_exponent, follow, solve
    from rotormodel.arguments import build_system
    from rotormodel.state import State
    from rotormodel.system import System

__all__ = ["Branch", "Solution", "State", "System", "build_system", "floquet_exponent", "follow", "solve"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'hbm' has no attribute {name!r}")
    return getattr(import_module("rotormodel.arguments" if name == "build_system" else "hbm.public"), name)


def __dir__() -> list[str]:
    return __all__
