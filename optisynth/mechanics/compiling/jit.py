"""Compile kernels with numba, into a cache that cannot go stale."""

import gc
import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from optisynth.mechanics.compiling.numba_patches import RoutineCompiler, ignore_constants

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from optisynth\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_ROUTINE = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    if (folder := _cache_folder()) is not None and not numba.config.DISABLE_JIT:
        # numba watches only the function's own file, so the folder is named for all that it imports.
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder / _digest(Path(function.__code__.co_filename)))
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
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
    compiled = numba.njit(function, fastmath=fastmath, pipeline_class=RoutineCompiler, **_ROUTINE)
    ignore_constants(compiled)
    return cast(_Function, compiled)


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def lanes(lo: int, hi: int) -> range:
    """A range of unsigned indices: numba's test for a negative index would keep a loop from vectorising."""
    return range(numba.uint64(lo), numba.uint64(hi))


class _Watcher(event.Listener):  # type: ignore[misc]
    """Says, once in a process, why there is a wait, and shortens it by pausing the garbage collector."""

    said = False
    paused_for: object = None

    def on_start(self, started: event.Event) -> None:
        dispatcher = started.data["dispatcher"]
        if not dispatcher.py_func.__module__.startswith("optisynth."):
            return
        if not self.said:
            self.said = True
            kept = "They are kept, so later runs start at once."
            lost = "To keep them for later runs, set OPTISYNTH_CACHE to a folder that can be written."
            logging.getLogger("optisynth").info(f"Compiling the kernels. {kept if _cache_folder() else lost}")
        if gc.isenabled():
            self.paused_for = dispatcher
            gc.disable()

    def on_end(self, ended: event.Event) -> None:
        if ended.data["dispatcher"] is self.paused_for:
            self.paused_for = None
            gc.enable()


event.register("numba:compile", _Watcher())


@cache
def _cache_folder() -> Path | None:
    """The first writable folder for compiled code; with none, each process compiles for itself."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    chosen = os.environ.get("OPTISYNTH_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    for candidate in (chosen or Path(home, "optisynth"), _PACKAGE / "__pycache__"):
        try:
            folder = Path(candidate).expanduser()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, RuntimeError):
            continue
        return folder
    return None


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
