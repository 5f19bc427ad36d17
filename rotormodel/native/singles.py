"""Sixteen single-precision numbers, one for each start, as one value with arithmetic in compiled code."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Singles = NDArray[np.float32]
LANES = 16
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_FUSED = ("contract",)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Vector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


_VECTOR = _VectorType()


def _declare_operator(function: Callable[..., Any], instruction: str, operands: int = 2) -> None:
    @type_callable(function)  # type: ignore[untyped-decorator]
    def typing(context: Any) -> Any:
        if operands == 1:
            return lambda only: _VECTOR if only == _VECTOR else None
        return lambda left, right: _VECTOR if left == right == _VECTOR else None

    @lower_builtin(function, *[_VectorType] * operands)  # type: ignore[untyped-decorator]
    def lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=_FUSED)


_declare_operator(operator.add, "fadd")
_declare_operator(operator.sub, "fsub")
_declare_operator(operator.mul, "fmul")
_declare_operator(operator.truediv, "fdiv")
_declare_operator(operator.neg, "fneg", 1)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, stride: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(data, [builder.mul(arguments[1], arguments[1].type(stride))])


def _in_all_lanes(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_FLOATS(None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))


def _get(typing_context: Any, rows: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, LANES)
        return builder.load(builder.bitcast(address, _FLOATS.as_pointer()), align=4)

    return _VECTOR(rows, types.intp), generate


def _put(typing_context: Any, rows: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, LANES)
        builder.store(arguments[2], builder.bitcast(address, _FLOATS.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.void(rows, types.intp, _VECTOR), generate


def _common(typing_context: Any, table: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _in_all_lanes(builder, builder.load(_address(context, builder, signature, arguments, 1)))

    return _VECTOR(table, types.intp), generate


def _constant(typing_context: Any, value: Any) -> Any:
    return _VECTOR(types.float32), lambda context, builder, signature, values: _in_all_lanes(builder, *values)


def _root(typing_context: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f32")
        return builder.call(function, arguments)

    return _VECTOR(_VECTOR), generate


def _if_above(typing_context: Any, value: Any, level: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments[:2]), *arguments[2:])

    return value(*[value] * 4), generate


def _any_positive(typing_context: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", arguments[0], _FLOATS(None)), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_VECTOR), generate


Vector = Any
get: Callable[[Any, int], Vector] = intrinsic(_get)
"""One row of a contiguous array whose rows are `LANES` long."""
put: Callable[[Any, int, Vector], None] = intrinsic(_put)
common: Callable[[Any, int], Vector] = intrinsic(_common)
"""One entry of a contiguous table, counted flat, in every lane."""
constant: Callable[[float], Vector] = intrinsic(_constant)
root: Callable[[Vector], Vector] = intrinsic(_root)
if_above: Callable[[Vector, Vector, Vector, Vector], Vector] = intrinsic(_if_above)
"""In each lane, the third argument where the first exceeds the second, and otherwise the fourth.

It takes four floats too, so that one function can serve both a law and the lanes.
"""
any_positive: Callable[[Vector], bool] = intrinsic(_any_positive)
