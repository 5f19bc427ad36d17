"""The reference integrator, and signal analysis of what it records.

The names in `__all__` are public. They load on first use, so that importing a submodule stays cheap.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotormodel.arguments import build_system
    from rotormodel.state import State
    from rotormodel.system import System
    from transient.public import Trajectory, simulate

__all__ = ["State", "System", "Trajectory", "build_system", "simulate"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'transient' has no attribute {name!r}")
    return getattr(
        import_module("rotormodel.arguments" if name == "build_system" else "transient.public"), name
    )


def __dir__() -> list[str]:
    return __all__
