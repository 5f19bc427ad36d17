"""What a worker needs in order to judge any design of one screening."""

import hashlib
import inspect
import json
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rotormodel.elements.force.element import declared_law, force_law
from rotormodel.errors import InputError, ModelWarning, SolveError
from rotormodel.modelfile.fields import doubts, within
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.reading import as_tables, changed
from rotormodel.threads import one_blas_thread
from whirlmap.data import Row
from whirlmap.result import finite, own_version
from whirlmap.screening.judge import Depth, judge
from whirlmap.screening.limits import Limits
from whirlmap.verdict.record import Judgement
from whirlmap.verdict.rows import design_row

Law = tuple[Callable[..., complex], dict[str, str]]
_LATER_LIMITS = ("allow_remote", "hardest_kick")


@dataclass(frozen=True)
class Job:
    """A screening's model, limits and force laws, as plain data that travels to any process."""

    tables: dict[str, Any]
    limits: dict[str, Any]
    depth: Depth
    laws: tuple[Law, ...]
    version: str

    @classmethod
    def of(cls, model: Model, limits: Limits, depth: Depth) -> "Job":
        laws = map(declared_law, dict.fromkeys(force.law for force in model.force))
        carried = tuple(
            (law.function, {key: of.si_unit for key, of in law.dimensions.items()}) for law in laws
        )
        return cls(as_tables(model), limits.model_dump(mode="json"), depth, carried, own_version())

    def __call__(self, changes: Mapping[str, object]) -> Row:
        """The design's row, as plain JSON."""
        return dict(finite(design_row(self.judgement(changes)), "", []))

    def judgement(self, changes: Mapping[str, object]) -> Judgement:
        """The design with these changes, judged. Whatever goes wrong with it, the judgement says why."""
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"), _one_thread():
                warnings.simplefilter("ignore", ModelWarning)
                return self._judged(changes)
        except SolveError as error:
            return Judgement(problems=[str(error)])
        except InputError as error:
            fault = str(error).replace(f"{self.tables.get('name', '')}: ", "").replace("\n", "; ")
            return Judgement(is_error=True, problems=[fault])
        except Exception as error:  # noqa: BLE001 - the other designs must go on
            return Judgement(is_error=True, problems=[f"{type(error).__name__}: {error}"])

    def _judged(self, changes: Mapping[str, object]) -> Judgement:
        if own_version() != self.version:
            raise InputError(
                f"this worker has whirlmap {own_version()}, not {self.version}; install the same"
            )
        for function, units in self.laws:
            _declare(function, units)
        base = Model.model_validate(self.tables)
        model = changed(base, changes)
        lost: list[str] = []
        design = judge(model, Limits.model_validate(self.limits), self.depth)
        finite(design_row(design), "", lost)
        if lost:
            raise SolveError(f"no finite value came out for {lost[0]}")
        return replace(design, doubts=sorted(set(doubts(model)) - set(doubts(base))))

    def fingerprint(self) -> dict[str, str]:
        """A digest of each thing that the rows depend on, with the files and laws that the model names."""
        model = Model.model_validate(self.tables)
        files = [value.read_bytes() for _, value in within(model) if isinstance(value, Path)]
        # Limits that format 1 began without count only when they are set, so that its checkpoints resume.
        limits = {key: value for key, value in self.limits.items() if value or key not in _LATER_LIMITS}
        return {
            "model": digest([self.tables, files, [_source(function) for function, _ in self.laws]]),
            "limits": digest([limits, self.depth.thorough, *["exhaustive"] * self.depth.exhaustive]),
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
