"""The one way from a study to its run folder and report, for Python, the command line and batches."""

import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from threading import Event
from typing import NamedTuple
from warnings import warn

from rich.console import Console

from optisynth.api.progress import Meter
from optisynth.api.streams import outlasting
from optisynth.errors import OptisynthError
from optisynth.notation.shell import command_line
from optisynth.runs.claim import Claim, claim
from optisynth.runs.interrupts import interruptible
from optisynth.runs.loop import Watcher, search
from optisynth.runs.record import RunRecord
from optisynth.runs.setup import RunSetup
from optisynth.study.definition import Definition
from optisynth.study.user.metrics import UserMetric

Watch = Callable[[RunSetup, Claim], AbstractContextManager[Watcher | None]]
"""Wraps the search, once the folder is taken. It may give a function that is shown the progress."""


class ReportError(OptisynthError):
    """The results are whole, and only their report is missing."""


class Ended(NamedTuple):
    folder: Path
    record: RunRecord
    report: Path | ReportError | None


def carry_out(
    definition: Definition,
    out: Path | None,
    watch: Watch = lambda *_: nullcontext(),
    *,
    stop: Event | None = None,
    report: bool = True,
    patience: float = 1.0,
) -> Ended:
    """Search a study, or go on with its search, and write the report. ``patience`` is for the lock [s].

    Once ``stop`` is set, from any thread, the run is saved and ends as interrupted, without a report.
    """
    setup = RunSetup.of(definition)
    with interruptible(), claim(setup, out and out.expanduser(), patience) as taken:
        with watch(setup, taken) as watcher:
            record = search(setup, taken.folder, watcher, stop)
        if not report or record.state != "finished":
            return Ended(taken.folder, record, None)
        try:
            return Ended(taken.folder, record, closing_report(taken.folder, definition.origin.user_metrics))
        except ReportError as error:
            return Ended(taken.folder, record, error)


def closing_report(folder: Path, metrics: Iterable[UserMetric]) -> Path:
    """Write a folder's report, and give its path. The results are saved, so a failure costs none."""
    try:
        from optisynth.report.pages.write import write_report

        return write_report(folder, metrics)
    except Exception as error:
        expected = isinstance(error, OptisynthError)
        if os.environ.get("OPTISYNTH_DEBUG") and not expected:
            raise
        cause = str(error) if expected else f"{type(error).__name__}: {error}"
        raise ReportError(
            f"The results are saved, but the report is not. {cause}\n"
            f"To make it alone: {command_line('report', folder)}"
        ) from error


@contextmanager
def quiet_watch(progress: bool, setup: RunSetup, taken: Claim) -> Iterator[Watcher | None]:
    """How a program is told of a run: by warnings and the log, and by a meter if it asks for one."""
    for warning in setup.choice.warnings:
        warn(warning, stacklevel=5)
    if taken.notice:
        logging.getLogger("optisynth").warning(taken.notice)
    with Meter(Console(file=outlasting(sys.stderr), stderr=True)) as meter:
        yield meter.show_run if progress else None
