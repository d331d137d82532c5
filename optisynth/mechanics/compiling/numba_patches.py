"""Make numba compile each routine once, and without the parts that it does not need.

Left to itself, numba optimises a function and emits its machine code again at every level of the calls
above it, and once more for each constant argument. That makes our first run three times as long.
The remedies use private parts of numba and only skip work, so they are left out where a trial of them fails.
"""

from functools import cache
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np


def patch_kernel(dispatcher: Any) -> None:
    dispatcher.targetoptions.update(no_cfunc_wrapper=True)


def patch_routine(dispatcher: Any) -> None:
    dispatcher.targetoptions.update(no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
    dispatcher._compiler.pipeline_class = _routine_compiler()
    # Let a call with a constant argument, such as 0, share the code that is compiled for a variable.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: template(
        tuple(map(numba.types.unliteral, types)), named
    )


@cache
def patches_work() -> bool:
    """Whether a small kernel, with two levels of routines and all the patches, gives the right answer."""
    inner = numba.njit(lambda values, index: values[index])
    outer = numba.njit(lambda values: inner(values, 0) - inner(values, 1))
    trial = numba.njit(lambda values: outer(values))
    try:
        patch_routine(inner)
        patch_routine(outer)
        patch_kernel(trial)
        return bool(trial(np.array([5.0, 3.0])) == 2.0)
    except Exception:
        return False


@cache
def _routine_compiler() -> type:
    # Imported here, so that the trial meets their absence.
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class Deferred(JITCodeLibrary):  # type: ignore[misc]
        """Code that stays LLVM IR until a kernel links it in."""

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            # A kernel that links this in scans the whole for addresses, so the cache still learns of them.
            self._finalized = True

        @property
        def codegen(self) -> Any:
            # With no machine code, there is nowhere to note the function's environment; a routine needs none.
            return SimpleNamespace(set_env=lambda name, value: None) if self._finalized else self._codegen

    class RoutineCompiler(Compiler):  # type: ignore[misc]
        def __init__(self, *arguments: Any) -> None:
            super().__init__(*arguments)
            self.state.library = Deferred(self.state.targetctx.codegen(), "routine")

    return RoutineCompiler
