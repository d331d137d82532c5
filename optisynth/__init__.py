"""Design mechanical press drives: write a study, get the best trade-offs."""

from importlib import import_module
from typing import TYPE_CHECKING

from optisynth.errors import InfeasibleError, InputError, OptisynthError
from optisynth.version import __version__

if TYPE_CHECKING:
    from optisynth.api import synthesize
    from optisynth.api.run import Run, load
    from optisynth.api.study import Study
    from optisynth.study.user.metrics import metric

__all__ = [
    "InfeasibleError",
    "InputError",
    "OptisynthError",
    "Run",
    "Study",
    "__version__",
    "load",
    "metric",
    "synthesize",
]

# These are imported on first use, so that the command line starts without numba and pandas.
_HOMES = {"Study": "api.study", "Run": "api.run", "load": "api.run", "metric": "study.user.metrics"}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name == "synthesize":
            return import_module("optisynth.api.synthesize")
        if name in _HOMES:
            return getattr(import_module(f"optisynth.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'optisynth' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
