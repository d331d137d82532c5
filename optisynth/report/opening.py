"""A run's study, read back from its folder."""

from collections.abc import Iterable
from pathlib import Path

from optisynth.runs.folder import RunFolder
from optisynth.study.definition import Definition
from optisynth.study.user_metrics import UserMetric


def study_of(run: RunFolder, plugins: Iterable[Path | UserMetric] = ()) -> Definition:
    """A study without a name was called after its file, which the folder's copy is not."""
    definition = run.definition(plugins)
    name = run.record.name
    return definition if definition.name == name else definition.with_overrides({"name": name})
