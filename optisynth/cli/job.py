"""The program of a batch's worker processes: ``python -m optisynth.cli.job [--no-report] [PLUGIN...]``."""

import sys
from pathlib import Path

from optisynth.runs.workers import serve

NO_REPORT = "--no-report"


def carry_out(folder: Path) -> None:
    """Finish the run that the batch has laid out in a folder."""
    # Imported here, so that what goes wrong in them is the job's failure, and lands in its log.
    from optisynth.report.write import write_report
    from optisynth.runs.batch import LOCK_PATIENCE
    from optisynth.runs.claim import claim
    from optisynth.runs.folder import RunFolder
    from optisynth.runs.plan import Plan
    from optisynth.runs.search import search

    definition = RunFolder(folder).definition(entry for entry in sys.argv[1:] if entry != NO_REPORT)
    plan = Plan.of(definition)
    with claim(plan, folder, LOCK_PATIENCE):
        search(plan, folder)
        if NO_REPORT not in sys.argv:
            write_report(folder, definition.origin.user_metrics)


if __name__ == "__main__":
    serve(carry_out)
