"""The designs of a screening: a grid, a Latin hypercube, or a table."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rotormodel.errors import InputError
from rotormodel.modelfile.model import Model
from whirlmap.screening.parameters import (
    Parameter,
    Range,
    Values,
    check_distinct,
    is_listing,
    parameter_at,
    read_span,
    read_values,
)

MOST_DESIGNS = 1_000_000


class Design(NamedTuple):
    """A value in SI for each parameter. None keeps the model's own."""

    values: tuple[object, ...]
    label: str | None = None


@dataclass(frozen=True)
class Designs:
    """The designs of a screening. `design` makes one from its number. `layout` goes into the result."""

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


def varied(model: Model, vary: Mapping[str, Range | Values], samples: int | None, seed: int) -> Designs:
    parameters: list[Parameter] = []
    axes, faults = [], []
    for path, given in vary.items():
        try:
            check_distinct(parameter := parameter_at(model, path), parameters)
            parameters.append(parameter)
            axes.append(_axis(parameter, given))
            if (axes[-1].points is None) != (samples is not None):
                grid = "write LOW:HIGH:COUNT for a grid, or LOW:HIGH with --samples for a Latin hypercube"
                faults.append(f"{path}: {grid}")
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    logarithmic = tuple(each.path for each, axis in zip(parameters, axes, strict=True) if axis.is_logarithmic)
    if samples is None:
        shape = [axis.points or 1 for axis in axes]
        check_count("vary", count := math.prod(shape))
        layout: dict[str, Any] = {"kind": "grid", "shape": shape}

        def shares(number: int) -> Any:
            return np.array(np.unravel_index(number, shape)) / np.maximum(np.array(shape) - 1, 1)
    else:
        check_count("samples", count := samples)
        layout = {"kind": "latin-hypercube", "seed": seed}
        random = np.random.default_rng(seed)
        strata = random.permuted(np.tile(np.arange(count), (len(axes), 1)), axis=1).T
        shares = ((strata + random.random(strata.shape)) / count).__getitem__

    def design(number: int) -> Design:
        return Design(tuple(axis.at(share) for axis, share in zip(axes, shares(number), strict=True)))

    return Designs(parameters, count, design, layout, logarithmic)


class _Axis(NamedTuple):
    """The values of one parameter. `at` gives that at a share of the way from the first to the last."""

    at: Callable[[Any], object]
    points: int | None
    is_logarithmic: bool = False


def _axis(parameter: Parameter, given: Range | Values) -> _Axis:
    if is_listing(given):
        values = read_values(parameter, given)
        return _Axis(lambda share: values[round(share * (len(values) - 1))], len(values))
    span = read_span(parameter, given)
    return _Axis(lambda share: parameter.tidy(float(span.at(share))), span.points, span.is_logarithmic)
