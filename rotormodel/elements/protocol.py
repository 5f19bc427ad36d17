"""How a solver calls a force law.

A law is a C function law(parameters, moment, motion, out) of four pointers to doubles. Solvers call it
by address, so they are compiled once for all laws, a user's included. With d inputs:

    parameters   the header below, then the element's own
    moment       the slots below
    motion       displacement (d), velocity (d), and a hint (d) that depends on the purpose
    out          the slots below, force (d), then three d x d derivatives by rows: by displacement,
                 by velocity and by the hint. The caller zeroes them, and wants none for INTEGRATE.

The hint lets a law impose a constraint, such as a rigid contact or rolling, without a stiff spring.
An element that `feels_acceleration` has inertia through it. Other laws ignore it.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rotormodel.arrays import Reals
from rotormodel.native.compiled import OPTIONS, cache_folder

# parameters: the machine as the element's first pair feels it.
EFFECTIVE_MASS, SYSTEM_STIFFNESS, LOWEST_FREQUENCY, HIGHEST_FREQUENCY = range(4)
HEADER = 4

# moment. TRAVEL is the spin angle too, but harmonic balance varies it on its own for a cage.
# CELL is the time that one sample of harmonic balance stands for.
PURPOSE, ANGLE, TRAVEL, SPEED, SPIN_ACCELERATION, CELL, TOUCH, GRIP = range(8)
MOMENT_SIZE = 8

# Purposes, and their hints.
INTEGRATE = 0  # the acceleration that the inputs would have without this element's force
BALANCE = 1  # the force that the solver assumes, which a constraint corrects; or else the acceleration
PERTURB = 2  # the true force; the derivatives are to be the physical ones, with constraints very stiff

# TOUCH holds a contact on one smooth piece of its law, and GRIP does so for friction in the frequency domain.
OPEN, CLOSED, PARTIAL = range(3)
SLIDING, ROLLING = range(2)

# out. SWITCH is positive where the force acts, and crosses zero where it starts or ends. GRIP_MARGIN is
# positive while GRIP is the true one. CONSTRAINED is 1 if the force depended on the hint.
NORMAL_FORCE, DEPTH, SWITCH, SWITCH_RATE, GRIP_MARGIN, CONSTRAINED = range(6)
FORCE = 6

_POINTER = types.CPointer(types.float64)
SIGNATURE = types.void(_POINTER, _POINTER, _POINTER, _POINTER)


class Law:
    """Decorates a law. It is compiled when its address is first asked for."""

    def __init__(self, function: Callable[[Reals, Reals, Reals, Reals], None]) -> None:
        self.function = function

    @cached_property
    def _compiled(self) -> Any:
        with cache_folder(self.function) as cached:
            return numba.cfunc(SIGNATURE, cache=cached, **OPTIONS)(self.function)

    @property
    def address(self) -> int:
        return int(self._compiled.address)


def _call_law(typing_context: Any, address: Any, parameters: Any, moment: Any, motion: Any, out: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[1:], arguments[1:], strict=True)
        pointers = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        function = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), pointers)
        return context.get_dummy_value()

    return types.void(address, parameters, moment, motion, out), generate


call_law: Callable[[int, Reals, Reals, Reals, Reals], None] = intrinsic(_call_law)
"""Inside a kernel: call the law at an address on four contiguous arrays."""
