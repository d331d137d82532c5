"""Open a run, where a batch may have been given by mistake."""

from pathlib import Path

from optisynth.errors import InputError
from optisynth.runs.batch_folder import BatchFolder, is_batch
from optisynth.runs.folder import RunFolder


def one_run(folder: Path) -> RunFolder:
    if is_batch(folder := folder.expanduser()):
        job = folder / BatchFolder(folder).jobs[0].name
        raise InputError(f"{folder} is a batch. Give the folder of one of its jobs, such as {job}.")
    return RunFolder(folder)
