"""A model with its force laws, as plain data that travels to any process."""

import hashlib
import inspect
import json
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rotormodel.elements.force.element import declared_law, force_law
from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.fields import within
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.reading import as_tables
from rotormodel.threads import one_blas_thread
from whirlmap.result import own_version

Law = tuple[Callable[..., complex], dict[str, str]]


@dataclass(frozen=True)
class Parcel:
    """The tables of a model, the laws that it names, and the version of whirlmap that packed them."""

    tables: dict[str, Any]
    laws: tuple[Law, ...]
    version: str

    @classmethod
    def of(cls, model: Model) -> "Parcel":
        laws = map(declared_law, dict.fromkeys(force.law for force in model.force))
        carried = tuple(
            (law.function, {key: of.si_unit for key, of in law.dimensions.items()}) for law in laws
        )
        return cls(as_tables(model), carried, own_version())

    @contextmanager
    def opened(self) -> Iterator[Model]:
        """The model, for work on one thread and without warnings."""
        if own_version() != self.version:
            raise InputError(
                f"this worker has whirlmap {own_version()}, not {self.version}; install the same"
            )
        with warnings.catch_warnings(), np.errstate(all="ignore"), _one_thread():
            warnings.simplefilter("ignore", ModelWarning)
            for function, units in self.laws:
                _declare(function, units)
            yield Model.model_validate(self.tables)

    def fingerprint(self) -> dict[str, str]:
        """A digest of the model, with the files and laws that it names, and the version."""
        model = Model.model_validate(self.tables)
        files = [value.read_bytes() for _, value in within(model) if isinstance(value, Path)]
        return {
            "model": digest([self.tables, files, [_source(function) for function, _ in self.laws]]),
            "version of whirlmap": self.version,
        }


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=repr).encode()).hexdigest()


def _source(function: Callable[..., complex]) -> str:
    with suppress(OSError, TypeError):
        return inspect.getsource(function)
    return repr((function.__code__.co_code, function.__code__.co_names, function.__defaults__))


def _declare(function: Callable[..., complex], units: dict[str, str]) -> None:
    """Declare a force law in this process, unless it has the same, which would be compiled again."""
    with suppress(ValueError):
        known = declared_law(function.__name__).function
        if (known.__code__, known.__defaults__) == (function.__code__, function.__defaults__):
            return
    force_law(**units)(function)


@contextmanager
def _one_thread() -> Iterator[None]:
    """The designs are what runs side by side, and one thread gives the same digits on every worker."""
    before = os.environ.get("WHIRLMAP_THREADS")
    os.environ["WHIRLMAP_THREADS"] = "1"
    try:
        with one_blas_thread():
            yield
    finally:
        if before is None:
            os.environ.pop("WHIRLMAP_THREADS", None)
        else:
            os.environ["WHIRLMAP_THREADS"] = before
