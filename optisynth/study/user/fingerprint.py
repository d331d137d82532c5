"""Tell whether a user's function has changed between two runs."""

import hashlib
import inspect
from collections.abc import Iterator
from functools import partial
from numbers import Number
from types import CodeType, FunctionType

import numpy as np


def fingerprint(function: object) -> str:
    """A digest of its source, and of the constants and the functions of its module that it names."""
    if not isinstance(function, FunctionType | partial):  # a method, or an object that can be called
        owner = getattr(function, "__self__", function)
        method = getattr(function, "__func__", type(function).__call__)
        function = (method, *getattr(owner, "__dict__", {}).items())
    return hashlib.sha256(" ".join(_parts(function, None, set())).encode()).hexdigest()[:12]


def _parts(value: object, module: str | None, seen: set[object]) -> Iterator[str]:
    if isinstance(value, Number | str):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield repr(value.tolist())
    elif isinstance(value, tuple):
        for item in value:
            yield from _parts(item, module, seen)
    elif isinstance(value, partial):
        yield from _parts((value.func, value.args, *value.keywords.items()), module, seen)
    elif isinstance(value, FunctionType) and module in (None, value.__module__) and value not in seen:
        seen.add(value)
        yield _source(value)
        yield from _parts(_referred_to(value), value.__module__, seen)


def _source(function: FunctionType) -> str:
    try:
        return " ".join(inspect.getsource(function).split())
    except OSError:  # typed at a prompt
        codes = list(_codes(function.__code__))
        constants = [item for code in codes for item in code.co_consts if isinstance(item, Number | str)]
        return repr([*((code.co_code, code.co_names) for code in codes), constants])


def _referred_to(function: FunctionType) -> tuple[object, ...]:
    names = sorted({name for code in _codes(function.__code__) for name in code.co_names})
    return (
        *(function.__globals__.get(name) for name in names),
        *inspect.getclosurevars(function).nonlocals.values(),
        function.__defaults__,
        *(function.__kwdefaults__ or {}).values(),
    )


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _codes(inner)
