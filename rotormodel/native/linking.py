"""A compiler whose kernels keep their subroutines to themselves.

numba optimises a subroutine anew inside each caller, and with sums free to be reordered the copies round
differently. All callers would then share whichever copy was loaded first, so that a process that compiles,
or runs its kernels in another order, would get other digits than the next.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.compiler import Compiler

_MANGLED = "_ZN"


class SelfContained(Compiler):  # type: ignore[misc]
    def compile_extra(self, func: Any) -> Any:
        library = self.state.library = self.state.targetctx.codegen().create_library(func.__qualname__)
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def optimise_and_hide() -> None:
            optimise()
            for function in library._final_module.functions:
                if function.linkage == Linkage.linkonce_odr and function.name.startswith(_MANGLED):
                    function.linkage = Linkage.internal

        library._optimize_final_module = optimise_and_hide
        return super().compile_extra(func)
