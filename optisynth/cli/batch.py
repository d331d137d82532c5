"""``optisynth batch``: many runs, on this machine's cores or on a Dask cluster."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optisynth.cli.common import Evaluations, Out, Plugins
from optisynth.cli.terminal import notice, notices, say
from optisynth.errors import InfeasibleError, OptisynthError, refusal

if TYPE_CHECKING:
    from optisynth.runs.batch.pools import Pool


def batch(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The batch file.", show_default=False)],
    out: Out = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Jobs at a time here; by default, one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on this Dask scheduler's workers.")
    ] = None,
    evaluations: Evaluations = None,
    check: Annotated[bool, typer.Option("--check", help="Check and list the jobs, but start none.")] = False,
    plugins: Plugins = None,
) -> None:
    """Run studies over seeds, drivers and overrides.

    The same command finishes what is missing. Exit status 1 tells that a job failed, and 3 that a
    problem has no feasible design.
    """
    from optisynth.api.progress import Meter
    from optisynth.api.running import ReportError, closing_report
    from optisynth.api.worker import NO_REPORT
    from optisynth.cli.show.batch import BatchProgress, show_batch_results, show_plan
    from optisynth.cli.show.run import show_report
    from optisynth.runs.batch.file import read_batch
    from optisynth.runs.batch.running import claim_batch, run_batch
    from optisynth.runs.batch.workers import Launch
    from optisynth.runs.interrupts import interruptible
    from optisynth.study.user.plugins import load_plugins

    if scheduler is not None and workers is not None:
        raise refusal("--workers counts local processes; a cluster has its own.", "Leave one flag out.")
    metrics = load_plugins(plugins)
    plan = read_batch(file.expanduser(), metrics, evaluations)
    show_plan(plan, in_full=check)
    if check:
        return
    files = [plugin.resolve() for plugin in plugins or ()]
    arguments = (*map(str, files), *(() if plan.reports else (NO_REPORT,)))
    launch = Launch("optisynth.api.worker", arguments, timeout=plan.timeout)
    with (
        interruptible(),
        closing(_pool(scheduler, workers, files)) as pool,
        claim_batch(plan, out and out.expanduser()) as (folder, remark),
    ):
        if remark:
            notice(remark, "yellow")
        try:
            with Meter(notices, steps=0) as meter:
                done = run_batch(plan, folder, pool, launch, files, BatchProgress(folder, meter))
        except KeyboardInterrupt:
            notice(f"Interrupted. What was done is saved in {folder}, and the same command goes on.")
            raise
        show_batch_results(done)
        say(f"\nResults: {folder}")
        try:
            say(f"Report:  {closing_report(folder, metrics)}")
        except ReportError as error:
            show_report(error)
    if any(done.state_of(job) != "finished" for job in done.jobs):
        raise typer.Exit(OptisynthError.exit_status)
    if any(done.front(problem).empty for problem in done.problems):
        raise typer.Exit(InfeasibleError.exit_status)


def _pool(scheduler: str | None, workers: int | None, plugins: list[Path]) -> "Pool":
    from optisynth.runs.batch.cluster import DaskPool
    from optisynth.runs.batch.pools import LocalPool

    return LocalPool(workers) if scheduler is None else DaskPool(scheduler, plugins, notice)
