"""Running a batch: give every job its run folder, have the unfinished ones carried out, and sum up."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

import pyarrow as pa

from optisynth.errors import InputError, OptisynthError
from optisynth.files import despite_locks, forget_locks
from optisynth.runs.batch.file import BatchSetup
from optisynth.runs.batch.folder import BATCH_RECORD, BatchFolder, BatchJob, BatchRecord, is_batch
from optisynth.runs.batch.pools import Pool
from optisynth.runs.batch.workers import Launch, Result
from optisynth.runs.claim import RESULTS, Claim, copy_study, furnish, safe_name, take
from optisynth.runs.csv_file import write_with_csv
from optisynth.runs.folder import FRONT, RunFolder, is_run
from optisynth.runs.interrupts import interruptible
from optisynth.runs.locks import is_vacant, locked
from optisynth.runs.recheck import Outdated
from optisynth.runs.record import RECORD, RunRecord
from optisynth.study.evaluation import evaluate
from optisynth.version import __version__

LOCK_PATIENCE = 30.0
"""Seconds to wait for a job's folder: the worker of a batch that was killed needs a moment to leave."""

_WATCH_SECONDS = 0.5

BatchWatcher = Callable[[BatchRecord, BatchJob | None], None]
"""Is shown the record twice a second, and with each job as it ends."""


@contextmanager
def claim_batch(batch: BatchSetup, out: Path | None) -> Iterator[Claim]:
    """Lock a batch's folder. It is still the same batch with jobs added or removed, but not changed."""

    def objections(folder: Path) -> list[str]:
        if not is_batch(folder):
            return ["it is not a batch folder"]
        earlier = BatchRecord.read(folder / BATCH_RECORD)
        if not {job.name for job in earlier.jobs} & {job.name for job, _ in batch.jobs}:
            return [f"the batch {earlier.name!r}, which has no job in common with this one"]
        lines = []
        for job, setup in batch.jobs:
            if not is_vacant(used := folder / job.name):
                found = setup.differences(used) if is_run(used) else ["other files"]
                lines += [f"{job.problem}: {line}" for line in found]
        return list(dict.fromkeys(lines)) or _changed_values(batch, folder)

    with take(out, RESULTS / safe_name(batch.path.stem), objections) as taken:
        yield taken


def _changed_values(batch: BatchSetup, folder: Path) -> list[str]:
    """Why the jobs that another version began cannot go on. One such job would spoil the merged front.

    This version's own are left to their workers, where a user's metric can hang or crash at little cost.
    """
    for job, setup in batch.jobs:
        used = folder / job.name
        if not is_run(used) or RunRecord.read(used / RECORD).is_of_this_version:
            continue
        if found := setup.changed_metrics(used):
            lines = [f"{job.problem}: {line}" for line in found]
            return Outdated(lines) if isinstance(found, Outdated) else lines
    return []


def run_batch(
    batch: BatchSetup, folder: Path, pool: Pool, launch: Launch, plugins: Sequence[Path], watch: BatchWatcher
) -> BatchFolder:
    """Carry out what is missing of a batch, in a folder that `claim_batch` has locked, and close the pool."""
    code = hashlib.sha256(b"".join([__version__.encode(), *map(Path.read_bytes, plugins)])).hexdigest()[:16]
    earlier = BatchRecord.read(folder / BATCH_RECORD).jobs if is_batch(folder) else []
    # A finished job with a message lacks its report.
    finished = {job.name for job in earlier if (job.ending, job.code, job.message) == ("finished", code, "")}
    record = BatchRecord(name=batch.name, state="running", jobs=[job for job, _ in batch.jobs])
    for job in record.jobs:
        job.ending, job.code = ("finished", code) if job.name in finished else (None, "")
    results: SimpleQueue[tuple[str, Result]] = SimpleQueue()
    with interruptible() as interrupts:
        pool.check(folder)
        try:
            record.write(folder / BATCH_RECORD)
            pending = _prepare(batch, folder)
            watch(record, None)
            if pool.is_local:  # once here, and not in every worker
                for path in {job.study: path for path, job in pending.items()}.values():
                    compile_for(Path(path))
            pool.start(launch, list(pending), lambda *result: results.put(result))
            while pending:
                try:
                    path, result = results.get(timeout=_WATCH_SECONDS)
                except Empty:
                    watch(record, None)
                    continue
                job = pending.pop(path)
                job.ending, job.message, job.code = result.ending, result.message, code
                with suppress(OptisynthError):  # a full disk may clear; the last write will tell
                    record.write(folder / BATCH_RECORD)
                watch(record, job)
            record.state = "finished"
        finally:
            with interrupts.held():
                pool.close()
                record.state = "finished" if record.state == "finished" else "interrupted"
                forget_locks()
                with despite_locks("The jobs' results are saved in their own folders."):
                    record.write(folder / BATCH_RECORD)
    return write_summaries(folder)


def compile_for(folder: Path) -> None:
    """Compile the kernels that a run needs, without running any of its user's code."""
    with suppress(InputError):  # it asks for the plugins once the built-in metrics are done
        definition = RunFolder(folder).definition()
        evaluate(definition, definition.space.baseline[None])


def write_summaries(folder: Path) -> BatchFolder:
    batch = BatchFolder(folder)
    summary = batch.summary()
    tables = {
        folder / "summary.parquet": (summary, batch.summary_columns()),
        folder / "hypervolumes.parquet": (batch.hypervolumes(summary), {}),
    }
    for problem in batch.problems:
        if record := batch.record_of(problem):
            tables[folder / problem / FRONT] = (batch.front(problem), record.columns)
    for file, (frame, columns) in tables.items():
        write_with_csv(file, [pa.Table.from_pandas(frame, preserve_index=False)], columns)
    return batch


def _prepare(batch: BatchSetup, folder: Path) -> dict[str, BatchJob]:
    """Give each job a folder from which a worker can run it. Returns the unfinished ones, by folder."""
    pending = {}
    for job, setup in batch.jobs:
        path = folder.resolve() / job.name
        with locked(path, LOCK_PATIENCE):
            furnish(setup, path)
            copy_study(setup, path)  # the worker reads it, so a locked copy must not stay behind
        if job.ending is None or not _is_whole(path, batch.reports):
            job.ending, pending[str(path)] = None, job
    return pending


def _is_whole(folder: Path, with_report: bool) -> bool:
    files = [FRONT, "front.csv", *(["report.html"] if with_report else [])]
    try:
        (run := RunFolder(folder)).front()  # damage shows only in the reading
        is_current = run.state == "finished" and not run.record.stale
        return is_current and all((folder / name).is_file() for name in files)
    except InputError:
        return False
