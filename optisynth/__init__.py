"""Design mechanical press drives: write a study, get the best trade-offs."""

from optisynth.version import __version__

TYPE_CHECKING = False  # importing typing takes long enough for a Ctrl-C to fall into it
if TYPE_CHECKING:
    from optisynth.api import synthesize
    from optisynth.api.run import Run, load
    from optisynth.api.study import Study
    from optisynth.errors import InfeasibleError, InputError, OptisynthError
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
_HOMES |= dict.fromkeys(("InfeasibleError", "InputError", "OptisynthError"), "errors")

if not TYPE_CHECKING:

    def __getattr__(name):
        from importlib import import_module

        if name == "synthesize":
            return import_module("optisynth.api.synthesize")
        if name in _HOMES:
            return getattr(import_module(f"optisynth.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'optisynth' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
