"""The report with which a run or a batch ends. The results are saved by then, so its failure costs none."""

import os
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from optisynth.errors import OptisynthError

if TYPE_CHECKING:
    from optisynth.study.user_metrics import UserMetric


class ReportError(OptisynthError):
    """The results are whole, and only their report is missing."""


def closing_report(folder: Path, metrics: Iterable["UserMetric"]) -> Path:
    """Write the folder's report, and give its path."""
    try:
        from optisynth.report.write import write_report

        return write_report(folder, metrics)
    except Exception as error:
        expected = isinstance(error, OptisynthError)
        if os.environ.get("OPTISYNTH_DEBUG") and not expected:
            raise
        cause = str(error) if expected else f"{type(error).__name__}: {error}"
        raise ReportError(
            f"The results are saved, but the report is not. {cause}\n"
            f"To make it alone: optisynth report {shlex.quote(str(folder))}"
        ) from error
