"""Calls by address from compiled code, and the numbers that lie behind a record."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rotormodel.arrays import Reals

DOUBLES = types.CPointer(types.float64)


def _emit_call(context: Any, builder: Any, signature: Any, arguments: Any, *more: Any) -> None:
    values = [
        context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
        for kind, value in zip(signature.args[1], cgutils.unpack_tuple(builder, arguments[1]), strict=True)
    ] + list(more)
    function = ir.FunctionType(ir.VoidType(), [value.type for value in values])
    builder.call(builder.inttoptr(arguments[0], function.as_pointer()), values)


def _call(typing_context: Any, address: Any, *arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _emit_call(context, builder, signature, values)
        return context.get_dummy_value()

    return types.void(address, types.StarArgTuple.from_types(arguments)), generate


def _call_for_complex(typing_context: Any, address: Any, *arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        failed = context.get_constant_generic(builder, types.complex128, complex(math.nan, math.nan))
        result = cgutils.alloca_once_value(builder, failed)
        _emit_call(context, builder, signature, values, result)
        return builder.load(result)

    return types.complex128(address, types.StarArgTuple.from_types(arguments)), generate


def _table_of(typing_context: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pointer_add(builder, values[0], record.size, context.get_value_type(DOUBLES))

    return DOUBLES(record), generate


call: Callable[..., None] = intrinsic(_call)
"""Call the C function at an address. A contiguous array is passed as a pointer to its data."""
call_for_complex: Callable[..., complex] = intrinsic(_call_for_complex)
"""The same, for a function that stores its result through one more pointer. NaN if it stores none."""
table_of: Callable[[object], Reals] = intrinsic(_table_of)
"""The doubles that follow a record. They can only be indexed."""
