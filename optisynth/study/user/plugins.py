"""Load metrics from Python files that the user names. A study file cannot name one."""

import hashlib
import sys
import traceback
from collections.abc import Iterable
from contextlib import redirect_stdout
from os import PathLike
from pathlib import Path
from types import ModuleType

from optisynth.errors import InputError, refusal
from optisynth.study.source import LARGEST_STUDY, read_file
from optisynth.study.user.metrics import UserMetric


def load_plugins(files: Iterable[str | PathLike[str]] | None) -> list[UserMetric]:
    """Run each file, and return the metrics that it declares with ``@optisynth.metric``."""
    return [found for file in dict.fromkeys(map(Path, files or ())) for found in _load(file)]


def user_metrics(metrics: Iterable[UserMetric], plugins: Iterable[str | PathLike[str]]) -> list[UserMetric]:
    """The metrics that a program passes, and those of its plugins."""
    own = [metrics] if isinstance(metrics, UserMetric) else list(metrics)
    if not all(isinstance(metric, UserMetric) for metric in own):
        raise refusal("give a list of functions that are declared with @optisynth.metric.", key="metrics")
    return own + load_plugins([plugins] if isinstance(plugins, str | PathLike) else plugins)


def _load(file: Path) -> list[UserMetric]:
    source, location = read_file(file, LARGEST_STUDY), str(file.resolve())
    module = ModuleType(f"optisynth_plugin_{hashlib.sha256(location.encode()).hexdigest()[:12]}")
    module.__file__ = location
    sys.modules[module.__name__] = module
    if (folder := str(file.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # for the modules beside it
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(source, location, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == location
        ]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        raise InputError(
            f"{file}{f', line {line}' if line else ''}: {type(error).__name__}: {error}"
        ) from None
    found = [value for value in vars(module).values() if isinstance(value, UserMetric)]
    if not found:
        raise refusal(f"{file} declares no metric.", "Put @optisynth.metric above a function of a design.")
    return list(dict.fromkeys(found))
