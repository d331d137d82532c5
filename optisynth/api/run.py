"""A search and its results, from Python."""

import logging
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

import pandas as pd

from optisynth.api.batch import Batch
from optisynth.runs.batch_folder import BatchFolder, is_batch
from optisynth.runs.folder import RunFolder

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from optisynth.study.definition import Definition


class Run:
    """A run folder as it stood when it was loaded. Tables are in SI; ``id`` names a design in them all."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self._folder = RunFolder(path)
        if lost := self._folder.lost:
            advice = "Give the command that made the run again, to restore them."
            warn(f"The last {lost:,} evaluations of {path} are missing or damaged. {advice}", stacklevel=2)

    @property
    def path(self) -> Path:
        return self._folder.path

    @property
    def name(self) -> str:
        return self._folder.record.name

    @property
    def state(self) -> str:
        """``"waiting"``, ``"running"``, ``"interrupted"`` or ``"finished"``."""
        return self._folder.state

    @property
    def info(self) -> dict[str, Any]:
        """What run.json holds: the seed, the driver, versions, counts, units and the baseline."""
        return self._folder.record.model_dump(mode="json") | {"state": self.state}

    @cached_property
    def front(self) -> pd.DataFrame:
        """The feasible designs that no other dominates. With one goal, that is the best design."""
        return self._folder.front()

    @cached_property
    def evaluations(self) -> pd.DataFrame:
        """Every design that was evaluated, in order."""
        return self._folder.evaluations()

    @cached_property
    def nearest(self) -> pd.DataFrame:
        """One row: the design nearest to being feasible, for when the front is empty."""
        return self._folder.nearest()

    def figures(self, design: int | None = None) -> "dict[str, Figure]":
        """The report's plotly figures by name, for the suggested design or for the one with this id."""
        from optisynth.report.notebook import figures

        return figures(self._folder, design)

    def _repr_html_(self) -> str:
        from optisynth.report.notebook import summary_html

        return summary_html(self._folder)

    def __repr__(self) -> str:
        counts = f"{self._folder.count:,} evaluations, {len(self.front):,} on the front"
        return f"<Run {self.name!r} in {self.path}: {self.state}, {counts}>"


def load(path: str | PathLike[str]) -> Any:
    """Open a run folder as a `Run`, or a batch folder as a `Batch`, finished or not."""
    return Batch(BatchFolder(path)) if is_batch(Path(path).expanduser()) else Run(path)


def run_study(
    definition: "Definition", out: str | PathLike[str] | None = None, progress: bool = False
) -> Run:
    """Search a study, or go on with its search, and write the report."""
    from rich.console import Console

    from optisynth.api.progress import Meter
    from optisynth.api.reporting import ReportError, closing_report
    from optisynth.runs.claim import claim
    from optisynth.runs.plan import Plan
    from optisynth.runs.search import search

    plan = Plan.of(definition)
    for warning in plan.choice.warnings:
        warn(warning, stacklevel=3)
    with claim(plan, None if out is None else Path(out).expanduser()) as (folder, notice):
        if notice:
            logging.getLogger("optisynth").warning(notice)
        with Meter(Console(stderr=True)) as meter:
            record = search(plan, folder, meter.show_run if progress else None)
        try:
            closing_report(folder, definition.origin.user_metrics)
        except ReportError as error:
            warn(str(error), stacklevel=3)
    if not record.counts.feasible:
        logging.getLogger("optisynth").warning("No design is feasible. The run's `nearest` comes closest.")
    return Run(folder.absolute())
