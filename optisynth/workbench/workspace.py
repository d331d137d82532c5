"""The folder that the workbench may read and write, and the studies that it has read from it."""

import codecs
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import unified_diff
from functools import lru_cache
from hashlib import sha256
from itertools import islice
from pathlib import Path
from threading import Lock
from typing import Any

from optisynth.errors import InputError, Mistake, refusal
from optisynth.files import write_atomically
from optisynth.notation.encodings import decode
from optisynth.notation.text import quote
from optisynth.runs.claim import safe_name
from optisynth.runs.folder import STUDY, RunFolder, is_run
from optisynth.runs.locks import numbered
from optisynth.study.definition import Definition, Origin
from optisynth.study.file.reading import read_origin
from optisynth.study.file.recording import with_recording_press
from optisynth.study.results_files import owner_of
from optisynth.study.source import LARGEST_STUDY, Tables, data_path, parse_toml, read_file
from optisynth.study.user.plugins import load_plugins

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".asc", ".log", ".xy", ".k", ".key", ".xlsx")
_DEEPEST = 4
_MOST_FOLDERS = 2000


class OutsideError(InputError):
    """A path that leads out of the workbench's folder."""


class WorkFolder:
    """Paths from the browser are relative to ``root``. ``plugins`` are those of the command line."""

    def __init__(self, root: Path, plugins: Sequence[Path] = ()) -> None:
        self.root, self.plugins = root.resolve(), [plugin.resolve() for plugin in plugins]
        self.metrics = tuple(load_plugins(plugins))
        self._writing = Lock()
        self._read = lru_cache(maxsize=8)(self._read_afresh)
        self._of_run = lru_cache(maxsize=8)(self._of_run_afresh)

    def inside(self, path: str | Path) -> Path:
        """Where a path leads, after any links."""
        with suppress(OSError, ValueError, RuntimeError):
            # Resolving a path on another machine would make Windows call that machine.
            plain = Path(os.path.normpath(self.root / path))
            if plain.is_relative_to(self.root) and (found := (self.root / path).resolve()).is_relative_to(
                self.root
            ):
                return found
        remedy = "Copy it into the folder, or open the workbench on a folder that holds both."
        raise OutsideError(Mistake(f"{quote(str(path))} is outside the workbench's folder.", remedy))

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def walk(self) -> Iterator[Path]:
        """The run folders, and the files outside them, down to a few levels."""
        for place, folders, files in islice(os.walk(self.root), _MOST_FOLDERS):
            folder = Path(place)
            if is_run(folder):
                folders.clear()
                yield folder
                continue
            is_deep = len(folder.relative_to(self.root).parts) >= _DEEPEST
            folders[:] = [] if is_deep else sorted(it for it in folders if not it.startswith((".", "__")))
            yield from (
                folder / it for it in sorted(files) if (folder / it).resolve().is_relative_to(self.root)
            )

    def study_file(self, path: str) -> Path:
        if (file := self.inside(path)).suffix.lower() != ".toml":
            raise refusal(f"{quote(path)} is not a study.", "A study's name ends in .toml.")
        return file

    def load(self, path: str) -> dict[str, str]:
        """A study's text, and a stamp by which `save` knows whether the file is still the same."""
        data = read_file(self.study_file(path), LARGEST_STUDY)
        return {"text": decode(data, path), "stamp": sha256(data).hexdigest()}

    def save(self, path: str, text: str, stamp: str) -> dict[str, Any]:
        """Write a study, with its own line ends. If it has changed since ``stamp``, say how instead."""
        file = self._writable(self.study_file(path))
        if len(text.encode(errors="replace")) > LARGEST_STUDY:
            raise InputError(f"{path} would be larger than the limit of {LARGEST_STUDY // 2**20} MB.")
        with self._writing:
            old = read_file(file, LARGEST_STUDY) if file.exists() else None
            if old is not None and sha256(old).hexdigest() != stamp:
                theirs = {"text": decode(old, path), "stamp": sha256(old).hexdigest()}
                changes = unified_diff(theirs["text"].splitlines(), text.splitlines(), n=1, lineterm="")
                return {"conflict": theirs | {"changes": list(changes)[2:]}}
            data = (text.replace("\n", "\r\n") if old and b"\r" in old else text).encode(errors="replace")
            data = codecs.BOM_UTF8 + data if old and old.startswith(codecs.BOM_UTF8) else data
            write_atomically(file, data)
        return {"stamp": sha256(data).hexdigest()}

    def add(self, name: str, data: bytes, folder: str = "") -> str:
        """Write a new file under a name like this one. None is replaced, and an equal one is reused."""
        stem, suffix = os.path.splitext(name.replace("\\", "/").rpartition("/")[2])  # noqa: PTH122 (it may be "")
        if suffix.lower() not in (".toml", *DATA_SUFFIXES):
            raise refusal(
                f"{quote(name)} is neither a study nor a table.", "Give a .toml, .csv, .txt or .xlsx file."
            )
        with self._writing:
            file = self.free_name(self.inside(folder) / safe_name(stem), suffix, data)
            if not file.exists():
                write_atomically(file, data)
        return self.name_of(file)

    def free_name(self, first: Path, suffix: str, data: bytes | None = None) -> Path:
        """The first of ``name``, ``name-2``... that is unused, or holds these ``data`` already."""
        for file in (path.with_name(path.name + suffix) for path in numbered(first)):
            if not os.path.lexists(file):
                return self._writable(file)
            if (
                not file.is_symlink()
                and file.is_file()
                and file.stat().st_size == len(data or b"")
                and file.read_bytes() == data
            ):
                break
        return file

    def study(self, path: str, text: str) -> Definition:
        """The study that a file would be with this text. It is read again only if a data file has changed."""
        file = self.study_file(path)
        definition, seen = self._read(file, text)
        if seen != self._dates(definition):
            self._read.cache_clear()
            definition, _ = self._read(file, text)
        return definition

    def read_tables(self, file: Path, tables: Tables) -> Definition:
        origin = Origin(with_recording_press(tables), file.parent, file, user_metrics=self.metrics)
        return read_origin(origin, self.fence(file.parent))

    def fence(self, folder: Path) -> "Fence":
        return Fence(self, folder)

    def run(self, path: str) -> RunFolder:
        folder = self.inside(path)
        for entry in (*folder.glob("*"), *folder.glob("*/*")) if is_run(folder) else ():
            if entry.is_symlink():
                self.inside(entry)
        return RunFolder(folder)

    def study_of(self, run: RunFolder) -> Definition:
        return self._of_run(run.path, read_file(run.path / STUDY, LARGEST_STUDY))

    def _of_run_afresh(self, folder: Path, source: bytes) -> Definition:
        fence, run = self.fence(folder), RunFolder(folder)
        origin = Origin(
            with_recording_press(parse_toml(source, STUDY)),
            folder,
            folder / STUDY,
            source,
            self.metrics,
            run.record.name,
        )
        try:
            return read_origin(origin, fence)
        except InputError:
            if fence.was_crossed or not run.record.plugins:
                raise
        return run.definition(self.metrics)  # it reads without its plugins too

    def _read_afresh(self, file: Path, text: str) -> tuple[Definition, list[int]]:
        definition = self.read_tables(file, parse_toml(text.encode(errors="replace"), file.name))
        return definition, self._dates(definition)

    def _dates(self, definition: Definition) -> list[int]:
        files = (data_path(definition.origin.folder, name) for name in definition.files)
        return [file.stat().st_mtime_ns if file.exists() else 0 for file in files]

    def _writable(self, file: Path) -> Path:
        if (owner := owner_of(file)) is not None:
            raise refusal(f"{file.name} is part of the run in {owner.name}.", "Work on a copy of it.")
        return file


class Fence(dict[str, bytes]):
    """Stands for a study's known files. The reader asks it for each file, and is refused those outside."""

    def __init__(self, workspace: WorkFolder, folder: Path) -> None:
        self._workspace, self._folder, self.was_crossed = workspace, folder, False

    def __bool__(self) -> bool:
        return True

    def get(self, name: str, _: object = None) -> None:  # type: ignore[override]
        try:
            self._workspace.inside(data_path(self._folder, name))
        except OutsideError:
            self.was_crossed = True
            raise
