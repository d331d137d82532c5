"""A run's study, read back from its folder."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from optisynth.errors import InputError
from optisynth.runs.folder import STUDY, RunFolder
from optisynth.study.definition import Definition
from optisynth.study.reading import read_study
from optisynth.study.user_metrics import UserMetric


class MissingPlugin(InputError):
    """A design had to be evaluated again, without the code of one of the run's metrics."""


def study_of(run: RunFolder, plugins: Iterable[UserMetric] = ()) -> Definition:
    """The folder's study. The run holds the values of Python metrics, so only evaluating needs their code."""
    given = {own.name: own for own in plugins}
    for name, column in run.record.columns.items():
        is_from_python = str(run.record.identity.get(f"metrics.{name}")).startswith("the Python function")
        if is_from_python and name not in given:
            given[name] = UserMetric(name, partial(_refuse, name), column.unit, vectorized=True)
    return read_study(run.path / STUDY, metrics=given.values())


def _refuse(name: str, _design: Mapping[str, Any]) -> float:
    raise MissingPlugin(
        f"{name} is a metric from Python. To evaluate designs again, give its file with --plugin."
    )
