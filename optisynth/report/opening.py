"""Open a run, and read its study back from its folder."""

from collections.abc import Iterable
from pathlib import Path

from optisynth.errors import InputError
from optisynth.runs.batch_folder import BatchFolder, is_batch
from optisynth.runs.folder import RunFolder
from optisynth.study.definition import Definition
from optisynth.study.user_metrics import UserMetric


def one_run(folder: Path) -> RunFolder:
    if is_batch(folder := folder.expanduser()):
        job = folder / BatchFolder(folder).jobs[0].name
        raise InputError(f"{folder} is a batch. Give the folder of one of its jobs, such as {job}.")
    return RunFolder(folder)


def study_of(run: RunFolder, plugins: Iterable[Path | UserMetric] = ()) -> Definition:
    """A study without a name was called after its file, which the folder's copy is not."""
    definition = run.definition(plugins)
    name = run.record.name
    return definition if definition.name == name else definition.with_overrides({"name": name})
