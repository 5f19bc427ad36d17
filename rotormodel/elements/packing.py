"""A system's elements as plain arrays for the kernels, and their laws evaluated from Python."""

import threading
from dataclasses import replace
from pkgutil import resolve_name
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rotormodel.arrays import Integers, Reals
from rotormodel.elements.protocol import FORCE
from rotormodel.native.compiled import kernel
from rotormodel.native.pointers import call
from rotormodel.system import System


class PackedElements(NamedTuple):
    """The elements as flat arrays.

    Element e has the law `addresses[e]`, `parameters[e]`, and inputs `starts[e]:starts[e + 1]`.
    `accelerated` is 1 for each pair of inputs whose element `feels_acceleration`, and otherwise 0.
    """

    addresses: Integers
    parameters: Reals
    starts: Integers
    accelerated: Reals
    feels_speed: np.ndarray
    lowest_frequency: float


_PACKED: WeakKeyDictionary[System, PackedElements] = WeakKeyDictionary()
_PACKING = threading.RLock()


def packed(system: System) -> PackedElements:
    # Two threads that each compiled a law would leave one of them with an address that is freed.
    with _PACKING:
        if system not in _PACKED:
            _PACKED[system] = _pack(system)
        return _PACKED[system]


def _pack(system: System) -> PackedElements:
    laws = [resolve_name(element.law_path) for element in system.elements]
    rows = [
        np.append(law.flattened(replace(element, machine=machine)), element.table)
        for law, element, machine in zip(laws, system.elements, system.driving_points, strict=True)
    ]
    parameters = np.zeros((len(rows), max(map(len, rows), default=1)))
    for target, row in zip(parameters, rows, strict=True):
        target[: len(row)] = row
    return PackedElements(
        np.array([law.address for law in laws], dtype=np.int64),
        parameters,
        np.cumsum([0, *(len(element.rows) for element in system.elements)], dtype=np.int64),
        np.array([float(part.feels_acceleration) for part in system.elements for _ in part.rows[::2]]),
        np.array([element.feels_speed for element in system.elements], dtype=np.bool_),
        system.scales.lowest_frequency,
    )


class LawResults(NamedTuple):
    """A law's outputs, with a row for each instant. `slots` is indexed as `out` is in the protocol."""

    slots: Reals
    force: Reals
    by_displacement: Reals
    by_velocity: Reals
    by_hint: Reals


def evaluate_law(system: System, element: int, moments: Reals, motions: Reals) -> LawResults:
    """One element's law at many instants."""
    elements, inputs = packed(system), motions.shape[1] // 3
    out = np.zeros((len(motions), FORCE + inputs + 3 * inputs**2))
    moments, motions = np.ascontiguousarray(moments), np.ascontiguousarray(motions)
    _evaluate(elements.addresses[element], elements.parameters[element], moments, motions, out)
    derivatives = out[:, FORCE + inputs :].reshape(-1, 3, inputs, inputs)
    return LawResults(out[:, :FORCE], out[:, FORCE : FORCE + inputs], *derivatives.transpose(1, 0, 2, 3))


@kernel
def _evaluate(address: int, parameters: Reals, moments: Reals, motions: Reals, out: Reals) -> None:
    for instant in range(len(out)):
        call(address, parameters, moments[instant], motions[instant], out[instant])
