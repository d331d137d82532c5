"""Reading a batch folder: its jobs, their summary, and each problem's merged front."""

from collections import Counter
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from optisynth.errors import InputError, refusal, suggest
from optisynth.fronts import hypervolumes
from optisynth.runs.batch.workers import Ending
from optisynth.runs.folder import RunFolder
from optisynth.runs.locks import is_locked
from optisynth.runs.record import Column, RunRecord, State, Versioned, has_record
from optisynth.runs.tally import front_among, objectives_of, signs_of

BATCH_RECORD = "batch.json"
FAILURES = ("failed", "timed out", "crashed")


class BatchJob(BaseModel):
    """One run of a batch. ``name`` is its folder; a problem is a study with one set of overrides."""

    name: str
    problem: str
    study: str
    overrides: dict[str, str]
    driver: str
    seed: int
    ending: Ending | None = None
    message: str = ""
    code: str = ""
    """A digest of the version and the plugins with which it finished."""


class BatchRecord(Versioned):
    name: str
    state: State
    jobs: list[BatchJob]


def is_batch(folder: Path) -> bool:
    return has_record(folder / BATCH_RECORD)


class BatchFolder:
    """A batch as it stood when it was opened. Tables are in SI."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path).expanduser()
        if not is_batch(self.path):
            raise InputError(f"{self.path} has no {BATCH_RECORD}, so it is not a batch folder.")
        running = is_locked(self.path)
        record = BatchRecord.read(self.path / BATCH_RECORD)
        self.state: State = "interrupted" if record.state == "running" and not running else record.state
        self.name, self.jobs = record.name, record.jobs
        self._jobs: dict[str, list[BatchJob]] = {}
        for job in self.jobs:
            self._jobs.setdefault(job.problem, []).append(job)
        self.problems = list(self._jobs)
        self._runs: dict[str, RunFolder | None] = {}
        self._fronts: dict[str, pd.DataFrame] = {}

    def run(self, job: BatchJob) -> RunFolder:
        return self.opened(job) or RunFolder(self.path / job.name)

    def opened(self, job: BatchJob) -> RunFolder | None:
        """A job's run, unless its folder is not there yet or cannot be read."""
        if job.name not in self._runs:
            try:
                self._runs[job.name] = RunFolder(self.path / job.name)
            except InputError:
                self._runs[job.name] = None
        return self._runs[job.name]

    def state_of(self, job: BatchJob) -> str:
        """A run's state, or how the job failed."""
        state = run.state if (run := self.opened(job)) else "waiting"
        return job.ending if job.ending in FAILURES and state != "running" else state

    def record_of(self, problem: str) -> RunRecord | None:
        """The record of one of a problem's runs: they share their goals, columns and baseline."""
        records = [run.record for job in self._jobs_of(problem) if (run := self.opened(job))]
        return max(records, key=lambda record: record.baseline is not None, default=None)

    def front(self, problem: str) -> pd.DataFrame:
        """The designs that no design of any of a problem's jobs dominates. ``job`` and ``id`` find each."""
        if problem not in self._fronts:
            record, fronts = self.record_of(problem), self._job_fronts(problem)
            merged = pd.DataFrame(columns=["job", *(record.column_names if record else ["id"])])
            if record and fronts:
                merged = pd.concat(fronts, names=["job", None]).reset_index(level="job")
                # Twins stay if any of the runs keeps its own.
                records = [run.record for run in self._counted(problem).values()]
                merged = merged[front_among(merged, min(records, key=lambda it: it.twins is not None))]
            self._fronts[problem] = merged.reset_index(drop=True)
        return self._fronts[problem]

    def summary(self) -> pd.DataFrame:
        """A row for each job. Its hypervolume is a share of that of its problem's merged front."""
        shares = {job: share for problem in self.problems for job, share in self._shares(problem).items()}
        rows = []
        for job in self.jobs:
            row: dict[str, Any] = {"job": job.name, "problem": job.problem, "study": job.study}
            row |= {"driver": job.driver, "seed": job.seed, "state": self.state_of(job)}
            run = self.opened(job)
            counts = run.record.counts if run else None
            row |= {key: getattr(counts, key, 0) for key in ("evaluations", "feasible", "front")}
            row["seconds"] = run.record.seconds if run else 0.0
            row["hypervolume"] = shares.get(job.name, np.nan)
            if run and job.name in shares and len(points := run.tally.archive.front()[1]):
                best = signs_of(run.record.goals) * points.min(axis=0)
                row |= dict(zip(self._goal_columns(run.record), best, strict=True))
            rows.append(row | {f"overrides.{key}": label for key, label in job.overrides.items()})
        return pd.DataFrame(rows).assign(message=[job.message for job in self.jobs])

    def hypervolumes(self, summary: pd.DataFrame | None = None) -> pd.DataFrame:
        """For each problem and driver, the hypervolume over the seeds that finished."""
        summary = self.summary() if summary is None else summary
        finished = summary["hypervolume"].where(summary["state"] == "finished")
        groups = finished.groupby([summary["problem"], summary["driver"]], sort=False)
        return groups.agg(seeds="count", median="median", worst="min", best="max").reset_index()

    def summary_columns(self) -> dict[str, Column]:
        """The units of the summary's columns of best values."""
        records = [record for problem in reversed(self.problems) if (record := self.record_of(problem))]
        return {name: column for record in records for name, column in self._goal_columns(record).items()}

    def _goal_columns(self, record: RunRecord) -> dict[str, Column]:
        columns = {name: record.columns[name] for name in record.goals}
        return {
            f"best.{name}.{column.kind}" if name in self._ambiguous_goals else f"best.{name}": column
            for name, column in columns.items()
        }

    @cached_property
    def _ambiguous_goals(self) -> set[str]:
        """Studies may give one name to metrics of different kinds, which must not share a column."""
        records = [record for problem in self.problems if (record := self.record_of(problem))]
        meanings = {(name, record.columns[name].unit) for record in records for name in record.goals}
        return {name for name, count in Counter(name for name, _ in meanings).items() if count > 1}

    def _jobs_of(self, problem: str) -> list[BatchJob]:
        if problem not in self._jobs:
            raise refusal(f"{self.path} has no problem {problem!r}.", suggest(problem, self.problems))
        return self._jobs[problem]

    def _counted(self, problem: str) -> dict[str, RunFolder]:
        """The runs whose designs count. One that failed may hold values that its metrics no longer give."""
        jobs = [job for job in self._jobs_of(problem) if job.ending != "failed"]
        return {job.name: run for job in jobs if (run := self.opened(job)) and run.count}

    def _job_fronts(self, problem: str) -> dict[str, pd.DataFrame]:
        return {name: front for name, run in self._counted(problem).items() if len(front := run.front())}

    def _shares(self, problem: str) -> dict[str, float]:
        fronts = {name: run.tally.archive.front()[1] for name, run in self._counted(problem).items()}
        if not any(map(len, fronts.values())) or not (record := self.record_of(problem)):
            return dict.fromkeys(fronts, 0.0)
        merged = objectives_of(self.front(problem), record.goals)
        whole, *volumes = hypervolumes([merged, *fronts.values()], merged.min(axis=0), merged.max(axis=0))
        return {name: min(volume / whole, 1.0) for name, volume in zip(fronts, volumes, strict=True)}
