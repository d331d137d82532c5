"""Compile kernels with numba, into a cache that cannot go stale."""

import gc
import hashlib
import logging
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from optisynth.mechanics.compiling.kernel_cache import attach_cache
from optisynth.mechanics.compiling.numba_patches import patch_kernel, patch_routine, patches_work

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from optisynth\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_ours: set[object] = set()
# Patches wait until something must be compiled, so that a start from the cache does not pay for their trial.
_unpatched: list[tuple[Callable[[Any], None], Any]] = []


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    if numba.config.DISABLE_JIT:
        return function
    compiled = _dispatcher(function, patch_kernel, nogil=True)
    attach_cache(compiled, _digest(Path(function.__code__.co_filename)))
    return cast(_Function, compiled)


def routine(function: _Function) -> _Function:
    """Compile a function that only compiled code calls. It must not create or return arrays.

    Without reference counts and a Python wrapper, it compiles in half the time and is free to call.
    """
    return _routine(function, fastmath=False)


def finite_routine(function: _Function) -> _Function:
    """A routine that never meets a NaN. Knowing that lets the compiler vectorise a minimum or maximum."""
    return _routine(function, fastmath={"nnan", "nsz"})


def _routine(function: _Function, fastmath: set[str] | bool) -> _Function:
    if numba.config.DISABLE_JIT:
        return function
    return cast(_Function, _dispatcher(function, patch_routine, fastmath=fastmath))


def _dispatcher(function: Callable[..., Any], patch: Callable[[Any], None], **options: Any) -> Any:
    compiled = numba.njit(function, error_model="numpy", **options)
    _ours.add(function)
    _unpatched.append((patch, compiled))
    return compiled


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def lanes(lo: int, hi: int) -> range:
    """A range of unsigned indices: numba's test for a negative index would keep a loop from vectorising."""
    return range(numba.uint64(lo), numba.uint64(hi))


class _Watcher(event.Listener):  # type: ignore[misc]
    """Says, once in a process, why there is a wait, and shortens it: patches on, garbage collector off."""

    said = False
    paused_for: object = None

    def on_start(self, started: event.Event) -> None:
        dispatcher = started.data["dispatcher"]
        if dispatcher.py_func not in _ours:
            return
        if not self.said:
            self.said = True
            logging.getLogger("optisynth").info("Compiling the kernels, to keep them for later runs.")
        if gc.isenabled():
            self.paused_for = dispatcher
            gc.disable()
        while _unpatched and patches_work():
            patch, waiting = _unpatched.pop()
            patch(waiting)

    def on_end(self, ended: event.Event) -> None:
        if ended.data["dispatcher"] is self.paused_for:
            self.paused_for = None
            gc.enable()


event.register("numba:compile", _Watcher())


@cache
def _digest(file: Path) -> str:
    """A fingerprint of a source file and of every module of ours that it imports, at any depth."""
    source = file.read_text(encoding="utf-8")
    return hashlib.sha256("".join([source, *map(_digest, _imported(source))]).encode()).hexdigest()[:16]


def _imported(source: str) -> Iterator[Path]:
    for module, names in _IMPORT.findall(source):
        path = _PACKAGE.joinpath(*module.split("."))
        files = [path / f"{name}.py" for name in re.findall(r"\w+", names)] if path.is_dir() else []
        yield from filter(Path.is_file, files or [path.with_suffix(".py")])
