"""Eight doubles as one value in compiled code.

The integrator's vectors are short, and a loop that the compiler vectorises for itself spends longer on
setting out than on the sum. LLVM splits these vectors into whatever the processor has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from rotormodel.arrays import Reals

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ORDER = ir.VectorType(cgutils.int32_t, WIDTH)
_FUSED = ("contract",)


def padded(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _load(typing_context: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments), align=8)

    return _LANES(array, types.intp), generate


def _store(typing_context: Any, array: Any, at: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, _LANES), generate


def _spread(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], cgutils.int32_t(0))
        return builder.shuffle_vector(first, first, _ORDER(None))

    return _LANES(types.float64), generate


def _spread_pair(typing_context: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        two = ir.VectorType(ir.DoubleType(), 2).as_pointer()
        pair = builder.load(builder.bitcast(_pointer(context, builder, signature, arguments), two), align=8)
        return builder.shuffle_vector(pair, pair, _ORDER([lane % 2 for lane in range(WIDTH)]))

    return _LANES(array, types.intp), generate


def _swap_pairs(typing_context: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.shuffle_vector(arguments[0], arguments[0], _ORDER([lane ^ 1 for lane in range(WIDTH)]))

    return _LANES(_LANES), generate


def _multiply_add(typing_context: Any, left: Any, right: Any, rest: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(builder.fmul(*arguments[:2], flags=_FUSED), arguments[2], flags=_FUSED)

    return _LANES(_LANES, _LANES, _LANES), generate


def _total(typing_context: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        terms = [builder.extract_element(arguments[0], cgutils.int32_t(lane)) for lane in range(WIDTH)]
        while len(terms) > 1:
            terms = [builder.fadd(*pair) for pair in zip(terms[::2], terms[1::2], strict=True)]
        return terms[0]

    return types.float64(_LANES), generate


def _lane(typing_context: Any, lanes: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(_LANES, types.intp), generate


def _item(typing_context: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load(builder.gep(data, [arguments[1]]))

    return array.dtype(array, types.intp), generate


Lanes = Any
load: Callable[[Reals, int], Lanes] = intrinsic(_load)
store: Callable[[Reals, int, Lanes], None] = intrinsic(_store)
spread: Callable[[float], Lanes] = intrinsic(_spread)
spread_pair: Callable[[Reals, int], Lanes] = intrinsic(_spread_pair)
"""array[at] and array[at + 1], four times over."""
swap_pairs: Callable[[Lanes], Lanes] = intrinsic(_swap_pairs)
multiply_add: Callable[[Lanes, Lanes, Lanes], Lanes] = intrinsic(_multiply_add)
total: Callable[[Lanes], float] = intrinsic(_total)
lane: Callable[[Lanes, int], float] = intrinsic(_lane)
item: Callable[[Any, int], Any] = intrinsic(_item)
"""array[at], without the test for a negative index."""
