"""``optisynth status``: how far a run or a batch has come."""

from pathlib import Path
from typing import Annotated

import typer

from optisynth.cli.terminal import notice, say
from optisynth.errors import InputError


def status(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run or batch folder.", show_default=False)],
) -> None:
    """Show a run or a batch, in progress or finished."""
    from optisynth.api.progress import time_left
    from optisynth.cli.show import run as show
    from optisynth.cli.show.batch import show_jobs
    from optisynth.runs.batch.folder import BatchFolder, is_batch
    from optisynth.runs.csv_file import STALE
    from optisynth.runs.folder import RunFolder

    if is_batch(folder.expanduser()):
        batch = BatchFolder(folder)
        say(f"{batch.name}: {batch.state}\n", "bold")
        show_jobs(batch)
        for line in dict.fromkeys(it.age_notice for job in batch.jobs if (it := batch.opened(job))):
            if line:
                say(f"\n{line}", "yellow")
        return
    run = RunFolder(folder)
    record, lost = run.record, run.lost
    run.tally.archive.front()  # this leaves out the twins, so that the count is that of the front
    record.counts = run.tally.counts
    share = None if run.state == "finished" or lost else record.progress
    progress = f", {int(100 * share)} %" if share else ""
    say(f"{record.name}: {run.state}{progress}{time_left(record) if run.state == 'running' else ''}", "bold")
    say(f"Search: {show.search_in_words(record)}.")
    show.show_standing(run)
    try:
        definition = run.definition()
    except InputError as error:  # the results stand without it
        definition = None
        notice(f"Warning: the bounds are not checked, as the run's study cannot be read. {error}", "yellow")
    show.show_headroom(run, definition)
    for line in filter(None, [run.age_notice, *(f"{name} was locked. {STALE}" for name in record.stale)]):
        say(f"\n{line}", "yellow")
    if lost:
        say(f"\nThe last {lost:,} evaluations are missing or damaged. The same run command restores them.")
    elif run.state == "interrupted":
        say("\nThe same run command goes on with it.")
