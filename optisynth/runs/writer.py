"""Writing a run folder as the search goes. A batch costs an append to a list; the rest goes by the clock."""

import logging
import shutil
from pathlib import Path
from time import monotonic

import pyarrow as pa

from optisynth.files import despite_locks, forget_locks
from optisynth.runs.csv_file import write_with_csv
from optisynth.runs.folder import EVALUATIONS, FRONT
from optisynth.runs.log import Log
from optisynth.runs.record import RECORD, RunRecord, StoppingRule
from optisynth.runs.rows import rows_of
from optisynth.runs.tally import Tally
from optisynth.study.evaluation import Evaluation

SAVE_SECONDS = 2.0
"""The most work that a kill can cost, apart from an evaluation under way."""

_MOST_UNSAVED_ROWS = 200_000
_FRONT_SECONDS = 10.0
_FRONT_SHARE = 0.02  # of the search's time, at most, goes to rewriting the front's files


class Writer:
    """The one writer of a locked run folder."""

    def __init__(self, folder: Path, record: RunRecord) -> None:
        self.folder, self.record = folder, record
        self.log = Log(folder / EVALUATIONS)
        self.log.repair()
        self.tally = Tally(record)
        self.count = len(self.log)
        self._batches: list[Evaluation] = []
        self._tables: list[pa.Table] = []
        self._earlier_seconds = record.seconds
        self._began: float | None = None
        self._next_save = self._next_front = 0.0
        self._has_warned = False

    @property
    def seconds(self) -> float:
        """The time spent searching, in all sittings."""
        return self._earlier_seconds + (0.0 if self._began is None else monotonic() - self._began)

    def start_clock(self) -> None:
        """Called when new work begins: compiling and replaying do not count against a time limit."""
        if self._began is None:
            self._began = monotonic()
            self._next_save, self._next_front = self._began + SAVE_SECONDS, self._began + _FRONT_SECONDS

    def add(self, batch: Evaluation) -> None:
        self._batches.append(batch)
        self.count += len(batch.designs)

    @property
    def due(self) -> bool:
        return monotonic() >= self._next_save or self.count - len(self.log) >= _MOST_UNSAVED_ROWS

    def collect(self) -> RunRecord:
        """Bring the tally and the record up to date, in memory."""
        self.tally.read(self.log)
        if self._batches:
            table = rows_of(self._batches, self.record.columns, self.tally.evaluations)
            self.tally.add(table)
            self._tables.append(table)
            self._batches.clear()
        self.record.counts, self.record.seconds = self.tally.counts, self.seconds
        return self.record

    def save(self) -> None:
        with despite_locks("Saving is tried again shortly."):
            self._append()
            if monotonic() >= self._next_front:
                self._write_front()
                self._foresee_full_disk()
            self.record.write(self.folder / RECORD)
        self._next_save = monotonic() + SAVE_SECONDS

    def close(self, rule: StoppingRule | None) -> None:
        """Save everything. The record comes last, so it never says "finished" of files that are not."""
        forget_locks()
        self._append()
        self.log.tidy()
        self._write_front()
        self.record.state, self.record.stopped_by = "finished" if rule else "interrupted", rule
        self.record.write(self.folder / RECORD)

    def _append(self) -> None:
        self.collect()
        if self._tables:
            self.log.append(pa.concat_tables(self._tables))
            self._tables.clear()

    def _foresee_full_disk(self) -> None:
        """A night of quick evaluations can fill a disk. Say so while somebody is still watching."""
        if self._has_warned or not (share := self.record.progress):
            return
        needed, free = self.log.size * (1 - share) / share, shutil.disk_usage(self.folder).free
        if needed > free:
            self._has_warned = True
            logging.getLogger("optisynth").warning(
                f"Warning: at this pace the run needs {needed / 1e9:,.1f} GB more in {self.folder}, and "
                f"{free / 1e9:,.1f} GB are free. Make room, or set evaluations or stall in [search]."
            )

    def _write_front(self) -> None:
        began, names = monotonic(), self.record.column_names
        ids = self.tally.archive.front()[0]
        self.record.counts = self.tally.counts
        # With nothing feasible, an empty slice of the log gives the files their columns.
        empty = (row.slice(0, 0) for row in self.log.tables(names, stop=1))
        if len(self.log):
            parts = self.log.take(ids, names) if len(ids) else empty
            self.record.stale = write_with_csv(self.folder / FRONT, parts, self.record.columns)
        self._next_front = monotonic() + max(_FRONT_SECONDS, (monotonic() - began) / _FRONT_SHARE)
