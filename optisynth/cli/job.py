"""The program of a batch's worker processes: ``python -m optisynth.cli.job [--no-report] [PLUGIN...]``."""

import sys
from pathlib import Path

from optisynth.runs.workers import serve

NO_REPORT = "--no-report"


def prepare(folder: Path) -> None:
    # Imported here, so that what goes wrong in an import is the job's failure, and lands in its log.
    from optisynth.runs.batch import compile_for

    compile_for(folder)


def carry_out(folder: Path) -> str:
    """Finish the run that the batch has laid out in a folder. Gives what became of a report that failed."""
    from optisynth.api.reporting import ReportError, closing_report
    from optisynth.runs.batch import LOCK_PATIENCE
    from optisynth.runs.claim import claim
    from optisynth.runs.folder import RunFolder
    from optisynth.runs.plan import Plan
    from optisynth.runs.search import search

    definition = RunFolder(folder).definition(entry for entry in sys.argv[1:] if entry != NO_REPORT)
    plan = Plan.of(definition)
    with claim(plan, folder, LOCK_PATIENCE):
        search(plan, folder)
        try:
            if NO_REPORT not in sys.argv:
                closing_report(folder, definition.origin.user_metrics)
        except ReportError as error:
            return str(error)
    return ""


if __name__ == "__main__":
    serve(prepare, carry_out)
