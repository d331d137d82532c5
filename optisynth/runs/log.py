"""The log of evaluations: a folder of Parquet files, each named for the id of its first row."""

from base64 import b64decode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from optisynth.arrays import Ints
from optisynth.errors import InputError
from optisynth.files import despite_locks, discard, patiently, remove, replacing

_FULL_ROWS = 100_000  # a file with this many rows is never merged again
_MOST_SMALL_FILES = 12
_ATTEMPTS = 5
_LEFTOVER = "Until it is removed, readers other than optisynth see its rows twice."


class _Part(NamedTuple):
    file: Path
    start: int
    stop: int


class Log:
    """The unbroken sequence of rows from id 0, as it stood when the log was opened or last appended to.

    A torn file ends the sequence. A file whose rows an earlier file also holds is the leftover of a merge.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._parts = self._scan()
        self._leftovers: list[Path] = []

    def __len__(self) -> int:
        return self._parts[-1].stop if self._parts else 0

    @property
    def size(self) -> int:
        """In bytes. For the writer alone."""
        return sum(part.file.stat().st_size for part in self._parts)

    def tables(
        self, columns: Sequence[str] | None = None, start: int = 0, stop: int | None = None
    ) -> Iterator[pa.Table]:
        """The rows from ``start`` to ``stop``, a file at a time."""
        stop = len(self) if stop is None else min(stop, len(self))
        while start < stop:
            first, table = self._read_around(start, columns)
            table = table.slice(start - first, stop - start)
            start += len(table)
            yield table

    def take(self, ids: Ints, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        """The rows with these ascending ids, a file at a time."""
        while len(ids):
            first, table = self._read_around(int(ids[0]), columns)
            here = np.searchsorted(ids, first + len(table))
            yield table.take(ids[:here] - first)
            ids = ids[here:]

    def append(self, table: pa.Table) -> None:
        self._merge_small_files()
        part = _Part(self.folder / f"{len(self):012d}.parquet", len(self), len(self) + len(table))
        write_parquet(part.file, [table])
        self._parts.append(part)

    def trim(self) -> None:
        """Check every page, and end the sequence before the first damaged file."""
        for index, part in enumerate(self._parts):
            try:
                read_parquet(part.file)
            except DamagedError:
                del self._parts[index:]
                break

    def repair(self) -> None:
        """`trim`, and remove all files that are no part of the sequence. For the writer alone."""
        self.trim()
        for stray in set(self._files()) - {part.file for part in self._parts}:
            if int(stray.stem) < len(self):
                self._leftovers.append(stray)
            else:  # it must go, or the sequence could grow into it
                remove(stray)
        self.tidy()

    def tidy(self) -> None:
        """Remove the leftovers of merges. Those that are locked wait for the next time."""
        self._leftovers = [file for file in self._leftovers if not discard(file, _LEFTOVER)]

    def _files(self) -> list[Path]:
        return sorted(self.folder.glob(f"{'[0-9]' * 12}.parquet"))

    def _scan(self) -> list[_Part]:
        parts: list[_Part] = []
        files, stop = self._files(), 0
        while files:
            file = files.pop(0)
            if int(file.stem) == stop:
                try:
                    with _opened(file) as reader:
                        parts.append(_Part(file, stop, stop + reader.metadata.num_rows))
                except FileNotFoundError:  # the writer has just merged it into an earlier file
                    parts, files = [], [other for other in self._files() if other != file]
                except DamagedError:
                    break
                stop = parts[-1].stop if parts else 0
        return parts

    def _read_around(self, row: int, columns: Sequence[str] | None) -> tuple[int, pa.Table]:
        """The file that holds a row, and the id of its first row, even while the writer merges files."""
        parts = self._parts
        for _ in range(_ATTEMPTS):
            for part in parts:
                if part.start <= row < part.stop:
                    try:
                        return part.start, read_parquet(part.file, columns)
                    except FileNotFoundError:
                        break
            parts = self._scan()
        raise InputError(f"{self.folder} no longer holds evaluation {row}.")

    def _merge_small_files(self) -> None:
        small: list[_Part] = []
        for part in reversed(self._parts):
            if part.stop - part.start >= _FULL_ROWS:
                break
            small.insert(0, part)
        if len(small) >= _MOST_SMALL_FILES:
            merged = small[0]._replace(stop=small[-1].stop)
            with despite_locks("The log's small files are merged later."):
                write_parquet(merged.file, [pa.concat_tables(read_parquet(part.file) for part in small)])
                self._parts[-len(small) :] = [merged]
                self._leftovers += [part.file for part in small[1:]]
        self.tidy()


class DamagedError(InputError):
    """A Parquet file that is torn, or fails its checksums."""


def write_parquet(file: Path, tables: Iterable[pa.Table]) -> None:
    """Write one or more tables as one file, holding one at a time."""
    first = next(tables := iter(tables))
    # Looking for repeated values among floats would take longer than the rest of the writing.
    words = [field.name for field in first.schema if not pa.types.is_primitive(field.type)]
    options = {"use_dictionary": words, "write_statistics": False, "write_page_checksum": True}
    with replacing(file) as stream, pq.ParquetWriter(stream, first.schema, **options) as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def read_parquet(file: Path, columns: Sequence[str] | None = None) -> pa.Table:
    with _opened(file) as reader:
        table = reader.read(columns, use_threads=False)
        if len(table) != reader.metadata.num_rows:
            raise ValueError("Rows are missing.")
        # Parquet reads a dotted name as a path, so asking for a column may bring its namesakes too.
        return table if columns is None else table.select(columns)


@contextmanager
def _opened(file: Path) -> Iterator[pq.ParquetFile]:
    """A file with a sound footer. What goes wrong with its content, here or in the block, is damage."""
    try:
        with patiently(lambda: file.open("rb"), file) as stream:
            reader = pq.ParquetFile(stream, page_checksum_verification=True)
            _check_footer(reader)
            yield reader
    except FileNotFoundError:
        raise
    except (OSError, pa.ArrowException, LookupError, ValueError) as error:
        # A file that the system will not let us read must never be taken for a torn one, and removed.
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"Cannot read {file}: {error.strerror}.") from error
        if isinstance(error, MemoryError):
            raise
        advice = "Give the command that made this run again: it mends the folder."
        raise DamagedError(f"{file} is damaged. {advice}") from error


def _check_footer(reader: pq.ParquetFile) -> None:
    """A footer has no checksum, but it states the columns twice, and the number of rows too."""
    footer = reader.metadata
    schema = pa.ipc.read_schema(pa.py_buffer(b64decode((footer.metadata or {})[b"ARROW:schema"])))
    rows = sum(footer.row_group(group).num_rows for group in range(footer.num_row_groups))
    if not schema.equals(reader.schema_arrow) or rows != footer.num_rows:
        raise ValueError("The footer contradicts itself.")
