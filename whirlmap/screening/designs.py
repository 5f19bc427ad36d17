"""The designs of a screening: a grid, a Latin hypercube, or a table."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rotormodel.errors import InputError
from rotormodel.model import Model
from whirlmap.screening.parameters import Parameter, Range, Span, parameter_at, read_span

MOST_DESIGNS = 1_000_000


class Design(NamedTuple):
    """A value in SI for each parameter. None keeps the model's own."""

    values: tuple[object, ...]
    label: str | None = None


@dataclass(frozen=True)
class Designs:
    """`design` makes one from its number when it is needed. `layout` goes into the result."""

    parameters: list[Parameter]
    count: int
    design: Callable[[int], Design]
    layout: dict[str, Any]
    logarithmic: tuple[str, ...] = ()


def check_count(source: str, count: int) -> None:
    if count > MOST_DESIGNS:
        raise InputError(
            f"{source}: {count:,} designs are more than the limit of {MOST_DESIGNS:,}; take fewer"
        )


def varied(model: Model, vary: Mapping[str, Range], samples: int | None, seed: int) -> Designs:
    parameters, spans, faults = [], [], []
    for path, given in vary.items():
        try:
            parameters.append(parameter_at(model, path))
            spans.append(read_span(parameters[-1], given))
            if (spans[-1].points is None) != (samples is not None):
                grid = "write LOW:HIGH:COUNT for a grid, or LOW:HIGH with --samples for a Latin hypercube"
                faults.append(f"{path}: {grid}")
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    logarithmic = tuple(
        each.path for each, span in zip(parameters, spans, strict=True) if span.is_logarithmic
    )
    if samples is None:
        shape = [span.points or 1 for span in spans]
        check_count("vary", count := math.prod(shape))
        layout: dict[str, Any] = {"kind": "grid", "shape": shape}

        def shares(number: int) -> Any:
            return np.array(np.unravel_index(number, shape)) / np.maximum(np.array(shape) - 1, 1)
    else:
        check_count("samples", count := samples)
        layout = {"kind": "latin-hypercube", "seed": seed}
        random = np.random.default_rng(seed)
        strata = random.permuted(np.tile(np.arange(count), (len(spans), 1)), axis=1).T
        shares = ((strata + random.random(strata.shape)) / count).__getitem__
    return Designs(
        parameters, count, lambda number: _design(parameters, spans, shares(number)), layout, logarithmic
    )


def _design(parameters: list[Parameter], spans: list[Span], shares: Any) -> Design:
    triples = zip(parameters, spans, shares, strict=True)
    return Design(tuple(parameter.tidy(float(span.at(share))) for parameter, span, share in triples))
