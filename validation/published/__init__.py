"""Published benchmarks, recomputed.

Each module of this package has `def comparisons() -> list[Comparison]`, and is found without being listed.
"""

import pkgutil
from importlib import import_module
from typing import NamedTuple


class Comparison(NamedTuple):
    """`quantity` ends with the unit of both values. `tolerance` is a share of the published value."""

    source: str
    quantity: str
    published: float
    computed: float
    tolerance: float

    @property
    def error(self) -> float:
        return abs(self.computed - self.published) / abs(self.published)

    @property
    def passed(self) -> bool:
        return bool(self.error <= self.tolerance)


def all_comparisons() -> list[Comparison]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    return [row for name in names for row in import_module(f"{__name__}.{name}").comparisons()]
