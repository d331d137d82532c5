"""Make numba compile each routine once.

Left to itself, numba optimises a function and emits its machine code again at every level of the calls
above it, and once more for each constant argument. That makes our first run three times as long.
Both remedies only skip work, so a numba that ignored them would be slower, and still right.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Deferred(JITCodeLibrary):  # type: ignore[misc]
    """Code that stays LLVM IR until a kernel links it in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        # With no machine code, there is nowhere to note the function's environment; a routine needs none.
        return SimpleNamespace(set_env=lambda name, environment: None) if self._finalized else self._codegen


class RoutineCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Deferred(self.state.targetctx.codegen(), "routine")


def ignore_constants(dispatcher: Any) -> None:
    """Let a call with a constant argument, such as 0, share the code that is compiled for a variable."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: template(
        tuple(map(numba.types.unliteral, types)), named
    )
