"""Give numba a cache in which any failure is a miss.

numba's own cache runs whatever bytes it finds, and two processes can mix up its index. So where the private
parts of numba that this one needs are gone, kernels are not cached at all: that is slow, but never wrong.
"""

import logging
import pickle
import sys
from contextlib import suppress
from typing import Any

import llvmlite
import numba
import numpy as np

from optisynth.mechanics.compiling import store

_VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
_SETTINGS = ("BOUNDSCHECK", "OPT")


def attach_cache(dispatcher: Any, source_digest: str) -> None:
    with suppress(AttributeError):
        dispatcher._cache = _KernelCache(dispatcher._cache, dispatcher.py_func, source_digest)


class _KernelCache:
    """Stands in for a dispatcher's idle cache. Its methods take any arguments, since numba's may change."""

    warned = False

    def __init__(self, idle: Any, function: Any, source_digest: str) -> None:
        self._idle = idle
        self._function = function
        self._source_digest = source_digest

    def __getattr__(self, name: str) -> Any:
        return getattr(self._idle, name)

    def load_overload(self, *arguments: Any, **named: Any) -> Any:
        try:
            signature, context = *arguments, *named.values()
            context.refresh()  # This defines the symbols that the machine code calls.
            return self._load(signature, context)
        except Exception:
            return None  # numba now compiles the kernel, and saves it over the bad file.

    def save_overload(self, *arguments: Any, **named: Any) -> None:
        try:
            self._save(*arguments, **named)
        except Exception as error:
            if not _KernelCache.warned:
                _KernelCache.warned = True
                logging.getLogger("optisynth").warning(
                    f"The kernels could not be kept ({error}). Results are not affected, but starts are slow."
                )

    def _load(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        content = store.load(self._function.__name__, self._key(signature, context))
        if content is None:
            return None
        saved_for, parts = pickle.loads(content)
        # The key holds the names of the types, and two classes of named tuple can share a name.
        return CompileResult._rebuild(context, *parts) if saved_for == signature else None

    def _save(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if compiled.lifted or compiled.library.has_dynamic_globals or self._function.__closure__:
            raise ValueError(f"{self._function.__name__} holds values that belong to this process")
        key = self._key(signature, compiled.target_context)
        store.save(self._function.__name__, key, dumps((signature, compiled._reduce())))

    def _key(self, signature: Any, context: Any) -> str:
        """All that the machine code depends on."""
        function = self._function
        source = (function.__module__, function.__qualname__, function.__code__.co_firstlineno)
        processor = context.codegen().magic_tuple()
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        return repr((source, self._source_digest, signature, processor, _VERSIONS, settings))
