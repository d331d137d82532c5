"""The program of a batch's worker processes: ``python -m optisynth.api.worker [--no-report] [PLUGIN...]``."""

import sys
from pathlib import Path
from threading import Event

from optisynth.runs.batch.workers import serve

NO_REPORT = "--no-report"


def prepare(folder: Path) -> None:
    # Imported here, so that what goes wrong in an import is the job's failure, and lands in its log.
    from optisynth.runs.batch.running import compile_for

    compile_for(folder)


def work(folder: Path, stop: Event) -> str:
    """Finish the run that the batch has laid out in a folder. Gives what became of a report that failed."""
    from optisynth.api.running import ReportError, carry_out
    from optisynth.runs.batch.running import LOCK_PATIENCE
    from optisynth.runs.folder import RunFolder

    definition = RunFolder(folder).definition(entry for entry in sys.argv[1:] if entry != NO_REPORT)
    ended = carry_out(definition, folder, stop=stop, report=NO_REPORT not in sys.argv, patience=LOCK_PATIENCE)
    return str(ended.report) if isinstance(ended.report, ReportError) else ""


if __name__ == "__main__":
    serve(prepare, work)
