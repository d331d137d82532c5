"""A batch on the terminal: its setup, its progress, its jobs and its results."""

from collections import Counter
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

import pandas as pd

from optisynth.api.progress import Meter, counts_in_words, duration
from optisynth.cli.show.run import cell
from optisynth.cli.terminal import console, notice, say, table
from optisynth.errors import InputError
from optisynth.notation.text import counted
from optisynth.report.designs.headroom import still_gaining
from optisynth.runs.batch.folder import FAILURES, BatchFolder, BatchJob, BatchRecord
from optisynth.runs.csv_file import STALE
from optisynth.runs.record import RECORD, RunRecord

if TYPE_CHECKING:
    from optisynth.runs.batch.file import BatchSetup

_LOOK_SECONDS = 2.0
_MOST_ROWS = 60


def show_plan(batch: "BatchSetup", in_full: bool) -> None:
    warnings = (
        f"{job.study}: {warning}"
        for job, setup in batch.jobs
        for warning in (*setup.definition.warnings, *setup.choice.warnings)
    )
    for warning in dict.fromkeys(warnings):
        notice(f"Warning: {warning}", "yellow")
    changes = (f"{job.study}: {line}" for job, setup in batch.jobs for line in setup.definition.changes)
    for change in dict.fromkeys(changes):
        notice(change)
    say(batch.name, "bold")
    problems = len({job.problem for job, _ in batch.jobs})
    say(f"{counted(len(batch.jobs), 'job')} on {counted(problems, 'problem')}, all checked.")
    for job, _ in batch.jobs if in_full else ():
        say(f"  {job.name}")


class BatchProgress:
    """A line for each job as it ends, and a meter that also counts the progress of the jobs under way."""

    def __init__(self, folder: Path, meter: Meter) -> None:
        self._folder, self._meter = folder, meter
        self._shares: dict[str, float] = {}
        self._next_look = 0.0

    def __call__(self, batch: BatchRecord, ended: BatchJob | None) -> None:
        left = [job for job in batch.jobs if job.ending is None]
        done, total = len(batch.jobs) - len(left), len(batch.jobs)
        if ended is not None:
            record = self._record(ended)
            detail = ended.message or (counts_in_words(record) if record else "")
            style = "red" if ended.ending in FAILURES else None
            notice(f"[{done}/{total}] {ended.name} {ended.ending}: {detail}", style)
        elif done and not self._next_look:
            notice(f"{counted(done, 'job')} finished already in {self._folder}.")
        if monotonic() >= self._next_look:
            # Jobs start in order, so those under way are among the first that have not ended.
            records = {job.name: self._record(job) for job in left[:256]}
            self._shares = {name: record.progress or 0.0 for name, record in records.items() if record}
            self._next_look = monotonic() + _LOOK_SECONDS
        if ended is None and left:
            share = (done + sum(self._shares.get(job.name, 0.0) for job in left)) / total
            self._meter.show(share, f"{done:,} of {counted(total, 'job')} done")

    def _record(self, job: BatchJob) -> RunRecord | None:
        with suppress(InputError):
            return RunRecord.read(self._folder / job.name / RECORD)
        return None


def show_jobs(batch: BatchFolder) -> None:
    """Each job's state. In a long batch, only those that are under way or in trouble."""
    shown = table("job", "state", "evaluations", "feasible", "front", "time", right=(2, 3, 4, 5))
    for job in batch.jobs:
        state, run = batch.state_of(job), batch.opened(job)
        if len(batch.jobs) > _MOST_ROWS and state in ("waiting", "finished"):
            continue
        cells = []
        if run and run.record.counts.evaluations:
            record, counts = run.record, run.record.counts
            cells = [f"{number:,}" for number in (counts.evaluations, counts.feasible, counts.front)]
            cells.append(duration(record.seconds))
            state += f", {int(100 * record.progress)} %" if state == "running" and record.progress else ""
        shown.add_row(job.name, state, *cells, style="red" if state in FAILURES else None)
    if shown.row_count:
        console.print(shown)
        say()
    show_states(batch)


def show_states(batch: BatchFolder) -> None:
    states = Counter(batch.state_of(job) for job in batch.jobs)
    say(f"{counted(len(batch.jobs), 'job')}: {', '.join(f'{n:,} {state}' for state, n in states.items())}.")
    for job in batch.jobs:
        if (state := batch.state_of(job)) in FAILURES:
            say(f"  {job.name} {state}: {job.message}", "red")
        elif job.message:
            say(f"  {job.name}: {job.message}", "yellow")
        elif state == "finished" and not batch.run(job).record.counts.feasible:
            say(f"  {job.name} found no feasible design.", "yellow")
        for name in run.record.stale if (run := batch.opened(job)) else ():
            say(f"  {job.name}/{name} was locked. {STALE}", "yellow")
    if batch.state != "running" and set(states) != {"finished"}:
        say("The same batch command finishes what is missing.")


def show_batch_results(batch: BatchFolder) -> None:
    _show_fronts(batch)
    _show_hypervolumes(batch)
    say()
    show_states(batch)
    finished = [batch.run(job) for job in batch.jobs if batch.state_of(job) == "finished"]
    if gaining := [run for run in finished if still_gaining(run)]:
        say(
            f"Still gaining at the end: {counted(len(gaining), 'job')}. Give a larger budget.",
            "yellow",
        )


def _show_fronts(batch: BatchFolder) -> None:
    say("\nEach problem's merged front:")
    shown = table("problem", "designs", "goal", "baseline", "best", right=(1, 3, 4))
    for problem in batch.problems:
        front, record = batch.front(problem), batch.record_of(problem)
        lead = [problem, f"{len(front):,}"]
        if record is None or not record.goals:
            shown.add_row(*lead)
            continue
        for goal, sense in record.goals.items():
            column, best = record.columns[goal], front[goal].agg(sense[:3])
            baseline = (record.baseline or {}).get(goal)
            label = column.display.for_name(goal).label(goal)
            shown.add_row(*lead, label, cell(goal, baseline, column), cell(goal, best, column))
            lead = ["", ""]
    console.print(shown)


def _show_hypervolumes(batch: BatchFolder) -> None:
    say("\nHypervolume over seeds, in % of the merged front's:")
    shown = table("problem", "driver", "seeds", "median", "worst", "best", right=(2, 3, 4, 5))
    for problem, drivers in batch.hypervolumes().groupby("problem", sort=False):
        lead = str(problem)
        for row in drivers.to_dict("records"):
            shares = (
                "-" if pd.isna(row[key]) else f"{100 * row[key]:.2f}" for key in ("median", "worst", "best")
            )
            shown.add_row(lead, row["driver"], str(row["seeds"]), *shares)
            lead = ""
    console.print(shown)
