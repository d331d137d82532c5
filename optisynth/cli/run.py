"""``optisynth run``: search a study, and write its run folder."""

from pathlib import Path
from typing import Annotated

import typer

from optisynth.cli.common import Plugins, StudyFile, load_study, notice, notices, say

Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The folder to write, in place of one under results/.")
]
Evaluations = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="The budget, in place of search.evaluations.")
]


def run(
    study: StudyFile,
    out: Out = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The seed, in place of search.seed.")] = None,
    evaluations: Evaluations = None,
    plugins: Plugins = None,
) -> None:
    """Search a study for its best designs.

    The same command goes on with an unfinished run, and a larger budget extends a finished one.
    """
    from optisynth.api.progress import Meter
    from optisynth.api.reporting import closing_report
    from optisynth.cli.run_view import opening, show_results
    from optisynth.errors import InfeasibleError
    from optisynth.runs.claim import claim
    from optisynth.runs.folder import RunFolder
    from optisynth.runs.interrupts import interruptible
    from optisynth.runs.plan import Plan
    from optisynth.runs.search import search

    flags = {"search.seed": seed, "search.evaluations": evaluations}
    definition = load_study(study, plugins, {key: value for key, value in flags.items() if value is not None})
    plan = Plan.of(definition)
    for warning in plan.choice.warnings:
        notice(f"Warning: {warning}", "yellow")
    with interruptible(), claim(plan, out and out.expanduser()) as (folder, remark):
        if remark:
            notice(remark, "yellow")
        opening(RunFolder(folder))
        try:
            with Meter(notices) as meter:
                record = search(plan, folder, meter.show_run)
        except KeyboardInterrupt:
            saved = RunFolder(folder).count
            notice(f"Interrupted, with {saved:,} evaluations saved in {folder}. The same command goes on.")
            raise
        show_results(RunFolder(folder), definition)
        say(f"\nResults: {folder}")
        say(f"Report:  {closing_report(folder, definition.origin.user_metrics)}")
    if not record.counts.feasible:
        raise typer.Exit(InfeasibleError.exit_status)
