"""A batch's results, from Python."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from optisynth.runs.batch_folder import BatchFolder


class Batch:
    """A batch folder as it stood when it was loaded. Tables are in SI; a job's run is at ``path / job``."""

    def __init__(self, folder: BatchFolder) -> None:
        self._folder = folder

    @property
    def path(self) -> Path:
        return self._folder.path

    @property
    def name(self) -> str:
        return self._folder.name

    @property
    def state(self) -> str:
        """``"running"``, ``"interrupted"`` or ``"finished"``. Jobs of a finished batch may have failed."""
        return self._folder.state

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each job."""
        return self._folder.summary()

    @cached_property
    def hypervolumes(self) -> pd.DataFrame:
        """A row for each problem and driver: its hypervolume over seeds, as a share of the merged front's."""
        return self._folder.hypervolumes(self.summary)

    @cached_property
    def fronts(self) -> dict[str, pd.DataFrame]:
        """Each problem's merged front."""
        return {problem: self._folder.front(problem) for problem in self._folder.problems}

    def __repr__(self) -> str:
        return f"<Batch {self.name!r} in {self.path}: {self.state}, {len(self._folder.jobs):,} jobs>"
