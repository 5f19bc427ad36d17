"""Force laws as C functions, and the one place where their parameters become a flat array."""

import ctypes
import warnings
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, get_type_hints

import numba
import numpy as np
from numba.core.errors import NumbaError, UnsupportedBytecodeError
from numba.np.unsafe.ndarray import to_fixed_tuple

from rotormodel.arrays import Reals
from rotormodel.errors import ModelWarning
from rotormodel.native.compiled import OPTIONS, cache_folder
from rotormodel.native.pointers import DOUBLES

_NUMBERS = {float: np.float64, complex: np.complex128, int: np.int64, bool: np.int64}


class Law:
    """A force law, as a decorator. It is compiled when its address is first asked for.

    The class with which its first argument is annotated becomes a record, with a field for each attribute
    that is annotated as a number or as a named tuple of numbers.
    """

    def __init__(self, function: Callable[[Any, Reals, Reals, Reals], None]) -> None:
        self._function, self._record = function, _record_of(next(iter(get_type_hints(function).values())))

    @cached_property
    def _compiled(self) -> Any:
        signature = numba.void(numba.from_dtype(self._record), DOUBLES, DOUBLES, DOUBLES)
        with cache_folder(self._function) as cached:
            return numba.cfunc(signature, cache=cached, **OPTIONS)(self._function)

    @property
    def address(self) -> int:
        return int(self._compiled.address)

    def flattened(self, parameters: object) -> Reals:
        return np.array([_values(parameters, self._record)], self._record).view(np.float64)


@cache
def _record_of(kind: type) -> np.dtype[Any]:
    members = ((name, getattr(kind, name)) for name in dir(kind))
    hints = get_type_hints(kind) | {
        name: get_type_hints(member.fget)["return"]
        for name, member in members
        if isinstance(member, property)
    }
    fields = [
        (name, _NUMBERS.get(hint) or _record_of(hint))
        for name, hint in hints.items()
        if hint in _NUMBERS or hasattr(hint, "_fields")
    ]
    return np.dtype(fields, align=True)


def _values(holder: Any, record: np.dtype[Any]) -> Any:
    if record.names is None:
        return holder
    return tuple(_values(getattr(holder, name), record[name]) for name in record.names)


def user_callback(function: Callable[..., complex], count: int, name: str) -> tuple[int, object]:
    """A user's force function of `count` parameters, for `call_for_complex`.

    Returns its address, and the object that must live as long as the address is used.
    """
    function = getattr(function, "py_func", function)

    def compiled(
        own: Reals, x: float, y: float, u: float, v: float, spin: float, turn: float, to: Reals
    ) -> None:
        values = to_fixed_tuple(numba.carray(own, count), count)
        force = complex(quick(complex(x, y), complex(u, v), spin, turn, *values))
        to[0], to[1] = force.real, force.imag

    def plain(
        own: Reals, x: float, y: float, u: float, v: float, spin: float, turn: float, to: Reals
    ) -> None:
        try:
            force = complex(function(complex(x, y), complex(u, v), spin, turn, *own[:count]))
            to[0], to[1] = force.real, force.imag
        except Exception as error:  # noqa: BLE001 - it is the user's code, and cannot unwind through a solver
            warnings.warn(f"the force law {name} raised {error!r}", ModelWarning, stacklevel=1)

    try:
        quick = numba.njit(error_model="numpy")(function)
        signature = numba.void(DOUBLES, *[numba.float64] * 6, DOUBLES)
        callback = numba.cfunc(signature, error_model="numpy")(compiled)
        return int(callback.address), callback
    except (NumbaError, TypeError, UnsupportedBytecodeError):
        warnings.warn(
            f"numba cannot compile the force law {name}, so it runs as plain Python, which is much slower. "
            "Keep to math, cmath and numpy, and mark the functions that it calls with @numba.njit.",
            ModelWarning,
            stacklevel=1,
        )
        pointer = ctypes.POINTER(ctypes.c_double)
        callback = ctypes.CFUNCTYPE(None, pointer, *[ctypes.c_double] * 6, pointer)(plain)
        return int(ctypes.cast(callback, ctypes.c_void_p).value or 0), callback
